/* Filling a problem. */
#ifndef API_PROBLEM_H
#define API_PROBLEM_H

#include "api/api.h"

#define API_PRINTF(f) __attribute__((format(printf, f, (f) + 1)))

enum { API_MALFORMED = 400, API_TOO_LARGE = 413, API_INVALID = 422, API_FAILED = 500 };

/* The arguments may point into *problem. */
void api_problem_set(api_problem *problem, int status, const char *pointer, const char *format, ...) API_PRINTF(4);
/* Takes over an error of the core, whose pointer is relative to `prefix`. */
void api_problem_from_core(api_problem *problem, iso_status status, const char *prefix, const iso_error *err);

/* These yield false, and are macros so that static analysis sees it. */
#define api_fail(problem, ...) (api_problem_set(problem, __VA_ARGS__), false)
#define api_no_memory(problem) api_fail(problem, API_FAILED, "", "the memory ran out")

#endif
