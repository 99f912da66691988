#include "connections.h"

#include "server/base/clock.h"

#include <poll.h>
#include <stdlib.h>
#include <sys/socket.h>

struct connection {
    connection_table *table;
    connection *next;
    int socket;
    connection_phase phase;
    double since;
    bool displaced;
};

/* The lower, the sooner displaced. One that has just become idle may be about to send its request, so it comes after
 * transfers that have taken a while. */
static double worth(const connection *c, double now)
{
    const double waited = now - c->since;
    return c->phase == CONNECTION_IDLE && waited > 1 ? -1e9 - waited : -waited;
}

static void displace_one(connection_table *table)
{
    const double now = clock_seconds();
    connection *victim = NULL;
    for (connection *c = table->first; c; c = c->next)
        if (!c->displaced && c->phase != CONNECTION_WORKING && (!victim || worth(c, now) < worth(victim, now)))
            victim = c;
    if (!victim) return;
    shutdown(victim->socket, SHUT_RDWR);
    victim->displaced = true;
    table->count--;
}

connection *connection_add(connection_table *table, int socket)
{
    connection *c = malloc(sizeof *c);
    if (!c) return NULL;
    pthread_mutex_lock(&table->lock);
    if (table->count >= table->limit) displace_one(table);
    *c = (connection){.table = table, .next = table->first, .socket = socket, .since = clock_seconds()};
    table->first = c;
    table->count++;
    pthread_mutex_unlock(&table->lock);
    return c;
}

void connection_enter(connection *c, connection_phase phase)
{
    if (!c) return;
    pthread_mutex_lock(&c->table->lock);
    c->phase = phase;
    c->since = clock_seconds();
    pthread_mutex_unlock(&c->table->lock);
}

void connection_drain(connection *c)
{
    if (!c) return;
    char dropped[1 << 14];
    struct pollfd source = {.fd = c->socket, .events = POLLIN};
    const double deadline = clock_seconds() + 10;
    while (clock_seconds() < deadline && poll(&source, 1, 2000) > 0 &&
           recv(c->socket, dropped, sizeof dropped, 0) > 0) {
    }
}

void connection_remove(connection *c)
{
    if (!c) return;
    connection_table *table = c->table;
    pthread_mutex_lock(&table->lock);
    connection **place = &table->first;
    while (*place != c)
        place = &(*place)->next;
    *place = c->next;
    table->count -= !c->displaced;
    pthread_mutex_unlock(&table->lock);
    free(c);
}
