/* A request and its reply, as a route sees them. */
#ifndef SERVER_REQUEST_H
#define SERVER_REQUEST_H

#include "server/base/spool.h"
#include "server/store/accounts.h"
#include "service.h"

#include <microhttpd.h>

typedef struct request request;

/* Who may use a route. */
typedef enum {
    ACCESS_OPEN,   /* anyone who may reach the server */
    ACCESS_SHARED, /* a viewer, or the holder of a share link to the job in the path */
    ACCESS_VIEWER,
    ACCESS_MEMBER,
    ACCESS_OWNER /* the member who owns the job in the path, or an admin */
} access_rule;

typedef enum { BODY_NONE, BODY_SMALL_JSON, BODY_JSON, BODY_FILE } body_kind;

typedef struct {
    const char *method;
    const char *pattern; /* {id} matches a positive number, {name} one segment, and a final * a file of the dashboard */
    access_rule access;
    body_kind body;
    /* On success the reply is 200 with what was written to `out` as JSON, unless changed. On failure, `problem`. */
    bool (*handle)(request *r);
} route;

/* The hashes of the secrets that came with a request; each is empty if there was none. */
typedef struct {
    secret token, session, share;
} credentials;

typedef struct connection connection;

struct request {
    service *service;
    struct MHD_Connection *link;
    connection *connection;
    double started;
    char method[12];

    const route *route;
    int64_t id;     /* {id} */
    char name[256]; /* {name} or * */
    credentials credentials;
    account caller;
    bool has_accounts;
    spool *body;
    size_t received;

    api_problem problem;
    bool refused;     /* before the route was called */
    bool body_unread; /* the reply went out before the body came in */
    int status;       /* 0 until there is a reply */
    const char *type;
    spool *reply;
    FILE *out;
    struct MHD_Response *response; /* set instead of writing to `out` */
    char headers[4][2][512];
    int header_count;
};

/* NULL if absent. */
const char *request_header(const request *r, const char *name);
/* *value is NULL if the argument is absent or empty. Fails with 400 unless it is UTF-8 of at most `longest` bytes. */
bool request_argument(request *r, const char *name, size_t longest, const char **value);
/* The body of a BODY_SMALL_JSON route, which must be an object. The caller deletes it. */
cJSON *request_object(request *r);

/* The value must hold nothing from the user that has not been checked. */
void reply_header(request *r, const char *name, const char *format, ...) __attribute__((format(printf, 3, 4)));
/* Replies with a file, and takes over its descriptor. */
bool reply_file(request *r, int descriptor);
/* Replies with bytes that last as long as the program. */
bool reply_constant(request *r, const void *bytes, size_t size);
/* Queues the reply, or the problem if `succeeded` is false. */
enum MHD_Result reply_send(request *r, bool succeeded);

#endif
