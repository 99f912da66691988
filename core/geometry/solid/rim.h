/* Mending the edges that an odd number of triangles share. Only their vertices are moved or joined. */
#ifndef ISO_SOLID_RIM_H
#define ISO_SOLID_RIM_H

#include "core/geometry/solid/edges.h"

/* Each of these finds the edges anew. */

/* Makes one vertex of those that lie within the tolerance of each other. */
iso_status iso_rim_join(iso_solid *solid, iso_edges *edges, double tolerance, iso_error *err);
/* Splits a triangle where a vertex lies in the middle of its side, as happens between faces that were divided apart.
 * One call splits one side of each. */
iso_status iso_rim_split(iso_solid *solid, iso_edges *edges, double tolerance, iso_error *err);

#endif
