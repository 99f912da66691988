#include "problem.h"

#include "json.h"
#include "text.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>

static const char *title_of(int status)
{
    switch (status) {
    case 400: return "Bad request";
    case 401: return "Not signed in";
    case 403: return "Forbidden";
    case 404: return "Not found";
    case 405: return "Method not allowed";
    case 409: return "Conflict";
    case 413: return "Too large";
    case 415: return "Unsupported media type";
    case 422: return "Invalid input";
    case 429: return "Queue full";
    case 503: return "Unavailable";
    case 507: return "Disk full";
    default: return "Failure";
    }
}

static void describe(api_problem *problem, int status, const char *pointer, const char *detail)
{
    problem->status = status;
    text_copy(problem->title, sizeof problem->title, title_of(status));
    text_copy(problem->pointer, sizeof problem->pointer, pointer);
    text_copy(problem->detail, sizeof problem->detail, detail);
}

bool fail(api_problem *problem, int status, const char *format, ...)
{
    char detail[sizeof problem->detail];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    describe(problem, status, "", detail);
    return false;
}

bool fail_at(api_problem *problem, int status, const char *pointer, const char *format, ...)
{
    char detail[sizeof problem->detail];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    describe(problem, status, pointer, detail);
    return false;
}

bool fail_errno(api_problem *problem, const char *format, ...)
{
    const int cause = errno;
    char action[sizeof problem->detail], buffer[128];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(action, sizeof action, format, arguments);
    va_end(arguments);
    const bool full = cause == ENOSPC || cause == EDQUOT || cause == EFBIG;
    return fail(problem, full ? 507 : 500, "%s: %s", action, strerror_r(cause, buffer, sizeof buffer));
}

bool fail_memory(api_problem *problem)
{
    return fail(problem, 500, "out of memory");
}

char *problem_text(const api_problem *problem)
{
    cJSON *document = api_problem_document(problem);
    char *text = document ? api_print(document, false) : NULL;
    cJSON_Delete(document);
    return text;
}

bool fail_from_document(api_problem *problem, const cJSON *document)
{
    const double status = json_number(document, "status", 500);
    describe(problem, status >= 400 && status < 600 ? (int)status : 500, json_string(document, "pointer", ""),
             json_string(document, "detail", "no cause was given"));
    const char *title = json_string(document, "title", NULL);
    if (title) text_copy(problem->title, sizeof problem->title, title);
    return false;
}
