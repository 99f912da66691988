/* Band products and solves in one direction of a box. Narrow bands are compiled one by one, so that their entries and
 * the rows that they reach stay in registers. */
#ifndef ISO_TENSOR_KERNELS_H
#define ISO_TENSOR_KERNELS_H

#include "core/algebra/kernels/row_kernels.h"

enum { WIDEST_PRODUCT = 7, WIDEST_SOLVE = 5 };

INLINE void along_narrow(iso_rows diagonals, int width, ptrdiff_t n, int lines, const double *x, double *y)
{
    for (ptrdiff_t i = 0; i < n; i += WIDTH) {
        vector entry[WIDEST_PRODUCT];
        UNROLL
        for (int k = 0; k < width; k++)
            entry[k] = load(diagonals.first + k * diagonals.stride + i);
        for (ptrdiff_t at = i; at < lines * n; at += n) {
            const vector now = load_once(x + at), after = load_once(x + at + WIDTH);
            vector sum = load(y + at);
            UNROLL
            for (int k = 0; k < width; k++)
                sum += entry[k] * advanced(x + at, now, after, k);
            store(y + at, sum);
        }
    }
}

KERNEL void along(iso_rows diagonals, int n, int lines, const double *x, double *y)
{
    for (int left = diagonals.count, width; left > 0; left -= width) {
        width = left >= WIDEST_PRODUCT ? WIDEST_PRODUCT : left - 1 + left % 2;
        switch (width) {
        case 1: along_narrow(diagonals, 1, n, lines, x, y); break;
        case 3: along_narrow(diagonals, 3, n, lines, x, y); break;
        case 5: along_narrow(diagonals, 5, n, lines, x, y); break;
        default: along_narrow(diagonals, WIDEST_PRODUCT, n, lines, x, y);
        }
        diagonals.first += width * diagonals.stride;
        x += width;
    }
}

/* Two columns of vectors at a time slide down the lines. The last ones step back to end with the line. */
INLINE void across_narrow(iso_rows x, int width, const double *c, size_t length, double *y)
{
    for (size_t i = 0; i < length; i += 2 * WIDTH) {
        const size_t at[] = {i + WIDTH <= length ? i : length - WIDTH,
                             i + 2 * WIDTH <= length ? i + WIDTH : length - WIDTH};
        vector window[2][WIDEST_PRODUCT];
        UNROLL
        for (int k = 1; k < width; k++) {
            window[0][k] = load(x.first + (k - 1) * x.stride + at[0]);
            window[1][k] = load(x.first + (k - 1) * x.stride + at[1]);
        }
        for (ptrdiff_t l = 0; l + width <= x.count; l++) {
            vector sum[2] = {{0}};
            UNROLL
            for (int k = 0; k < width; k++) {
                UNROLL
                for (int b = 0; b < 2; b++) {
                    window[b][k] = k + 1 < width ? window[b][k + 1] : load(x.first + (l + k) * x.stride + at[b]);
                    sum[b] += c[l * width + k] * window[b][k];
                }
            }
            store(y + l * x.stride + at[0], sum[0]);
            store(y + l * x.stride + at[1], sum[1]);
        }
    }
}

KERNEL void across(iso_rows x, int width, const double *c, size_t length, double *y)
{
    switch (length < WIDTH ? 0 : width) {
    case 1: across_narrow(x, 1, c, length, y); break;
    case 3: across_narrow(x, 3, c, length, y); break;
    case 5: across_narrow(x, 5, c, length, y); break;
    case WIDEST_PRODUCT: across_narrow(x, WIDEST_PRODUCT, c, length, y); break;
    default:
        for (ptrdiff_t l = 0; l + width <= x.count; l++)
            combine((iso_rows){x.first + l * x.stride, x.stride, width}, c + l * width, length, y + l * x.stride,
                    false);
    }
}

/* From WIDTH to BLOCK * WIDTH columns. Vectors that overlap compute the same numbers, and load before any
 * stores. */
