#include "api/job/sweep.h"

#include "api/job/reader.h"

#include <stdlib.h>
#include <string.h>

enum { LONGEST_POINTER = 100 };

static void check_axis(api_reader *r, const cJSON *sweep, const cJSON *axis)
{
    const char *rest = axis->string;
    api_pointer token;
    while (api_pointer_next(&rest, &token))
        continue;
    if (*rest || rest == axis->string || rest - axis->string > LONGEST_POINTER)
        api_refuse(r, axis, "\"%.100s\" is not a JSON pointer into the job, such as \"/discretization/degree\"",
                   axis->string);
    if (api_pointer_contains("/sweep", axis->string)) api_refuse(r, axis, "a sweep cannot change itself");
    for (const cJSON *earlier = sweep->child; earlier != axis; earlier = earlier->next)
        if (api_pointer_contains(earlier->string, axis->string) || api_pointer_contains(axis->string, earlier->string))
            api_refuse(r, axis, "\"%s\" and \"%s\" set the same field", earlier->string, axis->string);
    api_read_array(r, axis, 1, API_MAX_RUNS);
}

/* The number of runs; 0 after filling the problem. */
static size_t count_runs(const cJSON *job, api_problem *problem)
{
    api_reader r = {.root = job, .problem = problem};
    const cJSON *sweep = api_get(job, "sweep");
    if (!cJSON_IsObject(sweep)) {
        api_expected(&r, sweep, "an object such as {\"/discretization/degree\": [2, 3]}");
        return 0;
    }
    const int axes = cJSON_GetArraySize(sweep);
    if (axes < 1 || axes > API_MAX_AXES)
        api_refuse(&r, sweep, "a sweep has 1 to %d pointers, not %d", API_MAX_AXES, axes);
    double runs = 1;
    for (const cJSON *axis = sweep->child; axis && !r.failed; axis = axis->next) {
        check_axis(&r, sweep, axis);
        runs *= cJSON_GetArraySize(axis);
    }
    if (runs > API_MAX_RUNS) api_refuse(&r, sweep, "the sweep has %.0f runs; the limit is %d", runs, API_MAX_RUNS);
    return r.failed ? 0 : (size_t)runs;
}

size_t api_sweep_size(const cJSON *job)
{
    api_problem unused;
    return api_get(job, "sweep") ? count_runs(job, &unused) : 0;
}

/* Which of an axis's values a run takes. */
static int place_on(const cJSON *axis, size_t run)
{
    for (const cJSON *later = axis->next; later; later = later->next)
        run /= (size_t)cJSON_GetArraySize(later);
    return (int)(run % (size_t)cJSON_GetArraySize(axis));
}

static bool refuse_axis(const cJSON *axis, const char *rest, api_problem *problem)
{
    api_pointer pointer = {"/sweep"};
    api_pointer_add_key(&pointer, axis->string);
    return api_fail(problem, API_INVALID, pointer.text,
                    "the job has no %.*s; a sweep adds keys to objects, but no entries to arrays",
                    (int)(rest - axis->string), axis->string);
}

/* Sets or, if `value` is null, removes a member of an object; or replaces an entry of an array. */
static bool set_child(cJSON *parent, const char *token, const cJSON *value)
{
    api_builder b = {0};
    if (cJSON_IsObject(parent)) {
        cJSON_DeleteItemFromObjectCaseSensitive(parent, token);
        return cJSON_IsNull(value) || api_put(&b, parent, token, cJSON_Duplicate(value, true));
    }
    cJSON *copy = cJSON_Duplicate(value, true);
    return copy && cJSON_ReplaceItemViaPointer(parent, api_pointer_step(parent, token), copy);
}

