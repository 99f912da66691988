/* Workers as Slurm jobs. The nodes must see the program and the workers' folder at the daemon's paths.
 *
 * A Slurm job is known by its name, isodyn-TICKET, which is in the database before sbatch runs. So a daemon that dies
 * at any moment finds it again, with no id to lose. An sbatch that fails may have made the job all the same, so it is
 * repeated only after squeue has shown that there is none of that name. It runs beside the queue, since it can spend
 * minutes on retries of its own.
 *
 * The completion record says how a run ended; Slurm is asked only about runs that have none, and a query that fails
 * decides nothing. */
#include "slurm_commands.h"

#include "server/base/clock.h"
#include "server/base/log.h"
#include "server/base/text.h"
#include "server/worker/worker.h"

#include <inttypes.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* Seconds. */
static const double QUERY_INTERVAL = 2, LONGEST_BACK_OFF = 30;
static const double RECORD_DELAY = 60; /* how long a network file system may hide a finished job's record */

typedef struct {
    executor base;
    slurm_site site;
    double next_query;
} slurm;

/* Doubles the wait with each failure in a row. */
static void back_off(task *t, const char *reason)
{
    const double wait = fmin(ldexp(1, t->refusals++), LONGEST_BACK_OFF);
    t->deadline = clock_seconds() + wait;
    text_copy(t->waiting, sizeof t->waiting, reason);
    log_line("job %" PRId64 " run %d waits %.0f s: %s", t->run.job, t->run.position, wait, reason);
}

static bool start(executor *base, task *t, api_problem *problem)
{
    t->unplaced = t->submitted = true;
    t->deadline = clock_seconds() + SLURM_COMMAND_SECONDS;
    if (slurm_submit(&((const slurm *)base)->site, base, t, problem)) return true;
    if (problem->status != 507) problem->status = 503;
    return false;
}

static void end_sbatch(task *t)
{
    if (t->process <= 0) return;
    kill(-t->process, SIGKILL);
    waitpid(t->process, NULL, 0);
    close(t->output);
    t->process = 0;
    t->deadline = 0;
}

static void note_placed(task *t)
{
    t->unplaced = false;
    t->deadline = 0;
    *t->waiting = '\0';
}

static void note_refusal(task *t, const char *complaint)
{
    fail(&t->failure, 500, "sbatch failed: %s", *complaint ? complaint : "it gave no answer in time");
    t->ended = slurm_refuses_for_good(complaint);
    if (!t->ended) back_off(t, t->failure.detail);
}

static void follow_sbatch(task *t)
{
    int status = -1;
    const bool exited = waitpid(t->process, &status, WNOHANG) == t->process;
    const path said = slurm_output(t->output);
    if (exited) {
        close(t->output);
        t->process = 0;
    } else if (clock_seconds() > t->deadline) {
        end_sbatch(t);
    } else {
        if (*said.text) text_copy(t->waiting, sizeof t->waiting, said.text);
        return;
    }
    if (status != 0) {
        note_refusal(t, said.text);
        return;
    }
    note_placed(t);
    log_line("job %" PRId64 " run %d is Slurm job %s", t->run.job, t->run.position, said.text);
}

static bool stop(executor *base, task *t)
{
    api_problem problem;
    end_sbatch(t);
    if (t->stopping && clock_seconds() < t->deadline) return false;
    t->stopping = true;
    if (slurm_cancel(&((const slurm *)base)->site, t, &problem)) return true;
    back_off(t, problem.detail);
    return false;
}

/* The jobs go on. The next daemon looks for those that were being submitted. */
static void suspend(executor *base, task *tasks, size_t count)
{
    (void)base;
    for (task *t = tasks; t < tasks + count; t++)
        end_sbatch(t);
}

