/* Derivatives of the polynomials on a cell, and their transposes. On a whole cell they apply its weights too. */
#ifndef ISO_STRESS_KERNELS_H
#define ISO_STRESS_KERNELS_H

#include "core/discretisation/immersed/kernels/polynomial_kernels.h"

enum { XX, YY, ZZ, XY, YZ, ZX, STRESSES };
static const int STRESS_ROWS[3][3] = {{XX, XY, ZX}, {XY, YY, YZ}, {ZX, YZ, ZZ}};

/* Quadratics are unrolled in full, so that every power is a constant. Cubics would make too much code. */
#define EACH_POWER(n, i, j, k)                                                                                         \
    _Pragma("GCC unroll 3") for (int k = 0; k < (n); k++) _Pragma("GCC unroll 3") for (int j = 0; j < (n); j++)        \
        _Pragma("GCC unroll 4") for (int i = 0; i < (n); i++)

/* One coefficient of a derivative. u points at the same coefficient of the polynomial, which has this power. */
INLINE vector slope(int n, const vector *u, int power, int stride)
{
    return power + 1 < n ? (double)(power + 1) * u[stride] : NOTHING;
}

INLINE vector slope_transposed(const vector *flux, int power, int stride)
{
    return power ? (double)power * flux[-stride] : NOTHING;
}

INLINE vector weighted(bool whole, vector scale, int i, int j, int k)
{
    return whole ? whole_weight(i, j, k) * scale : scale;
}

INLINE void scale_polynomial(int n, bool whole, vector scale, vector *u)
{
    EACH_POWER (n, i, j, k)
        *u++ *= weighted(whole, scale, i, j, k);
}

INLINE void take_flux(int n, bool whole, vector stiffness, const vector *restrict u, vector *restrict flux)
{
    EACH_POWER (n, i, j, k) {
        const vector scale = weighted(whole, stiffness, i, j, k);
        flux[0] = scale * slope(n, u, i, 1);
        flux[n * n * n] = scale * slope(n, u, j, n);
        flux[2 * n * n * n] = scale * slope(n, u, k, n * n);
        u++;
        flux++;
    }
}

INLINE void take_stress(int n, bool whole, vector mu, vector lambda, const vector *restrict u, vector *restrict stress)
{
    const int size = n * n * n;
    EACH_POWER (n, i, j, k) {
        const vector *v = u + size, *w = v + size;
        const vector shear = weighted(whole, mu, i, j, k), twice = shear + shear;
        const vector xx = slope(n, u, i, 1), yy = slope(n, v, j, n), zz = slope(n, w, k, n * n);
        const vector pressure = weighted(whole, lambda, i, j, k) * (xx + yy + zz);
        stress[XX * size] = i + 1 < n ? pressure + twice * xx : pressure;
        stress[YY * size] = j + 1 < n ? pressure + twice * yy : pressure;
        stress[ZZ * size] = k + 1 < n ? pressure + twice * zz : pressure;
        stress[XY * size] = shear * (slope(n, u, j, n) + slope(n, v, i, 1));
        stress[YZ * size] = shear * (slope(n, v, k, n * n) + slope(n, w, j, n));
        stress[ZX * size] = shear * (slope(n, w, i, 1) + slope(n, u, k, n * n));
        u++;
        stress++;
    }
}

/* The transpose of the gradient, applied to three of the polynomials in `flux`. */
INLINE void take_divergence(int n, const vector *restrict flux, int x, int y, int z, vector *restrict out)
{
    const int size = n * n * n;
    EACH_POWER (n, i, j, k) {
        *out++ = slope_transposed(flux + x * size, i, 1) + slope_transposed(flux + y * size, j, n) +
                 slope_transposed(flux + z * size, k, n * n);
        flux++;
    }
}

#endif
