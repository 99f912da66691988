/* Quadrature on the part of a box where a function is negative. */
#ifndef ISO_IMPLICIT_H
#define ISO_IMPLICIT_H

#include "core/geometry/trim/rule.h"
#include "core/geometry/trim/scalar.h"

/* Adds the rule's points. gauss[a] is the number that a whole box takes along direction a. */
void iso_implicit_add(const iso_scalar *f, const iso_bounds *box, const int gauss[3], iso_rule_builder *builder);

#endif
