#include "listener.h"

#include "server/base/files.h"
#include "server/base/text.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <string.h>
#include <unistd.h>

static bool is_loopback(const struct sockaddr *address)
{
    if (address->sa_family == AF_INET6) return IN6_IS_ADDR_LOOPBACK(&((const struct sockaddr_in6 *)address)->sin6_addr);
    return ntohl(((const struct sockaddr_in *)address)->sin_addr.s_addr) >> 24 == 127;
}

static bool bind_to(listener *l, const struct addrinfo *place, const char *address, api_problem *problem)
{
    const int yes = 1;
    l->socket = socket(place->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (l->socket >= 0 && setsockopt(l->socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes) == 0 &&
        bind(l->socket, place->ai_addr, place->ai_addrlen) == 0 && listen(l->socket, SOMAXCONN) == 0)
        return true;
    if (errno == EADDRINUSE)
        fail(problem, 409, "%s is already in use; choose another with --listen (port 0 picks a free one)", address);
    else
        fail_errno(problem, "cannot listen on %s", address);
    if (l->socket >= 0) close(l->socket);
    return false;
}

static void describe(listener *l, const char *host)
{
    struct sockaddr_storage bound;
    socklen_t size = sizeof bound;
    char port[8] = "0";
    if (getsockname(l->socket, (struct sockaddr *)&bound, &size) == 0)
        getnameinfo((struct sockaddr *)&bound, size, NULL, 0, port, sizeof port, NI_NUMERICSERV);
    snprintf(l->address, sizeof l->address, strchr(host, ':') ? "[%.255s]:%s" : "%.255s:%s", host, port);
}

bool listener_open(listener *l, const char *address, bool loopback_only, api_problem *problem)
{
    const char *colon = strrchr(address, ':'), *port = colon ? colon + 1 : address;
    const int length = colon ? (int)(colon - address) : 0, bracket = length > 2 && *address == '[';
    const path host = length ? path_format("%.*s", length - 2 * bracket, address + bracket) : path_format("127.0.0.1");
    const int64_t number = text_to_id(port);
    if (strcmp(port, "0") != 0 && (number < 1 || number > 65535))
        return fail(problem, 400, "--listen is '%s'; expected HOST:PORT, such as 127.0.0.1:8080", address);

    struct addrinfo *found;
    const int error = getaddrinfo(host.text, port,
                                  &(struct addrinfo){.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV}, &found);
    if (error) return fail(problem, 400, "cannot listen on %s: %s", address, gai_strerror(error));
    const struct addrinfo *place = found;
    for (const struct addrinfo *other = found->ai_next; other; other = other->ai_next)
        if (other->ai_family == AF_INET && place->ai_family != AF_INET) place = other; /* every client can use it */

    l->is_loopback = is_loopback(place->ai_addr);
    const bool ok = (l->is_loopback || !loopback_only ||
                     fail(problem, 400,
                          "%s is not a loopback address, and the server has no accounts; "
                          "create one first with 'isodyn token add NAME --role admin'",
                          address)) &&
                    bind_to(l, place, address, problem);
    freeaddrinfo(found);
    if (ok) describe(l, host.text);
    return ok;
}
