/* Polynomials on a cell, with n = degree + 1 coefficients along each axis. They are stored as n layers, one for each
 * power of z, and a layer has a plane [y][x] for each of several polynomials.
 *
 * Along an axis where the material is anything, they are the coefficients of the powers of the local coordinate t. A
 * derivative then shifts them, and the mass matrix has the moment m[i + j] in place (i, j). Where the material is an
 * interval with the centre c and the variance v, they belong to 1, t - c and (t - c)^2 - v. Those have the same
 * derivatives, and the diagonal mass matrix 1, v, 4 v^2 / 5. */
#ifndef ISO_POLYNOMIAL_KERNELS_H
#define ISO_POLYNOMIAL_KERNELS_H

#include "core/discretisation/immersed/kernels/buffer_kernels.h"

enum { MOST_ALONG = 4, MOST_IN_PLANE = MOST_ALONG * MOST_ALONG };

/* Starts a sum. The compiler drops the addition of minus zero, but not that of zero. */
#define NOTHING (-(vector){0})

/* From the coefficients of the B-splines on one line to those of the polynomial, in place. */
INLINE void line_to_powers(int n, bool whole, vector *v, int s)
{
    if (n == 3) {
        const vector slope = 0.5 * (v[2 * s] - v[0]), bend = (v[0] - v[s]) + slope;
        v[0] = v[s] + (whole ? 1 / 3. : 1 / 4.) * bend;
        v[s] = slope;
        v[2 * s] = bend;
        return;
    }
    const vector outer = v[3 * s] + v[0], inner = v[2 * s] + v[s], wide = v[3 * s] - v[0], narrow = v[2 * s] - v[s];
    v[0] = 1 / 48. * outer + 23 / 48. * inner;
    v[s] = 1 / 8. * wide + 5 / 8. * narrow;
    v[2 * s] = 1 / 4. * (outer - inner);
    v[3 * s] = 1 / 6. * wide - 1 / 2. * narrow;
}

/* Its transpose. */
INLINE void line_from_powers(int n, bool whole, vector *v, int s)
{
    if (n == 3) {
        const vector bend = v[2 * s] + (whole ? 1 / 3. : 1 / 4.) * v[0], last = 0.5 * (v[s] + bend);
        v[s] = v[0] - bend;
        v[0] = bend - last;
        v[2 * s] = last;
        return;
    }
    const vector outer = 1 / 48. * v[0] + 1 / 4. * v[2 * s], inner = 23 / 48. * v[0] - 1 / 4. * v[2 * s];
    const vector wide = 1 / 8. * v[s] + 1 / 6. * v[3 * s], narrow = 5 / 8. * v[s] - 1 / 2. * v[3 * s];
    v[0] = outer - wide;
    v[s] = inner - narrow;
    v[2 * s] = inner + narrow;
    v[3 * s] = outer + wide;
}

/* The same two for quadratics on an interval. */
INLINE void line_to_interval(vector centre, vector variance, vector *v)
{
    const vector slope = 0.5 * (v[2] - v[0]), bend = (v[0] - v[1]) + slope;
    v[0] = v[1] + centre * slope + (centre * centre + variance + 0.25) * bend;
    v[1] = slope + (centre + centre) * bend;
    v[2] = bend;
}

INLINE void line_from_interval(vector centre, vector variance, vector *v)
{
    const vector bend = v[2] + (centre + centre) * v[1] + (centre * centre + variance + 0.25) * v[0];
    const vector last = 0.5 * (v[1] + centre * v[0] + bend);
    v[1] = v[0] - bend;
    v[0] = bend - last;
    v[2] = last;
}

/* Converts some planes along x and y. One fits in the registers. */
INLINE void convert_planes(int n, bool whole, bool back, int count, vector *planes)
{
    for (vector *plane = planes; plane < planes + count * n * n; plane += n * n) {
        UNROLL
        for (int line = 0; line < 2 * n; line++) {
            vector *first = line < n ? plane + line * n : plane + line - n;
            if (back)
                line_from_powers(n, whole, first, line < n ? 1 : n);
            else
                line_to_powers(n, whole, first, line < n ? 1 : n);
        }
    }
}

/* The value of z^k on a slice. */
INLINE double slice_power(int n, int slice, int k)
{
    if (slice == 2 * n - 2) return k == n - 1;
    const double z = ISO_SLICE_HEIGHTS[slice];
    return k == 0 ? 1 : k == 1 ? z : k == 2 ? z * z : z * z * z;
}

/* plane[j][i] becomes the sum of weights[j + j'][i + i'] plane[j'][i'], for j below `rows` and i below `columns`. */
INLINE void weigh_plane(int n, int rows, int columns, const vector *weights, vector *plane)
{
    vector sum[MOST_IN_PLANE];
    UNROLL
    for (int from_j = 0; from_j < n; from_j++) {
        UNROLL
        for (int from_i = 0; from_i < n; from_i++) {
            const vector x = plane[from_j * n + from_i];
            UNROLL
            for (int j = 0; j < rows; j++) {
                UNROLL
                for (int i = 0; i < columns; i++)
                    sum[j * n + i] = (from_j || from_i ? sum[j * n + i] : NOTHING) +
                                     weights[(j + from_j) * (2 * n - 1) + i + from_i] * x;
            }
            __asm__("" ::: "memory"); /* or the weights are kept for their next use, and spill */
        }
    }
    UNROLL
    for (int j = 0; j < rows; j++) {
        UNROLL
        for (int i = 0; i < columns; i++)
            plane[j * n + i] = sum[j * n + i];
    }
}

/* The values of a polynomial on the slices, from layers that lie `pitch` apart. */
INLINE void to_slices(int n, const vector *restrict v, int pitch, vector *restrict on_slices)
{
    UNROLL_PLANE
    for (int i = 0; i < n * n; i++) {
        UNROLL
        for (int s = 0; s < 2 * n - 1; s++) {
            vector sum = NOTHING;
            UNROLL
            for (int k = 0; k < n; k++)
                if (slice_power(n, s, k) != 0) sum += slice_power(n, s, k) * v[k * pitch + i];
            on_slices[s * n * n + i] = sum;
        }
    }
}

/* Its transpose. */
INLINE void from_slices(int n, const vector *restrict on_slices, int pitch, vector *restrict v)
{
    UNROLL_PLANE
    for (int i = 0; i < n * n; i++) {
        UNROLL
        for (int k = 0; k < n; k++) {
            vector sum = NOTHING;
            UNROLL
            for (int s = 0; s < 2 * n - 1; s++)
                if (slice_power(n, s, k) != 0) sum += slice_power(n, s, k) * on_slices[s * n * n + i];
            v[k * pitch + i] = sum;
        }
    }
}

#endif
