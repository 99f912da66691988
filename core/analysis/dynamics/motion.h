/* Prescribed displacements. The driven unknowns are the L2 projection of the boundary values on their sides, and act on
 * the free ones through the consistent couplings: the load loses K_fd g + M_fd g''. */
#ifndef ISO_MOTION_H
#define ISO_MOTION_H

#include "core/analysis/dynamics/forcing.h"

typedef struct {
    size_t count;
    const double *displacement, *velocity; /* of the driven unknowns, at the step in hand */

    iso_forcing *values;
    iso_operator *boundary_mass;
    iso_solver *solver;
    iso_entries stiffness, mass; /* rows are driven, columns free */
    size_t dofs, steps;
    double dt, *memory, *before, *now, *after, *rate, *acceleration, *right;
} iso_motion;

/* At step 0. Release it even after a failure. With nothing driven, everything below does nothing. */
iso_status iso_motion_init(iso_motion *m, const iso_model *model, double dt, size_t steps, iso_error *err);
void iso_motion_release(iso_motion *m);
/* On to this step, which is the next. */
iso_status iso_motion_advance(iso_motion *m, size_t step, iso_error *err);
/* out += K_fd g + M_fd g'' */
void iso_motion_resist(const iso_motion *m, double *out);
/* out -= M_fd driven */
void iso_motion_lift(const iso_motion *m, const double *driven, double *out);

#endif
