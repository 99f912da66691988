#include "api/base/problem.h"

#include <stdarg.h>
#include <stdio.h>

static const char *title_of(int status)
{
    switch (status) {
    case API_MALFORMED: return "Malformed JSON";
    case API_TOO_LARGE: return "Document too large";
    case API_INVALID: return "Invalid job";
    default: return "Job failed";
    }
}

void api_problem_set(api_problem *problem, int status, const char *pointer, const char *format, ...)
{
    api_problem filled = {.status = status};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(filled.detail, sizeof filled.detail, format, arguments);
    va_end(arguments);
    snprintf(filled.title, sizeof filled.title, "%s", title_of(status));
    snprintf(filled.pointer, sizeof filled.pointer, "%s", pointer);
    *problem = filled;
}

void api_problem_from_core(api_problem *problem, iso_status status, const char *prefix, const iso_error *err)
{
    char pointer[sizeof problem->pointer];
    const bool blames_input = status == ISO_EINPUT;
    snprintf(pointer, sizeof pointer, "%s%s", blames_input || err->pointer[0] ? prefix : "", err->pointer);
    api_problem_set(problem, blames_input ? API_INVALID : API_FAILED, pointer, "%s", err->message);
}

cJSON *api_problem_document(const api_problem *problem)
{
    cJSON *document = cJSON_CreateObject();
    if (cJSON_AddStringToObject(document, "title", problem->title) &&
        cJSON_AddNumberToObject(document, "status", problem->status) &&
        cJSON_AddStringToObject(document, "detail", problem->detail) &&
        cJSON_AddStringToObject(document, "pointer", problem->pointer))
        return document;
    cJSON_Delete(document);
    return NULL;
}
