/* Workers as children of the daemon. They die with it, so a restart finds none. */
#include "executor.h"

#include "server/base/clock.h"
#include "server/worker/worker.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static const double GRACE = 60;           /* after the time limit, which a worker that is not stuck enforces itself */
static const double LAST_CHECKPOINT = 60; /* what a worker gets to write one; systemd waits 90 s for the daemon */

static bool start(executor *self, task *t, api_problem *problem)
{
    const path log_name = path_format("%s/" WORKER_LOG, t->folder.text);
    const int log = open(log_name.text, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    if (log < 0) return fail_errno(problem, "cannot create the worker's log");

    command_line line = {0};
    command_line_add(&line, "isodyn");
    executor_add_worker_arguments(self, t, &line);
    command_line_add(&line, "--worker-parent=%d", (int)getpid());
    const process_spec spec = {PROCESS_SELF, &line, -1, log, log, self->limits.threads};
    const pid_t child = process_start(&spec, problem);
    command_line_free(&line);
    close(log);
    if (child < 0) {
        problem->status = 503; /* the machine is short of processes or memory, through no fault of the job */
        return false;
    }
    t->process = child;
    t->deadline = clock_seconds() + self->limits.seconds + GRACE;
    return true;
}

static bool stop(executor *self, task *t)
{
    (void)self;
    if (t->process > 0) {
        kill(-t->process, SIGKILL); /* with any child of its own */
        waitpid(t->process, NULL, 0);
        t->process = 0;
    }
    return true;
}

static void note_end(task *t, int status)
{
    char how[96];
    process_describe_end(status, how, sizeof how);
    t->process = 0;
    t->ended = t->may_retry = true; /* on a full disk too, where the next try waits for room */
    if (!WIFEXITED(status) || WEXITSTATUS(status) != WORKER_DISK_FULL)
        fail(&t->failure, 500, "the worker %s", how);
    else
        fail(&t->failure, 507, "the server's disk is full, so the result could not be written");
    if (WIFEXITED(status) && WEXITSTATUS(status) == WORKER_INTERRUPTED) task_interrupt(t);
}

static void poll_tasks(executor *self, task *tasks, size_t count)
{
    for (task *t = tasks; t < tasks + count; t++) {
        int status;
        if (t->process <= 0) continue;
        if (waitpid(t->process, &status, WNOHANG) == t->process) {
            note_end(t, status);
        } else if (clock_seconds() > t->deadline) {
            t->ended = stop(self, t);
            watchdog_fail_time(&(watchdog_limits){.seconds = self->limits.seconds}, &t->failure);
        }
    }
}

/* All are told at once, so that they write their checkpoints side by side. */
static void suspend(executor *self, task *tasks, size_t count)
{
    (void)self;
    const double deadline = clock_seconds() + LAST_CHECKPOINT;
    for (task *t = tasks; t < tasks + count; t++)
        if (t->process > 0) kill(-t->process, SIGTERM);
    for (task *t = tasks; t < tasks + count; t++) {
        if (t->process <= 0) continue;
        process_wait(t->process, deadline - clock_seconds());
        t->process = 0;
        task_interrupt(t);
    }
}

executor *local_executor(const job_limits *limits, api_problem *problem)
{
    executor *self = malloc(sizeof *self);
    if (!self) {
        fail_memory(problem);
        return NULL;
    }
    /* SIGCHLD wakes the queue, so the interval only serves the deadlines. */
    *self = (executor){.name = "local",
                       .limits = *limits,
                       .poll_interval = 1,
                       .start = start,
                       .poll = poll_tasks,
                       .stop = stop,
                       .suspend = suspend};
    return self;
}
