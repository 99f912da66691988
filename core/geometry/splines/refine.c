#include "core/geometry/splines/refine.h"

#include <stdlib.h>

/* A B-spline coefficient is the blossom of any polynomial piece under that function, at the function's q inner knots.
 * The blossom of a piece of degree p, seen as one of degree q, is its mean over all choices of p of the q arguments.
 * mean[k] holds that mean over k of the first m arguments, as weights of the de Boor points of level k.
 * `t` points at the piece's left knot; `row` receives the weights of its p + 1 coefficients. */
static void blossom(const double *t, int p, const double *arguments, int q, double *row)
{
    double mean[ISO_MAX_ORDER][ISO_MAX_ORDER] = {{1}};
    for (int m = 1; m <= q; m++) {
        for (int k = m < p ? m : p; k >= 1; k--) {
            const double chosen = (double)k / m, x = arguments[m - 1];
            for (int j = 0; j <= k; j++)
                mean[k][j] *= 1 - chosen;
            for (int j = 0; j < k; j++) {
                const double left = t[j + 1 - k], right = t[j + 1], share = chosen * mean[k - 1][j];
                mean[k][j] += share * ((right - x) / (right - left));
                mean[k][j + 1] += share * ((x - left) / (right - left));
            }
        }
    }
    for (int j = 0; j <= p; j++)
        row[j] = mean[p][j];
}

int iso_refinement_row(const iso_basis *from, const iso_basis *to, int j, double *row)
{
    const double *t = to->knots + j;
    const int span = iso_basis_span(from, (t[to->degree / 2] + t[to->degree / 2 + 1]) / 2); /* of the middle piece */
    blossom(from->knots + span, from->degree, t + 1, to->degree, row);
    return span - from->degree;
}

double *iso_refine(const iso_basis *from, const iso_basis *to, size_t outer, size_t inner, const double *coefficients)
{
    double *refined = calloc(outer * to->count * inner, sizeof *refined);
    if (!refined) return NULL;
    for (int j = 0; j < to->count; j++) {
        const int span = iso_basis_span(from, to->knots[j]);
        double row[ISO_MAX_ORDER];
        blossom(from->knots + span, from->degree, to->knots + j + 1, to->degree, row);
        for (size_t o = 0; o < outer; o++) {
            const double *source = coefficients + (o * from->count + span - from->degree) * inner;
            double *target = refined + (o * to->count + j) * inner;
            for (int k = 0; k <= from->degree; k++)
                for (size_t i = 0; i < inner; i++)
                    target[i] += row[k] * source[k * inner + i];
        }
    }
    return refined;
}
