/* Quadrature on the negative part of a box, as nested integrals along its directions. */
#ifndef ISO_SWEEP_H
#define ISO_SWEEP_H

#include "core/geometry/trim/rule.h"
#include "core/geometry/trim/scalar.h"

typedef struct {
    const iso_scalar *f;
    iso_bounds box;
    int dim;
    int axis[3];      /* outermost first */
    int gauss[3];     /* by direction: the points that a whole box takes */
    bool monotone[3]; /* by direction: the sign changes at most once on each line that bounds an inner integral */
    iso_slopes slopes;
} iso_sweep;

void iso_sweep_add(const iso_sweep *sweep, iso_rule_builder *builder);

#endif
