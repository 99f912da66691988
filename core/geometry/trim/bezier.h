/* Rational Bezier curves in the parameter plane. */
#ifndef ISO_BEZIER_H
#define ISO_BEZIER_H

#include "core/geometry/splines/patch.h"

typedef struct {
    int degree;
    double control[ISO_MAX_ORDER][3]; /* homogeneous: w u, w v, w */
} iso_bezier;

/* The piece of a spline curve over one non-empty knot span. */
void iso_bezier_of_span(const iso_patch *curve, int span, iso_bezier *out);
/* The point at t in [0, 1], and the derivative there. `control` has degree + 1 homogeneous points. */
void iso_bezier_evaluate(int degree, const double *control, double t, double point[2], double tangent[2]);
void iso_bezier_control_point(const iso_bezier *curve, int index, double point[2]);
/* `after` may be `curve` itself. */
void iso_bezier_split(const iso_bezier *curve, double t, iso_bezier *before, iso_bezier *after);
/* No point of the curve is further than this from its chord. */
double iso_bezier_bulge(const iso_bezier *curve);

/* Calls `found` at the places where two curves meet, until it returns false; returns false if it did. Curves that come
 * within `flat` of each other may count as meeting, and straight ones within `gap`. */
typedef struct {
    bool (*found)(void *context, const double point[2]);
    void *context;
    double flat, gap;
} iso_contact_search;
bool iso_bezier_contacts(const iso_bezier *first, const iso_bezier *second, const iso_contact_search *search);

#endif
