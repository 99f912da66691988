/* Jobs as their users see them. runs.h has the queue's view. */
#ifndef SERVER_JOBS_H
#define SERVER_JOBS_H

#include "store.h"

typedef enum { JOB_QUEUED, JOB_RUNNING, JOB_SUCCEEDED, JOB_FAILED, JOB_CANCELLED, JOB_STATES } job_state;

const char *job_state_name(job_state state);
/* JOB_STATES for an unknown name. */
job_state job_state_from(const char *name);

/* The strings are valid only during the call that is given the row. */
typedef struct {
    int64_t id;
    job_state state;
    const char *owner, *name, *notes, *created;
    const char *started, *finished; /* NULL until then */
    const char *tags, *error;       /* JSON; `error` may be NULL */
    bool is_sweep;
    int run_count, runs_ended;
    int64_t revision;
    int64_t dofs;      /* of a plain job that has succeeded; else 0 */
    double eigenvalue; /* likewise: the lowest that is not zero, if the job computed it */
} job_row;

typedef void job_visitor(void *context, database *db, const job_row *job);

/* Calls `visit` with the job, or fails with 404. */
void jobs_visit(database *db, int64_t id, job_visitor *visit, void *context);
/* Fails with 404 if there is no such job. */
job_state jobs_state(database *db, int64_t id);
/* Fails with 404 likewise. */
bool jobs_belongs_to(database *db, int64_t id, const char *owner);
bool jobs_exists(database *db, int64_t id);
int64_t jobs_count(database *db, job_state state);
/* The bytes of disk that the unfinished jobs are still expected to take. */
double jobs_promised_disk(database *db);

typedef struct {
    const char *state, *owner, *tag, *text; /* NULL for any */
    int64_t before;                         /* only ids below this one */
    int limit;
} job_filter;

/* Visits a page, newest first. Returns `before` for the next page, or 0 after the last. */
int64_t jobs_list(database *db, const job_filter *filter, job_visitor *visit, void *context);

typedef struct {
    const char *owner;
    const char *key, *body_hash; /* of an idempotent submission, or NULL */
    double disk;                 /* the bytes that it is estimated to need */
} job_origin;

/* The job that was submitted with this key, or 0. Fails with 409 if its body was different. */
int64_t jobs_find_repeat(database *db, const job_origin *origin);
/* Queues a job from what an `admit` inspection wrote. */
int64_t jobs_add(database *db, const job_origin *origin, FILE *admission);

enum { MOST_TAGS = 100 };

/* Checks the types and sizes of a document's name, notes and tags. */
bool jobs_check_labels(const cJSON *document, api_problem *problem);
/* Sets those of the three that the document has. */
void jobs_set_labels(database *db, int64_t id, const cJSON *document);
/* True if the state changed. Fails with 409 if the job has succeeded or failed. The queue stops the workers. */
bool jobs_cancel(database *db, int64_t id);
/* Hides a job from every query. The caller goes on with erase_job after the commit. */
void jobs_delete(database *db, int64_t id);

#endif
