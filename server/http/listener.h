/* The socket that the daemon listens on. */
#ifndef SERVER_LISTENER_H
#define SERVER_LISTENER_H

#include "server/base/problem.h"

typedef struct {
    int socket;
    bool is_loopback;
    char address[300]; /* HOST:PORT for a URL, with the port that was given or chosen */
} listener;

/* `address` is HOST:PORT, [IPV6]:PORT, or a port alone for loopback; port 0 picks a free one.
 * With `loopback_only`, another address is refused before anything is bound. */
bool listener_open(listener *l, const char *address, bool loopback_only, api_problem *problem);

#endif
