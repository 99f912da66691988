/* Every failure in the program is an api_problem, whether it ends as an HTTP answer or as an exit status. */
#ifndef SERVER_PROBLEM_H
#define SERVER_PROBLEM_H

#include "api/api.h"

#include <stdio.h>

/* These fill the problem and return false, so that a caller can return them. */
bool fail(api_problem *problem, int status, const char *format, ...) __attribute__((format(printf, 3, 4)));
bool fail_at(api_problem *problem, int status, const char *pointer, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
/* Appends the cause in errno. The status is 507 for a full disk and 500 otherwise. */
bool fail_errno(api_problem *problem, const char *format, ...) __attribute__((format(printf, 2, 3)));
bool fail_memory(api_problem *problem);

/* The problem document on one line. The caller frees it; NULL means no memory. */
char *problem_text(const api_problem *problem);
/* Reads a problem document, which may be NULL or incomplete. Returns false like the others. */
bool fail_from_document(api_problem *problem, const cJSON *document);

#endif
