/* Bounds on what a patch does over a box of its parameters. */
#ifndef ISO_ENCLOSE_H
#define ISO_ENCLOSE_H

#include "core/geometry/splines/patch.h"

typedef struct {
    iso_bounds box;               /* holds the image */
    double slope[ISO_MAX_DIM][3]; /* about the largest |dx_c / du_a|, as [a][c] */
} iso_enclosure;

/* `range` has the parameters of the patch's own directions, and may be flat in some. The bounds close in on the image
 * as the range shrinks, once it lies within one knot span in each direction. */
iso_enclosure iso_patch_enclose(const iso_patch *patch, const iso_bounds *range);

/* The knot strictly between two parameters that is nearest their middle, or NAN if there is none. */
double iso_basis_knot_between(const iso_basis *basis, double low, double high);

#endif
