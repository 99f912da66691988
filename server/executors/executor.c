#include "executor.h"

#include "server/worker/worker.h"

void executor_add_worker_arguments(const executor *self, const task *t, command_line *line)
{
    command_line_add(line, "run");
    command_line_add(line, "%s/" WORKER_JOB, t->folder.text);
    command_line_add(line, "--worker=%s", t->folder.text);
    command_line_add(line, "--threads=%d", self->limits.threads);
    command_line_add(line, "--memory=%.0f", self->limits.memory);
    command_line_add(line, "--worker-seconds=%.17g", self->limits.seconds);
    if (self->limits.checkpoint_interval > 0)
        command_line_add(line, "--worker-checkpoint=%.17g", self->limits.checkpoint_interval);
    if (t->run.in_sweep) command_line_add(line, "--worker-run=%d", t->run.position + 1);
}

void task_interrupt(task *t)
{
    t->ended = true;
    t->failure.status = 0;
}
