/* Filling errors and collecting warnings. */
#ifndef ISO_ERROR_H
#define ISO_ERROR_H

#include "isodyn/base.h"

#define ISO_PRINTF(f) __attribute__((format(printf, f, (f) + 1)))

void iso_error_set(iso_error *err, const char *pointer, const char *format, ...) ISO_PRINTF(3);
void iso_error_prefix(iso_error *err, const char *format, ...) ISO_PRINTF(2);

/* These are macros so that static analysis sees the status that they yield. */
#define iso_fail(err, status, pointer, ...) (iso_error_set(err, pointer, __VA_ARGS__), (iso_status)(status))
#define iso_refuse(err, pointer, ...) iso_fail(err, ISO_EINPUT, pointer, __VA_ARGS__)
#define iso_no_memory(err, what) iso_fail(err, ISO_ENOMEM, "", "no memory for %s", what)
/* Yields a failure's status, after putting a formatted path in front of its pointer. `status` is read twice. */
#define iso_within(err, status, ...) (iso_error_prefix(err, __VA_ARGS__), (iso_status)(status))

typedef struct {
    size_t count;
    iso_warning *items; /* the owner frees it */
} iso_warnings;

iso_status iso_warn(iso_warnings *list, iso_error *err, const char *code, const char *format, ...) ISO_PRINTF(4);

#endif
