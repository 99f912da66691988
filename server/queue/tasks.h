/* The two ends of an attempt: laying out its folder, and storing what is found there afterwards. */
#ifndef SERVER_TASKS_H
#define SERVER_TASKS_H

#include "server/executors/executor.h"

bool task_prepare(store *data, const task *t, api_problem *problem);
/* Logs what the worker has noted since the last call. */
void task_relay_notes(task *t);

typedef struct {
    job_state job_state; /* JOB_STATES if it did not change */
    bool crashed;
    bool unfinished; /* only a part of its result has been stored or erased, so it must be settled again */
} task_ending;

/* Stores how a task ended and removes its folder. False if not even a failure could be stored. */
bool task_settle(store *data, task *t, task_ending *ending, api_problem *problem);

#endif
