/* One mode, q'' + c q' + lambda q = f, integrated exactly while f is a cubic.
 *
 * With r and s the roots of r^2 + c r + lambda, z = q' - s q obeys z' = r z + f. So after a time h
 *     z = P_0 z(0) + sum over k of P_(k+1) f^(k)(0),   where P_k = sum over j of r^j h^(j+k) / (j+k)!,
 * and raising every index by one gives the integral of z. That holds for any damping, and for rigid motion. */
#ifndef ISO_OSCILLATOR_H
#define ISO_OSCILLATOR_H

#include "core/analysis/modal/course.h"

enum { ISO_PROPAGATORS = 8 };

/* It holds no pointer. */
typedef struct {
    double lambda, decay, omega; /* the decay is c */
    double q, v, work;
    bool creeps; /* the roots are real; otherwise the second is the first's conjugate, and needs no work of its own */
    double _Complex roots[2];
    double span; /* the h of the propagators P_k, which are kept while it stays the same */
    double _Complex propagators[2][ISO_PROPAGATORS];
} iso_oscillator;

/* At rest, for a run of this duration. */
iso_oscillator iso_oscillator_of(double lambda, double decay, double duration);
/* Moves it on by `span`, from where the force is `f`. Only `with_work` does it add up the force's work. */
void iso_oscillator_advance(iso_oscillator *o, double span, iso_cubic f, bool with_work);

static inline double iso_oscillator_acceleration(const iso_oscillator *o, double force)
{
    return force - o->decay * o->v - o->lambda * o->q;
}

#endif
