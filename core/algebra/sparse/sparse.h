/* Operators and solvers that work on lists of entries. A matrix that is not positive definite gives ISO_ENUMERIC. */
#ifndef ISO_SPARSE_H
#define ISO_SPARSE_H

#include "core/algebra/operators/operator.h"

/* Takes the matrix, even on failure. */
iso_status iso_sparse_operator(const iso_machine *machine, iso_matrix *matrix, iso_operator **out, iso_error *err);
/* The matrix of such an operator. */
const iso_matrix *iso_sparse_matrix_of(const iso_operator *a);

/* Folds another code's matrix, whose unknowns form a box of the given shape. With every band 1 it sums absolute values.
 * An unsymmetric result is refused. */
iso_status iso_fold_matrix(const iso_matrix *m, const int *shape, const int *bands, iso_matrix **out, iso_error *err);

iso_status iso_diagonal_solver(const iso_operator *a, iso_solver **out, iso_error *err);
iso_status iso_cholesky_solver(const iso_machine *machine, const iso_matrix *a, iso_solver **out, iso_error *err);
/* The same for `width` vectors whose entries lie side by side, as the components of a field do. */
iso_status iso_wide_cholesky_solver(const iso_machine *machine, const iso_matrix *a, int width, iso_solver **out,
                                    iso_error *err);
/* Band solves on the unknowns that are not `shared`, and a Schur complement on those that are.
 * Leaves *out NULL, with no error, if a solve would cost more than `limit` or the bands would not fit in memory. */
iso_status iso_band_solver(const iso_machine *machine, const iso_matrix *a, const unsigned char *shared, double limit,
                           iso_solver **out, iso_error *err);
/* For any operator, from its entries: band solves where they are cheaper than CHOLMOD. `shared` may be NULL. */
iso_status iso_direct_solver(const iso_operator *a, const unsigned char *shared, iso_solver **out, iso_error *err);

#endif
