/* Operations on whole rows: the parts of sum factorisation, low-rank terms and the time step. */
#ifndef ISO_ROW_KERNELS_H
#define ISO_ROW_KERNELS_H

#include "core/algebra/kernels/vector.h"

enum { BLOCK = 4 }; /* independent sums, to hide the latency of a multiply-add */

INLINE void combine_block(iso_rows rows, const double *c, const size_t *at, const double *y, bool add, vector *sum)
{
    UNROLL
    for (int b = 0; b < BLOCK; b++)
        sum[b] = add ? load(y + at[b]) : (vector){0};
    const double *row = rows.first;
    for (int k = 0; k < rows.count; k++, row += rows.stride) {
        UNROLL
        for (int b = 0; b < BLOCK; b++)
            sum[b] += c[k] * load(row + at[b]);
    }
}

INLINE void combine_many(iso_rows rows, const double *c, size_t length, double *y, bool add)
{
    for (size_t i = 0; i < length; i += BLOCK * WIDTH) {
        const size_t at[BLOCK] = {i, i + WIDTH, i + 2 * WIDTH, i + 3 * WIDTH};
        vector sum[BLOCK];
        combine_block(rows, c, at, y, add, sum);
        UNROLL
        for (int b = 0; b < BLOCK; b++)
            store(y + at[b], sum[b]);
    }
}

enum { FEW = 5 };

/* The factors stay in registers. */
INLINE void combine_few(iso_rows rows, int count, const double *c, size_t length, double *y, bool add)
{
    double factors[FEW];
    UNROLL
    for (int k = 0; k < count; k++)
        factors[k] = c[k];
    for (size_t i = 0; i < length; i += WIDTH) {
        vector sum = add ? load(y + i) : (vector){0};
        UNROLL
        for (int k = 0; k < count; k++)
            sum += factors[k] * load(rows.first + k * rows.stride + i);
        store(y + i, sum);
    }
}

/* The last block steps back to end with the row. It is computed first, before anything that it overlaps changes. */
KERNEL void combine(iso_rows rows, const double *c, size_t length, double *y, bool add)
{
    if (length < WIDTH) {
        for (size_t i = 0; i < length; i++) {
            double sum = add ? y[i] : 0;
            for (int k = 0; k < rows.count; k++)
                sum += c[k] * rows.first[k * rows.stride + (ptrdiff_t)i];
            y[i] = sum;
        }
        return;
    }
    const size_t whole = (length - 1) / (BLOCK * WIDTH) * (BLOCK * WIDTH);
    size_t last_at[BLOCK];
    vector last[BLOCK];
    UNROLL
    for (int b = 0; b < BLOCK; b++)
        last_at[b] = whole + (b + 1) * WIDTH <= length ? whole + b * WIDTH : length - WIDTH;
    combine_block(rows, c, last_at, y, add, last);
    switch (rows.count) {
    case 1: combine_few(rows, 1, c, whole, y, add); break;
    case 2: combine_few(rows, 2, c, whole, y, add); break;
    case 3: combine_few(rows, 3, c, whole, y, add); break;
    case FEW: combine_few(rows, FEW, c, whole, y, add); break;
    default: combine_many(rows, c, whole, y, add);
    }
    UNROLL
    for (int b = 0; b < BLOCK; b++)
        store(y + last_at[b], last[b]);
}

KERNEL double push(const double *x, double weight, const double *f, const double *v, size_t length, double *y)
{
    vector sum[BLOCK] = {{0}};
    size_t i = 0;
    while (i + BLOCK * WIDTH <= length) {
        UNROLL
        for (int b = 0; b < BLOCK; b++, i += WIDTH) {
            const vector force = load(f + i);
            sum[b] += force * load(v + i);
            store(y + i, load(x + i) + weight * force);
        }
    }
    for (int b = 1; b < BLOCK; b++)
        sum[0] += sum[b];
    return total(sum[0]) + iso_kernels_reference.push(x + i, weight, f + i, v + i, length - i, y + i);
}

KERNEL void dots(iso_rows rows, const double *x, size_t length, double *out)
{
    for (int k = 0; k < rows.count; k += BLOCK) {
        const double *row[BLOCK];
        vector sum[BLOCK] = {{0}};
        UNROLL
        for (int b = 0; b < BLOCK; b++)
            row[b] = rows.first + (k + b < rows.count ? k + b : k) * rows.stride;
        size_t i = 0;
        for (; i + WIDTH <= length; i += WIDTH) {
            UNROLL
            for (int b = 0; b < BLOCK; b++)
                sum[b] += load(row[b] + i) * load(x + i);
        }
        UNROLL
        for (int b = 0; b < BLOCK; b++) {
            double value = total(sum[b]);
            for (size_t j = i; j < length; j++)
                value += row[b][j] * x[j];
            if (k + b < rows.count) out[k + b] = value;
        }
    }
}

