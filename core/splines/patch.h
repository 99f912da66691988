/* A tensor-product NURBS map. */
#ifndef ISO_PATCH_H
#define ISO_PATCH_H

#include "core/splines/basis.h"
#include "isodyn/geometry.h"

typedef struct {
    int dim;
    iso_basis basis[ISO_MAX_DIM];
    double (*points)[4]; /* homogeneous (w x, w y, w z, w), with zeros for the coordinates that the space lacks */
    bool rational;       /* some weight is not 1 */
} iso_patch;

/* Validates, and clamps the knots. Error pointers are relative to the patch, such as /knots/1/3. */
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

#endif
