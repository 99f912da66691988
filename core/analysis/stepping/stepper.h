/* Central differences for P u'' + C u' + K u = f:
 *     v_n+1/2 = v_n-1/2 + dt a_n,   u_n+1 = u_n + dt v_n+1/2,   a_n = P^-1 (f_n - d_n - K u_n).
 * The damping force d_n takes v_n-1/2 in its stiffness term, and the mean of v_n-1/2 and v_n+1/2 in the others.
 * Without f and d they conserve (v_n-1/2' P v_n+1/2 + u_n' K u_n) / 2. The stepper takes any step, stable or not. */
#ifndef ISO_STEPPER_H
#define ISO_STEPPER_H

#include "core/analysis/loads/damping.h"
#include "core/analysis/stepping/motion.h"

enum { ISO_MOTIONS = 2 };

/* What changes beside the vectors. */
typedef struct {
    size_t step;
    double work, dissipated;
    double motion_power;  /* the rate of dissipation that the free unknowns do not show */
    iso_energies offsets; /* of what is reported, so that the work and the dissipation start at zero */
} iso_stepper_ledger;

typedef struct {
    iso_model *model;
    iso_pencil *pencil;
    iso_loading *loading;
    double dt;
    int parts;
    iso_decay decay;
    iso_modes damped; /* a view of the modes with a damping of their own */
    double *damped_weights;

    iso_stepper_ledger ledger;
    iso_motion motions[ISO_MOTIONS];
    size_t pitch, vector_count;
    iso_kinematics now;                     /* u_n, v_n-1/2 and -a_n, of the driven unknowns too */
    double *momentum;                       /* P v_n-1/2 */
    double *internal, *residual;            /* K u_n, and K u_n + d_n - f_n; without loads and damping they are one */
    double *drag;                           /* d_n; NULL without damping */
    double *motion_force;                   /* for a pencil that filters its loads */
    iso_step_sums sums[ISO_MAX_THREADS][3]; /* more than a cache line each */
} iso_stepper;

/* The loading must be planned for this step, and `modes` as iso_decay_init needs them. Both must outlive the stepper.
 * Release it even after a failure. */
iso_status iso_stepper_init(iso_stepper *s, iso_method *method, iso_loading *loading, const iso_damping *damping,
                            const iso_modes *modes, double dt, size_t steps, iso_error *err);
/* Sets u and v at t = 0 from the initial data. */
iso_status iso_stepper_project(iso_stepper *s, const iso_dynamics_spec *spec, iso_error *err);
/* From those, stands at step 0. */
iso_status iso_stepper_start(iso_stepper *s, iso_error *err);
void iso_stepper_release(iso_stepper *s);
void iso_stepper_keep(iso_stepper *s, iso_state *state);

/* Leaves the step in hand, and returns the energy that the scheme conserves. `energies` may be NULL. */
double iso_stepper_leave(iso_stepper *s, iso_energies *energies);
/* Completes the move to the next step. */
iso_status iso_stepper_arrive(iso_stepper *s, iso_error *err);

#endif
