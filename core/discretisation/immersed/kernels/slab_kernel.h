/* The product with a slab. The lanes of a vector lie along a line, so the section's stencil needs only scalars. */
#ifndef ISO_SLAB_KERNEL_H
#define ISO_SLAB_KERNEL_H

#include "core/discretisation/immersed/kernels/buffer_kernels.h"

/* What each diagonal of the band matrices makes of one vector of a line, before it is moved to its rows. */
typedef vector diagonal_sums[3][ISO_DIAGONALS];

typedef struct {
    const int *neighbours, *end;
    const double *numbers;
} stencil_row;

#define LANE_AFTER(lane, k) ((lane) + (k))
#define LANES_FROM(a, b, k) __builtin_shufflevector(a, b, EACH_LANE(LANE_AFTER, k))

INLINE void slab_stiffness(stencil_row row, const vector *ring, const vector *bands, diagonal_sums out)
{
    vector in_plane[3] = {{0}}, mass[3] = {{0}}, test[3] = {{0}}, trial[3] = {{0}};
    for (const double *a = row.numbers; row.neighbours < row.end; row.neighbours++, a += ISO_SECTION_NUMBERS) {
        const vector *at = ring + *row.neighbours;
        const vector u = load_once((const double *)at), v = load_once((const double *)(at + 1)),
                     w = load_once((const double *)(at + 2));
        in_plane[0] += a[ISO_SECTION_UU] * u;
        in_plane[1] += a[ISO_SECTION_VU] * u;
        in_plane[2] += a[ISO_SECTION_WW] * w;
        test[0] += a[ISO_SECTION_TEST_X] * w;
        test[2] += a[ISO_SECTION_TEST_X] * u;
        trial[0] += a[ISO_SECTION_TRIAL_X] * w;
        trial[2] += a[ISO_SECTION_TRIAL_X] * u;
        mass[0] += a[ISO_SECTION_MASS] * u;
        mass[1] += a[ISO_SECTION_MASS] * v;
        mass[2] += a[ISO_SECTION_MASS] * w;
        in_plane[0] += a[ISO_SECTION_UV] * v;
        in_plane[1] += a[ISO_SECTION_VV] * v;
        test[1] += a[ISO_SECTION_TEST_Y] * w;
        test[2] += a[ISO_SECTION_TEST_Y] * v;
        trial[1] += a[ISO_SECTION_TRIAL_Y] * w;
        trial[2] += a[ISO_SECTION_TRIAL_Y] * v;
    }
    UNROLL
    for (int d = 0; d < ISO_DIAGONALS; d++, bands += ISO_SLAB_BANDS) {
        UNROLL
        for (int c = 0; c < 3; c++)
            out[c][d] = bands[ISO_BAND_MASS] * in_plane[c] +
                        bands[c < 2 ? ISO_BAND_SHEAR : ISO_BAND_STRETCH] * mass[c] +
                        bands[c < 2 ? ISO_BAND_LAMBDA_TRIAL : ISO_BAND_MU_TRIAL] * test[c] +
                        bands[c < 2 ? ISO_BAND_MU_TEST : ISO_BAND_LAMBDA_TEST] * trial[c];
    }
}

/* For `count` vectors of the line at once, since one has too few sums to hide their latency. */
INLINE void slab_mass(int count, stencil_row row, const vector *ring, const vector *bands, diagonal_sums *out)
{
    vector sum[9] = {{0}};
    for (; row.neighbours < row.end; row.neighbours++, row.numbers++) {
        UNROLL_PLANE
        for (int k = 0; k < 3 * count; k++)
            sum[k] += *row.numbers * ring[*row.neighbours + k];
    }
    UNROLL_PLANE
    for (int k = 0; k < 3 * count; k++) {
        UNROLL
        for (int d = 0; d < ISO_DIAGONALS; d++)
            out[k / 3][k % 3][d] = bands[k / 3 * ISO_DIAGONALS + d] * sum[k];
    }
}

INLINE void weigh_line(const iso_slab *slab, int line, const vector *ring, diagonal_sums *sums)
{
    const stencil_row row = {slab->neighbours + slab->first_neighbour[line],
                             slab->neighbours + slab->first_neighbour[line + 1],
                             slab->numbers + slab->first_number[line]};
    const vector *bands = (const vector *)slab->bands;
    for (int k = 0; slab->gradients && k < slab->vectors; k++)
        slab_stiffness(row, ring + 3 * k, bands + k * ISO_DIAGONALS * ISO_SLAB_BANDS, sums[k]);
    for (int k = 0, count; !slab->gradients && k < slab->vectors; k += count) {
        const int left = slab->vectors - k;
        if (left == 1)
            slab_mass(count = 1, row, ring + 3 * k, bands + k * ISO_DIAGONALS, sums + k);
        else if (left == 2 || left == 4)
            slab_mass(count = 2, row, ring + 3 * k, bands + k * ISO_DIAGONALS, sums + k);
        else
            slab_mass(count = 3, row, ring + 3 * k, bands + k * ISO_DIAGONALS, sums + k);
    }
}

/* The sums before and after this vector's must be there. */
INLINE vector add_diagonals(diagonal_sums *sums, int c)
{
    const vector *before = sums[-1][c], *own = sums[0][c], *after = sums[1][c];
    return (LANES_FROM(own[0], after[0], 2) + LANES_FROM(own[1], after[1], 1)) + own[2] +
           (LANES_FROM(before[3], own[3], WIDTH - 1) + LANES_FROM(before[4], own[4], WIDTH - 2));
}

KERNEL void slab_product(const iso_slab *given, const double *x, double *y, double *work)
{
    const iso_slab slab = *given;
    const int own[] = {(2 - slab.axis) % 3, (3 - slab.axis) % 3,
                       (4 - slab.axis) % 3}; /* each of the grid's components */
    const size_t width = (size_t)slab.vectors * WIDTH;
    vector *ring = (vector *)work;
    diagonal_sums sums[ISO_LONGEST_LINE / WIDTH + 2];
    __builtin_memset(sums[0], 0, sizeof *sums);
    __builtin_memset(sums[slab.vectors + 1], 0, sizeof *sums);
    for (int line = -slab.reach, slot = 0; line < slab.count; line++, slot = slot + 1 < slab.ring ? slot + 1 : 0) {
        vector *into = ring + slot * 3 * slab.vectors;
        for (int k = 0; line + slab.reach < slab.count && k < slab.vectors; k++, into += 3)
            gather_triple(x, slab.places + (line + slab.reach) * width + k * WIDTH, into + own[0], into + own[1],
                          into + own[2]);
        if (line < 0) continue;
        weigh_line(&slab, line, ring, sums + 1);
        for (int k = 0; k < slab.vectors; k++)
            scatter_triple(add_diagonals(sums + k + 1, own[0]), add_diagonals(sums + k + 1, own[1]),
                           add_diagonals(sums + k + 1, own[2]), slab.places + line * width + k * WIDTH, y);
    }
}

#endif
