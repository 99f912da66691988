#include "access.h"

#include "server/base/text.h"

#include <arpa/inet.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>

static secret hash_of(const char *text)
{
    return text ? secret_hash(text) : (secret){""};
}

static credentials credentials_of(const request *r)
{
    const char *token = request_header(r, "Authorization");
    if (token && strncasecmp(token, "Bearer ", strlen("Bearer ")) == 0) {
        token += strlen("Bearer");
        token += strspn(token, " ");
    } else {
        token = NULL; /* perhaps a proxy's own */
    }
    return (credentials){.token = hash_of(token),
                         .session = hash_of(MHD_lookup_connection_value(r->link, MHD_COOKIE_KIND, SESSION_COOKIE)),
                         .share = hash_of(MHD_lookup_connection_value(r->link, MHD_GET_ARGUMENT_KIND, "share"))};
}

static account caller_of(database *db, const credentials *held, bool *has_accounts)
{
    *has_accounts = accounts_exist(db);
    if (!*has_accounts) return (account){.name = LOCAL_USER, .role = ROLE_ADMIN};
    return *held->token.text ? tokens_find(db, &held->token) : sessions_find(db, &held->session);
}

/* With any port, since a tunnel may change it. No name is resolved: another site's name can be made to resolve here. */
static bool is_loopback(const char *host)
{
    const size_t length = *host == '[' ? strcspn(host, "]") + 1 : strcspn(host, ":");
    if (length > strlen(host) || (host[length] && (host[length] != ':' || !text_to_id(host + length + 1))))
        return false;
    const path name = path_format("%.*s", (int)length, host);
    struct in_addr address;
    return strcasecmp(name.text, "localhost") == 0 || strcmp(name.text, "[::1]") == 0 ||
           (inet_pton(AF_INET, name.text, &address) == 1 && ntohl(address.s_addr) >> 24 == 127);
}

path access_origin(const request *r)
{
    const char *host = request_header(r, "Host");
    if (r->service->public_url) return path_format("%s", r->service->public_url);
    return path_format("%s://%s", r->service->secure ? "https" : "http", host ? host : "localhost");
}

/* A browser names the page that makes a request. It must be one of this server's; a proxy may have added the TLS. */
static bool is_own_origin(const request *r, const char *origin, const char *host)
{
    const char *scheme_end = strstr(origin, "://"), *public_url = r->service->public_url;
    return (host && scheme_end && strcasecmp(scheme_end + 3, host) == 0) ||
           (public_url && strcasecmp(origin, public_url) == 0);
}

bool access_identify(request *r)
{
    r->credentials = credentials_of(r);
    database *db = store_read(r->service->data);
    r->caller = caller_of(db, &r->credentials, &r->has_accounts);
    if (!store_end(db, &r->problem)) return false;

    const char *host = request_header(r, "Host"), *origin = request_header(r, "Origin");
    if (host && !r->has_accounts && !is_loopback(host))
        return fail(&r->problem, 403, "a server without accounts answers only as localhost; see 'isodyn token add'");
    if (host && !text_is_word(host, 260, ".-_:[]")) return fail(&r->problem, 400, "the Host header is malformed");
    if (origin && !is_own_origin(r, origin, host))
        return fail(&r->problem, 403, "requests from the pages of another site are refused");
    return true;
}

static bool check_share(request *r)
{
    database *db = store_read(r->service->data);
    const bool valid = shares_open_job(db, &r->credentials.share, r->id);
    return store_end(db, &r->problem) &&
           (valid || fail(&r->problem, 401, "this share link has been revoked, or is not for this job"));
}

static bool check_owner(request *r)
{
    database *db = store_read(r->service->data);
    const bool own = jobs_belongs_to(db, r->id, r->caller.name);
    return store_end(db, &r->problem) &&
           (own || r->caller.role == ROLE_ADMIN ||
            fail(&r->problem, 403, "job %" PRId64 " belongs to someone else; only they or an admin may change it",
                 r->id));
}

bool access_allow(request *r)
{
    const access_rule rule = r->route->access;
    if (rule == ACCESS_OPEN) return true;
    if (rule == ACCESS_SHARED && *r->credentials.share.text) return check_share(r);
    if (r->caller.role == ROLE_NONE)
        return fail(&r->problem, 401,
                    *r->credentials.token.text ? "the token is unknown or has been revoked"
                                               : "this server needs a token: send Authorization: Bearer TOKEN");
    if (rule >= ACCESS_MEMBER && r->caller.role < ROLE_MEMBER)
        return fail(&r->problem, 403, "a viewer may only read; this needs a member's token");
    return rule != ACCESS_OWNER || check_owner(r);
}

bool access_may_follow(database *db, const credentials *held, int64_t job)
{
    bool has_accounts;
    if (*held->share.text) return shares_open_job(db, &held->share, job);
    return caller_of(db, held, &has_accounts).role != ROLE_NONE;
}
