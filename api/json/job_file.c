/* The file that a user gives as a job. */
#include "api/base/problem.h"

#include <stdlib.h>
#include <string.h>

bool api_looks_like_job(const char *bytes, size_t size)
{
    char *unpacked = NULL, *text = NULL;
    iso_error ignored;
    bool job = false;
    if (iso_gzip_unpack(&bytes, &size, API_MAX_BODY, &unpacked, &ignored) == ISO_OK &&
        iso_text_decode(bytes, size, &text, NULL, &ignored) == ISO_OK) {
        const char first = text[strspn(text, " \t\r\n")];
        job = first == '{' || first == '[';
    }
    free(unpacked);
    free(text);
    return job;
}

static void explain_other_file(const char *bytes, size_t size, api_problem *problem)
{
    const char *kind = api_looks_like_job(bytes, size) ? NULL : iso_file_kind(bytes, size);
    if (!kind) return;
    const bool matrix = strstr(kind, "Matrix") != NULL;
    api_problem_set(problem, API_MALFORMED, "", "this is %s, not a job; %s", kind,
                    matrix ? "name it in a job's \"matrices\""
                           : "name it in a job, as {\"geometry\": {\"file\": \"NAME\"}, ...}, or describe it "
                             "with `isodyn check`");
}

cJSON *api_parse_job_file(const char *bytes, size_t size, api_problem *problem)
{
    char *unpacked = NULL;
    iso_error err;
    const iso_status status = iso_gzip_unpack(&bytes, &size, ISO_MAX_UNPACKED, &unpacked, &err);
    if (status != ISO_OK) {
        api_problem_set(problem, status == ISO_EINPUT ? API_MALFORMED : API_FAILED, "", "%s", err.message);
        return NULL;
    }
    cJSON *job = api_parse_job(bytes, size, &(api_job_limits){0}, problem);
    if (!job) explain_other_file(bytes, size, problem);
    free(unpacked);
    return job;
}
