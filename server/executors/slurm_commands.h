/* Slurm's commands: what each is told, and what its answers mean. */
#ifndef SERVER_SLURM_COMMANDS_H
#define SERVER_SLURM_COMMANDS_H

#include "executor.h"

enum { SLURM_COMMAND_SECONDS = 60 };

typedef struct {
    slurm_settings settings;
    char clusters[256]; /* where sbatch sends jobs; empty for the local cluster */
    path program;
} slurm_site;

/* Fails unless Slurm's commands are installed. */
bool slurm_site_init(slurm_site *site, const slurm_settings *settings, api_problem *problem);

/* Writes the task's script and starts sbatch, as t->process. What that prints goes to the descriptor t->output. */
bool slurm_submit(const slurm_site *site, const executor *runner, task *t, api_problem *problem);
/* What a command has printed so far, on one line. */
path slurm_output(int output);
/* Whether sbatch's complaint is about the request itself, so that no amount of waiting would help. */
bool slurm_refuses_for_good(const char *complaint);

/* Cancels every job that has the task's name. */
bool slurm_cancel(const slurm_site *site, const task *t, api_problem *problem);
/* This user's jobs, ended ones too for as long as Slurm remembers them. The caller frees the listing. */
char *slurm_list(const slurm_site *site, api_problem *problem);

typedef struct {
    const char *state;   /* such as FAILED */
    const char *meaning; /* ends the sentence "the worker's Slurm job ..." */
    enum { ENDING_BLAMELESS, ENDING_CRASH, ENDING_FINAL, ENDING_AT_LIMIT } kind;
} slurm_ending;

typedef struct {
    char state[32], reason[200]; /* the state is empty if Slurm knows no such job */
    const slurm_ending *ending;  /* NULL while the job lives */
} slurm_job;

/* The task's job in a listing. Of several with its name, one that lives is taken. */
slurm_job slurm_find(const char *listing, const task *t);

#endif
