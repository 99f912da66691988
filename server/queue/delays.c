#include "delays.h"

#include "server/base/text.h"

#include <stdlib.h>

void delays_init(delays *d)
{
    *d = (delays){0};
    pthread_mutex_init(&d->lock, NULL);
}

void delays_destroy(delays *d)
{
    free(d->of_tasks);
    pthread_mutex_destroy(&d->lock);
}

void delays_set(delays *d, const char *of_queue, const task *tasks, size_t count)
{
    pthread_mutex_lock(&d->lock);
    text_copy(d->of_queue, sizeof d->of_queue, of_queue);
    free(d->of_tasks);
    d->of_tasks = calloc(count + 1, sizeof *d->of_tasks);
    d->count = 0;
    for (const task *t = tasks; d->of_tasks && t < tasks + count; t++) {
        if (t->ended || !*t->waiting) continue;
        d->of_tasks[d->count].job = t->run.job;
        text_copy(d->of_tasks[d->count++].reason, REASON_SIZE, t->waiting);
    }
    pthread_mutex_unlock(&d->lock);
}

delay delays_find(delays *d, int64_t job, job_state state)
{
    delay found = {.job = job};
    pthread_mutex_lock(&d->lock);
    if (state == JOB_QUEUED) text_copy(found.reason, sizeof found.reason, d->of_queue);
    for (size_t i = 0; state == JOB_RUNNING && i < d->count; i++)
        if (d->of_tasks[i].job == job) found = d->of_tasks[i];
    pthread_mutex_unlock(&d->lock);
    return found;
}
