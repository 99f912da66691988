/* Polynomials on a cell, as n^3 coefficients [z][y][x] for n = degree + 1.
 *
 * On a cut cell they are the coefficients of the powers of the local coordinates. A derivative then shifts them, and
 * the cell's mass matrix has the moment m[i + j] in place (i, j). On a whole cell t^2 - 1/12 stands for t^2, which
 * keeps the derivative and makes that matrix diagonal. */
#ifndef ISO_POLYNOMIAL_KERNELS_H
#define ISO_POLYNOMIAL_KERNELS_H

#include "core/algebra/kernels/vector.h"
#include "core/discretisation/immersed/kernels/kernels.h"

enum { MOST_ALONG = 4, MOST_IN_PLANE = MOST_ALONG * MOST_ALONG, MOST_IN_CELL = MOST_ALONG * MOST_IN_PLANE };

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

INLINE void convert_line(int n, bool whole, bool back, vector *v, int s)
{
    if (back)
        line_from_powers(n, whole, v, s);
    else
        line_to_powers(n, whole, v, s);
}

/* Converts `count` polynomials, along all three axes. A plane fits in the registers. */
INLINE void convert(int n, bool whole, bool back, int count, vector *v)
{
    for (vector *plane = v; plane < v + count * n * n * n; plane += n * n) {
        UNROLL
        for (int j = 0; j < n; j++)
            convert_line(n, whole, back, plane + j * n, 1);
        UNROLL
        for (int i = 0; i < n; i++)
            convert_line(n, whole, back, plane + i, n);
    }
    for (vector *cell = v; cell < v + count * n * n * n; cell += n * n * n) {
        _Pragma("GCC unroll 9") for (int k = 0; k < n * n; k++) convert_line(n, whole, back, cell + k, n * n);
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

/* Multiplies a polynomial by the mass matrix of a cut cell, in place. Only the first rows and columns are wanted. */
INLINE void weigh(int n, int rows, int columns, const vector *weights, vector *v)
{
    const int slices = 2 * n - 1;
    vector on_slice[2 * MOST_ALONG - 1][MOST_IN_PLANE];
    for (int i = 0; i < n * n; i++) {
        UNROLL
        for (int s = 0; s < slices; s++) {
            vector sum = NOTHING;
            UNROLL
            for (int k = 0; k < n; k++)
                if (slice_power(n, s, k) != 0) sum += slice_power(n, s, k) * v[k * n * n + i];
            on_slice[s][i] = sum;
        }
    }
    for (int s = 0; s < slices; s++)
        weigh_plane(n, rows, columns, weights + s * slices * slices, on_slice[s]);
    for (int i = 0; i < n * rows; i++) {
        UNROLL
        for (int k = 0; k < n; k++) {
            vector sum = NOTHING;
            UNROLL
            for (int s = 0; s < slices; s++)
                if (slice_power(n, s, k) != 0) sum += slice_power(n, s, k) * on_slice[s][i];
            v[k * n * n + i] = sum;
        }
    }
}

/* The diagonal of a whole cell's mass matrix. */
INLINE double whole_weight(int i, int j, int k)
{
    const double along[] = {1, 1 / 12., 1 / 180.};
    return along[i] * along[j] * along[k];
}

#endif
