/* The queue, as rows. A run is what one worker does: a plain job, or one run of a sweep.
 *
 *     queued -> running -> succeeded, failed or cancelled; or back to queued, if its worker was lost
 *
 * A job's state follows from its runs, in the same transaction. */
#ifndef SERVER_RUNS_H
#define SERVER_RUNS_H

#include "jobs.h"

enum { TICKET_SIZE = 25 };

/* One attempt at a run. Its ticket names its folder, and its job in Slurm. */
typedef struct {
    int64_t id, job;
    int position, crashes;
    bool in_sweep;
    char ticket[TICKET_SIZE], executor[16];
} run_attempt;

/* Queues a job's runs: `swept` of them with their values on the next lines of a stream, or one if that is 0. */
void runs_add(database *db, int64_t job, const char *owner, int swept, FILE *values);
/* Marks the run whose turn it is as running. False if none is queued. *job_started tells if its job was queued. */
bool runs_claim(database *db, const char *executor, const char *ticket, run_attempt *run, bool *job_started);
/* Visits the running attempts of a job, or of all jobs if that is 0. */
void runs_each_running(database *db, int64_t job, void (*visit)(void *context, const run_attempt *run), void *context);
/* False once its job has been cancelled or deleted. */
bool runs_is_wanted(database *db, const run_attempt *run);
bool runs_is_unfinished(database *db, int64_t id);
bool runs_any_queued(database *db);
int64_t runs_count(database *db, job_state state);

typedef struct {
    job_state state;   /* JOB_QUEUED tries again */
    const char *error; /* a problem document, with JOB_FAILED */
    bool crashed;
    int partials; /* how often the attempt's partial result grew */
} run_outcome;

/* Ends an attempt. Returns the job's new state, or JOB_STATES if that did not change. */
job_state runs_end(database *db, const run_attempt *run, const run_outcome *outcome);

#endif
