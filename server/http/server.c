#include "server.h"

#include "access.h"
#include "connections.h"
#include "router.h"
#include "server/base/clock.h"
#include "server/base/log.h"
#include "server/base/text.h"

#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/resource.h>

enum {
    MOST_CONNECTIONS = 400,
    CLOSING_CONNECTIONS = 400, /* room for those that have been displaced but not yet closed */
    IDLE_SECONDS = 30,
    SMALL_BODY = 64 << 10,
    STACK_BYTES = 2 << 20
};

struct http_server {
    service *shared;
    const route *routes;
    connection_table connections;
    struct MHD_Daemon *daemon;
};

static size_t body_limit(const request *r)
{
    return r->route->body == BODY_JSON || r->route->body == BODY_FILE ? API_MAX_BODY : SMALL_BODY;
}

static bool check_size(request *r, double size)
{
    const size_t limit = body_limit(r);
    const bool large = limit > 1 << 20;
    return size <= (double)limit || fail(&r->problem, 413, "the body is larger than the limit of %zu %s",
                                         limit >> (large ? 20 : 10), large ? "MB" : "KB");
}

static bool check_type(request *r)
{
    const char *type = request_header(r, "Content-Type"), *encoding = request_header(r, "Content-Encoding");
    if (r->route->body == BODY_NONE) return true;
    if (encoding && strcasecmp(encoding, "identity") != 0)
        return fail(&r->problem, 415, "a compressed body is not supported");
    if (r->route->body == BODY_FILE)
        return !type || strncasecmp(type, "multipart/", strlen("multipart/")) != 0 ||
               fail(&r->problem, 415, "send the file itself as the body, not a form (with curl: --data-binary @FILE)");
    if (!type) return true;
    const path name = path_format("%.*s", (int)strcspn(type, "; "), type);
    return strcasecmp(name.text, "application/json") == 0 || text_ends_with(name.text, "+json") ||
           fail(&r->problem, 415, "the body must be sent with Content-Type: application/json");
}

static double announced_size(const request *r)
{
    const char *length = request_header(r, "Content-Length");
    return length ? strtod(length, NULL) : 0;
}

static bool admit(const http_server *server, request *r, const char *url)
{
    const bool routed = router_match(server->routes, r, url);
    if (!access_identify(r) || !routed || !access_allow(r) || !check_size(r, announced_size(r)) || !check_type(r))
        return false;
    if (r->route->body == BODY_NONE) return true;
    r->body = spool_create(store_scratch_folder(r->service->data), &r->problem);
    return r->body;
}

static enum MHD_Result send_and_log(request *r, bool succeeded)
{
    const enum MHD_Result result = reply_send(r, succeeded);
    const double seconds = clock_seconds() - r->started;
    r->service->replies[r->status / 100]++;
    r->service->reply_microseconds += (int64_t)(1e6 * seconds);
    const path place = router_describe(r);
    const char *who = *r->caller.name ? r->caller.name : *r->credentials.share.text ? "(share)" : "-";
    log_line("%s %s %d %.1f ms %s%s%s", r->method, place.text, r->status, 1e3 * seconds, who,
             r->status >= 500 ? ": " : "", r->status >= 500 ? r->problem.detail : "");
    connection_enter(r->connection, CONNECTION_TRANSFER);
    return result;
}

