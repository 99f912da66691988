/* An executor starts, polls and stops workers. Only the queue's thread calls it. */
#ifndef SERVER_EXECUTOR_H
#define SERVER_EXECUTOR_H

#include "server/base/process.h"
#include "server/store/results.h"

typedef struct {
    int threads;
    double memory, seconds;
} job_limits;

/* A worker, as the daemon sees it. */
typedef struct {
    run_attempt run;
    path folder;
    pid_t process;   /* of a local worker that has not been reaped */
    double deadline; /* on the monotonic clock, or 0: when the executor stops waiting for it */
    bool ended;
    record_place stored; /* of its completion record */
    /* These count only if it ended with no completion record. */
    api_problem failure;
    bool may_retry;
} task;

typedef struct executor executor;
struct executor {
    const char *name;
    job_limits limits;
    double poll_interval;
    bool outlives_daemon; /* its workers go on during a restart */

    /* A problem with status 503 means that the same call may work later. */
    bool (*start)(executor *self, task *t, api_problem *problem);
    /* Marks the tasks that have ended. */
    void (*poll)(executor *self, task *tasks, size_t count);
    /* False if it must be asked again. */
    bool (*stop)(executor *self, task *t);
};

/* Adds the arguments that make `isodyn` the task's worker. */
void executor_add_worker_arguments(const executor *self, const task *t, command_line *line);

/* The caller frees an executor with free. */
executor *local_executor(const job_limits *limits, api_problem *problem);

typedef struct {
    const char *partition, *account;
    const char *options;               /* more for sbatch, separated by spaces */
    bool request_memory, request_time; /* ask Slurm for the limits, rather than take the partition's defaults */
    const char *scratch;               /* a folder for temporary files; kept */
} slurm_settings;

executor *slurm_executor(const job_limits *limits, const slurm_settings *settings, api_problem *problem);

#endif
