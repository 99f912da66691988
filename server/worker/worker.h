/* A worker is `isodyn run` with --worker. It shares one folder with the daemon, and nothing else, so it runs the same
 * on another machine. Each file that the daemon reads appears whole, by renaming. */
#ifndef SERVER_WORKER_H
#define SERVER_WORKER_H

#include "watchdog.h"

#define WORKER_JOB "job.json"
#define WORKER_LOG "log"              /* its standard output and error */
#define WORKER_PARTIAL "partial.json" /* the result so far */
#define WORKER_NOTES "notes"          /* lines for the daemon's log */
#define WORKER_PROGRESS "progress"
#define WORKER_CHECKPOINT "checkpoint" /* a folder; see keeper.h */
#define WORKER_OUTPUT "out"            /* a folder of exported files */
#define WORKER_RECORD "record"         /* written last; see record.h */

/* Exit statuses with no record: there was no room for one; SIGTERM came. */
enum { WORKER_DISK_FULL = 74, WORKER_INTERRUPTED = 75 };

typedef struct {
    const char *folder;
    int run; /* which run of a sweep, counted from 1; 0 for a job without one */
    watchdog_limits limits;
    double checkpoint_interval; /* seconds; 0 is the default */
} worker_spec;

/* Returns the exit status, which is 0 whenever a record was written, even of a failure. */
int worker_run(const char *job_file, const worker_spec *spec, const iso_resources *resources);

void worker_note(const char *folder, const char *format, ...) __attribute__((format(printf, 2, 3)));

typedef struct {
    double fraction;
    char stage[128];
    int partials; /* how often the partial result has grown */
} worker_progress;

/* What the worker in a folder last reported; all zeros if nothing. */
worker_progress worker_read_progress(const char *folder);

#endif
