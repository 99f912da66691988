/* The grammar of RFC 8259. */
#ifndef API_SYNTAX_H
#define API_SYNTAX_H

#include "api/base/problem.h"

/* Accepts only text that is JSON and that cJSON reads faithfully. A refusal gives line, column and cause.
 * `limits` is NULL unless the text is a job. */
bool api_check_syntax(const char *text, int max_nesting, const api_job_limits *limits, api_problem *problem);

#endif