#define LOW_LANE(lane, size) ((lane) & (size) ? WIDTH + (lane) - (size) : (lane))
#define HIGH_LANE(lane, size) ((lane) & (size) ? WIDTH + (lane) : (lane) + (size) % WIDTH)
#define SWAP_BLOCKS(size)                                                                                              \
    UNROLL                                                                                                             \
    for (int k = 0; k < WIDTH; k++) {                                                                                  \
        if ((size) >= WIDTH || k & (size)) continue;                                                                   \
        const vector low = v[k], high = v[(k + (size)) % WIDTH];                                                       \
        v[k] = __builtin_shufflevector(low, high, EACH_LANE(LOW_LANE, size));                                          \
        v[(k + (size)) % WIDTH] = __builtin_shufflevector(low, high, EACH_LANE(HIGH_LANE, size));                      \
    }

/* Swaps the blocks off the diagonal in every 2 x 2 of them, for blocks of 1, 2 and 4 numbers. */
INLINE void transpose_square(const double *in, ptrdiff_t in_stride, double *out, ptrdiff_t out_stride)
{
    vector v[WIDTH];
    UNROLL
    for (int k = 0; k < WIDTH; k++)
        v[k] = load(in + k * in_stride);
    SWAP_BLOCKS(1)
    SWAP_BLOCKS(2)
    SWAP_BLOCKS(4)
    UNROLL
    for (int k = 0; k < WIDTH; k++)
        store(out + k * out_stride, v[k]);
}

KERNEL void transpose(iso_rows rows, size_t length, double *out, ptrdiff_t stride)
{
    const ptrdiff_t height = rows.count, width = (ptrdiff_t)length;
    if (height < WIDTH || width < WIDTH) {
        iso_kernels_reference.transpose(rows, length, out, stride);
        return;
    }
    for (ptrdiff_t top = 0; top < height; top += WIDTH) {
        const ptrdiff_t k = top + WIDTH <= height ? top : height - WIDTH;
        for (ptrdiff_t left = 0; left < width; left += WIDTH) {
            const ptrdiff_t j = left + WIDTH <= width ? left : width - WIDTH;
            transpose_square(rows.first + k * rows.stride + j, rows.stride, out + j * stride + k, stride);
        }
    }
}

KERNEL iso_step_sums advance(const iso_step_vectors *vectors, double dt, size_t first, size_t end)
{
    const iso_step_vectors s = *vectors;
    vector kinetic = {0}, potential = {0}, inertial = {0};
    size_t i = first;
    for (; i + WIDTH <= end; i += WIDTH) {
        const vector u = load(s.displacement + i), v = load(s.velocity + i);
        const vector residual = load_once(s.residual + i), response = load_once(s.response + i);
        const vector momentum = load(s.momentum + i) - dt * residual, next = v - dt * response;
        inertial += residual * response;
        kinetic += v * momentum;
        potential += u * load(s.internal + i);
        store(s.momentum + i, momentum);
        store(s.velocity + i, next);
        store(s.displacement + i, u + dt * next);
    }
    const iso_step_sums rest = iso_kernels_reference.advance(vectors, dt, i, end);
    return (iso_step_sums){total(kinetic) + rest.kinetic, total(potential) + rest.potential,
                           total(inertial) + rest.inertial};
}

KERNEL void relax(const double *inverse, const double *b, const double *image, size_t length, double *x)
{
    size_t i = 0;
    for (; image && i + WIDTH <= length; i += WIDTH)
        store(x + i, load(x + i) + load(inverse + i) * (load(b + i) - load(image + i)));
    for (; i + WIDTH <= length; i += WIDTH)
        store(x + i, load(inverse + i) * load(b + i));
    iso_kernels_reference.relax(inverse + i, b + i, image ? image + i : NULL, length - i, x + i);
}

KERNEL bool exceeds(const double *u, const double *v, double lead, const float *live, size_t length, double bar)
{
    typedef float floats __attribute__((vector_size(WIDTH * sizeof(float)), aligned(sizeof(float))));
    typedef long long flags __attribute__((vector_size(sizeof(vector))));
    flags above = {0};
    size_t i = 0;
    for (; i + WIDTH <= length; i += WIDTH) {
        const vector value = load(u + i) + lead * load(v + i);
        above |= (flags)(__builtin_convertvector(*(const floats *)(live + i), vector) * value * value > bar);
    }
    UNROLL
    for (int lane = 0; lane < WIDTH; lane++)
        if (above[lane]) return true;
    return iso_kernels_reference.exceeds(u + i, v + i, lead, live + i, length - i, bar);
}

KERNEL void spread(const iso_csr *a, size_t first, size_t end, const double *x, double *y, bool add)
{
    const iso_csr m = *a;
    for (size_t i = first; i < end; i++) {
        quad even = {0}, odd = {0}, term;
        size_t e = m.start[i];
        if (add) load_triple(y + 3 * i, &odd);
        for (const size_t last = m.start[i + 1]; e + 1 < last; e += 2) {
            load_triple(x + 3 * (ptrdiff_t)m.column[e], &term);
            even += m.value[e] * term;
            load_triple(x + 3 * (ptrdiff_t)m.column[e + 1], &term);
            odd += m.value[e + 1] * term;
        }
        if (e < m.start[i + 1]) {
            load_triple(x + 3 * (ptrdiff_t)m.column[e], &term);
            even += m.value[e] * term;
        }
        even += odd;
        UNROLL
        for (int c = 0; c < 3; c++)
            y[3 * i + c] = even[c];
    }
}

#endif
