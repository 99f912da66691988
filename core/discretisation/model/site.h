/* Points of the body at which a run looks for its peaks, and points of its boundary. */
#ifndef ISO_SITE_H
#define ISO_SITE_H

#include "isodyn/base.h"

/* The basis at a point, as a tensor product. A field with coefficients c has the value scale * U there, where
 *     U = the sum over i, j and k of weight[l] c[function[l]] value[0][i] value[1][j] value[2][k],
 * and l = i + order[0] (j + order[1] k). A direction that the model lacks has order 1, value 1 and slope 0. */
typedef struct {
    double x[3];
    double size; /* the shortest edge of its cell */
    int order[ISO_MAX_DIM];
    const int *function;  /* negative for one that the model lacks */
    const double *weight; /* NULL for all 1, and then `scale` and its gradient are not read */
    double value[ISO_MAX_DIM][ISO_MAX_DEGREE + 1];
    double slope[ISO_MAX_DIM][ISO_MAX_DEGREE + 1]; /* the derivatives of the values by their parameter */
    double dual[ISO_MAX_DIM][3];                   /* the gradient of each parameter */
    double scale, scale_gradient[3];
} iso_site;

/* What the site points to need last only during the call. */
typedef iso_status iso_site_visitor(void *context, const iso_site *site, iso_error *err);

/* The point of the body that is nearest to another. */
typedef struct {
    double distance; /* 0 from inside; infinite if the body is out of reach, and then the rest is not set */
    double x[3];
    unsigned held; /* bit c is set if a support holds component c there */
} iso_foot;

#endif
