/* The matrices of one domain. */
#ifndef ISO_ASSEMBLY_H
#define ISO_ASSEMBLY_H

#include "core/algebra/patchwise/patchwise.h"
#include "core/discretisation/glued/assembly/material.h"

typedef struct {
    const iso_domain *domain;
    const iso_physics *physics;
    iso_box box;    /* the functions to keep */
    int components; /* of the stiffness; the mass is scalar */
    bool separate;  /* look for a Kronecker sum first */
    const iso_kernels *kernels;
    int threads;
} iso_assembly;

/* Fills the matrices of the blocks; `stiffness` may be NULL. They belong to their operators, even after a failure. */
iso_status iso_assemble(const iso_assembly *job, iso_block *mass, iso_block *stiffness, double *measure,
                        iso_error *err);

/* What one thread has to report. */
typedef struct {
    iso_status status;
    iso_error error;
} iso_outcome;

/* The first failure of several, which lie `stride` bytes apart. */
iso_status iso_first_failure(const iso_outcome *outcomes, size_t stride, int count, iso_error *err);

#endif
