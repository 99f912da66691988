/* Places where the stress of the continuous problem is infinite, so that a computed one grows with each refinement. */
#ifndef ISO_SINGULAR_H
#define ISO_SINGULAR_H

#include "core/analysis/stress/survey.h"
#include "isodyn/dynamics.h"

/* What lies within a cell or so of a site. */
iso_status iso_find_singularity(const iso_model *model, const iso_dynamics_spec *spec, const iso_site_place *place,
                                iso_singularity *out, iso_error *err);

#endif
