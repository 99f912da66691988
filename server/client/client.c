#include "client.h"

#include "libcurl.h"
#include "server/base/json.h"
#include "server/base/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

struct client {
    libcurl curl;
    CURL *handle; /* keeps the connection between calls */
    path url;
    const char *token;
};

client *client_create(const char *url, api_problem *problem)
{
    const char *token = getenv("ISODYN_TOKEN");
    if (token && *token && !text_is_word(token, 200, "-._~+/=")) {
        fail(problem, 400, "ISODYN_TOKEN holds something other than a token, perhaps a space or a line break");
        return NULL;
    }
    client *c = calloc(1, sizeof *c);
    if (!c) fail_memory(problem);
    if (c && libcurl_load(&c->curl, problem) && !(c->handle = c->curl.easy_init())) fail_memory(problem);
    if (!c || !c->handle) {
        free(c);
        return NULL;
    }
    c->token = token && *token ? token : NULL;
    c->url =
        path_format("%s%.*s", strstr(url, "://") ? "" : "http://", (int)strlen(url) - text_ends_with(url, "/"), url);
    return c;
}

void client_free(client *c)
{
    if (!c) return;
    c->curl.easy_cleanup(c->handle);
    free(c);
}

const char *client_url(const client *c)
{
    return c->url.text;
}

typedef struct {
    client *c;
    FILE *out;
    char refusal[8192], error[CURL_ERROR_SIZE];
    size_t refusal_size;
} transfer;

static long status_of(const client *c)
{
    long status = 0;
    c->curl.easy_getinfo(c->handle, CURLINFO_RESPONSE_CODE, &status);
    return status;
}

static size_t receive(char *bytes, size_t one, size_t count, void *context)
{
    transfer *t = context;
    if (status_of(t->c) < 300) return fwrite(bytes, one, count, t->out);
    const size_t room = sizeof t->refusal - t->refusal_size, kept = count < room ? count : room;
    memcpy(t->refusal + t->refusal_size, bytes, kept);
    t->refusal_size += kept;
    return count;
}

static bool add_header(const client *c, struct curl_slist **headers, const char *start, const char *value)
{
    if (!value) return true;
    const path line = path_format("%s%s", start, value);
    struct curl_slist *longer = c->curl.slist_append(*headers, line.text);
    if (longer) *headers = longer;
    return longer;
}

static void configure(client *c, const client_call *call, struct curl_slist *headers, transfer *t)
{
    const libcurl *curl = &c->curl;
    const path url = path_format("%s/api/v1%s", c->url.text, call->path);
    const char *authority = getenv("ISODYN_CA_FILE");
    curl->easy_reset(c->handle);
    curl->easy_setopt(c->handle, CURLOPT_URL, url.text);
    curl->easy_setopt(c->handle, CURLOPT_PROTOCOLS_STR, "http,https");
    curl->easy_setopt(c->handle, CURLOPT_CUSTOMREQUEST, call->method);
    curl->easy_setopt(c->handle, CURLOPT_HTTPHEADER, headers);
    curl->easy_setopt(c->handle, CURLOPT_USERAGENT, "isodyn/" ISO_VERSION);
    curl->easy_setopt(c->handle, CURLOPT_CONNECTTIMEOUT, 15L);
    curl->easy_setopt(c->handle, CURLOPT_LOW_SPEED_LIMIT, 1L);
    curl->easy_setopt(c->handle, CURLOPT_LOW_SPEED_TIME, 180L);
    curl->easy_setopt(c->handle, CURLOPT_WRITEFUNCTION, receive);
    curl->easy_setopt(c->handle, CURLOPT_WRITEDATA, t);
    curl->easy_setopt(c->handle, CURLOPT_ERRORBUFFER, t->error);
    if (call->body) curl->easy_setopt(c->handle, CURLOPT_POSTFIELDS, call->body);
    if (authority && *authority) curl->easy_setopt(c->handle, CURLOPT_CAINFO, authority);
    if (!getenv("no_proxy") && !getenv("NO_PROXY"))
        curl->easy_setopt(c->handle, CURLOPT_NOPROXY, "localhost,127.0.0.1,::1");
}

static bool explain_refusal(const transfer *t, api_problem *problem)
{
    const long status = status_of(t->c);
    cJSON *document = api_parse(t->refusal, t->refusal_size, problem);
    if (status == 401 && !t->c->token)
        fail(problem, 401, "%s needs a token: put yours in ISODYN_TOKEN", t->c->url.text);
    else if (json_get(document, "detail"))
        fail_from_document(problem, document);
    else /* a proxy's page, or another program's */
        fail(problem, status >= 502 && status <= 504 ? CLIENT_UNREACHABLE : 500,
             "%s answered with status %ld, and not as isodyn does", t->c->url.text, status);
    cJSON_Delete(document);
    return false;
}

static bool explain_silence(const transfer *t, CURLcode code, api_problem *problem)
{
    if (code == CURLE_WRITE_ERROR) return fail_errno(problem, "cannot write the answer");
    const char *advice = code == CURLE_PEER_FAILED_VERIFICATION ? "ISODYN_CA_FILE names a certificate to trust"
                                                                : "ISODYN_URL or --url names the server";
    return fail(problem, CLIENT_UNREACHABLE, "no answer from %s: %s (%s)", t->c->url.text,
                *t->error ? t->error : t->c->curl.easy_strerror(code), advice);
}

bool client_download(client *c, const client_call *call, FILE *out, api_problem *problem)
{
    struct curl_slist *headers = NULL;
    transfer t = {.c = c, .out = out};
    bool ok = (add_header(c, &headers, "Authorization: Bearer ", c->token) &&
               add_header(c, &headers, "Idempotency-Key: ", call->key) &&
               add_header(c, &headers, "Content-Type: ", call->body ? "application/json" : NULL)) ||
              fail_memory(problem);
    if (ok) {
        configure(c, call, headers, &t);
        const CURLcode code = c->curl.easy_perform(c->handle);
        ok = code != CURLE_OK ? explain_silence(&t, code, problem) : status_of(c) < 300 || explain_refusal(&t, problem);
        c->curl.easy_setopt(c->handle, CURLOPT_ERRORBUFFER, NULL);
    }
    c->curl.slist_free_all(headers);
    return ok;
}

cJSON *client_request(client *c, const client_call *call, api_problem *problem)
{
    char *bytes = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&bytes, &size);
    bool ok = out ? client_download(c, call, out, problem) : fail_memory(problem);
    if (out && fclose(out) != 0) ok = fail_memory(problem);
    cJSON *document = ok ? api_parse_own(size ? bytes : "{}", size ? size : 2, problem) : NULL;
    if (ok && !document) fail(problem, 500, "%s did not answer with JSON; is it an isodyn server?", c->url.text);
    free(bytes);
    return document;
}

path client_escape(const char *text)
{
    path escaped = {""};
    for (size_t used = 0; *text && used + 4 < sizeof escaped.text; text++) {
        const unsigned char c = (unsigned char)*text;
        used += (size_t)snprintf(escaped.text + used, 4, isalnum(c) || strchr("-._", c) ? "%c" : "%%%02X", c);
    }
    return escaped;
}
