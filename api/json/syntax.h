/* The grammar of RFC 8259. */
#ifndef API_SYNTAX_H
#define API_SYNTAX_H

#include "api/base/problem.h"

/* Accepts only text that is JSON and that cJSON reads faithfully. A refusal gives line, column and cause. */
bool api_check_syntax(const char *text, int max_nesting, api_problem *problem);

#endif
