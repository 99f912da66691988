/* Vector primitives. The including file defines WIDTH, the doubles in a vector, and TARGET, a function attribute. */
#ifndef ISO_KERNEL_VECTOR_H
#define ISO_KERNEL_VECTOR_H

#include "core/algebra/kernels/kernels.h"

#if WIDTH > 2
#include <immintrin.h>
#endif

#define KERNEL static TARGET
#define INLINE static inline __attribute__((always_inline)) TARGET
#define UNROLL _Pragma("GCC unroll 8")

typedef double vector __attribute__((vector_size(WIDTH * sizeof(double))));
typedef double unaligned __attribute__((vector_size(WIDTH * sizeof(double)), aligned(sizeof(double))));
typedef double quad __attribute__((vector_size(4 * sizeof(double))));

#if WIDTH == 8
#define EACH_LANE(f, k) f(0, k), f(1, k), f(2, k), f(3, k), f(4, k), f(5, k), f(6, k), f(7, k)
#elif WIDTH == 4
#define EACH_LANE(f, k) f(0, k), f(1, k), f(2, k), f(3, k)
#else
#define EACH_LANE(f, k) f(0, k), f(1, k)
#endif

INLINE vector load(const double *p)
{
    return *(const unaligned *)p;
}

/* For a vector with several uses, which GCC would otherwise load again for each. */
INLINE vector load_once(const double *p)
{
    vector v = load(p);
#if WIDTH > 2 && !defined(__clang__)
    __asm__("" : "+v"(v));
#endif
    return v;
}

/* Reads no fourth number, which may not exist. */
INLINE void load_triple(const double *p, quad *out)
{
#if WIDTH == 8
    *out = _mm256_maskz_loadu_pd(7, p);
#elif WIDTH == 4
    *out = _mm256_maskload_pd(p, _mm256_set_epi64x(0, -1, -1, -1));
#else
    *out = (quad){p[0], p[1], p[2]};
#endif
}

#define ADVANCED_LANE(lane, k) ((lane) + (k) % WIDTH)
#define ADVANCE(k) __builtin_shufflevector(now, after, EACH_LANE(ADVANCED_LANE, k))

/* load(p + k) for k < ISO_MAX_RUN, given the vectors at p and after it. Loads are scarcer than shuffles, and one that
 * is not aligned often takes two cache lines. */
INLINE vector advanced(const double *p, vector now, vector after, int k)
{
    const vector later[ISO_MAX_RUN] = {now, ADVANCE(1), ADVANCE(2), ADVANCE(3), ADVANCE(4), ADVANCE(5), ADVANCE(6)};
    return k < WIDTH ? later[k] : k == WIDTH ? after : load(p + k);
}

INLINE void store(double *p, vector v)
{
    *(unaligned *)p = v;
}

/* A stream from memory stalls at each new page while its address is translated, above all in a virtual machine.
 * Touching it well ahead, a few times for each page, hides that. */
INLINE void announce_page(const double *stream)
{
    enum { LEAD = 8192 };
    __builtin_prefetch(stream + LEAD, 0, 2);
}

INLINE double total(vector v)
{
    double sum = 0;
    UNROLL
    for (int lane = 0; lane < WIDTH; lane++)
        sum += v[lane];
    return sum;
}

#endif
