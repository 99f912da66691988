/* Necks that a grid is too coarse for. */
#ifndef ISO_IMMERSED_NECKS_H
#define ISO_IMMERSED_NECKS_H

#include "core/discretisation/immersed/immersed.h"

typedef struct {
    double narrowing; /* as in iso_throat; 1 if there is no neck */
    double x[3];
} iso_neck;

/* The narrowest neck beside a gap whose two walls bound one piece, and so share all their functions. It needs no modes.
 * The model must be numbered. */
iso_status iso_immersed_narrowest_neck(const iso_immersed *model, iso_neck *out, iso_error *err);

#endif
