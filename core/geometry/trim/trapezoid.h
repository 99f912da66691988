/* What an outline keeps of a box, as trapezoids: each lies between two values of u, above one arc and below another. */
#ifndef ISO_TRAPEZOID_H
#define ISO_TRAPEZOID_H

#include "core/geometry/trim/outline.h"

typedef struct {
    const iso_arc *arc[2]; /* below and above; NULL for the box's own edge */
    double u[2], v[2];     /* the trapezoid's range of u, and the box's range of v */
    int guide;             /* the curved arc whose parameter runs along the trapezoid, or -1 for u itself */
    double t[2];           /* the range of that parameter */
} iso_trapezoid;

/* The cross-section at a share s of the way along. */
typedef struct {
    double u, speed; /* du / ds */
    double v[2];
} iso_section;

/* Sets the guide, once the arcs and ranges are known. Where an arc turns parallel to v, its height has a square-root
 * singularity in u, but both are smooth in the arc's own parameter. */
void iso_trapezoid_guide(iso_trapezoid *trapezoid);
iso_section iso_trapezoid_section(const iso_trapezoid *trapezoid, double s);

typedef struct {
    const iso_arc *arc;
    double v;
} iso_crossing;

/* Starts as zeros but for the outline and `snap`, and serves one box after another. */
typedef struct {
    const iso_outline *outline;
    double snap[2]; /* anything thinner is dropped */
    size_t count;
    iso_trapezoid *items;
    double *ends; /* of the intervals that iso_decompose_line finds */
    iso_crossing *crossings;
    size_t *latest; /* for each arc, and last for the box's lower edge: the newest trapezoid above it */
} iso_decomposition;

/* These return false for lack of memory. */
bool iso_decompose(iso_decomposition *d, const iso_bounds *box);
/* Divides a box with the one direction `axis` into `count` intervals that no arc crosses. */
bool iso_decompose_line(iso_decomposition *d, const iso_bounds *line, int axis);
void iso_decomposition_release(iso_decomposition *d);

/* Flags the cells of a grid that arcs pass through with ISO_CELL_CUT, and gives the others their state. */
void iso_outline_classify(const iso_outline *outline, double *const breaks[2], const int cells[2],
                          unsigned char *state);

#endif
