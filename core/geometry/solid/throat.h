/* How a solid narrows in front of a point of its surface. */
#ifndef ISO_SOLID_THROAT_H
#define ISO_SOLID_THROAT_H

#include "core/geometry/solid/solid.h"

typedef struct {
    double gap;       /* along the outward normal to the facing wall; infinite if that is beyond reach */
    double narrowing; /* the solid's section on either side of the gap over its section within it; at least 1 */
} iso_throat;

/* x lies on the triangle. A wall counts within `reach`, and sections within a square that reaches `window` each way.
 * It takes a few passes over all the triangles. */
iso_throat iso_solid_throat(const iso_solid *solid, size_t triangle, const double *x, double reach, double window);

#endif
