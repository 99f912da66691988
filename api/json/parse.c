#include "api/json/pointer.h"
#include "api/json/syntax.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static int by_key(const void *a, const void *b)
{
    return strcmp((*(const cJSON *const *)a)->string, (*(const cJSON *const *)b)->string);
}

static bool check_keys(const cJSON *root, const cJSON *object, api_problem *problem)
{
    const size_t count = (size_t)cJSON_GetArraySize(object);
    if (count < 2) return true;
    const cJSON **members = malloc(count * sizeof *members), *twice = NULL;
    if (!members) return api_no_memory(problem);
    size_t filled = 0;
    for (const cJSON *member = object->child; member; member = member->next)
        members[filled++] = member;
    qsort(members, filled, sizeof *members, by_key);
    for (size_t i = 1; i < filled && !twice; i++)
        if (by_key(&members[i - 1], &members[i]) == 0) twice = members[i];
    free(members);
    if (!twice) return true;
    const api_pointer pointer = api_pointer_to(root, twice);
    return api_fail(problem, API_MALFORMED, pointer.text, "the key \"%.100s\" appears twice", twice->string);
}

/* Refuses what the grammar allows but has no single meaning. */
static bool check_values(const cJSON *root, const cJSON *value, api_problem *problem)
{
    if (cJSON_IsNumber(value) && !isfinite(value->valuedouble)) {
        const api_pointer pointer = api_pointer_to(root, value);
        return api_fail(problem, API_MALFORMED, pointer.text, "the number is beyond the range of a double");
    }
    if (cJSON_IsObject(value) && !check_keys(root, value, problem)) return false;
    for (const cJSON *item = value->child; item; item = item->next)
        if (!check_values(root, item, problem)) return false;
    return true;
}

/* Every parse writes cJSON's global error record. */
static cJSON *parse_alone(const char *text)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&lock);
    cJSON *document = cJSON_ParseWithOpts(text, NULL, true);
    pthread_mutex_unlock(&lock);
    return document;
}

static cJSON *parse(const char *bytes, size_t size, int max_nesting, const api_job_limits *limits, api_problem *problem)
{
    char *text = NULL;
    cJSON *document = NULL;
    iso_error err;
    const iso_status status = iso_text_decode(size ? bytes : "", size, &text, NULL, &err);
    if (status != ISO_OK) {
        api_problem_set(problem, status == ISO_EINPUT ? API_MALFORMED : API_FAILED, "", "%s", err.message);
    } else if (api_check_syntax(text, max_nesting, limits, problem)) {
        document = parse_alone(text);
        if (!(document ? check_values(document, document, problem) : api_no_memory(problem))) {
            cJSON_Delete(document);
            document = NULL;
        }
    }
    free(text);
    return document;
}

cJSON *api_parse_job(const char *bytes, size_t size, const api_job_limits *limits, api_problem *problem)
{
    if (size <= API_MAX_BODY) return parse(bytes, size, API_MAX_NESTING, limits, problem);
    api_problem_set(problem, API_TOO_LARGE, "", "the document has %zu bytes; the limit is %d MB", size,
                    API_MAX_BODY >> 20);
    return NULL;
}

cJSON *api_parse(const char *bytes, size_t size, api_problem *problem)
{
    return api_parse_job(bytes, size, NULL, problem);
}

cJSON *api_parse_own(const char *bytes, size_t size, api_problem *problem)
{
    return parse(bytes, size, 2 * API_MAX_NESTING, NULL, problem);
}
