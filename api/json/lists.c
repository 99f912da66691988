#include "api/json/lists.h"

#include "api/base/problem.h"

#include <fnmatch.h>
#include <string.h>

enum { SHORT_LIST = 4096 };    /* these cost little, and are left to the reader of the job, which can say more */
enum { BYTES_PER_VALUE = 80 }; /* a cJSON node, as malloc gives it */

static api_pointer pointer_of(const api_path_step *path, int depth)
{
    api_pointer pointer = {""};
    for (const api_path_step *step = path; step < path + depth; step++) {
        char key[sizeof pointer.text];
        if (step->key) snprintf(key, sizeof key, "%.*s", (int)strcspn(step->key, "\""), step->key);
        if (step->key)
            api_pointer_add_key(&pointer, key);
        else
            api_pointer_add_index(&pointer, step->index);
    }
    return pointer;
}

/* 0 for a list with no limit. */
static size_t limit_of(const char *pointer, const api_job_limits *limits)
{
    const struct {
        const char *pattern;
        size_t most;
    } lists[] = {{"/tags", limits->tags},
                 {"/methods", API_MAX_METHODS},
                 {"/methods/*/mass/bands", ISO_MAX_DIM},
                 {"/dynamics/probes", API_MAX_PROBES},
                 {"/dynamics/probes/*", ISO_MAX_DIM},
                 {"/sweep", API_MAX_AXES},
                 {"/sweep/*", API_MAX_RUNS},
                 {"/discretization/*", ISO_MAX_DIM},
                 {"/geometry/parameters/*", ISO_MAX_DIM},
                 {"/boundary/*/components", ISO_MAX_DIM},
                 {"/matrices/shape", ISO_MAX_DIM}};
    for (size_t i = 0; i < sizeof lists / sizeof *lists; i++)
        if (fnmatch(lists[i].pattern, pointer, FNM_PATHNAME) == 0) return lists[i].most;
    return 0;
}

bool api_census_add(api_census *census, const api_path_step *path, int depth, size_t count, api_problem *problem)
{
    census->values += count;
    if (count <= SHORT_LIST && count <= census->longest_count) return true;
    const api_pointer pointer = pointer_of(path, depth);
    if (count > census->longest_count) {
        census->longest_count = count;
        census->longest = pointer;
    }
    const size_t most = count > SHORT_LIST ? limit_of(pointer.text, census->limits) : 0;
    return !most || api_fail(problem, API_INVALID, pointer.text, "%s has %zu entries; the limit is %zu",
                             strrchr(pointer.text, '/') + 1, count, most);
}

bool api_census_afford(const api_census *census, api_problem *problem)
{
    const double bytes = (double)census->values * BYTES_PER_VALUE, memory = census->limits->memory;
    return memory == 0 || bytes <= memory ||
           api_fail(problem, API_INVALID, census->longest.text,
                    "this list has %zu entries, and reading the job's %zu values would need about %.3g GB of memory, "
                    "where %.3g GB is available",
                    census->longest_count, census->values, bytes / 1e9, memory / 1e9);
}
