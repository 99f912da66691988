/* Quadrature on the negative part of a box, as nested integrals along its directions. */
#ifndef ISO_SWEEP_H
#define ISO_SWEEP_H

#include "core/geometry/trim/rule.h"
#include "core/geometry/trim/scalar.h"

/* Told of each point of the zero set that is met. `area` is its outward normal times its weight in a rule for the zero
 * set, in the measure of the parameters. It is zero for a point that was only looked at. */
typedef struct {
    void (*visit)(void *context, const double u[3], const double area[3]);
    void *context;
} iso_root_visitor;

typedef struct {
    const iso_scalar *f;
    iso_bounds box;
    int dim;
    int axis[3];      /* outermost first */
    int gauss[3];     /* by direction: the points that a whole box takes */
    bool monotone[3]; /* by direction: the sign changes at most once on each line that bounds an inner integral */
    iso_slopes slopes;
    const iso_root_visitor *roots; /* if not NULL, it gets the zero set, and no points are added */
    bool shared; /* a sweep in each direction makes the zero set's rule, and this one takes the square of its normal's
                    share */
} iso_sweep;

void iso_sweep_add(const iso_sweep *sweep, iso_rule_builder *builder);

#endif
