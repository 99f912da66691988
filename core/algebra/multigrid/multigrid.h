/* An approximate inverse of a stiffness, by a V-cycle over a ladder of ever coarser discretisations. It is symmetric
 * and positive definite, so it can precondition conjugate gradients and eigensolvers.
 *
 * Here a function has `width` unknowns, side by side, and a matrix with a row for each function acts on all alike. */
#ifndef ISO_MULTIGRID_H
#define ISO_MULTIGRID_H

#include "core/algebra/operators/operator.h"
#include "core/base/csr.h"

enum { ISO_MAX_LEVELS = 12, ISO_EVERY_COMPONENT = -1 };

typedef struct {
    iso_operator *stiffness; /* borrowed */
    iso_solver *smoother;    /* a symmetric, definite likeness of its inverse on rough vectors */
    iso_csr prolongation;    /* from the functions of the next coarser level */
} iso_level;

typedef struct {
    int width, count;
    int degree;  /* smoothings on the way down, and on the way up */
    double span; /* they reach from the largest eigenvalue of a smoothed stiffness down to that over `span` */
    iso_level levels[ISO_MAX_LEVELS]; /* the finest first */
    iso_solver *coarsest;             /* on the level below the last */
    void *owner;                      /* of the stiffnesses; `release` frees it with the rest, unless that is NULL */
    void (*release)(void *owner);
} iso_ladder;

void iso_ladder_release(iso_ladder *ladder);
/* Takes what the ladder holds, even on failure. It needs at least one level. */
iso_status iso_multigrid_solver(iso_ladder *ladder, iso_solver **out, iso_error *err);

/* y = A x, or y += A x, on one component or on every one. */
typedef struct {
    const iso_csr *matrix;
    int width, component;
    bool add;
} iso_spread_product;
void iso_spread_apply(const iso_machine *machine, iso_spread_product product, const double *x, double *y);

/* A row of a factorised sparse approximate inverse (Kolotilina and Yeremin, doi:10.1137/0614004). `a` is the lower
 * triangle, by rows of ISO_MAX_PATTERN, of a definite matrix on the row's pattern, whose own function comes last. It is
 * overwritten. A function that the others all but determine gets no weight. */
enum { ISO_MAX_PATTERN = 32 };
void iso_inverse_row(int count, double a[][ISO_MAX_PATTERN], double *row);

/* The smoother G'G, from one such factor G for all components, or from one for each. Takes them, even on failure. */
iso_status iso_factored_smoother(const iso_machine *machine, int width, iso_csr *factors, int count, iso_solver **out,
                                 iso_error *err);

#endif
