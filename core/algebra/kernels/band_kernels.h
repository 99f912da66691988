/* L D L' on interleaved band matrices: the scalar algorithm, with a matrix in each lane. */
#ifndef ISO_BAND_KERNELS_H
#define ISO_BAND_KERNELS_H

#include "core/algebra/kernels/vector.h"

#include <string.h>

enum { PARTS = ISO_LANES / WIDTH }; /* vectors in one interleaved entry */

/* start - sum of a[k] b[k], for the vector at the start of each of `count` entries. The last product enters last,
 * since in a solve it is the one that waits for the row before. */
INLINE vector less_products(vector start, int count, const double *a, const double *b)
{
    int k = 0;
    if (count > 8) {
        vector sum[4] = {{0}};
        for (; k + 4 < count; k += 4) {
            UNROLL
            for (int j = 0; j < 4; j++)
                sum[j] += load(a + (k + j) * ISO_LANES) * load(b + (k + j) * ISO_LANES);
        }
        start -= (sum[0] + sum[1]) + (sum[2] + sum[3]);
    }
    for (; k < count; k++)
        start -= load(a + k * ISO_LANES) * load(b + k * ISO_LANES);
    return start;
}

KERNEL void band_factor(const iso_band_batch *batch)
{
    const int width = batch->width;
    const ptrdiff_t pitch = (ptrdiff_t)(width + 1) * ISO_LANES;
    for (int i = 0; i < batch->rows; i++) {
        const int first = i < width ? width - i : 0;
        for (int part = 0; part < PARTS; part++) {
            double *row = batch->entries + i * pitch + part * WIDTH;
            for (int k = first; k < width; k++) { /* first L D */
                const double *earlier = row - (width - k) * pitch + (width - k + first) * ISO_LANES;
                store(row + k * ISO_LANES,
                      less_products(load(row + k * ISO_LANES), k - first, row + first * ISO_LANES, earlier));
            }
            vector pivot = load(row + width * ISO_LANES);
            for (int k = first; k < width; k++) {
                const vector scaled = load(row + k * ISO_LANES);
                const vector entry = scaled * load(row - (width - k) * pitch + width * ISO_LANES);
                pivot -= scaled * entry;
                store(row + k * ISO_LANES, entry);
            }
            store(row + width * ISO_LANES, 1 / pivot);
        }
    }
}

#define GATHERED_LANE(lane, unknown) ((unknown)[lane] < 0 ? 0 : b[(unknown)[lane]])

/* Up to this width, the rows that a row depends on stay in registers. */
enum { NARROW = 4 };

INLINE void forward(const iso_band_batch *batch, int width, bool narrow, const double *b, double *work)
{
    const ptrdiff_t pitch = (ptrdiff_t)(width + 1) * ISO_LANES;
    vector recent[PARTS][NARROW + 1] = {{{0}}};
    for (ptrdiff_t i = 0; i < batch->rows; i++) {
        if (!narrow || i % 8 == 0) announce_page(batch->entries + i * pitch);
        UNROLL
        for (int part = 0; part < PARTS; part++) {
            const double *row = batch->entries + i * pitch + part * WIDTH;
            const int *unknown = batch->unknown + i * ISO_LANES + part * WIDTH;
            double *window = work + i * ISO_LANES + part * WIDTH;
            vector value = {EACH_LANE(GATHERED_LANE, unknown)};
            if (narrow) {
                UNROLL
                for (int k = 0; k < width; k++) {
                    value -= load(row + k * ISO_LANES) * recent[part][k];
                    recent[part][k] = k + 1 < width ? recent[part][k + 1] : value;
                }
            } else {
                value = less_products(value, width, row, window);
            }
            store(window + width * ISO_LANES, value);
        }
    }
}

/* The way back needs nothing from memory, so it fetches what the next batch will: most likely a batch of the same
 * shape, stored right behind, on the unknowns that follow. */
INLINE void fetch_next_batch(const iso_band_batch *batch, int width, ptrdiff_t row, const double *b, const double *x)
{
    const ptrdiff_t next = batch->rows + row, unknown = batch->unknown[0] + next * ISO_LANES;
    UNROLL
    for (int k = 0; k <= width; k++)
        __builtin_prefetch(batch->entries + (next * (width + 1) + k) * ISO_LANES);
    __builtin_prefetch(batch->unknown + next * ISO_LANES);
    __builtin_prefetch(b + unknown);
    __builtin_prefetch(x + unknown, 1);
}

/* Runs by columns of L', which are the stored rows. `owed` collects what they add to the rows above. */
INLINE void backward(const iso_band_batch *batch, int width, bool narrow, const double *b, double *x, double *work)
{
    const ptrdiff_t pitch = (ptrdiff_t)(width + 1) * ISO_LANES;
    vector owed[PARTS][NARROW + 1] = {{{0}}};
    for (ptrdiff_t i = batch->rows - 1; i >= 0; i--) {
        if (narrow) fetch_next_batch(batch, width, batch->rows - 1 - i, b, x);
        UNROLL
        for (int part = 0; part < PARTS; part++) {
            const double *row = batch->entries + i * pitch + part * WIDTH;
            const int *unknown = batch->unknown + i * ISO_LANES + part * WIDTH;
            double *window = work + i * ISO_LANES + part * WIDTH;
            vector value = load(window + width * ISO_LANES);
            if (narrow) {
                value = value * load(row + width * ISO_LANES) + owed[part][width];
                UNROLL
                for (int k = width; k > 0; k--)
                    owed[part][k] = owed[part][k - 1] - load(row + (k - 1) * ISO_LANES) * value;
            } else {
                for (int k = width - 1; k >= 0; k--)
                    store(window + k * ISO_LANES, load(window + k * ISO_LANES) - load(row + k * ISO_LANES) * value);
            }
            UNROLL
            for (int lane = 0; lane < WIDTH; lane++)
                if (unknown[lane] >= 0) x[unknown[lane]] = value[lane];
        }
    }
}

INLINE void solve_with_width(const iso_band_batch *batch, int width, bool narrow, const double *b, double *x,
                             double *work)
{
    memset(work, 0, (size_t)width * ISO_LANES * sizeof *work);
    forward(batch, width, narrow, b, work);
    if (!narrow) {
        for (ptrdiff_t i = 0; i < batch->rows; i++) {
            const double *inverse = batch->entries + (i * (width + 1) + width) * ISO_LANES;
            double *value = work + (i + width) * ISO_LANES;
            for (int lane = 0; lane < ISO_LANES; lane += WIDTH)
                store(value + lane, load(value + lane) * load(inverse + lane));
        }
    }
    backward(batch, width, narrow, b, x, work);
}

KERNEL void band_solve(const iso_band_batch *shared, const double *b, double *x, double *work)
{
    const iso_band_batch batch = *shared;
    switch (batch.width) {
    case 1: solve_with_width(&batch, 1, true, b, x, work); break;
    case 2: solve_with_width(&batch, 2, true, b, x, work); break;
    case 3: solve_with_width(&batch, 3, true, b, x, work); break;
    case NARROW: solve_with_width(&batch, NARROW, true, b, x, work); break;
    default: solve_with_width(&batch, batch.width, false, b, x, work);
    }
}

#endif
