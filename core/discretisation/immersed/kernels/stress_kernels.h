/* Derivatives of the polynomials on a cell, and their transposes. They apply the diagonal parts of its mass matrix too.
 */
#ifndef ISO_STRESS_KERNELS_H
#define ISO_STRESS_KERNELS_H

#include "core/discretisation/immersed/kernels/polynomial_kernels.h"

enum { XX, YY, ZZ, XY, YZ, ZX, STRESSES };
static const int STRESS_ROWS[3][3] = {{XX, XY, ZX}, {XY, YY, YZ}, {ZX, YZ, ZZ}}, FLUX_ROW[3] = {XX, YY, ZZ};

/* Quadratics are unrolled in full, so that every power is a constant. */
/* NOLINTBEGIN(bugprone-macro-parentheses): i, j and k are names to declare. */
#define EACH_POWER(n, i, j, k)                                                                                         \
    _Pragma("GCC unroll 3") for (int k = 0; k < (n); k++) _Pragma("GCC unroll 3") for (int j = 0; j < (n); j++)        \
        _Pragma("GCC unroll 4") for (int i = 0; i < (n); i++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* One coefficient of a derivative. u points at the same coefficient of the polynomial, which has this power. */
INLINE vector slope(int n, const vector *u, int power, int stride)
{
    return power + 1 < n ? (double)(power + 1) * u[stride] : NOTHING;
}

INLINE vector slope_transposed(const vector *flux, int power, int stride)
{
    return power ? (double)power * flux[-stride] : NOTHING;
}

/* One of a cell's scales, times those factors of the mass matrix's entry for these powers that are diagonal. */
INLINE vector weighted(iso_cell_sort sort, const vector *restrict scales, int scale, int i, int j, int k)
{
    const double whole[] = {1, 1 / 12., 1 / 180.};
    return sort == ISO_WHOLE_CELL ? whole[i] * whole[j] * whole[k] * scales[scale] : scales[scale];
}

INLINE void take_flux(int n, iso_cell_sort sort, const vector *restrict scales, const vector *restrict polynomial,
                      vector *restrict out)
{
    const int cube = n * n * n;
    EACH_POWER (n, i, j, k) {
        const vector *u = polynomial + (k * n + j) * n + i, scale = weighted(sort, scales, 0, i, j, k);
        vector *flux = out + (k * n + j) * n + i;
        flux[XX * cube] = scale * slope(n, u, i, 1);
        flux[YY * cube] = scale * slope(n, u, j, n);
        flux[ZZ * cube] = scale * slope(n, u, k, n * n);
    }
}

INLINE void take_stress(int n, iso_cell_sort sort, const vector *restrict scales, const vector *restrict displacement,
                        vector *restrict out)
{
    const int up = n * n, cube = n * n * n;
    EACH_POWER (n, i, j, k) {
        const vector *u = displacement + k * up + j * n + i, *v = u + cube, *w = v + cube;
        const vector mu = weighted(sort, scales, 0, i, j, k), twice = mu + mu;
        const vector xx = slope(n, u, i, 1), yy = slope(n, v, j, n), zz = slope(n, w, k, up);
        const vector pressure = weighted(sort, scales, 1, i, j, k) * (xx + yy + zz);
        vector *stress = out + k * up + j * n + i;
        stress[XX * cube] = i + 1 < n ? pressure + twice * xx : pressure;
        stress[YY * cube] = j + 1 < n ? pressure + twice * yy : pressure;
        stress[ZZ * cube] = k + 1 < n ? pressure + twice * zz : pressure;
        stress[XY * cube] = mu * (slope(n, u, j, n) + slope(n, v, i, 1));
        stress[YZ * cube] = mu * (slope(n, v, k, up) + slope(n, w, j, n));
        stress[ZX * cube] = mu * (slope(n, w, i, 1) + slope(n, u, k, up));
    }
}

/* The transpose of the gradient, applied to three of the stresses. */
INLINE void take_divergence(int n, const vector *restrict stress, const int *row, vector *restrict out)
{
    const int cube = n * n * n;
    EACH_POWER (n, i, j, k) {
        const vector *at = stress + (k * n + j) * n + i;
        out[(k * n + j) * n + i] = slope_transposed(at + row[0] * cube, i, 1) +
                                   slope_transposed(at + row[1] * cube, j, n) +
                                   slope_transposed(at + row[2] * cube, k, n * n);
    }
}

#endif
