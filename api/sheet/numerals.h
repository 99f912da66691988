/* Numbers as spreadsheets write them: with a decimal point or comma, and perhaps with marks between the thousands. */
#ifndef API_NUMERALS_H
#define API_NUMERALS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *start;
    size_t length;
} api_span;

/* Reads the whole of a span as a number with this decimal mark, '.' or ','. */
bool api_read_numeral(api_span text, char mark, double *value);

#endif
