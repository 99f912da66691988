/* What the Lanczos methods work on: an operator, self-adjoint in the inner product of P, whose largest eigenvalues
 * belong to the wanted pairs. Pairs already found are projected out. */
#ifndef ISO_KRYLOV_H
#define ISO_KRYLOV_H

#include "core/algebra/spectra/eigen.h"

#include <stdint.h>

typedef struct {
    iso_pencil *pencil;
    /* P^-1 K; or, with a mirror c above the spectrum, c - P^-1 K; or, with a solver for K + shift P, its inverse times
     * P */
    double mirror;
    iso_solver *inverse;
    iso_modes *found;
    long budget; /* of iterations; 0 is ample */
    int turns;   /* after which plain Lanczos gives what it has; 0 is no limit */
    uint64_t seed;
    double *work[2];
} iso_krylov;

/* The symmetric factor of the operator: Q'KQ, Q'(cP - K)Q or Q (K + shift P)^-1 Q'. The other is P^-1 or P. */
void iso_krylov_apply(iso_krylov *k, const double *x, double *y);
/* A random vector for the other factor to act on, even in the scale of P's diagonal and free of the pairs found. */
void iso_krylov_start(iso_krylov *k, double *x);

typedef struct {
    double value, residual; /* the largest eigenvalue lies between value and value + residual */
    bool cut_short;         /* by `turns`, so that it may lie higher still */
} iso_ritz;

/* Plain Lanczos, in four vectors. It also stops once the largest eigenvalue is plainly on one side of a positive
 * `threshold`. */
iso_status iso_lanczos(iso_krylov *k, double tolerance, double threshold, iso_ritz *out, iso_error *err);

/* One run of ARPACK for up to `wanted` pairs of an operator of about this size. Gives *count values, sorted either way,
 * and their vectors, n apart. The caller frees both. */
iso_status iso_arpack(iso_krylov *k, int wanted, int basis, double tolerance, double size, double **values,
                      double **vectors, int *count, iso_error *err);

/* Extends k->found to the `count` largest pairs of the operator. */
iso_status iso_krylov_largest(iso_krylov *k, int count, double tolerance, bool frugal, iso_error *err);

#endif
