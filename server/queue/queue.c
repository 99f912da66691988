#include "queue.h"

#include "folders.h"
#include "server/base/clock.h"
#include "server/base/log.h"
#include "server/base/secret.h"
#include "server/base/text.h"
#include "server/store/erase.h"
#include "tasks.h"

#include <inttypes.h>
#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/signalfd.h>
#include <unistd.h>

static const double PAUSE = 2; /* seconds without a start, after the disk or the executor has failed */

struct queue {
    store *data;
    executor *runner;
    size_t workers;
    task *tasks; /* more than `workers` after a restart with fewer */
    size_t count, capacity;
    int signals, hints;
    double paused_until;
    char pause_reason[REASON_SIZE];
    notices board;
    delays holdups;
    _Atomic bool has_withdrawals; /* a job has been cancelled or deleted */
    _Atomic int64_t crashes;
};

static void publish(queue *q, int64_t job, const char *state)
{
    if (state) log_line("job %" PRId64 " %s", job, state);
    notices_post(&q->board, job);
}

void queue_announce(queue *q, int64_t job, const char *state)
{
    publish(q, job, state);
    eventfd_write(q->hints, 1);
}

void queue_withdraw(queue *q, int64_t job, const char *state)
{
    q->has_withdrawals = true;
    queue_announce(q, job, state);
}

delay queue_delay(queue *q, int64_t job, job_state state)
{
    return delays_find(&q->holdups, job, state);
}

notices *queue_notices(queue *q)
{
    return &q->board;
}

int64_t queue_crashes(queue *q)
{
    return q->crashes;
}

static void pause_for(queue *q, const api_problem *problem)
{
    if (strncmp(q->pause_reason, problem->detail, sizeof q->pause_reason - 1) != 0)
        log_line("the queue waits: %s", problem->detail);
    text_copy(q->pause_reason, sizeof q->pause_reason, problem->detail);
    q->paused_until = clock_seconds() + PAUSE;
}

static bool is_paused(const queue *q)
{
    return clock_seconds() < q->paused_until;
}

/* Room for one more task, which counts only once the caller has raised q->count. */
static task *next_task(queue *q)
{
    if (q->count == q->capacity) {
        task *grown = realloc(q->tasks, (2 * q->capacity + 2) * sizeof *grown);
        if (!grown) return NULL;
        q->tasks = grown;
        q->capacity = 2 * q->capacity + 2;
    }
    return memset(&q->tasks[q->count], 0, sizeof *q->tasks);
}

/* A task that cannot be stored now, or not at once, stays for the next round. */
static void settle_ended(queue *q)
{
    for (size_t i = q->count; i-- > 0;) {
        task *t = &q->tasks[i];
        task_relay_notes(t);
        if (!t->ended) continue;
        task_ending ending;
        api_problem problem;
        if (!task_settle(q->data, t, &ending, &problem)) {
            pause_for(q, &problem);
            return;
        }
        if (ending.unfinished) {
            eventfd_write(q->hints, 1);
            continue;
        }
        q->crashes += ending.crashed;
        publish(q, t->run.job, ending.job_state == JOB_STATES ? NULL : job_state_name(ending.job_state));
        *t = q->tasks[--q->count];
    }
}

static void stop_unwanted(queue *q)
{
    for (task *t = q->tasks; t < q->tasks + q->count; t++) {
        if (t->ended) continue;
        api_problem problem;
        database *db = store_read(q->data);
        const bool wanted = runs_is_wanted(db, &t->run);
        if (store_end(db, &problem) && !wanted && q->runner->stop(q->runner, t)) task_interrupt(t);
    }
}

static const task *unplaced_task(const queue *q)
{
    for (const task *t = q->tasks; t < q->tasks + q->count; t++)
        if (t->unplaced && !t->ended) return t;
    return NULL;
}

/* On a full disk a run would only fail, so it waits. */
static bool may_start(queue *q)
{
    api_problem problem;
    if (q->count >= q->workers || is_paused(q) || unplaced_task(q)) return false;
    database *db = store_read(q->data);
    const bool any = runs_any_queued(db);
    const bool ok = store_end(db, &problem) && (!any || store_can_work(q->data, &problem));
    if (!ok) pause_for(q, &problem);
    if (ok) *q->pause_reason = '\0';
    return ok && any;
}

