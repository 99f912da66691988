/* Polynomials on a cell, with n = degree + 1 coefficients along each axis. Each is stored as n layers [y][x], one for
 * each power of z.
 *
 * In a cut cell they are the coefficients of the powers of the local coordinates, with z counted from the floor. A
 * derivative then shifts them, and the mass matrix has the moment m[i + j] in place (i, j). In a whole cell they belong
 * to 1, t and t^2 - 1 / 12, which have the same derivatives, and a diagonal mass matrix. */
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

/* The same two for powers of the height above the floor. */
INLINE void line_to_heights(int n, vector *v)
{
    const vector rise = v[1] - v[0], next = v[2] - v[1], bend = next - rise;
    if (n == 4) v[3] = 1 / 6. * ((v[3] - v[0]) - 3 * next);
    v[0] = n == 3 ? v[0] + 0.5 * rise : v[1] + 1 / 6. * bend;
    v[1] = n == 3 ? rise : rise + 0.5 * bend;
    v[2] = 0.5 * bend;
}

INLINE void line_from_heights(int n, vector *v)
{
    if (n == 3) {
        const vector last = 0.5 * v[2], rise = 0.5 * v[0] + (v[1] - last);
        v[0] -= rise;
        v[1] = rise - last;
        v[2] = last;
        return;
    }
    const vector last = 1 / 6. * v[3], bend = 1 / 6. * v[0] + 0.5 * (v[1] + v[2]);
    const vector rise = v[1] - bend, next = bend - 3 * last;
    v[1] = v[0] + (rise - next);
    v[0] = -(rise + last);
    v[2] = next;
    v[3] = last;
}

/* Converts a plane along x and y. One fits in the registers. */
INLINE void convert_plane(int n, bool whole, bool back, vector *plane)
{
    UNROLL
    for (int line = 0; line < 2 * n; line++) {
        vector *first = line < n ? plane + line * n : plane + line - n;
        if (back)
            line_from_powers(n, whole, first, line < n ? 1 : n);
        else
            line_to_powers(n, whole, first, line < n ? 1 : n);
    }
}

/* One coefficient of a polynomial in x and y at a height. */
INLINE vector at_height(int n, int layers, const vector *v, double height)
{
    vector value = v[(layers - 1) * n * n];
    UNROLL
    for (int k = layers - 2; k >= 0; k--)
        value = v[k * n * n] + height * value;
    return value;
}

/* The part of a plane that is wanted. */
typedef struct {
    int rows, columns;
} extent;

/* Adds weight times slice[j'][i'] to sum[j][i] wherever j + j' and i + i' are the weight's powers, for some rows j'. */
INLINE void spread_weight(int n, extent wanted, const vector *weights, int y_power, int x_power, int first_row,
                          int rows, const vector *slice, vector *sum)
{
    const vector weight = load_once((const double *)(weights + y_power * (2 * n - 1) + x_power));
    UNROLL
    for (int row = 0; row < rows; row++) {
        UNROLL
        for (int column = 0; column < n; column++) {
            const int j = y_power - first_row - row, i = x_power - column;
            if (j >= 0 && j < wanted.rows && i >= 0 && i < wanted.columns)
                sum[j * n + i] += weight * slice[row * n + column];
        }
    }
}

/* Adds weights[j + j'][i + i'] slice[j'][i'] to sum[j][i], where the slice is that of some layers at a height. As many
 * of its rows as fit in the registers share each weight. */
INLINE void weigh_slice(int n, extent wanted, const vector *weights, int layers, const vector *v, double height,
                        vector *sum)
{
    const int rows = WIDTH == 8 && n == 3 ? n : 1;
    UNROLL
    for (int first = 0; first < n; first += rows) {
        vector slice[MOST_IN_PLANE];
        UNROLL_PLANE
        for (int i = 0; i < rows * n; i++)
            slice[i] = at_height(n, layers, v + first * n + i, height);
        UNROLL
        for (int y_power = first; y_power < first + rows + wanted.rows - 1; y_power++) {
            UNROLL
            for (int x_power = 0; x_power < wanted.columns + n - 1; x_power++)
                spread_weight(n, wanted, weights, y_power, x_power, first, rows, slice, sum);
        }
        __asm__("" ::: "memory"); /* or the weights are kept for their next use, and spill */
    }
}

#endif
