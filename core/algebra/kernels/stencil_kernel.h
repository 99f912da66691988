/* The product with a symmetric stencil. Each stored number is loaded once and used twice. */
#ifndef ISO_STENCIL_KERNEL_H
#define ISO_STENCIL_KERNEL_H

#include "core/algebra/kernels/vector.h"

#include <string.h>

#define DELAYED_LANE(lane, k) (WIDTH + (lane) - (k) % WIDTH)
#define DELAY(k) __builtin_shufflevector(before, now, EACH_LANE(DELAYED_LANE, k))

/* The stream ..., before, now, read k mod WIDTH places earlier. */
INLINE vector delay(vector before, vector now, int k)
{
    const vector delayed[ISO_MAX_RUN] = {now, DELAY(1), DELAY(2), DELAY(3), DELAY(4), DELAY(5), DELAY(6)};
    return delayed[k];
}

#define ADVANCED_LANE(lane, k) ((lane) + (k) % WIDTH)
#define ADVANCE(k) __builtin_shufflevector(now, after, EACH_LANE(ADVANCED_LANE, k))

/* The stream now, after, ..., read k places later. A 64-byte load that is not aligned always takes two cache lines, and
 * this is cheaper. */
INLINE vector advanced(vector now, vector after, int k)
{
    const vector later[ISO_MAX_RUN] = {now, ADVANCE(1), ADVANCE(2), ADVANCE(3), ADVANCE(4), ADVANCE(5), ADVANCE(6)};
    return later[k];
}

/* The transposed products a_k[i] x[i] belong to row i + k. They are shifted into place in registers, so that each
 * vector of y is loaded and stored once for the whole run. */
INLINE void apply_run(int width, int tile, const double *a, const double *x_near, const double *x_far, double *y_near,
                      double *y_far)
{
    const int carries = (width - 1) / WIDTH;
    const double *ahead = a + (ptrdiff_t)width * tile;
    vector before[ISO_MAX_RUN] = {{0}}, pending[ISO_MAX_RUN] = {{0}}, x_now = load(x_far);
    for (int i = 0; i < tile; i += WIDTH, ahead += width * WIDTH) {
        __builtin_prefetch(x_far + tile + i + ISO_SLACK); /* the next tile's */
        __builtin_prefetch(y_far + tile + i + ISO_SLACK);
        if (i % 64 == 0) announce_page(ahead);
        const vector x = load(x_near + i);
        vector sum = load(y_near + i);
        const vector x_after = WIDTH == 8 ? load_once(x_far + i + WIDTH) : x_now;
        UNROLL
        for (int k = 0; k < width; k++) {
            if (k * WIDTH % ISO_LANES == 0) __builtin_prefetch(ahead + k * WIDTH);
            const vector entry = load_once(a + k * tile + i), product = entry * x;
            sum += entry * (WIDTH == 8 ? advanced(x_now, x_after, k) : load(x_far + i + k));
            pending[k / WIDTH] += delay(before[k], product, k);
            before[k] = product;
        }
        x_now = x_after;
        store(y_near + i, sum);
        store(y_far + i, load(y_far + i) + pending[0]);
        UNROLL
        for (int c = 0; c <= carries; c++)
            pending[c] = c < carries ? pending[c + 1] : (vector){0};
    }
    UNROLL
    for (int k = 1; k < width; k++)
        pending[k / WIDTH] += delay(before[k], (vector){0}, k);
    UNROLL
    for (int c = 0; c <= carries; c++)
        store(y_far + tile + c * WIDTH, load(y_far + tile + c * WIDTH) + pending[c]);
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
