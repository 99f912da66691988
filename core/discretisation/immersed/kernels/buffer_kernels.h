/* Between x and the sums, which hold a function's components side by side, and vectors, which hold one for each cell.
 */
#ifndef ISO_BUFFER_KERNELS_H
#define ISO_BUFFER_KERNELS_H

#include "core/algebra/kernels/vector.h"
#include "core/discretisation/immersed/kernels/kernels.h"

#define UNROLL_PLANE _Pragma("GCC unroll 9") /* in full, for quadratics */

INLINE vector gather_scalar(const double *x, const int *places)
{
    vector v = {0};
    UNROLL
    for (int lane = 0; lane < WIDTH; lane++)
        v[lane] = x[places[lane]];
    return v;
}

INLINE void scatter_scalar(vector v, const int *places, double *y)
{
    UNROLL
    for (int lane = 0; lane < WIDTH; lane++)
        y[places[lane]] += v[lane];
}

/* The components at a place, three quarters as far into x as into the sums. */
INLINE const double *triple_at(const double *x, ptrdiff_t place)
{
    return (const double *)((const char *)x + place * (3 * (ptrdiff_t)sizeof *x / 4));
}

#define SUMS_AT(y, place) (*(quad *)((y) + (place)))

/* The three components at a place for each lane. GCC makes twice the instructions of shuffles that change the width, so
 * the wide kernels name theirs. Lanes may share a place, so they add to it in turn. */
#if WIDTH == 8
INLINE vector two_triples(const double *x, const int *places)
{
    quad low, high;
    load_triple(triple_at(x, places[0]), &low);
    load_triple(triple_at(x, places[2]), &high);
    return _mm512_insertf64x4(_mm512_castpd256_pd512(low), high, 1);
}

INLINE void gather_triple(const double *x, const int *places, vector *u, vector *v, vector *w)
{
    const vector a = two_triples(x, places), b = two_triples(x, places + 1);
    const vector c = two_triples(x, places + 4), d = two_triples(x, places + 5);
    const vector low = _mm512_unpacklo_pd(a, b), high = _mm512_unpacklo_pd(c, d);
    *u = _mm512_shuffle_f64x2(low, high, 0x88);
    *v = _mm512_shuffle_f64x2(_mm512_unpackhi_pd(a, b), _mm512_unpackhi_pd(c, d), 0x88);
    *w = _mm512_shuffle_f64x2(low, high, 0xdd);
}

INLINE void add_two_triples(vector both, const int *places, double *y)
{
    SUMS_AT(y, places[0]) += _mm512_castpd512_pd256(both);
    SUMS_AT(y, places[4]) += _mm512_extractf64x4_pd(both, 1);
}

INLINE void scatter_triple(vector u, vector v, vector w, const int *places, double *y)
{
    const vector even = _mm512_unpacklo_pd(u, v), odd = _mm512_unpackhi_pd(u, v);
    add_two_triples(__builtin_shufflevector(even, w, 0, 1, 8, 8, 4, 5, 12, 12), places, y);
    add_two_triples(__builtin_shufflevector(odd, w, 0, 1, 9, 9, 4, 5, 13, 13), places + 1, y);
    add_two_triples(__builtin_shufflevector(even, w, 2, 3, 10, 10, 6, 7, 14, 14), places + 2, y);
    add_two_triples(__builtin_shufflevector(odd, w, 2, 3, 11, 11, 6, 7, 15, 15), places + 3, y);
}
#elif WIDTH == 4
INLINE vector two_pairs(const double *x, const int *places)
{
    return _mm256_loadu2_m128d(triple_at(x, places[2]), triple_at(x, places[0]));
}

INLINE void gather_triple(const double *x, const int *places, vector *u, vector *v, vector *w)
{
    const vector even = two_pairs(x, places), odd = two_pairs(x, places + 1);
    const vector last = _mm256_unpackhi_pd(two_pairs(x + 1, places), two_pairs(x + 1, places + 1));
    *u = _mm256_unpacklo_pd(even, odd);
    *v = _mm256_unpackhi_pd(even, odd);
    *w = last;
}

