/* Central differences for P u'' + K u = f:
 *     v_n+1/2 = v_n-1/2 + dt a_n,   u_n+1 = u_n + dt v_n+1/2,   a_n = P^-1 (f_n - K u_n).
 * Without loads they conserve (v_n-1/2' P v_n+1/2 + u_n' K u_n) / 2. The stepper takes any step, stable or not. */
#ifndef ISO_STEPPER_H
#define ISO_STEPPER_H

#include "core/algebra/spectra/pencil.h"
#include "core/analysis/dynamics/motion.h"
#include "isodyn/dynamics.h"

typedef struct {
    iso_model *model;
    iso_pencil *pencil;
    double dt;
    size_t step;
    iso_forcing *loads;
    iso_motion motion;
    double *displacement, *velocity, *momentum; /* u_n, v_n-1/2 and P v_n-1/2 */
    double *internal, *residual, *response;     /* K u_n, K u_n - f_n and -a_n; without loads the first two are one */
    int parts;
    double energies[ISO_MAX_THREADS][ISO_LANES]; /* a cache line each */
} iso_stepper;

/* Reads the initial data and the source, and stands at step 0. Release it even after a failure. */
iso_status iso_stepper_init(iso_stepper *s, iso_model *model, iso_pencil *pencil, const iso_dynamics_spec *spec,
                            double dt, size_t steps, iso_error *err);
void iso_stepper_release(iso_stepper *s);
/* Leaves the step in hand, and returns its energy. */
double iso_stepper_leave(iso_stepper *s);
/* Completes the move to the next step. */
iso_status iso_stepper_arrive(iso_stepper *s, iso_error *err);

/* Of a free or driven unknown, at the whole step. */
static inline double iso_stepper_displacement(const iso_stepper *s, size_t unknown)
{
    return unknown < s->pencil->n ? s->displacement[unknown] : s->motion.displacement[unknown - s->pencil->n];
}

static inline double iso_stepper_velocity(const iso_stepper *s, size_t unknown)
{
    return unknown < s->pencil->n ? s->velocity[unknown] - s->dt / 2 * s->response[unknown]
                                  : s->motion.velocity[unknown - s->pencil->n];
}

void iso_stepper_field(const iso_stepper *s, double *field);

#endif
