/* The traction that a field leaves on the free faces of a part. An exact mode leaves none. */
#ifndef ISO_IMMERSED_TRACTION_H
#define ISO_IMMERSED_TRACTION_H

#include "core/discretisation/immersed/immersed.h"

/* For each of `count` vectors, `pitch` apart: the integral of |sigma n|^2 / mu over the faces and the components that
 * no support holds. It is sampled, to within a tenth or so. The model must be assembled. */
void iso_immersed_stray_traction(const iso_immersed *model, int count, const double *vectors, size_t pitch,
                                 double *out);

#endif