/* False if nothing is queued, or nothing can be started now. */
static bool start_next(queue *q)
{
    task *t = next_task(q);
    if (!t) return false;
    const secret ticket = secret_create((TICKET_SIZE - 1) / 2);
    bool job_started = false;
    api_problem problem;
    database *db = store_write(q->data);
    const bool claimed = runs_claim(db, q->runner->name, ticket.text, &t->run, &job_started);
    const bool committed = store_end(db, &problem);
    if (!committed) pause_for(q, &problem);
    if (!committed || !claimed) return false;

    q->count++;
    t->folder = store_ticket_folder(q->data, t->run.ticket);
    publish(q, t->run.job, job_started ? "running" : NULL);
    if (task_prepare(q->data, t, &t->failure) && q->runner->start(q->runner, t, &t->failure)) return true;
    t->ended = true;
    if (t->failure.status == 503 || t->failure.status == 507) { /* no fault of the job's, so it waits */
        pause_for(q, &t->failure);
        task_interrupt(t);
    }
    eventfd_write(q->hints, 1);
    return false;
}

/* Sleeps until there may be work. False when told to stop. */
static bool wait_for_work(queue *q)
{
    struct pollfd sources[] = {{.fd = q->signals, .events = POLLIN}, {.fd = q->hints, .events = POLLIN}};
    poll(sources, 2, (int)(1000 * (q->count ? q->runner->poll_interval : 1)));
    eventfd_t hints;
    eventfd_read(q->hints, &hints);
    for (struct signalfd_siginfo received; read(q->signals, &received, sizeof received) > 0;)
        if (received.ssi_signo != SIGCHLD) return false;
    return true;
}

void queue_run(queue *q)
{
    while (wait_for_work(q)) {
        stop_unwanted(q);
        q->runner->poll(q->runner, q->tasks, q->count);
        settle_ended(q);
        if (atomic_exchange(&q->has_withdrawals, false)) folders_remove_unwanted(q->data);
        /* One start at a time, so that a signal or a cancellation does not wait for many. */
        if (may_start(q) && start_next(q)) eventfd_write(q->hints, 1);
        const task *unplaced = unplaced_task(q);
        delays_set(&q->holdups, unplaced ? unplaced->waiting : is_paused(q) ? q->pause_reason : "", q->tasks, q->count);
        store_show_life(q->data);
    }
    log_line("stopping");
    q->runner->suspend(q->runner, q->tasks, q->count);
    settle_ended(q);
}

typedef struct {
    queue *q;
    bool out_of_memory;
} adoption;

static void adopt(void *context, const run_attempt *run)
{
    adoption *a = context;
    queue *q = a->q;
    task *t = next_task(q);
    if (!t) {
        a->out_of_memory = true;
        return;
    }
    q->count++;
    t->run = *run;
    t->folder = store_ticket_folder(q->data, run->ticket);
    if (!q->runner->outlives_daemon || strcmp(run->executor, q->runner->name) != 0) task_interrupt(t);
}

static bool recover(queue *q, api_problem *problem)
{
    adoption a = {.q = q};
    database *db = store_read(q->data);
    runs_each_running(db, 0, adopt, &a);
    if (!store_end(db, problem)) return false;
    if (a.out_of_memory) return fail_memory(problem);
    folders_remove_strays(q->data, q->tasks, q->count);
    if (!erase_deleted_jobs(q->data, problem)) log_line("deleted jobs still take up room: %s", problem->detail);
    settle_ended(q);
    return true;
}

queue *queue_create(store *data, executor *runner, int workers, api_problem *problem)
{
    queue *q = malloc(sizeof *q);
    if (!q) {
        fail_memory(problem);
        return NULL;
    }
    sigset_t handled;
    sigemptyset(&handled);
    sigaddset(&handled, SIGTERM);
    sigaddset(&handled, SIGINT);
    sigaddset(&handled, SIGCHLD);
    pthread_sigmask(SIG_BLOCK, &handled, NULL);
    *q = (queue){.data = data,
                 .runner = runner,
                 .workers = (size_t)workers,
                 .signals = signalfd(-1, &handled, SFD_NONBLOCK | SFD_CLOEXEC),
                 .hints = eventfd(1, EFD_NONBLOCK | EFD_CLOEXEC)};
    notices_init(&q->board);
    delays_init(&q->holdups);
    if (q->signals < 0 || q->hints < 0)
        fail_errno(problem, "cannot start the queue");
    else if (recover(q, problem))
        return q;
    queue_free(q);
    return NULL;
}

void queue_free(queue *q)
{
    if (!q) return;
    if (q->signals >= 0) close(q->signals);
    if (q->hints >= 0) close(q->hints);
    notices_destroy(&q->board);
    delays_destroy(&q->holdups);
    free(q->tasks);
    free(q);
}
