/* The parts of the patchwise operator's table, for the files of this folder. */
#ifndef ISO_PATCHWISE_OPERATIONS_H
#define ISO_PATCHWISE_OPERATIONS_H

#include "core/algebra/patchwise/patchwise.h"

void iso_patchwise_apply(iso_operator *self, const double *x, double *y);
double iso_patchwise_cost(const iso_operator *self);
void iso_product_free(iso_product *product);

iso_effort iso_patchwise_cholesky_effort(const iso_operator *self);
iso_effort iso_patchwise_solver_effort(const iso_operator *self, double solves);
iso_status iso_patchwise_solver(iso_operator *self, double solves, iso_solver **out, iso_error *err);
/* For a plain operator whose blocks are single Kronecker products. */
iso_status iso_kronecker_solver(const iso_patchwise *a, iso_solver **out, iso_error *err);
/* Conjugate gradients, for blocks that have guides. Leaves *out NULL, with no error, if a trial solve fails or costs
 * more than `limit`. */
iso_status iso_iterative_solver(iso_patchwise *a, double limit, iso_solver **out, iso_error *err);

#endif
