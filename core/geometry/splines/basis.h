/* Univariate B-splines and Gauss rules. */
#ifndef ISO_BASIS_H
#define ISO_BASIS_H

#include "isodyn/base.h"

/* A geometry may have a higher degree than the solution. */
enum { ISO_MAX_GEOMETRY_DEGREE = 24, ISO_MAX_ORDER = ISO_MAX_GEOMETRY_DEGREE + 1, ISO_MAX_GAUSS = 64 };

/* `count` B-splines on count + degree + 1 clamped knots. A direction that a patch lacks has degree 0, count 1 and the
 * knots {0, 1}, so that loops over three directions serve every dimension. */
typedef struct {
    int degree, count;
    double *knots;
} iso_basis;

/* The s with knots[s] <= u < knots[s + 1]; the nearest non-empty span for a u at or beyond an end. */
int iso_basis_span(const iso_basis *basis, double u);
/* The functions span - degree .. span at u. `derivatives` may be NULL. */
void iso_basis_evaluate(const iso_basis *basis, int span, double u, double *values, double *derivatives);
/* The number of non-empty spans. If `breaks` is not NULL, it receives their ends: one entry more. */
int iso_basis_breaks(const iso_basis *basis, double *breaks);

/* The n-point Gauss-Legendre rule on [0, 1], ascending. */
void iso_gauss(int n, double *points, double *weights);

#endif
