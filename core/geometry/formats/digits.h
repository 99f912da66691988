/* Tells from the way that a file prints its numbers how they were rounded. */
#ifndef ISO_DIGITS_H
#define ISO_DIGITS_H

#include "core/base/matrix.h"

/* Starts as zeros. Numbers that are zero say nothing, and are not counted. */
typedef struct {
    size_t count;
    int printed, needed;       /* the most significant digits: as printed, and without trailing zeros */
    int decimals, last_needed; /* digits after the point: of the first number, and the most without trailing zeros */
    bool uneven;               /* some number has an exponent, or other decimals than the first */
    bool inexact;              /* some number has an exponent, or is no short binary fraction */
    bool beyond_single;        /* some number is no float */
} iso_digits;

/* Adds the number that is written from `start` to `end`. */
void iso_digits_add(iso_digits *tally, const char *start, const char *end, double value);
iso_rounding iso_digits_rounding(const iso_digits *tally);

#endif
