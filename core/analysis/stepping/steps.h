/* The choice of the time step. */
#ifndef ISO_STEPS_H
#define ISO_STEPS_H

#include "core/analysis/loads/loading.h"
#include "core/method/method.h"

/* How many steps a run takes on a pencil with this bound, before its loads have had their say. */
double iso_damped_steps(const iso_dynamics_spec *spec, double lambda_max);
/* Model nanoseconds for one of them, given those for a step without damping. */
double iso_damped_step_cost(const iso_dynamics_spec *spec, size_t unknowns, double plain);

/* Sets the history's steps and their length, and plans the loading for them. */
iso_status iso_choose_steps(iso_method *method, const iso_dynamics_spec *spec, iso_loading *loading, iso_history *h,
                            iso_warnings *warnings, iso_error *err);

#endif
