/* Damping, as C = alpha P + beta K + V diag(c - alpha) V', where the modes U have the damping c, and V = PU. */
#ifndef ISO_DAMPING_H
#define ISO_DAMPING_H

#include "core/method/method.h"
#include "isodyn/dynamics.h"

typedef struct {
    double alpha, beta;
    double ratio; /* c is 2 ratio omega, up to alpha */
} iso_decay;

/* The c of a mode with this eigenvalue, in q'' + c q' + lambda q = f. */
double iso_decay_of(const iso_decay *decay, double lambda);
/* How many non-zero modes the damping depends on. */
size_t iso_damped_mode_count(const iso_damping *damping);
/* `modes` holds at least those, or all that there are. Returns how many of its first have a c of their own. */
int iso_decay_init(iso_decay *decay, const iso_damping *damping, const iso_modes *modes);

/* Replaces `modes` by the method's rigid modes and its lowest `count` others, or all that it has. They start as
 * (iso_modes){machine, n}. `pointer` is the field that asks for them. */
iso_status iso_elastic_modes(iso_method *method, size_t count, double tolerance, const char *pointer, iso_modes *modes,
                             iso_error *err);
int iso_rigid_count(const iso_modes *modes);

#endif
