/* The pencil (K, P) of a method, with any low-rank correction applied on the fly. */
#ifndef ISO_PENCIL_H
#define ISO_PENCIL_H

#include "core/algebra/operators/operator.h"
#include "core/algebra/spectra/modes.h"
#include "core/base/numbers.h"

typedef struct iso_pencil iso_pencil;

/* Each kind of deflation starts with one of these. A member that is NULL leaves its operation alone. */
typedef struct iso_correction iso_correction;
struct iso_correction {
    void (*stiffness)(iso_correction *self, iso_operator *k, const double *x, double *y); /* the whole product */
    void (*add_mass)(iso_correction *self, const double *x, double *y);
    void (*add_inverse)(iso_correction *self, const double *b, double *x);
    void (*filter_load)(iso_correction *self, double *f);
    void (*release)(iso_correction *self);
    bool keeps_low_modes; /* to round-off, so that they may be computed without it */
    double cost;          /* model nanoseconds that it adds to a step */
};

/* A factor of K + shift P. The shift is tiny, so it is a preconditioner for every other P too. */
typedef struct {
    iso_solver *factor;
    double shift;
    bool foreign; /* it was made with another P */
} iso_shifted;

/* A multigrid cycle for K plus a tiny mass, made when it is first needed. It stays its maker's. */
typedef struct {
    iso_status (*get)(void *context, iso_solver **cycle, iso_error *err); /* NULL if there is none */
    void *context;
    iso_effort effort;
} iso_cycle_source;

/* Vectors near the lowest modes. */
typedef struct {
    const iso_modes *modes; /* or NULL */
    bool complete;          /* no low mode can be missing among them, as one that a lumped mass makes up could */
} iso_start;

struct iso_pencil {
    const iso_machine *machine;
    size_t n;
    int dim;
    iso_operator *stiffness, *mass; /* borrowed */
    iso_solver *solver;             /* for P; NULL until iso_pencil_factorise */
    iso_correction *correction;
    iso_shifted shifted; /* these three serve the lowest modes; the factor is made when it is first needed */
    iso_cycle_source cycles;
    iso_start start;
    double *stiffness_diagonal, *mass_diagonal;
    double typical;  /* the median of K_ii / P_ii: the middle of the spectrum, whatever its outliers */
    long iterations; /* of the eigensolvers */
    bool failed;     /* some iterative solve has not converged */
};

/* Release it even after a failure. */
iso_status iso_pencil_init(iso_pencil *p, iso_operator *stiffness, iso_operator *mass, int dim, iso_error *err);
/* Prepares for about this many solves with P. */
iso_status iso_pencil_factorise(iso_pencil *p, double solves, iso_error *err);
void iso_pencil_release(iso_pencil *p);
/* Frees the correction that it had. */
void iso_pencil_correct(iso_pencil *p, iso_correction *correction);

/* The operands must not overlap. */
void iso_pencil_stiffness(iso_pencil *p, const double *x, double *y);
void iso_pencil_mass(iso_pencil *p, const double *x, double *y);
/* The same for several vectors, `pitch` apart. Unless `exactly`, an implicit P may move each x to make that cheap. */
void iso_pencil_stiffnesses(iso_pencil *p, int count, const double *x, double *y, size_t pitch);
void iso_pencil_masses(iso_pencil *p, int count, bool exactly, double *x, double *y, size_t pitch);
void iso_pencil_solve(iso_pencil *p, const double *b, double *x);
/* The sum of K_ii u_i^2, and the share of it below which u'Ku is that of a rigid mode. */
double iso_pencil_diagonal_energy(const iso_pencil *p, const double *u);
double iso_rigid_share(const iso_pencil *p);
/* Reports `failed`. */
iso_status iso_pencil_status(const iso_pencil *p, iso_error *err);

/* Model nanoseconds for a time step, given those for a solve. */
double iso_step_cost(const iso_operator *stiffness, double solve);
double iso_pencil_step_cost(const iso_pencil *p);
/* For one vector of iso_pencil_masses, not exactly. */
double iso_pencil_rough_cost(const iso_pencil *p);
/* For an inner product: a product with P, or a solve with an implicit one. */
double iso_pencil_inner_cost(const iso_pencil *p);

#endif
