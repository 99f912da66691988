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

INLINE const vector *line_at(const vector *ring, int place)
{
    const double *line = (const double *)ring + place;
    __asm__("" : "+r"(line)); /* or GCC works out each address in it afresh */
    return (const vector *)line;
}

#define LANE_AFTER(lane, k) ((lane) + (k))
#if WIDTH == 8
#define LANES_FROM(a, b, k) (vector) _mm512_alignr_epi64((__m512i)(b), (__m512i)(a), k)
#else
#define LANES_FROM(a, b, k) __builtin_shufflevector(a, b, EACH_LANE(LANE_AFTER, k))
#endif

/* A row's sums over the section, for each component, by the band matrix that they will meet. */
typedef struct {
    vector in_plane[3], mass[3], test[3], trial[3];
} section_sums;

INLINE void sum_section(stencil_row row, const vector *ring, section_sums *s)
{
    for (const double *a = row.numbers; row.neighbours < row.end; row.neighbours++, a += ISO_SECTION_NUMBERS) {
        const vector *at = line_at(ring, *row.neighbours);
        const vector u = load_once((const double *)at), v = load_once((const double *)(at + 1)),
                     w = load_once((const double *)(at + 2));
        s->in_plane[0] += a[ISO_SECTION_UU] * u;
        s->in_plane[1] += a[ISO_SECTION_VU] * u;
        s->in_plane[2] += a[ISO_SECTION_WW] * w;
        s->test[0] += a[ISO_SECTION_TEST_X] * w;
        s->test[2] += a[ISO_SECTION_TEST_X] * u;
        s->trial[0] += a[ISO_SECTION_TRIAL_X] * w;
        s->trial[2] += a[ISO_SECTION_TRIAL_X] * u;
        s->mass[0] += a[ISO_SECTION_MASS] * u;
        s->mass[1] += a[ISO_SECTION_MASS] * v;
        s->mass[2] += a[ISO_SECTION_MASS] * w;
        s->in_plane[0] += a[ISO_SECTION_UV] * v;
        s->in_plane[1] += a[ISO_SECTION_VV] * v;
        s->test[1] += a[ISO_SECTION_TEST_Y] * w;
        s->test[2] += a[ISO_SECTION_TEST_Y] * v;
        s->trial[1] += a[ISO_SECTION_TRIAL_Y] * w;
        s->trial[2] += a[ISO_SECTION_TRIAL_Y] * v;
    }
}

/* The parts of one component that are even, odd in x, odd in y and odd in both, over the neighbours at (+-i, +-j). */
typedef struct {
    vector even, x, y, xy;
} parities;

INLINE parities take_parities(const vector *const at[4], int c, int i, int j)
{
    const vector high = i ? at[0][c] + at[1][c] : at[0][c], high_x = at[0][c] - at[1][c];
    const vector low = i ? at[2][c] + at[3][c] : at[2][c], low_x = at[2][c] - at[3][c];
    return (parities){j ? high + low : high, j ? high_x + low_x : high_x, high - low, high_x - low_x};
}

/* An inner row's numbers are even or odd along each axis, which saves over half the operations. */
INLINE void sum_inner_section(stencil_row row, const vector *ring, section_sums *s)
{
    enum { CENTRE = ISO_DIAGONALS * ISO_DIAGONALS / 2 };
    UNROLL_PLANE
    for (int k = 0; k < 9; k++) {
        const int i = k % 3, j = k / 3, *up = row.neighbours + CENTRE + j * ISO_DIAGONALS,
                  *down = row.neighbours + CENTRE - j * ISO_DIAGONALS;
        const vector *const at[] = {line_at(ring, up[i]), line_at(ring, up[-i]), line_at(ring, down[i]),
                                    line_at(ring, down[-i])};
        const double *a = row.numbers + (CENTRE + j * ISO_DIAGONALS + i) * ISO_SECTION_NUMBERS;
        const parities u = take_parities(at, 0, i, j);
        s->in_plane[0] += a[ISO_SECTION_UU] * u.even;
        s->mass[0] += a[ISO_SECTION_MASS] * u.even;
        if (i) s->test[2] += a[ISO_SECTION_TEST_X] * u.x;
        if (i && j) s->in_plane[1] += a[ISO_SECTION_VU] * u.xy;
        const parities v = take_parities(at, 1, i, j);
        s->in_plane[1] += a[ISO_SECTION_VV] * v.even;
        s->mass[1] += a[ISO_SECTION_MASS] * v.even;
        if (j) s->test[2] += a[ISO_SECTION_TEST_Y] * v.y;
        if (i && j) s->in_plane[0] += a[ISO_SECTION_UV] * v.xy;
        const parities w = take_parities(at, 2, i, j);
        s->in_plane[2] += a[ISO_SECTION_WW] * w.even;
        s->mass[2] += a[ISO_SECTION_MASS] * w.even;
        if (i) s->test[0] += a[ISO_SECTION_TEST_X] * w.x;
        if (j) s->test[1] += a[ISO_SECTION_TEST_Y] * w.y;
        __asm__("" ::: "memory"); /* or all is loaded at once, and spills */
    }
    UNROLL
    for (int c = 0; c < 3; c++)
        s->trial[c] = -s->test[c];
}

INLINE void slab_stiffness(bool inner, stencil_row row, const vector *ring, const vector *bands, diagonal_sums out)
{
    section_sums s = {0};
    if (inner)
        sum_inner_section(row, ring, &s);
    else
        sum_section(row, ring, &s);
    UNROLL
    for (int d = 0; d < ISO_DIAGONALS; d++, bands += ISO_SLAB_BANDS) {
        UNROLL
        for (int c = 0; c < 3; c++)
            out[c][d] = bands[ISO_BAND_MASS] * s.in_plane[c] +
                        bands[c < 2 ? ISO_BAND_SHEAR : ISO_BAND_STRETCH] * s.mass[c] +
                        bands[c < 2 ? ISO_BAND_LAMBDA_TRIAL : ISO_BAND_MU_TRIAL] * s.test[c] +
                        bands[c < 2 ? ISO_BAND_MU_TEST : ISO_BAND_LAMBDA_TEST] * s.trial[c];
    }
}

/* For `count` vectors of the line at once, since one has too few sums to hide their latency. */
INLINE void slab_mass(int count, stencil_row row, const vector *ring, const vector *bands, diagonal_sums *out)
{
    vector sum[9] = {{0}};
    for (; row.neighbours < row.end; row.neighbours++, row.numbers++) {
        const vector *at = line_at(ring, *row.neighbours);
        UNROLL_PLANE
        for (int k = 0; k < 3 * count; k++)
            sum[k] += *row.numbers * at[k];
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
        slab_stiffness(slab->inner[line], row, ring + 3 * k, bands + k * ISO_DIAGONALS * ISO_SLAB_BANDS, sums[k]);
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
    enum { LEAD = 4 }; /* lines */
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
        if (slab.uncached && line + slab.reach + LEAD < slab.count)
            announce_triples((int)width, slab.places + (line + slab.reach + LEAD) * width, x, y);
        if (line < 0) continue;
        weigh_line(&slab, line, ring, sums + 1);
        for (int k = 0; k < slab.vectors; k++)
            scatter_triple(add_diagonals(sums + k + 1, own[0]), add_diagonals(sums + k + 1, own[1]),
                           add_diagonals(sums + k + 1, own[2]), slab.places + line * width + k * WIDTH, y);
    }
}

#endif
