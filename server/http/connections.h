/* Keeps idle and slow connections from starving the others.
 * A limit per address would not do, since on loopback or behind a proxy all clients have the same one. Instead, when
 * there are too many, each newcomer displaces the one that has waited longest on its client: idle ones first, and
 * never one whose request is being worked on. */
#ifndef SERVER_CONNECTIONS_H
#define SERVER_CONNECTIONS_H

#include <pthread.h>
#include <stdbool.h>

typedef enum {
    CONNECTION_IDLE,     /* no request, or its headers are still coming */
    CONNECTION_TRANSFER, /* a body is coming or a reply is going */
    CONNECTION_WORKING
} connection_phase;

typedef struct connection connection;

typedef struct {
    pthread_mutex_t lock;
    connection *first;
    int count, limit;
} connection_table;

/* NULL means no memory, and is accepted by the others. */
connection *connection_add(connection_table *table, int socket);
void connection_enter(connection *c, connection_phase phase);
/* Reads and drops what the client still sends, for a bounded time. Closing a socket that has unread data resets it,
 * and the client would lose the refusal that was sent. */
void connection_drain(connection *c);
/* Call it before the socket is closed. */
void connection_remove(connection *c);

#endif
