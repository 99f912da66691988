/* A small seeded generator (SplitMix64), so that every run draws the same numbers. */
#ifndef ISO_RANDOM_H
#define ISO_RANDOM_H

#include <stdint.h>

/* Uniform in [0, 1). */
static inline double iso_random(uint64_t *state)
{
    uint64_t z = *state += 0x9e3779b97f4a7c15U;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
    return (double)((z ^ (z >> 31)) >> 11) * 0x1p-53;
}

#endif
