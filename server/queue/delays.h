/* Why jobs are waiting, for their statuses. The queue's thread sets it, and any thread may read it. */
#ifndef SERVER_DELAYS_H
#define SERVER_DELAYS_H

#include "server/executors/executor.h"

#include <pthread.h>

typedef struct {
    int64_t job;
    char reason[REASON_SIZE];
} delay;

typedef struct {
    pthread_mutex_t lock;
    char of_queue[REASON_SIZE]; /* why no run is started, or empty */
    delay *of_tasks;
    size_t count;
} delays;

void delays_init(delays *d);
void delays_destroy(delays *d);
void delays_set(delays *d, const char *of_queue, const task *tasks, size_t count);
/* Empty if nothing but its turn holds the job up. */
delay delays_find(delays *d, int64_t job, job_state state);

#endif
