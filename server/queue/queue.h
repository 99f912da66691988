/* The queue hands runs to workers and stores what they leave.
 *
 * Threads. The main thread runs the queue, and alone starts, polls and stops workers. A request's thread changes the
 * database and then calls queue_announce. The database is the only record of what should run, so an announcement is
 * just a hint to look again, and a restart is no special case.
 *
 * Ordering. A run is marked as running, with a fresh ticket, before its worker starts. Its result is stored in slices,
 * the last in one transaction with its new state. Its folder is removed only after that. A crash between any two steps
 * leaves a ticket whose record is either stored once or run again. */
#ifndef SERVER_QUEUE_H
#define SERVER_QUEUE_H

#include "delays.h"
#include "notices.h"

typedef struct queue queue;

/* Takes up what an earlier daemon left. Call it before any thread starts: it blocks the queue's signals. */
queue *queue_create(store *data, executor *runner, int workers, api_problem *problem);
/* Works until SIGTERM or SIGINT. Local workers then write checkpoints, and their runs are queued again. */
void queue_run(queue *q);
void queue_free(queue *q);

/* The rest may be called from any thread. */

/* Logs a job's new state, unless that is NULL, and wakes its followers and the queue. */
void queue_announce(queue *q, int64_t job, const char *state);
/* The same for a job that has been cancelled or deleted. */
void queue_withdraw(queue *q, int64_t job, const char *state);
delay queue_delay(queue *q, int64_t job, job_state state);
notices *queue_notices(queue *q);
/* How many workers have ended without a record. */
int64_t queue_crashes(queue *q);

#endif
