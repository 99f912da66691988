/* Refusing a job's long lists while they are still text. An entry of two bytes takes forty times that once it is built.
 */
#ifndef API_LISTS_H
#define API_LISTS_H

#include "api/json/pointer.h"

typedef struct {
    const char *key; /* in the text, up to its closing quote; NULL for an entry of an array */
    size_t index;
} api_path_step;

/* What the scan of a text has met so far. */
typedef struct {
    const api_job_limits *limits;
    size_t values, longest_count;
    api_pointer longest;
} api_census;

/* Notes the array or object at `path`, which has `count` entries. Fails if that is far past its limit. */
bool api_census_add(api_census *census, const api_path_step *path, int depth, size_t count, api_problem *problem);
/* Fails, by the name of the longest list, if building the whole would take more memory than the limit. */
bool api_census_afford(const api_census *census, api_problem *problem);

#endif
