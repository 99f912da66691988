/* The loops of a patch, as arcs that are monotone in u and in v.
 *
 * The depth of a point is the number of loops that exclude it: outer loops that it is outside of, and holes that it is
 * inside of. The domain is where the depth is zero, so loops may overlap in any way. */
#ifndef ISO_OUTLINE_H
#define ISO_OUTLINE_H

#include "core/geometry/trim/bezier.h"
#include "core/geometry/trim/box.h"

typedef struct {
    double from[2], to[2];
    int step;        /* the change in depth on crossing the arc towards larger v */
    int degree;      /* 1 for a straight arc */
    double *control; /* of a curved arc: degree + 1 homogeneous points */
} iso_arc;

/* Starts as zeros. Where two loops meet there is an arc of no length, so that arcs change order only at their ends. */
typedef struct {
    int outer_count; /* the depth far away */
    size_t count, capacity;
    iso_arc *arcs;
    iso_bounds *tree; /* node k bounds the nodes 2k and 2k + 1, and node capacity + i is arc i */
} iso_outline;

iso_bounds iso_arc_bounds(const iso_arc *arc);
void iso_arc_bezier(const iso_arc *arc, iso_bezier *out);
/* The parameter of a curved arc at which coordinate `axis` has a value; that of the nearer end if it never does. */
double iso_arc_parameter(const iso_arc *arc, int axis, double value);
/* The other coordinate at that place. */
double iso_arc_across(const iso_arc *arc, int axis, double value);

/* Appends a monotone curve, with a step of zero. Returns false for lack of memory. */
bool iso_outline_append(iso_outline *outline, const iso_bezier *curve);
/* Drops the arcs from `count` on. */
void iso_outline_truncate(iso_outline *outline, size_t count);
/* Brings the tree up to date with the arcs from `first` on. */
void iso_outline_index(iso_outline *outline, size_t first);
void iso_outline_release(iso_outline *outline);

/* Visits the arcs whose bounds meet a window. It starts as {outline, window}. */
typedef struct {
    const iso_outline *outline;
    iso_bounds window;
    size_t node;
} iso_arc_cursor;
/* NULL after the last. */
const iso_arc *iso_outline_next(iso_arc_cursor *cursor);

/* Whether the arc lies over u. Of two arcs that join at u, one does if the loop passes through. */
static inline bool iso_arc_spans(const iso_arc *arc, double u)
{
    return (arc->from[0] <= u) != (arc->to[0] <= u);
}

bool iso_outline_keeps(const iso_outline *outline, const double u[2]);

#endif
