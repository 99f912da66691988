/* Users' functions, compiled by muParser. One thread uses an expression at a time. */
#ifndef ISO_EXPRESSION_H
#define ISO_EXPRESSION_H

#include "isodyn/base.h"

typedef struct iso_expression iso_expression;

#define ISO_POSITION "x y z"
#define ISO_POSITION_TIME "x y z t"

/* `variables` lists at most four names, separated by spaces. The error pointer is empty. */
iso_status iso_expression_create(const char *text, const char *variables, iso_expression **out, iso_error *err);
/* `values` has an entry for each variable. The result may be infinite or NaN. */
double iso_expression_value(iso_expression *e, const double *values);
/* Whether the text mentions the variable with this index. */
bool iso_expression_uses(const iso_expression *e, int variable);
bool iso_expression_is_constant(const iso_expression *e);
void iso_expression_free(iso_expression *e);

#endif
