/* The inverse of a symmetric positive definite operator. */
#ifndef ISO_SOLVER_H
#define ISO_SOLVER_H

#include "core/base/error.h"

/* Each kind of solver starts with one of these. */
typedef struct iso_solver iso_solver;
struct iso_solver {
    const char *name;
    double cost; /* model nanoseconds for a solve on one thread */
    /* x = A^-1 b, which must not overlap; false if an iteration does not converge. */
    bool (*solve)(iso_solver *self, const double *b, double *x);
    void (*release)(iso_solver *self);
    /* May be NULL. The same for several vectors, `pitch` apart, where that is faster than one by one. */
    bool (*solve_many)(iso_solver *self, int count, const double *b, double *x, size_t pitch);
};

static inline bool iso_solver_solve_many(iso_solver *solver, int count, const double *b, double *x, size_t pitch)
{
    if (solver->solve_many) return solver->solve_many(solver, count, b, x, pitch);
    bool solved = true;
    for (int k = 0; k < count; k++)
        solved = solver->solve(solver, b + k * pitch, x + k * pitch) && solved;
    return solved;
}

static inline void iso_solver_free(iso_solver *solver)
{
    if (solver) solver->release(solver);
}

/* The end of a constructor: hands over a solver that was built, and releases one that was not. */
static inline iso_status iso_solver_hand_over(iso_solver *solver, iso_status status, iso_solver **out)
{
    if (status != ISO_OK) iso_solver_free(solver);
    *out = status == ISO_OK ? solver : NULL;
    return status;
}

#define iso_indefinite(err) iso_fail(err, ISO_ENUMERIC, "", "the matrix is not positive definite in double precision")

#endif
