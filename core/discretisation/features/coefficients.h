/* Whether a model's cells resolve its density and its stiffness. */
#ifndef ISO_COEFFICIENTS_H
#define ISO_COEFFICIENTS_H

#include "core/discretisation/features/atlas.h"
#include "core/discretisation/model/model.h"

/* Warns with `unresolved-coefficient` of one that jumps, or is narrower than a cell, by enough to matter. The atlas is
 * of the body, and `remedy` ends the message. */
iso_status iso_review_coefficients(iso_model *model, const iso_atlas *atlas, const char *remedy, iso_error *err);

#endif
