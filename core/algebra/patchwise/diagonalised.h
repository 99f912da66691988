/* An approximate inverse of a stiffness, from the exact inverses of Kronecker sums that resemble it patch by patch. */
#ifndef ISO_DIAGONALISED_H
#define ISO_DIAGONALISED_H

#include "core/algebra/patchwise/patchwise.h"

/* Term a of each block of `likeness` has a stiffness K_a in direction a, and the mass M_b in every other direction b.
 * The blocks' unknowns pass to the solver. A smoother inverts only the rough vectors, and leaves the others small. */
iso_status iso_diagonalised_solver(iso_patchwise *likeness, const iso_operator *stiffness, bool smoother,
                                   iso_solver **out, iso_error *err);
/* For one block of this size. */
iso_effort iso_diagonalised_effort(const int *size);

#endif
