/* Holds a child of the daemon to its limits, from inside, so that they are the same on a cluster's node.
 * A thread watches the resident memory. A limit on the address space would not do: OpenBLAS and the sanitizers
 * reserve far more than they use, and OpenBLAS retries a refused mapping for ever. */
#ifndef SERVER_WATCHDOG_H
#define SERVER_WATCHDOG_H

#include "server/base/problem.h"

typedef struct {
    bool is_check;          /* of a request, rather than a run */
    double memory, seconds; /* 0 is no limit */
    int parent;             /* die with this process; 0 is none */
} watchdog_limits;

/* Says that the time has run out, and returns false. */
bool watchdog_fail_time(const watchdog_limits *limits, api_problem *problem);

typedef struct watchdog watchdog;

/* When a limit is passed, `report` is called on the watchdog's thread, and its value is the exit status. */
watchdog *watchdog_start(const watchdog_limits *limits, int (*report)(const void *context, const api_problem *problem),
                         const void *context, api_problem *problem);
/* If this returns, `report` has not been called and will not be. Accepts NULL. */
void watchdog_stop(watchdog *dog);

#endif
