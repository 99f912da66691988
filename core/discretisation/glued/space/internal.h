/* The steps that build a space. */
#ifndef ISO_SPACE_INTERNAL_H
#define ISO_SPACE_INTERNAL_H

#include "core/discretisation/glued/space/space.h"

enum { ISO_MOST_NOTES = 5 }; /* warnings of one kind; a last one counts the others */

/* Fills the interfaces, the collapsed and outer sides, and `collapse`. */
iso_status iso_topology_find(iso_space *space, bool glue, iso_error *err);
/* Fills the bases and quadrature of every patch, so that they agree across the interfaces. */
iso_status iso_knots_build(iso_space *space, const iso_discretization *discretization, double max_functions,
                           iso_error *err);
/* Warns of the first place where the geometry makes the elements far thinner than the others. */
iso_status iso_space_warn_of_thin_elements(iso_space *space, iso_error *err);

#endif
