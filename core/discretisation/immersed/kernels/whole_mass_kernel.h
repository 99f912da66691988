/* The mass of a whole quadratic cell is the same 3 by 3 matrix along each axis, so it needs no change of basis. */
#ifndef ISO_WHOLE_MASS_KERNEL_H
#define ISO_WHOLE_MASS_KERNEL_H

#include "core/discretisation/immersed/kernels/buffer_kernels.h"

enum { IN_PLANE = 9, IN_LAYER = 3 * IN_PLANE };

/* By [6 13 1; 13 54 13; 1 13 6], which is 120 times that matrix. */
INLINE void weigh_whole_line(vector *v, int s)
{
    const vector outer = v[0] + v[2 * s], common = outer + 13 * v[s];
    v[s] = 13 * outer + 54 * v[s];
    v[0] = common + 5 * v[0];
    v[2 * s] = common + 5 * v[2 * s];
}

INLINE void weigh_whole_plane(vector *plane)
{
    UNROLL
    for (int line = 0; line < 6; line++)
        weigh_whole_line(line < 3 ? plane + 3 * line : plane + line - 3, line < 3 ? 1 : 3);
}

/* The sums are those of the two planes that the next cell shares, and are weighed along z alone. */
INLINE void advance_whole_mass(vector scale, const vector *restrict low, const vector *restrict middle,
                               const vector *restrict high, vector *restrict sums, vector *restrict complete)
{
    UNROLL_PLANE
    for (int i = 0; i < IN_PLANE; i++) {
        vector line[] = {low[i], middle[i], high[i]};
        weigh_whole_line(line, 1);
        complete[i] = sums[i] + scale * line[0];
        sums[i] = sums[IN_LAYER + i] + scale * line[1];
        sums[IN_LAYER + i] = scale * line[2];
    }
    weigh_whole_plane(complete);
}

KERNEL void whole_mass_chain(const iso_cell_batches *b, int length, const int *places, const vector *scales,
                             const double *x, double *y)
{
    vector planes[3][IN_LAYER], complete[IN_LAYER], sums[2 * IN_LAYER] = {{0}};
    for (int k = 0; k < length + 2; k++, places += IN_PLANE * WIDTH) {
        gather_plane(IN_PLANE, b, x, y, places, planes[k % 3]);
        if (k < 2) continue;
        for (int c = 0, at = 0; c < b->components; c++, at += IN_PLANE)
            advance_whole_mass(scales[c] * (1 / 120. / 120 / 120), planes[(k - 2) % 3] + at, planes[(k - 1) % 3] + at,
                               planes[k % 3] + at, sums + at, complete + at);
        scatter_plane(IN_PLANE, b, complete, places - 2 * IN_PLANE * WIDTH, y);
        scales += ISO_CELL_SCALES;
    }
    for (int k = 0; k < 2; k++) {
        for (int c = 0; c < b->components; c++)
            weigh_whole_plane(sums + k * IN_LAYER + c * IN_PLANE);
        scatter_plane(IN_PLANE, b, sums + k * IN_LAYER, places + (k - 2) * IN_PLANE * WIDTH, y);
    }
}

#endif
