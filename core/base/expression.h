/* Users' functions. An expression is evaluated as it is written, an operation at a time. It never changes once it is
 * made, so threads may share it. */
#ifndef ISO_EXPRESSION_H
#define ISO_EXPRESSION_H

#include "isodyn/base.h"

typedef struct iso_expression iso_expression;

#define ISO_POSITION "x y z"
#define ISO_POSITION_TIME "x y z t"

/* `variables` lists at most four names, separated by spaces. The error pointer is empty. */
iso_status iso_expression_create(const char *text, const char *variables, iso_expression **out, iso_error *err);
/* `values` has an entry for each variable. The result may be infinite or NaN. */
double iso_expression_value(const iso_expression *e, const double *values);
/* Whether the text mentions the variable with this index. */
bool iso_expression_uses(const iso_expression *e, int variable);
bool iso_expression_is_constant(const iso_expression *e);
void iso_expression_free(iso_expression *e);

/* What a quantity does on a box of the variables, which is thought of as divided into cells. Sampling can miss a narrow
 * feature; these bounds cannot, though they may overstate it, the less the smaller the box. */
typedef struct {
    double low, high; /* enclose its values; they may be infinite */
    double step;      /* the most that it changes within one cell */
    double rough;     /* the size of the part that three Gauss points in each direction of a cell may miss */
    bool jumps;       /* it may be discontinuous */
} iso_range;

/* Each variable gives its `low`, `high` and `step`, the width of a cell. */
iso_range iso_expression_range(const iso_expression *e, const iso_range *variables);
iso_range iso_range_product(iso_range a, iso_range b);
/* Of 1 / max(u, least), for a positive `least`. */
iso_range iso_range_reciprocal(iso_range u, double least);

#endif
