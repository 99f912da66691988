/* An executor starts, polls and stops workers. Only the queue's thread calls it. */
#ifndef SERVER_EXECUTOR_H
#define SERVER_EXECUTOR_H

#include "server/base/process.h"
#include "server/store/results.h"

typedef struct {
    int threads;
    double memory, seconds;
    double checkpoint_interval; /* 0 leaves it to the worker */
} job_limits;

enum { REASON_SIZE = 400 };

/* A worker, as the daemon sees it. */
typedef struct {
    run_attempt run;
    path folder;
    pid_t process;   /* a local worker, or sbatch, that has not been reaped */
    double deadline; /* on the monotonic clock, or 0: when the executor stops waiting for it */
    bool ended;
    bool unplaced;             /* the executor has yet to take it, and is given no other meanwhile */
    char waiting[REASON_SIZE]; /* why it is not at work, or empty */
    /* Slurm's alone. */
    int output, refusals; /* the descriptor that sbatch prints to; the failures of Slurm's commands */
    bool submitted;       /* by this daemon */
    bool stopping;

    path exports; /* where they are, once they have been fetched */
    long notes_read;
    record_place stored; /* of its completion record */
    /* These count only if it ended with no completion record. */
    api_problem failure;
    bool may_retry;
} task;

/* Ends a task through no fault of its job, which will run again unless it has finished or been cancelled. */
void task_interrupt(task *t);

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
    /* Prepares for the daemon's end, and marks the tasks that do not outlive it as ended. */
    void (*suspend)(executor *self, task *tasks, size_t count);
};

/* Adds the arguments that make `isodyn` the task's worker. */
void executor_add_worker_arguments(const executor *self, const task *t, command_line *line);

/* The caller frees an executor with free. */
executor *local_executor(const job_limits *limits, api_problem *problem);

typedef struct {
    const char *partition, *account;
    const char *options;               /* more for sbatch, separated by spaces */
    bool request_memory, request_time; /* ask Slurm for the limits, rather than take the partition's defaults */
} slurm_settings;

executor *slurm_executor(const job_limits *limits, const slurm_settings *settings, api_problem *problem);

#endif
