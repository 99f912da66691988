/* What the routes share. */
#ifndef SERVER_SERVICE_H
#define SERVER_SERVICE_H

#include "server/queue/queue.h"

#include <semaphore.h>

#define API_ROOT "/api/v1"

/* Inspections wait at one of three gates, so that slow previews hold up no submission, nor large ones the small. */
typedef enum { GATE_LIGHT, GATE_ADMISSION, GATE_EXPLORATION, GATES } gate;

typedef struct {
    store *data;
    queue *queue;
    job_limits limits;
    double check_seconds; /* the time limit of an inspection */
    int workers, most_queued;
    bool secure;            /* users come by HTTPS */
    const char *public_url; /* NULL takes each request's Host */
    sem_t gates[GATES];
    _Atomic int64_t replies[6], reply_microseconds; /* replies by the first digit of their status */
} service;

#endif