static void note_end(task *t, const slurm_ending *ending)
{
    if (strcmp(ending->state, "COMPLETED") == 0 && t->deadline == 0) t->deadline = clock_seconds() + RECORD_DELAY;
    t->ended = clock_seconds() > t->deadline;
    t->may_retry = ending->kind == ENDING_CRASH;
    fail(&t->failure, ending->kind == ENDING_AT_LIMIT ? 422 : 500, "the worker's Slurm job %s", ending->meaning);
    if (ending->kind != ENDING_BLAMELESS) return;
    log_line("job %" PRId64 " run %d: %s", t->run.job, t->run.position, t->failure.detail);
    task_interrupt(t);
}

static void note_state(task *t, const slurm_job *job)
{
    const bool has_reason = *job->reason && strcmp(job->reason, "None") != 0;
    const path words =
        path_format("Slurm has the job as %s%s%s", job->state, has_reason ? ": " : "", has_reason ? job->reason : "");
    const bool works = strcmp(job->state, "RUNNING") == 0 || strcmp(job->state, "COMPLETING") == 0;
    text_copy(t->waiting, sizeof t->waiting, works ? "" : words.text);
}

static void submit_again(executor *base, task *t)
{
    if (t->process > 0 || clock_seconds() < t->deadline || start(base, t, &t->failure)) return;
    back_off(t, t->failure.detail);
}

static void follow_job(executor *base, task *t, const char *listing)
{
    const slurm_job job = slurm_find(listing, t);
    if (*job.state && t->unplaced) {
        log_line("job %" PRId64 " run %d is in Slurm, though sbatch has not said so", t->run.job, t->run.position);
        end_sbatch(t);
        note_placed(t);
    }
    if (t->unplaced)
        submit_again(base, t);
    else if (!*job.state && !t->submitted)
        task_interrupt(t); /* the last daemon may have stopped before sbatch succeeded */
    else if (job.ending)
        note_end(t, job.ending);
    else
        note_state(t, &job);
}

static void follow_jobs(slurm *self, task *tasks, size_t count)
{
    api_problem problem;
    char *listing = slurm_list(&self->site, &problem);
    self->next_query = clock_seconds() + QUERY_INTERVAL;
    if (!listing) log_line("%s", problem.detail);
    for (task *t = tasks; t < tasks + count; t++) {
        const bool just_sent = t->process > 0 && t->deadline - clock_seconds() > SLURM_COMMAND_SECONDS - QUERY_INTERVAL;
        if (t->ended || t->stopping || just_sent) continue;
        if (listing) follow_job(&self->base, t, listing);
        if (!listing && !t->submitted) text_copy(t->waiting, sizeof t->waiting, problem.detail);
    }
    free(listing);
}

static void look_for_record(executor *base, task *t)
{
    const path record = path_format("%s/" WORKER_RECORD, t->folder.text);
    if (t->ended || access(record.text, F_OK) != 0) return;
    if (t->refusals) stop(base, t); /* a copy may be pending */
    end_sbatch(t);
    t->ended = t->may_retry = true;
    fail(&t->failure, 500, "the worker's completion record is cut short");
}

static void poll_tasks(executor *base, task *tasks, size_t count)
{
    slurm *self = (slurm *)base;
    for (task *t = tasks; t < tasks + count; t++) {
        if (t->process > 0) follow_sbatch(t);
        look_for_record(base, t);
    }
    if (count > 0 && clock_seconds() >= self->next_query) follow_jobs(self, tasks, count);
}

executor *slurm_executor(const job_limits *limits, const slurm_settings *settings, api_problem *problem)
{
    slurm *self = calloc(1, sizeof *self);
    if (!self) {
        fail_memory(problem);
        return NULL;
    }
    self->base = (executor){.name = "slurm",
                            .limits = *limits,
                            .poll_interval = 0.25,
                            .outlives_daemon = true,
                            .start = start,
                            .poll = poll_tasks,
                            .stop = stop,
                            .suspend = suspend};
    if (slurm_site_init(&self->site, settings, problem)) return &self->base;
    free(self);
    return NULL;
}
