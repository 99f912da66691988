/* Between the buffers, which hold a function's components side by side, and vectors, which hold one for each cell. */
#ifndef ISO_BUFFER_KERNELS_H
#define ISO_BUFFER_KERNELS_H

#include "core/algebra/kernels/vector.h"
#include "core/discretisation/immersed/kernels/kernels.h"

#define UNROLL_PLANE _Pragma("GCC unroll 9") /* in full, for quadratics */

typedef double quad __attribute__((vector_size(4 * sizeof(double))));
typedef double pair __attribute__((vector_size(2 * sizeof(double))));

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

#define EVEN_LANE(lane, k) ((lane) / 2 * 2 + (lane) % 2 * WIDTH + (k))
#define EVENS(a, b) __builtin_shufflevector(a, b, EACH_LANE(EVEN_LANE, 0))
#define ODDS(a, b) __builtin_shufflevector(a, b, EACH_LANE(EVEN_LANE, 1))

/* The pairs of numbers at every other one of the places. */
INLINE vector gather_pairs(const double *x, const int *places)
{
#define PAIR(lane) (*(const pair *)(x + places[lane]))
#if WIDTH == 2
    return PAIR(0);
#elif WIDTH == 4
    return __builtin_shufflevector(PAIR(0), PAIR(2), 0, 1, 2, 3);
#else
    return __builtin_shufflevector(__builtin_shufflevector(PAIR(0), PAIR(2), 0, 1, 2, 3),
                                   __builtin_shufflevector(PAIR(4), PAIR(6), 0, 1, 2, 3), 0, 1, 2, 3, 4, 5, 6, 7);
#endif
}

INLINE void gather_triple(const double *x, const int *places, vector *const *out, int k)
{
    const vector even = gather_pairs(x, places), odd = gather_pairs(x, places + 1);
    out[0][k] = EVENS(even, odd);
    out[1][k] = ODDS(even, odd);
    out[2][k] = EVENS(gather_pairs(x + 2, places), gather_pairs(x + 2, places + 1));
}

/* Adds pair k of `first`, and after it pair k of `second`, at place 2 k. */
INLINE void scatter_pairs(vector first, vector second, const int *places, double *y)
{
#define ADD_PAIRS(k)                                                                                                   \
    *(quad *)(y + places[k]) += __builtin_shufflevector(first, second, k, (k) + 1, WIDTH + (k), WIDTH + (k) + 1)
#if WIDTH == 2
    *(pair *)(y + places[0]) += first;
    *(pair *)(y + places[0] + 2) += second;
#else
    ADD_PAIRS(0);
    ADD_PAIRS(2);
#endif
#if WIDTH == 8
    ADD_PAIRS(4);
    ADD_PAIRS(6);
#endif
}

INLINE void scatter_triple(vector first, vector second, vector third, const int *places, double *y)
{
    scatter_pairs(EVENS(first, second), third, places, y);
    scatter_pairs(ODDS(first, second), ODDS(third, third), places + 1, y);
}

/* A plane holds `count` functions for each of the kernels' components in turn. This one has the grid's component c. */
INLINE vector *component_in(vector *plane, int count, int axis, int c)
{
    const int own = c + 2 - axis;
    return plane + count * (own < 3 ? own : own - 3);
}

INLINE void gather_plane(int count, const iso_cell_batches *b, const double *x, const int *places, vector *plane)
{
    vector *const out[] = {component_in(plane, count, b->axis, 0), component_in(plane, count, b->axis, 1),
                           component_in(plane, count, b->axis, 2)};
    if (b->components == 1) {
        for (int k = 0; k < count; k++)
            plane[k] = gather_scalar(x, places + k * WIDTH);
        return;
    }
    UNROLL_PLANE
    for (int k = 0; k < count; k++)
        gather_triple(x, places + k * WIDTH, out, k);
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
        for (int k = 0; k < degree + 2; k++)
            jump += iso_difference_weight(degree, k) *
                    (components == 1 ? (quad){x[places[k]]} : *(const quad *)(x + places[k]));
        jump *= lines->weights[line];
        UNROLL
        for (int k = 0; k < degree + 2; k++)
            if (components == 1)
                y[places[k]] += iso_difference_weight(degree, k) * jump[0];
            else
                *(quad *)(y + places[k]) += iso_difference_weight(degree, k) * jump;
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
