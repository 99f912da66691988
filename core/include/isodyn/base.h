/* Status codes, errors, warnings and expressions. */
#ifndef ISODYN_BASE_H
#define ISODYN_BASE_H

#include <stdbool.h>
#include <stddef.h>

#define ISO_VERSION "0.2.0"

enum { ISO_MAX_DIM = 3, ISO_MAX_DEGREE = 8, ISO_MAX_EXPRESSION = 1000 };

typedef enum { ISO_OK = 0, ISO_EINPUT, ISO_ENOMEM, ISO_ENUMERIC, ISO_EIO } iso_status;

/* The caller provides it. Its contents mean something only after a call has failed. */
typedef struct {
    char message[512]; /* the cause, in words for the user */
    char pointer[128]; /* JSON pointer to the field to change, from where each header says; "" if there is none */
} iso_error;

typedef struct {
    char code[32];
    char message[480];
} iso_warning;

/* Called from the calling thread with the share of the work that is done, from 0 to 1. */
typedef struct {
    void (*report)(void *context, double fraction);
    void *context;
} iso_progress;

const char *iso_version(void);

/* Every function of position and time is given as text: a number, or an expression in x, y, z and t.
 * This checks one without using it. `variables` lists the names allowed, such as "x y z" or "lambda cutoff". */
iso_status iso_expression_check(const char *text, const char *variables, iso_error *err);

#endif
