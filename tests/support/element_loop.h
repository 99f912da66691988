/* K x and M x from the weak form, one quadrature point after another. It shares with the assembly only the knots, the
 * numbering, the map and the quadrature rules. */
#ifndef TEST_ELEMENT_LOOP_H
#define TEST_ELEMENT_LOOP_H

#include "core/discretisation/glued/glued.h"

/* Adds the two products, on the free unknowns, and returns the measure. */
double element_loop(const iso_model *model, const double *x, double *stiffness_x, double *mass_x);

#endif
