/* Collecting the points of quadrature rules. */
#ifndef ISO_RULE_H
#define ISO_RULE_H

#include "core/geometry/trim/box.h"
#include "core/geometry/trim/cut.h"

/* A Gauss rule on [0, 1]. */
typedef struct {
    int count;
    double points[ISO_MAX_GAUSS], weights[ISO_MAX_GAUSS];
    double at_zero[ISO_MAX_GAUSS]; /* the Lagrange polynomials of the points, at 0 */
} iso_line_rule;

/* Starts as zeros. A failed allocation is remembered, so that the owner checks once. */
typedef struct {
    iso_rule rule;
    bool failed;
    iso_line_rule gauss[ISO_MAX_GAUSS];
} iso_rule_builder;

/* The rule with `count` points, or with ISO_MAX_GAUSS if that is fewer. */
const iso_line_rule *iso_rule_gauss(iso_rule_builder *builder, int count);
void iso_rule_add(iso_rule_builder *builder, const double u[3], double weight);
/* Adds the tensor Gauss rule of a box. */
void iso_rule_add_box(iso_rule_builder *builder, const iso_bounds *box, const int gauss[3]);
/* The sum of the weights from `first` on. */
double iso_rule_measure(const iso_rule *rule, size_t first);

#endif
