/* Whether the map of a patch is one to one. */
#ifndef ISO_FOLDS_H
#define ISO_FOLDS_H

#include "core/geometry/patches/geometry.h"

typedef struct {
    int orientation; /* the sign of the Jacobian; 1 for a curve or surface in a larger space */
    bool shallow;    /* the map folds on a tiny share of the patch, */
    double u[3];     /* at these parameters */
} iso_fold_report;

/* Refuses a map that has no extent, or a fold that is not shallow. The error pointer is a job's. */
iso_status iso_geometry_check_folds(const iso_geometry *geometry, size_t patch, iso_fold_report *report,
                                    iso_error *err);

#endif