INLINE void substitute_block(double *x, ptrdiff_t stride, int rows, int width, const double *c, size_t length,
                             bool scaled, const double *scale)
{
    size_t at[BLOCK];
    vector recent[BLOCK][WIDEST_SOLVE] = {{{0}}}, value[BLOCK];
    UNROLL
    for (int b = 0; b < BLOCK; b++)
        at[b] = (size_t)(b + 1) * WIDTH <= length ? (size_t)b * WIDTH : length - WIDTH;
    for (int i = 0; i < rows; i++, x += stride, c += width) {
        UNROLL
        for (int b = 0; b < BLOCK; b++) {
            value[b] = c[width - 1] * (scaled ? load(scale + at[b]) * load(x + at[b]) : load(x + at[b]));
            UNROLL
            for (int k = 0; k + 1 < width; k++) {
                value[b] += c[k] * recent[b][k];
                recent[b][k] = k + 2 < width ? recent[b][k + 1] : value[b];
            }
        }
        UNROLL
        for (int b = 0; b < BLOCK; b++)
            store(x + at[b], value[b]);
    }
}

KERNEL void substitute_wide(double *x, ptrdiff_t stride, int rows, int width, const double *c, size_t length,
                            const double *scale)
{
    for (ptrdiff_t i = 0; i < rows; i++) {
        const int above = i < width ? (int)i : width - 1;
        for (size_t j = 0; scale && j < length; j++)
            x[i * stride + (ptrdiff_t)j] *= scale[j];
        combine((iso_rows){x + (i - above) * stride, stride, above + 1}, c + (i + 1) * width - 1 - above, length,
                x + i * stride, false);
    }
}

/* Too few columns for a vector. */
KERNEL void substitute_narrow(double *x, ptrdiff_t stride, int rows, int width, const double *c, size_t length,
                              const double *scale)
{
    for (ptrdiff_t i = 0; i < rows; i++, x += stride, c += width)
        for (size_t j = 0; j < length; j++) {
            const double *own = x + j;
            double value = c[width - 1] * (scale ? scale[j] * *own : *own);
            for (ptrdiff_t above = i < width ? i : width - 1; above > 0; above--)
                value += c[width - 1 - above] * own[-above * stride];
            x[j] = value;
        }
}

INLINE void substitute_blocks(double *x, ptrdiff_t stride, int rows, int width, const double *c, size_t length,
                              bool scaled, const double *scale)
{
    for (size_t count; length > 0; length -= count, x += count, scale = scaled ? scale + count : NULL) {
        /* A block never leaves less than a vector for the next. */
        count = length <= BLOCK * WIDTH ? length : length < (BLOCK + 1) * WIDTH ? (BLOCK - 1) * WIDTH : BLOCK * WIDTH;
        switch (count < WIDTH ? 0 : width) {
        case 0: substitute_narrow(x, stride, rows, width, c, count, scale); break;
        case 1: substitute_block(x, stride, rows, 1, c, count, scaled, scale); break;
        case 2: substitute_block(x, stride, rows, 2, c, count, scaled, scale); break;
        case 3: substitute_block(x, stride, rows, 3, c, count, scaled, scale); break;
        case 4: substitute_block(x, stride, rows, 4, c, count, scaled, scale); break;
        case WIDEST_SOLVE: substitute_block(x, stride, rows, WIDEST_SOLVE, c, count, scaled, scale); break;
        default: substitute_wide(x, stride, rows, width, c, count, scale);
        }
    }
}

/* Compiled with and without a scale: a test for it in the loop would lengthen the chain from one row to the next. */
KERNEL void substitute(double *x, ptrdiff_t stride, int rows, int width, const double *c, size_t length,
                       const double *scale)
{
    if (scale)
        substitute_blocks(x, stride, rows, width, c, length, true, scale);
    else
        substitute_blocks(x, stride, rows, width, c, length, false, NULL);
}

#endif