static bool set_value(cJSON *parent, const cJSON *axis, const cJSON *value, api_problem *problem)
{
    api_pointer token;
    for (const char *rest = axis->string; api_pointer_next(&rest, &token);) {
        cJSON *child = api_pointer_step(parent, token.text);
        if (!child && (!cJSON_IsObject(parent) || api_pointer_index(token.text) >= 0))
            return refuse_axis(axis, rest, problem);
        if (!*rest) break;
        if (!child && cJSON_IsNull(value)) return true;
        parent = child ? child : cJSON_AddObjectToObject(parent, token.text);
        if (!parent) return api_no_memory(problem);
    }
    return set_child(parent, token.text, value) || api_no_memory(problem);
}

cJSON *api_sweep_run(const cJSON *job, size_t index, cJSON **values, api_problem *problem)
{
    const cJSON *sweep = api_get(job, "sweep");
    if (values) *values = NULL;
    const size_t count = count_runs(job, problem);
    if (count && index >= count) api_problem_set(problem, API_FAILED, "/sweep", "there is no run %zu", index);
    if (index >= count) return NULL;

    api_builder b = {0};
    cJSON *run = cJSON_CreateObject(), *chosen = cJSON_CreateObject();
    for (const cJSON *member = job->child; member; member = member->next)
        if (member != sweep) api_put(&b, run, member->string, cJSON_Duplicate(member, true));
    bool valid = true;
    for (const cJSON *axis = sweep->child; axis && valid; axis = axis->next) {
        const cJSON *value = cJSON_GetArrayItem(axis, place_on(axis, index));
        api_put(&b, chosen, axis->string, cJSON_Duplicate(value, true));
        valid = run && !b.failed ? set_value(run, axis, value, problem) : api_no_memory(problem);
    }
    if (valid && values)
        *values = chosen;
    else
        cJSON_Delete(chosen);
    if (valid) return run;
    cJSON_Delete(run);
    return NULL;
}

/* The axis that sets the field at `pointer`, or else the only one that sets a part of it. */
static const cJSON *axis_at_fault(const cJSON *sweep, const char *pointer)
{
    const cJSON *below = NULL;
    int count = 0;
    for (const cJSON *axis = sweep->child; axis && *pointer; axis = axis->next) {
        if (api_pointer_contains(axis->string, pointer)) return axis;
        if (!api_pointer_contains(pointer, axis->string)) continue;
        below = axis;
        count++;
    }
    return count == 1 ? below : NULL;
}

void api_sweep_blame(const cJSON *job, size_t index, api_problem *problem)
{
    const cJSON *sweep = api_get(job, "sweep");
    if (index >= api_sweep_size(job)) return;
    api_text note = {0};
    for (const cJSON *axis = sweep->child; axis; axis = axis->next) {
        char *value = api_print(cJSON_GetArrayItem(axis, place_on(axis, index)), false);
        if (value) api_text_format(&note, ", %s = %.60s%s", axis->string, value, strlen(value) > 60 ? "..." : "");
        free(value);
    }
    api_pointer pointer = {""};
    const cJSON *axis = axis_at_fault(sweep, problem->pointer);
    if (axis) pointer = api_pointer_to(job, cJSON_GetArrayItem(axis, place_on(axis, index)));
    if (!axis || api_pointer_contains(axis->string, problem->pointer))
        api_pointer_extend(&pointer, problem->pointer + (axis ? strlen(axis->string) : 0));
    char *settings = api_text_finish(&note);
    api_problem_set(problem, problem->status, pointer.text, "%s (run %zu%s)", problem->detail, index,
                    settings ? settings : "");
    free(settings);
}

bool api_sweep_each(const cJSON *job, api_run_visitor *visit, void *context, api_problem *problem)
{
    const size_t count = count_runs(job, problem);
    bool valid = count > 0;
    for (size_t i = 0; valid && i < count; i++) {
        cJSON *run = api_sweep_run(job, i, NULL, problem);
        valid = run && visit(context, run, problem);
        if (run && !valid) api_sweep_blame(job, i, problem);
        cJSON_Delete(run);
    }
    return valid;
}
