/* Where a plane y = constant cuts a triangle: the means of following rays along z through a surface. */
#ifndef ISO_SOLID_SPAN_H
#define ISO_SOLID_SPAN_H

#include <math.h>
#include <stdbool.h>

/* A ray at x hits the triangle if x[0] <= x < x[1]. */
typedef struct {
    double x[2], z[2];
    int entering; /* 1 if a ray towards greater z passes into the material, and -1 if out of it */
} iso_span;

/* An edge is always cut from its lower end, so that its two triangles agree to the last bit and no ray slips between
 * them. Returns false if the plane misses. */
static inline bool iso_span_find(const double (*points)[3], const int *triangle, double y, iso_span *span)
{
    double x[2] = {0, 0}, z[2] = {0, 0}; /* on the side that descends in y, and on the one that ascends */
    bool cut = false;
    for (int k = 0; k < 3; k++) {
        const double *from = points[triangle[k]], *to = points[triangle[(k + 1) % 3]];
        if ((from[1] <= y) == (to[1] <= y)) continue;
        const bool ascends = from[1] <= y;
        const double *low = ascends ? from : to, *high = ascends ? to : from;
        const double share = (y - low[1]) / (high[1] - low[1]);
        x[ascends] = fma(share, high[0] - low[0], low[0]);
        z[ascends] = low[2] + share * (high[2] - low[2]);
        cut = true;
    }
    const bool faces_up = x[0] < x[1];
    *span = (iso_span){{x[!faces_up], x[faces_up]}, {z[!faces_up], z[faces_up]}, faces_up ? -1 : 1};
    return cut;
}

static inline double iso_span_height(const iso_span *span, double x)
{
    return span->z[0] + (x - span->x[0]) / (span->x[1] - span->x[0]) * (span->z[1] - span->z[0]);
}

#endif
