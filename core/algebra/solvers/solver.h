/* Solving with a symmetric positive definite operator. */
#ifndef ISO_SOLVER_H
#define ISO_SOLVER_H

#include "core/algebra/operators/operator.h"

/* Each kind of solver starts with one of these. */
typedef struct iso_solver iso_solver;
struct iso_solver {
    const char *name;
    double cost; /* model nanoseconds for a solve on one thread */
    /* x = A^-1 b, which must not overlap; false if an iteration does not converge. */
    bool (*solve)(iso_solver *self, const double *b, double *x);
    void (*release)(iso_solver *self);
};

/* Model nanoseconds on one thread, and bytes. */
typedef struct {
    double setup, solve, memory;
} iso_effort;

/* Builds the kind that is cheapest for about this many solves. The operator must outlive it.
 * A matrix that is not positive definite gives ISO_ENUMERIC, here and below. */
iso_status iso_solver_create(iso_operator *a, double solves, iso_solver **out, iso_error *err);
/* What iso_solver_create would cost, and what a sparse Cholesky factorisation would, from the structure alone. */
iso_effort iso_solver_effort(const iso_operator *a, double solves);
iso_effort iso_cholesky_effort(const iso_operator *a);
void iso_solver_free(iso_solver *solver);

/* The kinds. */
iso_status iso_diagonal_solver(const iso_operator *a, iso_solver **out, iso_error *err);
iso_status iso_cholesky_solver(const iso_machine *machine, const iso_matrix *a, iso_solver **out, iso_error *err);
/* For a plain operator whose blocks are single Kronecker products. */
iso_status iso_kronecker_solver(const iso_operator *a, iso_solver **out, iso_error *err);
/* Band solves on the unknowns that are not `shared`, and a Schur complement on those that are.
 * Leaves *out NULL, with no error, if a solve would cost more than `limit` or the bands would not fit in memory. */
iso_status iso_band_solver(const iso_machine *machine, const iso_matrix *a, const unsigned char *shared, double limit,
                           iso_solver **out, iso_error *err);
/* Conjugate gradients, for blocks that have guides. Leaves *out NULL, with no error, if a trial solve fails or costs
 * more than `limit`. */
iso_status iso_iterative_solver(iso_operator *a, double limit, iso_solver **out, iso_error *err);

/* Model nanoseconds per row for a solve with a full batch of band matrices, and with a Kronecker product. */
static inline double iso_band_row_cost(double width)
{
    return 0.5 + 0.22 * width;
}

static inline double iso_tensor_row_cost(const int *reach)
{
    return 0.6 + 0.08 * (reach[0] + reach[1] + reach[2]);
}

/* For both triangular solves with a sparse factor. A large one comes from memory. */
static inline double iso_sparse_solve_cost(double n, double entries)
{
    return 200 + 4 * n + (entries < 1e6 ? 0.95 : 1.4) * entries;
}

#define iso_indefinite(err) iso_fail(err, ISO_ENUMERIC, "", "the matrix is not positive definite in double precision")

#endif