INLINE void scatter_triple(vector u, vector v, vector w, const int *places, double *y)
{
    const vector even = _mm256_unpacklo_pd(u, v), odd = _mm256_unpackhi_pd(u, v), later = _mm256_unpackhi_pd(w, w);
    SUMS_AT(y, places[0]) += _mm256_permute2f128_pd(even, w, 0x20);
    SUMS_AT(y, places[1]) += _mm256_permute2f128_pd(odd, later, 0x20);
    SUMS_AT(y, places[2]) += _mm256_permute2f128_pd(even, w, 0x31);
    SUMS_AT(y, places[3]) += _mm256_permute2f128_pd(odd, later, 0x31);
}
#else
INLINE void gather_triple(const double *x, const int *places, vector *u, vector *v, vector *w)
{
    const double *first = triple_at(x, places[0]), *second = triple_at(x, places[1]);
    *u = (vector){first[0], second[0]};
    *v = (vector){first[1], second[1]};
    *w = (vector){first[2], second[2]};
}

INLINE void scatter_triple(vector u, vector v, vector w, const int *places, double *y)
{
    UNROLL
    for (int lane = 0; lane < WIDTH; lane++) {
        double *sums = y + places[lane];
        *(vector *)sums += (vector){u[lane], v[lane]};
        sums[2] += w[lane];
    }
}
#endif

/* Asks for the components and the sums at some places, which the processor could not foresee. */
INLINE void announce_triples(int count, const int *places, const double *x, const double *y)
{
    UNROLL
    for (int k = 0; k < count; k++) {
        __builtin_prefetch(triple_at(x, places[k]), 0, 2);
        __builtin_prefetch(y + places[k], 0, 2);
    }
}

/* A plane holds `count` functions for each of the kernels' components in turn. This one has the grid's component c. */
INLINE vector *component_in(vector *plane, int count, int axis, int c)
{
    const int own = c + 2 - axis;
    return plane + count * (own < 3 ? own : own - 3);
}

INLINE void gather_plane(int count, const iso_cell_batches *b, const double *x, const double *y, const int *places,
                         vector *plane)
{
    vector *const out[] = {component_in(plane, count, b->axis, 0), component_in(plane, count, b->axis, 1),
                           component_in(plane, count, b->axis, 2)};
    if (b->components == 1) {
        for (int k = 0; k < count; k++)
            plane[k] = gather_scalar(x, places + k * WIDTH);
        return;
    }
    if (b->uncached) announce_triples(count * WIDTH, places + count * WIDTH, x, y);
    UNROLL_PLANE
    for (int k = 0; k < count; k++)
        gather_triple(x, places + k * WIDTH, out[0] + k, out[1] + k, out[2] + k);
}

INLINE void scatter_plane(int count, const iso_cell_batches *b, vector *plane, const int *places, double *y)
{
    const vector *const in[] = {component_in(plane, count, b->axis, 0), component_in(plane, count, b->axis, 1),
                                component_in(plane, count, b->axis, 2)};
    if (b->components == 1) {
        for (int k = 0; k < count; k++)
            scatter_scalar(plane[k], places + k * WIDTH, y);
        return;
    }
    UNROLL_PLANE
    for (int k = 0; k < count; k++)
        scatter_triple(in[0][k], in[1][k], in[2][k], places + k * WIDTH, y);
}

INLINE void tie_lines(int degree, int components, const iso_tie_lines *lines, const double *x, double *y)
{
    const int *places = lines->places;
    for (size_t line = 0; line < lines->count; line++, places += degree + 2) {
        quad jump = {0};
        UNROLL
        for (int k = 0; k < degree + 2; k++) {
            quad value = {components == 1 ? x[places[k]] : 0};
            if (components > 1) load_triple(triple_at(x, places[k]), &value);
            jump += iso_difference_weight(degree, k) * value;
        }
        jump *= lines->weights[line];
        UNROLL
        for (int k = 0; k < degree + 2; k++)
            if (components == 1)
                y[places[k]] += iso_difference_weight(degree, k) * jump[0];
            else
                SUMS_AT(y, places[k]) += iso_difference_weight(degree, k) * jump;
    }
}

KERNEL void ties(const iso_tie_lines *lines, const double *x, double *y)
{
    if (lines->degree == 2 && lines->components == 3)
        tie_lines(2, 3, lines, x, y);
    else if (lines->degree == 2)
        tie_lines(2, 1, lines, x, y);
    else
        tie_lines(3, lines->components, lines, x, y);
}

#endif
