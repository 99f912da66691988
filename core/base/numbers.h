/* Arrays of numbers, small arithmetic and the clock. */
#ifndef ISO_NUMBERS_H
#define ISO_NUMBERS_H

#include <stddef.h>
#include <stdint.h>

/* Zeros, aligned for vector loads and on huge pages if there are many. Release with free. */
double *iso_doubles(size_t count);
double iso_dot(size_t n, const double *x, const double *y);
/* y += factor x */
void iso_add(size_t n, double factor, const double *x, double *y);
void iso_scale(size_t n, double factor, double *x);
void iso_sort(size_t n, double *x);
/* Of the bits of every stride-th number, for finding arrays that may be the same. */
uint64_t iso_fingerprint(const double *x, size_t n, size_t stride);
/* Seconds from an arbitrary start. */
double iso_now(void);

static inline int iso_min(int a, int b)
{
    return a < b ? a : b;
}

static inline int iso_max(int a, int b)
{
    return a > b ? a : b;
}

static inline size_t iso_round_up(size_t n, size_t multiple)
{
    return (n + multiple - 1) / multiple * multiple;
}

/* The distance between vectors of n doubles that are read together: an odd number of cache lines, so that they fall
 * into different cache sets. */
static inline size_t iso_pitch(size_t n)
{
    return iso_round_up(n, 16) + 8;
}

#endif
