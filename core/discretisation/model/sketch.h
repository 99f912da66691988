/* What a kind of model can say of its matrices before they exist. Costs are model nanoseconds. */
#ifndef ISO_SKETCH_H
#define ISO_SKETCH_H

#include "core/base/costs.h"

#include <stdbool.h>

typedef struct {
    double stiffness_entries, mass_entries; /* in one triangle */
    double assembly, stiffness_product, mass_product;
    iso_effort factor;      /* of K */
    iso_effort mass_solver; /* of M */
    /* The greatest sum over the directions of (c / h)^2, for the fastest wave's speed c and the width h of a cell. It
     * is the scale of the largest eigenvalue. */
    double crossing_rate;
    int degree;
    bool cycles; /* a multigrid cycle may well find the lowest modes sooner than a factor */
} iso_sketch;

#endif
