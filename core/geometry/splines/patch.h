/* A tensor-product NURBS map. */
#ifndef ISO_PATCH_H
#define ISO_PATCH_H

#include "core/geometry/splines/basis.h"
#include "core/geometry/splines/vector.h"
#include "isodyn/geometry.h"

typedef struct {
    int dim;
    iso_basis basis[ISO_MAX_DIM];
    double (*points)[4]; /* homogeneous (w x, w y, w z, w), constant in the coordinates that the space lacks */
    bool rational;       /* some weight is not 1 */
} iso_patch;

/* The advice for a knot vector that is two knots short. */
#define ISO_RHINO_KNOTS "Rhino and openNURBS leave out the first and the last knot, so repeat each of them once more"

/* Validates, clamps the knots, and repeats no inner knot more than `degree` times.
 * A patch that failed needs no release. Error pointers are relative to the patch, such as /knots/1/3. */
iso_status iso_patch_init(iso_patch *patch, const iso_patch_spec *spec, iso_error *err);
void iso_patch_release(iso_patch *patch);

typedef struct {
    double x[3];
    double tangent[ISO_MAX_DIM][3];    /* dx / du_a; zero for a >= dim */
    double w, w_gradient[ISO_MAX_DIM]; /* the weight function and its derivatives */
} iso_patch_point;

/* Reads u[0 .. dim). */
void iso_patch_evaluate(const iso_patch *patch, const double *u, iso_patch_point *out);
/* Finds the parameters u[0 .. dim) of the patch's point nearest to x, and returns the distance. */
double iso_patch_locate(const iso_patch *patch, const double x[3], double *u);
/* The same, but faster, among the points nearer than `reach`. Returns infinity if there is none. */
double iso_patch_locate_within(const iso_patch *patch, const double x[3], double reach, double *u);

/* An element of the map: a non-empty knot span in each direction. */
typedef struct {
    int span[ISO_MAX_DIM];
    iso_bounds range; /* of its parameters */
} iso_patch_element;

/* Steps through the elements, starting from a zeroed one. Returns false after the last. */
bool iso_patch_next_element(const iso_patch *patch, iso_patch_element *element);
/* Evaluates the polynomials of the given spans, which settles the derivatives on a knot. Reads u[0 .. dim). */
void iso_patch_evaluate_in(const iso_patch *patch, const int *span, const double *u, iso_patch_point *out);

/* The parameter at the fraction t of a direction's range. */
double iso_patch_parameter(const iso_patch *patch, int direction, double t);
size_t iso_patch_point_count(const iso_patch *patch);
/* The box of the control points, which holds the patch. */
iso_bounds iso_patch_bounds(const iso_patch *patch);

#endif
