/* The corrected mass P, which is known by its inverse (Guermond and Pasquetti, doi:10.1016/j.cma.2012.08.011):
 *     P^-1 = the sum over j = 0 .. k of (I - D^-1 M)^j D^-1.
 * M is the consistent mass and D its row sums, each with the ballast B of any held cut added whole. Since D >= M,
 * M <= P <= D and P >= D / (k + 1). */
#ifndef ISO_CORRECTED_H
#define ISO_CORRECTED_H

#include "core/algebra/operators/operator.h"

/* `mass` and `sums` are without the ballast, which is a local operator or NULL. All three must outlive the result,
 * whose entries are those of D. A D that is not positive definite gives ISO_ENUMERIC. */
iso_status iso_corrected_mass(iso_operator *mass, const double *sums, const iso_operator *ballast, int corrections,
                              iso_operator **out, iso_error *err);

#endif
