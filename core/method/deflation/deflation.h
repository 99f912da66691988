/* Removing the largest eigenvalues of a pencil. With V = PU for the r largest eigenpairs, the pencil
 *     (K + V f V', P + V g V'),   f = cutoff (1 + g) - lambda,
 * has the same eigenvectors, and those r eigenvalues at the cutoff, which is the next one down. */
#ifndef ISO_DEFLATION_H
#define ISO_DEFLATION_H

#include "core/algebra/spectra/eigen.h"
#include "core/discretisation/model/model.h"
#include "isodyn/method.h"

typedef struct {
    iso_deflation spec;     /* with no default left open, and a rank of at least 1 */
    double bound_tolerance; /* of lambda_max */
    iso_modes outliers;     /* global scope: may start with pairs found before, and ends with the r removed */
    double cutoff, lambda_max;
    long iterations;
} iso_deflation_run;

/* Each installs a correction in the factorised pencil, and bounds the largest eigenvalue of the result.
 * Error pointers are relative to the deflation. The global one keeps using run->outliers. */
iso_status iso_deflate_globally(iso_pencil *p, iso_deflation_run *run, iso_error *err);
iso_status iso_deflate_by_patch(const iso_model *model, iso_pencil *p, iso_deflation_run *run, iso_error *err);
iso_status iso_deflate_by_direction(const iso_model *model, iso_pencil *p, iso_deflation_run *run, iso_error *err);

/* Refuses deflation by direction on a model that is not separable. `mass` and `size` are as for its `inseparable`. */
iso_status iso_require_separable(const iso_model *model, const iso_operator *mass, int size[ISO_MAX_DIM],
                                 iso_error *err);

/* The removed modes of a globally deflated pencil, as its own eigenpairs. */
iso_status iso_deflated_modes(iso_pencil *p, const iso_deflation_run *run, iso_modes *out, iso_error *err);

/* Deflates the stiffness of a part of the model, such as a patch, into part->outliers, whose values become the f of
 * K + V f V'. The caller releases them. */
iso_status iso_deflate_part(iso_operator *stiffness, iso_operator *mass, int dim, const char *name,
                            iso_deflation_run *part, iso_error *err);
/* The tolerance of lambda_max: no finer than the eigenpairs warrant. */
double iso_deflated_tolerance(const iso_deflation_run *run);
/* Sets run->lambda_max from the corrected pencil. */
iso_status iso_bound_deflated(iso_pencil *p, iso_deflation_run *run, iso_error *err);
/* Refuses a rank that leaves no eigenvalue as the cutoff. */
iso_status iso_require_rank(int rank, size_t n, const char *name, iso_error *err);

#endif
