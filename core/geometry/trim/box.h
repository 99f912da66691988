/* Boxes of parameters, and their division along one direction.
 * A box with low[a] == high[a] lacks direction a: it is a face, an edge or a point, and is measured as one. */
#ifndef ISO_BOX_H
#define ISO_BOX_H

#include "core/geometry/splines/vector.h"
#include "isodyn/base.h"

/* Where to test an interval. A symmetric shape would put a point of tangency at the middle. */
#define ISO_OFF_CENTRE 0.4618033988749895

static inline double iso_bounds_width(const iso_bounds *box, int axis)
{
    return box->high[axis] - box->low[axis];
}

static inline double iso_clamp(double value, double low, double high)
{
    if (value < low) return low;
    return value > high ? high : value;
}

/* Lists the directions that the box has, and returns their number. */
int iso_bounds_axes(const iso_bounds *box, int axes[3]);
double iso_bounds_measure(const iso_bounds *box);
/* The face at the low (0) or high (1) end of a direction. */
iso_bounds iso_bounds_face(const iso_bounds *box, int axis, int end);

/* Turns `count` positions into the ascending ends of intervals that cover [low, high], each longer than `snap`.
 * The array needs room for count + 2. Returns the number of intervals. */
size_t iso_divide(double *positions, size_t count, double low, double high, double snap);

#endif
