/* Signing a browser in and out. The cookie holds a key of its own, so the token is never stored in the browser. */
#include "routes.h"

#include "server/base/json.h"
#include "server/http/access.h"

static void set_cookie(request *r, const char *key, int seconds)
{
    reply_header(r, "Set-Cookie", SESSION_COOKIE "=%s; Path=/; Max-Age=%d; HttpOnly; SameSite=Strict%s", key, seconds,
                 r->service->secure ? "; Secure" : "");
}

bool route_get_session(request *r)
{
    fprintf(r->out, "{\"accounts\":%s,\"role\":\"%s\",\"name\":", r->has_accounts ? "true" : "false",
            role_name(r->caller.role));
    json_write_string(r->out, r->caller.name);
    fputc('}', r->out);
    return true;
}

typedef struct {
    int64_t token;
    secret key;
} new_session;

static void add_session(void *context, database *db)
{
    new_session *session = context;
    session->key = sessions_add(db, session->token);
}

/* On a full disk too, since one must sign in to delete. */
static bool open_session(request *r, const char *token)
{
    const secret hash = secret_hash(token);
    database *db = store_read(r->service->data); /* a stranger gets no turn at writing */
    r->caller = tokens_find(db, &hash);
    if (!store_end(db, &r->problem)) return false;
    if (r->caller.role == ROLE_NONE) return fail(&r->problem, 401, "the token is unknown or has been revoked");

    new_session session = {.token = r->caller.token};
    if (!store_insist(r->service->data, add_session, &session, &r->problem)) return false;
    set_cookie(r, session.key.text, SESSION_SECONDS);
    return true;
}

bool route_sign_in(request *r)
{
    cJSON *body = request_object(r);
    if (!body) return false;
    const char *token = json_string(body, "token", NULL);
    const bool ok = token ? !r->has_accounts || open_session(r, token)
                          : fail_at(&r->problem, 422, "/token", "expected the token, as a string");
    cJSON_Delete(body);
    return ok && route_get_session(r);
}

static void remove_session(void *context, database *db)
{
    const request *r = context;
    sessions_remove(db, &r->credentials.session);
}

bool route_sign_out(request *r)
{
    set_cookie(r, "", 0);
    r->status = 204;
    return r->caller.role == ROLE_NONE || store_insist(r->service->data, remove_session, r, &r->problem);
}
