/* Solves with a supernodal Cholesky factor for several right-hand sides that lie side by side. The factor is read once
 * for all of them, and never copied, as BLAS would for so few. */
#ifndef ISO_SUPERNODES_H
#define ISO_SUPERNODES_H

#include "core/algebra/kernels/kernels.h"

#include <cholmod.h>

/* Entry width * i + c of b and x belongs to row i of side c. `work` holds 2 width n numbers. */
void iso_supernodal_solve(const iso_kernels *kernels, const cholmod_factor *factor, int width, const double *b,
                          double *x, double *work);

#endif
