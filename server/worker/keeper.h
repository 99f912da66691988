/* A worker's checkpoints: when they are written, where they lie, and what SIGTERM does. A process has one keeper. */
#ifndef SERVER_KEEPER_H
#define SERVER_KEEPER_H

#include "server/base/problem.h"

typedef struct {
    const char *folder;       /* the worker's */
    double interval;          /* seconds between checkpoints; 0 is the default, which a costly checkpoint stretches */
    double next;              /* when the next is due, on the coarse clock */
    double began, last_saved; /* the checkpoint in hand; the end of the last one */
    double cost;              /* seconds that the last periodic one took */
    bool has_failed;          /* and has said so */
} keeper;

/* From now on SIGTERM ends the process with WORKER_INTERRUPTED: after a checkpoint during a time loop, else at once. */
api_checkpoints keeper_start(keeper *k, const char *folder, double interval);
/* The run has ended, so SIGTERM now waits for its record. */
void keeper_finish(void);

#endif
