/* The traction that a field leaves on the free faces of a part. An exact mode leaves none. */
#ifndef ISO_IMMERSED_TRACTION_H
#define ISO_IMMERSED_TRACTION_H

#include "core/algebra/spectra/modes.h"
#include "core/discretisation/immersed/immersed.h"

typedef struct {
    double share; /* of the whole traction, that the gaps which the grid bridges account for */
    double x[3];  /* on the gap that counts most */
} iso_bridge;

/* For each mode u from `first` on, none of them rigid: h / u'Ku times the integral of |sigma n|^2 / mu over the faces
 * and the components that no support holds. Where the grid bridges a gap, the traction counts for more. The integral is
 * sampled, to within a tenth or so. */
iso_status iso_immersed_stray_traction(const iso_immersed *model, const iso_modes *modes, int first, double *out,
                                       iso_bridge *bridge, iso_error *err);

#endif
