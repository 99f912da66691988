/* The product with a symmetric stencil. Each stored number is loaded once and used twice. */
#ifndef ISO_STENCIL_KERNEL_H
#define ISO_STENCIL_KERNEL_H

#include "core/algebra/kernels/vector.h"

#include <string.h>

#define DELAYED_LANE(lane, k) (WIDTH + (lane) - (k) % WIDTH)
#define DELAY(k) __builtin_shufflevector(before, now, EACH_LANE(DELAYED_LANE, k))

/* The stream ..., before, now, read 1, 2 or 4 places earlier. */
INLINE vector delay(vector before, vector now, int k)
{
    return k == 1 ? DELAY(1) : k == 2 ? DELAY(2) : DELAY(4);
}

/* Returns the sum of the streams terms[k], each delayed by k. A term joins the one that lies a power of two below it,
 * the highest first, so that only one delay is by an odd number: that takes two shuffles on AVX2. */
INLINE vector sum_delayed(int width, vector *terms, vector (*before)[2])
{
    UNROLL
    for (int k = width - 1; k > 0; k--) {
        const int step = k >= 4 ? 4 : k >= 2 ? 2 : 1;
        terms[k - step] += step < WIDTH ? delay(before[k][0], terms[k], step) : before[k][step / WIDTH - 1];
        before[k][1] = before[k][0];
        before[k][0] = terms[k];
    }
    return terms[0];
}

/* The transposed products a_k[i] x[i] belong to row i + k. They are shifted into place in registers, so that each
 * vector of y is loaded and stored once for the whole run. */
INLINE void apply_run(int width, int tile, const double *a, const double *x_near, const double *x_far, double *y_near,
                      double *y_far)
{
    const double *ahead = a + (ptrdiff_t)width * tile;
    vector before[ISO_MAX_RUN][2] = {{{0}}}, products[ISO_MAX_RUN], x_now = load(x_far);
    for (int line = 0; line < tile; line += ISO_LANES, ahead += width * ISO_LANES) {
        __builtin_prefetch(x_far + tile + line + ISO_SLACK); /* the next tile's */
        __builtin_prefetch(y_far + tile + line + ISO_SLACK);
        if (line % 64 == 0) announce_page(ahead);
        UNROLL
        for (int part = 0; part < ISO_LANES; part += WIDTH) {
            const int i = line + part;
            const vector x = load(x_near + i), x_after = load_once(x_far + i + WIDTH);
            vector sum = load(y_near + i);
            UNROLL
            for (int k = 0; k < width; k++) {
                if (k % (ISO_LANES / WIDTH) == part / WIDTH) __builtin_prefetch(ahead + k * ISO_LANES);
                const vector entry = load_once(a + k * tile + i);
                sum += entry * advanced(x_far + i, x_now, x_after, k);
                products[k] = k ? entry * x : entry * x + load(y_far + i);
            }
            x_now = x_after;
            store(y_near + i, sum);
            store(y_far + i, sum_delayed(width, products, before));
        }
    }
    UNROLL
    for (int i = 0; i < width - 1; i += WIDTH) {
        vector rest[ISO_MAX_RUN] = {load(y_far + tile + i)};
        store(y_far + tile + i, sum_delayed(width, rest, before));
    }
}

KERNEL void stencil(const iso_run *runs, int run_count, int tile, const double *a, const double *x, double *y,
                    ptrdiff_t pitch)
{
    /* The tile's own rows are summed apart: overlapping unaligned stores would stall the loads after them. */
    _Alignas(64) double own[ISO_MAX_TILE];
    memset(own, 0, tile * sizeof *own);
    for (const iso_run *run = runs; run < runs + run_count; a += (ptrdiff_t)run++->width * tile) {
        const ptrdiff_t near = run->near * pitch, far = run->far * pitch + run->offset;
        switch (run->width) {
        case 1: apply_run(1, tile, a, x + near, x + far, own, y + far); break;
        case 2: apply_run(2, tile, a, x + near, x + far, own, y + far); break;
        case 3: apply_run(3, tile, a, x + near, x + far, own, y + far); break;
        case 4: apply_run(4, tile, a, x + near, x + far, own, y + far); break;
        case 5: apply_run(5, tile, a, x + near, x + far, own, y + far); break;
        case 6: apply_run(6, tile, a, x + near, x + far, own, y + far); break;
        default: apply_run(ISO_MAX_RUN, tile, a, x + near, x + far, own, y + far);
        }
        if (run + 1 < runs + run_count && run[1].near == run->near) continue;
        for (int i = 0; i < tile; i += WIDTH) {
            store(y + near + i, load(y + near + i) + load(own + i));
            store(own + i, (vector){0});
        }
    }
}

#endif
