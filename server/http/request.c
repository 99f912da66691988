#include "request.h"

#include "server/base/text.h"

#include <fcntl.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

const char *request_header(const request *r, const char *name)
{
    return MHD_lookup_connection_value(r->link, MHD_HEADER_KIND, name);
}

bool request_argument(request *r, const char *name, size_t longest, const char **value)
{
    size_t length = 0;
    *value = NULL;
    MHD_lookup_connection_value_n(r->link, MHD_GET_ARGUMENT_KIND, name, strlen(name), value, &length);
    if (!length) *value = NULL;
    return !*value || (length <= longest && strlen(*value) == length && text_is_utf8(*value)) ||
           fail(&r->problem, 400, "the argument %s must be UTF-8 text of at most %zu bytes", name, longest);
}

cJSON *request_object(request *r)
{
    cJSON *document = api_parse(r->body->bytes ? r->body->bytes : "", r->body->size, &r->problem);
    if (!document || cJSON_IsObject(document)) return document;
    cJSON_Delete(document);
    fail(&r->problem, 422, "the body must be a JSON object");
    return NULL;
}

void reply_header(request *r, const char *name, const char *format, ...)
{
    if ((size_t)r->header_count == sizeof r->headers / sizeof *r->headers) return;
    text_copy(r->headers[r->header_count][0], sizeof **r->headers, name);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(r->headers[r->header_count++][1], sizeof **r->headers, format, arguments);
    va_end(arguments);
}

bool reply_file(request *r, int descriptor)
{
    struct stat about;
    if (descriptor >= 0 && fstat(descriptor, &about) == 0)
        r->response = MHD_create_response_from_fd64((uint64_t)about.st_size, descriptor);
    if (r->response) return true;
    fail_errno(&r->problem, "cannot send the file");
    if (descriptor >= 0) close(descriptor);
    return false;
}

bool reply_constant(request *r, const void *bytes, size_t size)
{
    r->response = MHD_create_response_from_buffer(size, (void *)bytes, MHD_RESPMEM_PERSISTENT);
    return r->response || fail_memory(&r->problem);
}

static bool respond_with_output(request *r)
{
    spool *reply = r->reply;
    if (!spool_flush(reply, &r->problem)) return false;
    if (reply->file >= 0) return reply_file(r, fcntl(reply->file, F_DUPFD_CLOEXEC, 0));
    return reply_constant(r, reply->bytes, reply->size); /* the request outlives the sending */
}

static void respond_with_problem(request *r)
{
    if (r->response) MHD_destroy_response(r->response);
    char *text = problem_text(&r->problem);
    r->response = text ? MHD_create_response_from_buffer(strlen(text), text, MHD_RESPMEM_MUST_COPY) : NULL;
    free(text);
    r->status = r->problem.status;
    r->type = "application/problem+json";
    if (r->status != 405) r->header_count = 0;
    if (r->status == 401) reply_header(r, "WWW-Authenticate", "Bearer");
    if (r->status == 429 || r->status == 503) reply_header(r, "Retry-After", "10");
}

static void add_headers(const request *r)
{
    static const char *const always[][2] = {
        {"X-Content-Type-Options", "nosniff"},
        {"Referrer-Policy", "same-origin"}, /* a page's address may hold a share key */
        {"Content-Security-Policy", "default-src 'self'; img-src 'self' data: blob:; object-src 'none'; "
                                    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"}};
    for (size_t i = 0; i < sizeof always / sizeof *always; i++)
        MHD_add_response_header(r->response, always[i][0], always[i][1]);
    for (int i = 0; i < r->header_count; i++)
        MHD_add_response_header(r->response, r->headers[i][0], r->headers[i][1]);
    if (r->status != 204) MHD_add_response_header(r->response, "Content-Type", r->type ? r->type : "application/json");
    if (!MHD_get_response_header(r->response, "Cache-Control"))
        MHD_add_response_header(r->response, "Cache-Control", "no-store");
}

enum MHD_Result reply_send(request *r, bool succeeded)
{
    if (!r->status) r->status = 200;
    if (!succeeded || (!r->response && !respond_with_output(r))) respond_with_problem(r);
    if (!r->response) return MHD_NO;
    add_headers(r);
    const enum MHD_Result queued = MHD_queue_response(r->link, (unsigned)r->status, r->response);
    MHD_destroy_response(r->response);
    r->response = NULL;
    return queued;
}
