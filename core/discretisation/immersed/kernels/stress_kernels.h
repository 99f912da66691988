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

/* The layers of a displacement have room for three planes, and those of a stress for six. */
INLINE int displacement_pitch(int n)
{
    return 3 * n * n;
}

INLINE int stress_pitch(int n)
{
    return STRESSES * n * n;
}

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
INLINE vector weighted(iso_cell_sort sort, const vector *restrict numbers, int scale, int i, int j, int k)
{
    const double whole[] = {1, 1 / 12., 1 / 180.};
    if (sort == ISO_WHOLE_CELL) return whole[i] * whole[j] * whole[k] * numbers[scale];
    if (sort == ISO_GENERAL_CELL || k == 0) return numbers[scale];
    return numbers[scale] * numbers[ISO_PRISM_VARIANCE] *
           (k == 1 ? (vector){0} + 1 : 0.8 * numbers[ISO_PRISM_VARIANCE]);
}

INLINE void scale_polynomial(int n, iso_cell_sort sort, const vector *restrict numbers, int scale, vector *restrict u)
{
    EACH_POWER (n, i, j, k)
        u[k * displacement_pitch(n) + j * n + i] *= weighted(sort, numbers, scale, i, j, k);
}

INLINE void take_flux(int n, iso_cell_sort sort, const vector *restrict numbers, const vector *restrict polynomial,
                      vector *restrict out)
{
    EACH_POWER (n, i, j, k) {
        const vector *u = polynomial + k * displacement_pitch(n) + j * n + i,
                     scale = weighted(sort, numbers, 0, i, j, k);
        vector *flux = out + k * stress_pitch(n) + j * n + i;
        flux[XX * n * n] = scale * slope(n, u, i, 1);
        flux[YY * n * n] = scale * slope(n, u, j, n);
        flux[ZZ * n * n] = scale * slope(n, u, k, displacement_pitch(n));
    }
}

INLINE void take_stress(int n, iso_cell_sort sort, const vector *restrict numbers, const vector *restrict displacement,
                        vector *restrict out)
{
    const int plane = n * n, up = displacement_pitch(n);
    EACH_POWER (n, i, j, k) {
        const vector *u = displacement + k * up + j * n + i, *v = u + plane, *w = v + plane;
        const vector mu = weighted(sort, numbers, 0, i, j, k), twice = mu + mu;
        const vector xx = slope(n, u, i, 1), yy = slope(n, v, j, n), zz = slope(n, w, k, up);
        const vector pressure = weighted(sort, numbers, 1, i, j, k) * (xx + yy + zz);
        vector *stress = out + k * stress_pitch(n) + j * n + i;
        stress[XX * plane] = i + 1 < n ? pressure + twice * xx : pressure;
        stress[YY * plane] = j + 1 < n ? pressure + twice * yy : pressure;
        stress[ZZ * plane] = k + 1 < n ? pressure + twice * zz : pressure;
        stress[XY * plane] = mu * (slope(n, u, j, n) + slope(n, v, i, 1));
        stress[YZ * plane] = mu * (slope(n, v, k, up) + slope(n, w, j, n));
        stress[ZX * plane] = mu * (slope(n, w, i, 1) + slope(n, u, k, up));
    }
}

/* The transpose of the gradient, applied to three of the stresses. */
INLINE void take_divergence(int n, const vector *restrict stress, const int *row, vector *restrict out)
{
    EACH_POWER (n, i, j, k) {
        const vector *at = stress + k * stress_pitch(n) + j * n + i;
        out[k * displacement_pitch(n) + j * n + i] = slope_transposed(at + row[0] * n * n, i, 1) +
                                                     slope_transposed(at + row[1] * n * n, j, n) +
                                                     slope_transposed(at + row[2] * n * n, k, stress_pitch(n));
    }
}

#endif
