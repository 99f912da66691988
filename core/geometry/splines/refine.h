/* Knot insertion and degree elevation. */
#ifndef ISO_REFINE_H
#define ISO_REFINE_H

#include "core/geometry/splines/basis.h"

/* Rewrites a spline in the basis `to`, which must be clamped and span it; `from` need not be clamped. The coefficients
 * form an array [outer][from->count][inner]. Returns a new array [outer][to->count][inner], or NULL without memory. */
double *iso_refine(const iso_basis *from, const iso_basis *to, size_t outer, size_t inner, const double *coefficients);

/* Coefficient j in the basis `to` is row[0 .. from->degree] times those from the returned one on. Where `to` does not
 * span `from`, the result is a good approximation, and exact for polynomials. */
int iso_refinement_row(const iso_basis *from, const iso_basis *to, int j, double *row);

#endif
