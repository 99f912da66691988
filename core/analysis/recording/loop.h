/* The time loop of an integrator, as one that can be saved. */
#ifndef ISO_TIME_LOOP_H
#define ISO_TIME_LOOP_H

#include "core/base/loop.h"
#include "isodyn/dynamics.h"

/* Call it once the history's counts are set. `steps` is how often the loop turns, and `modes` is 0 unless it
 * superposes. */
iso_loop iso_loop_begin(const iso_method *method, const iso_dynamics_spec *spec, const iso_history *history,
                        size_t steps, size_t modes);

#endif
