/* A method: the pencil that results from lumping a model's mass and deflating its outliers.
 * Error pointers are relative to an entry of a job's `methods`, or to its `spectrum`. */
#ifndef ISODYN_METHOD_H
#define ISODYN_METHOD_H

#include "model.h"

typedef struct iso_method iso_method;

enum { ISO_AUTO_RANK = -1, ISO_MAX_FULL_SPECTRUM = 8000, ISO_MAX_CORRECTIONS = 4 };

typedef enum { ISO_SCOPE_GLOBAL, ISO_SCOPE_PATCH, ISO_SCOPE_DIRECTION } iso_scope;
typedef enum { ISO_TARGET_DEFAULT, ISO_TARGET_MASS, ISO_TARGET_STIFFNESS, ISO_TARGET_GENERAL } iso_target;

typedef struct {
    int rank; /* 0 deflates nothing; or ISO_AUTO_RANK */
    iso_scope scope;
    iso_target target;
    const char *g;    /* ISO_TARGET_GENERAL: an expression in lambda and cutoff */
    double tolerance; /* 0 is 1e-3 */
} iso_deflation;

/* The run that the planner minimises the cost of. With no end time it compares the costs of a unit of time, and an
 * automatic rank is 0. */
typedef struct {
    double end_time, safety, time_step;
} iso_horizon;

typedef struct {
    int bands[ISO_MAX_DIM]; /* first direction first; 0 is full */
    bool auto_mass;         /* ignore `bands`, and choose the cheapest within `accuracy` */
    double accuracy;        /* 0 is 0.01 */
    iso_deflation deflation;
    iso_horizon horizon;
    double tolerance; /* of lambda_max; 0 is 1e-6 */
    bool corrected;   /* ignore `bands`, and use row-sum with `corrections` corrections */
    /* Only low modes are wanted. Unless a rank is given, an automatic mass is then the consistent one, lambda_max and
     * the critical time step are NaN, the solver is NULL, and the method can neither step nor solve. */
    bool unstepped;
    int corrections;
} iso_method_spec;

/* The bands of "consistent", "block-i", "hierarchical-k", "banded-i" or "row-sum" on a model with dim directions
 * (0 for matrices without a shape). */
iso_status iso_mass_bands(const char *name, int dim, int bands[ISO_MAX_DIM], iso_error *err);

/* Sets the mass of a specification from one of those names, "corrected-k" or "auto". */
iso_status iso_mass_read(const char *name, int dim, iso_method_spec *spec, iso_error *err);

/* A mass that the planner weighed. A figure that it did not need is NaN. */
typedef struct {
    char mass[24];
    int rank;
    double error; /* in the lowest ten non-zero frequencies, relative to the consistent mass */
    bool error_is_lower_bound;
    double cost;         /* model seconds for the run, or for a unit of time when there is no end time */
    const char *verdict; /* "chosen", "inaccurate", "spurious", "dearer" or "unchecked" */
} iso_candidate;

typedef struct {
    char mass[24]; /* the family's name, or "bands-i-j-k" */
    int bands[ISO_MAX_DIM];
    /* "diagonal", "kronecker", "band", "band+schur", "cholmod", "pcg", "diagonal+cholmod" or "corrected" */
    const char *solver;
    double lambda_max, critical_time_step;

    int rank; /* in all; per patch or direction in those scopes. The rest of this block needs rank > 0. */
    iso_target target;
    long iterations;
    double cutoff; /* the largest, if there are several */
    double undeflated_lambda_max, step_gain;
    double iteration_ratio; /* (steps + iterations) / undeflated steps; NaN with no end time */
    double break_even_time; /* where that ratio is 1; NaN if the step gains nothing */
    size_t outlier_count;
    const double *outliers; /* global scope: the eigenvalues removed, ascending */

    size_t candidate_count;
    const iso_candidate *candidates;
    const char *reason; /* why the planner chose this; empty if it chose nothing */

    size_t warning_count; /* a lowest or a full spectrum may add more */
    const iso_warning *warnings;
    double lumping_seconds, factor_seconds, eigen_seconds, planning_seconds;
} iso_method_info;

/* Refuses what can be refused without computing. The model may be at any stage. */
iso_status iso_method_check(const iso_model *model, const iso_method_spec *spec, iso_error *err);
iso_status iso_method_create(iso_model *model, const iso_method_spec *spec, iso_method **out, iso_error *err);
iso_method_info iso_method_describe(const iso_method *method);
void iso_method_free(iso_method *method);

typedef enum { ISO_LOWEST, ISO_HIGHEST, ISO_FULL } iso_spectrum_part;

typedef struct {
    iso_spectrum_part part;
    size_t count;     /* at most the number of unknowns; ISO_FULL ignores it */
    size_t modes;     /* how many shapes to keep, from the extreme end; none for ISO_FULL */
    double tolerance; /* 0 is 1e-6 */
} iso_spectrum_spec;

typedef struct {
    size_t count, mode_count;
    double *values;   /* ascending */
    double *fidelity; /* ISO_LOWEST only: u'Mu / u'Pu for each value */
    double *modes;    /* fields of unit mass, the most extreme first */
    /* ISO_LOWEST, with a geometry: [value][component], the share of the total mass that moves */
    double *effective_mass;
} iso_spectrum;

iso_status iso_method_spectrum(iso_method *method, const iso_spectrum_spec *spec, iso_spectrum **out, iso_error *err);
void iso_spectrum_free(iso_spectrum *spectrum);

/* The rest concerns P, the lumped mass before deflation. A corrected mass has no entries to write or to
 * picture, so those of its lumped part stand for it. */
iso_status iso_method_write_mass(const iso_method *method, const char *path, iso_error *err);
/* x = P^-1 b, each with one entry per free unknown. */
iso_status iso_method_solve(iso_method *method, const double *b, double *x, iso_error *err);

typedef struct {
    size_t nonzeros, bandwidth;
} iso_sparsity;
/* Sets picture[i * side + j] to 1 where that tile of P has an entry, and to 0 elsewhere. */
iso_status iso_method_sparsity(const iso_method *method, size_t side, unsigned char *picture, iso_sparsity *out,
                               iso_error *err);

#endif