static enum MHD_Result begin(http_server *server, struct MHD_Connection *link, const char *method, const char *url,
                             void **state)
{
    request *r = *state = calloc(1, sizeof *r);
    if (!r) return MHD_NO;
    r->service = server->shared;
    r->link = link;
    r->connection = MHD_get_connection_info(link, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    r->started = clock_seconds();
    text_copy(r->method, sizeof r->method, text_is_word(method, sizeof r->method - 1, "") ? method : "?");
    connection_enter(r->connection, CONNECTION_WORKING);
    r->refused = !admit(server, r, url);
    connection_enter(r->connection, CONNECTION_TRANSFER);

    /* Replying now spares the upload but costs the connection, so a refusal with no body waits for the next call. */
    r->body_unread = r->refused && (announced_size(r) > 0 || request_header(r, "Transfer-Encoding"));
    return r->body_unread ? send_and_log(r, false) : MHD_YES;
}

/* No reply can be sent during an upload, so one of unannounced size that passes the limit is dropped as it comes. */
static enum MHD_Result receive(request *r, const char *bytes, size_t count)
{
    r->received += count;
    if (!r->refused) r->refused = !check_size(r, (double)r->received);
    if (!r->refused && r->body) fwrite(bytes, 1, count, r->body->stream);
    return r->received <= 4 * (size_t)API_MAX_BODY ? MHD_YES : MHD_NO;
}

static bool call_route(request *r)
{
    connection_enter(r->connection, CONNECTION_WORKING);
    if (r->refused || (r->body && !spool_flush(r->body, &r->problem))) return false;
    r->reply = spool_create(store_scratch_folder(r->service->data), &r->problem);
    if (!r->reply) return false;
    r->out = r->reply->stream;
    return r->route->handle(r);
}

static enum MHD_Result on_request(void *server, struct MHD_Connection *link, const char *url, const char *method,
                                  const char *version, const char *upload, size_t *upload_size, void **state)
{
    (void)version;
    request *r = *state;
    if (!r) return begin(server, link, method, url, state);
    const size_t count = *upload_size;
    *upload_size = 0;
    return count ? receive(r, upload, count) : send_and_log(r, call_route(r));
}

static void on_completed(void *server, struct MHD_Connection *link, void **state, enum MHD_RequestTerminationCode how)
{
    (void)server, (void)link;
    request *r = *state;
    if (!r) return;
    if (r->body_unread && how == MHD_REQUEST_TERMINATED_COMPLETED_OK) connection_drain(r->connection);
    connection_enter(r->connection, CONNECTION_IDLE);
    spool_free(r->body);
    spool_free(r->reply);
    free(r);
    *state = NULL;
}

static void on_connection(void *context, struct MHD_Connection *link, void **state,
                          enum MHD_ConnectionNotificationCode event)
{
    http_server *server = context;
    if (event == MHD_CONNECTION_NOTIFY_STARTED)
        *state = connection_add(&server->connections,
                                MHD_get_connection_info(link, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd);
    else
        connection_remove(*state);
}

static void prepare_process(void)
{
    /* A connection may hold a few temporary files beside its socket. */
    struct rlimit descriptors;
    if (getrlimit(RLIMIT_NOFILE, &descriptors) == 0 && descriptors.rlim_cur < 8192) {
        descriptors.rlim_cur = descriptors.rlim_max < 8192 ? descriptors.rlim_max : 8192;
        setrlimit(RLIMIT_NOFILE, &descriptors);
    }
    mallopt(M_ARENA_MAX, 4); /* or eight heaps for each core would each keep what they have freed */
}

http_server *http_start(service *shared, const route *routes, int socket, const tls_files *tls, api_problem *problem)
{
    http_server *server = malloc(sizeof *server);
    if (!server) {
        fail_memory(problem);
        return NULL;
    }
    *server = (http_server){.shared = shared, .routes = routes, .connections.limit = MOST_CONNECTIONS};
    pthread_mutex_init(&server->connections.lock, NULL);
    prepare_process();

    struct MHD_OptionItem options[] = {{MHD_OPTION_LISTEN_SOCKET, socket, NULL},
                                       {MHD_OPTION_CONNECTION_LIMIT, MOST_CONNECTIONS + CLOSING_CONNECTIONS, NULL},
                                       {MHD_OPTION_CONNECTION_TIMEOUT, IDLE_SECONDS, NULL},
                                       {MHD_OPTION_THREAD_STACK_SIZE, STACK_BYTES, NULL},
                                       {tls->key ? MHD_OPTION_HTTPS_MEM_KEY : MHD_OPTION_END, 0, (void *)tls->key},
                                       {MHD_OPTION_HTTPS_MEM_CERT, 0, (void *)tls->certificate},
                                       {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"},
                                       {MHD_OPTION_END, 0, NULL}};
    const unsigned flags = MHD_USE_THREAD_PER_CONNECTION | MHD_USE_INTERNAL_POLLING_THREAD | MHD_USE_POLL |
                           MHD_USE_ITC | (tls->key ? MHD_USE_TLS : 0);
    server->daemon = MHD_start_daemon(flags, 0, NULL, NULL, on_request, server, MHD_OPTION_NOTIFY_COMPLETED,
                                      on_completed, server, MHD_OPTION_NOTIFY_CONNECTION, on_connection, server,
                                      MHD_OPTION_ARRAY, options, MHD_OPTION_END);
    if (server->daemon) return server;
    if (tls->key)
        fail(problem, 400, "cannot start TLS: the certificate and its key must match and be unencrypted PEM files");
    else
        fail_errno(problem, "cannot start the HTTP server");
    http_stop(server);
    return NULL;
}

void http_stop(http_server *server)
{
    if (!server) return;
    if (server->daemon) MHD_stop_daemon(server->daemon);
    pthread_mutex_destroy(&server->connections.lock);
    free(server);
}
