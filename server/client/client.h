/* Calls to a server's API. The token is $ISODYN_TOKEN, and $ISODYN_CA_FILE may name a certificate to trust. */
#ifndef SERVER_CLIENT_H
#define SERVER_CLIENT_H

#include "server/base/files.h"

enum { CLIENT_UNREACHABLE = 599 }; /* a problem's status when no answer came */

typedef struct client client;

typedef struct {
    const char *method; /* NULL is GET */
    const char *path;   /* under /api/v1 */
    const char *body;   /* JSON, or NULL */
    const char *key;    /* for Idempotency-Key, or NULL */
} client_call;

client *client_create(const char *url, api_problem *problem);
void client_free(client *c);
/* Without a final slash. */
const char *client_url(const client *c);

/* Writes a successful answer to `out`. Any other becomes the problem. */
bool client_download(client *c, const client_call *call, FILE *out, api_problem *problem);
/* The answer as a document; an empty object if there is none. The caller deletes it. */
cJSON *client_request(client *c, const client_call *call, api_problem *problem);
/* Text as a part of a URL. */
path client_escape(const char *text);

#endif
