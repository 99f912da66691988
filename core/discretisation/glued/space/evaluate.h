/* The basis of a numbered space at one point. */
#ifndef ISO_EVALUATE_H
#define ISO_EVALUATE_H

#include "core/discretisation/glued/space/space.h"
#include "core/discretisation/model/probe.h"
#include "core/discretisation/model/site.h"

/* At the parameters u of a patch. Where the map is singular, as on a collapsed side, the gradients are those of a point
 * just inside. */
void iso_space_evaluate(const iso_space *space, size_t patch, const double *u, iso_probe *out);
/* The same on given knot spans, in tensor form: sets all of the site but its size, functions and weights. Returns the
 * size of the Jacobian. */
double iso_space_site(const iso_space *space, size_t patch, const int *span, const double *u, iso_site *out);

#endif
