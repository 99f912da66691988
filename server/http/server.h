/* HTTP, on libmicrohttpd.
 *
 * Each connection has a thread, so a route is plain sequential code that may wait for the disk or for a child.
 * A request is judged from its headers (route, caller, size and type of body), then its body is spooled, and only
 * then is the route called. */
#ifndef SERVER_SERVER_H
#define SERVER_SERVER_H

#include "request.h"

typedef struct http_server http_server;

typedef struct {
    const char *certificate, *key; /* PEM text, kept; both NULL for plain HTTP */
} tls_files;

/* Takes over the listening socket. */
http_server *http_start(service *shared, const route *routes, int socket, const tls_files *tls, api_problem *problem);
/* Waits for the requests that are being worked on. Close the queue's notices first, which ends the event streams. */
void http_stop(http_server *server);

#endif
