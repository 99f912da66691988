/* Quadrature on the part of a box where a function is negative. */
#ifndef ISO_IMPLICIT_H
#define ISO_IMPLICIT_H

#include "core/geometry/trim/sweep.h"

/* Adds the rule's points. gauss[a] is the number that a whole box takes along direction a. */
void iso_implicit_add(const iso_scalar *f, const iso_bounds *box, const int gauss[3], iso_rule_builder *builder);
/* Visits the points of a rule for the zero set. Where that lies in a face of the box it is not found. The builder only
 * lends its Gauss rules. */
void iso_implicit_visit(const iso_scalar *f, const iso_bounds *box, const int gauss[3], iso_rule_builder *builder,
                        const iso_root_visitor *roots);

#endif
