#include "core/discretisation/immersed/basis/basis.h"

enum { MOST = ISO_MAX_ALONG * ISO_MAX_ALONG };

/* [degree - 2][function][power], on [-1/2, 1/2]. */
static const double SPLINES[2][ISO_MAX_ALONG][ISO_MAX_ALONG] = {
    {{1 / 8., -1 / 2., 1 / 2.}, {3 / 4., 0, -1}, {1 / 8., 1 / 2., 1 / 2.}},
    {{1 / 48., -1 / 8., 1 / 4., -1 / 6.},
     {23 / 48., -5 / 8., -1 / 4., 1 / 2.},
     {23 / 48., 5 / 8., -1 / 4., -1 / 2.},
     {1 / 48., 1 / 8., 1 / 4., 1 / 6.}}};

void iso_cell_splines(int degree, double t, double *value, double *slope)
{
    for (int i = 0; i <= degree && i <= 3; i++) {
        const double *c = SPLINES[degree > 2][i];
        value[i] = c[0] + t * (c[1] + t * (c[2] + t * c[3]));
        if (slope) slope[i] = c[1] + t * (2 * c[2] + t * 3 * c[3]);
    }
}

void iso_local_values(const iso_grid_basis *basis, const double *local, double *values)
{
    double along[3][ISO_MAX_ALONG];
    for (int a = 0; a < 3; a++)
        iso_cell_splines(basis->degree, local[a], along[a], NULL);
    for (int k = 0; k <= basis->degree; k++)
        for (int j = 0; j <= basis->degree; j++)
            for (int i = 0; i <= basis->degree; i++)
                *values++ = along[2][k] * along[1][j] * along[0][i];
}

iso_polynomials iso_spline_polynomials(int degree, bool slope)
{
    iso_polynomials out = {.count = degree + 1};
    for (int i = 0; i <= degree && i <= 3; i++)
        for (int n = slope; n <= degree && n <= 3; n++)
            out.coefficient[n - slope][i] = (slope ? n : 1) * SPLINES[degree > 2][i][n];
    return out;
}

iso_polynomials iso_lagrange_polynomials(int count, const double *points)
{
    iso_polynomials out = {.count = count};
    for (int i = 0; i < count; i++) {
        out.coefficient[0][i] = 1;
        for (int j = 0; j < count; j++)
            for (int n = count - 1; n >= 0 && j != i; n--)
                out.coefficient[n][i] =
                    ((n ? out.coefficient[n - 1][i] : 0) - points[j] * out.coefficient[n][i]) / (points[i] - points[j]);
    }
    return out;
}

iso_polynomials iso_polynomial_products(const iso_polynomials *a, const iso_polynomials *b, bool matching)
{
    iso_polynomials out = {.count = matching ? a->count : a->count * b->count};
    for (int k = 0; k < out.count; k++) {
        const int i = matching ? k : k / b->count, j = k % b->count;
        for (int m = 0; m < ISO_MAX_ALONG; m++)
            for (int n = 0; n < ISO_MAX_ALONG; n++)
                out.coefficient[m + n][k] += a->coefficient[m][i] * b->coefficient[n][j];
    }
    return out;
}

/* out[k][.] = the sum over n of the coefficient [n][k] times in[n][.], for rows of `length` numbers. */
static inline __attribute__((always_inline)) void contract(int order, int count, const iso_polynomials *p, int length,
                                                           const double *restrict in, double *restrict out)
{
    for (int k = 0; k < count; k++) {
#pragma omp simd
        for (int i = 0; i < length; i++) {
            double sum = p->coefficient[0][k] * in[i];
#pragma GCC unroll 8
            for (int n = 1; n < order; n++)
                sum += p->coefficient[n][k] * in[n * length + i];
            out[k * length + i] = sum;
        }
    }
}

static inline __attribute__((always_inline)) void integrate(int order, int count, const double *moments,
                                                            const iso_polynomials *const *along, double *out)
{
    double after_x[ISO_MAX_POWERS * MOST], after_y[ISO_MAX_POWERS * MOST * MOST];
    for (int c = 0; c < order; c++) {
        for (int b = 0; b < order; b++, moments += order) {
#pragma omp simd
            for (int i = 0; i < count; i++) {
                double sum = moments[0] * along[0]->coefficient[0][i];
#pragma GCC unroll 8
                for (int a = 1; a < order; a++)
                    sum += moments[a] * along[0]->coefficient[a][i];
                after_x[b * count + i] = sum;
            }
        }
        contract(order, count, along[1], count, after_x, after_y + c * count * count);
    }
    contract(order, count, along[2], count * count, after_y, out);
}

/* Quadratics get loops of known length. */
void iso_integrate_products(int order, const double *moments, const iso_polynomials *x, const iso_polynomials *y,
                            const iso_polynomials *z, double *out)
{
    const iso_polynomials *const along[] = {x, y, z};
    if (order == 5 && x->count == 3)
        integrate(5, 3, moments, along, out);
    else if (order == 5 && x->count == 5)
        integrate(5, 5, moments, along, out);
    else if (order == 5 && x->count == 9)
        integrate(5, 9, moments, along, out);
    else if (order == 5)
        integrate(5, x->count, moments, along, out);
    else
        integrate(ISO_MAX_POWERS, x->count, moments, along, out);
}
