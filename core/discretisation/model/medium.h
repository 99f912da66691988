/* A physics, compiled: its coefficients as functions of position. Error pointers start with /physics. */
#ifndef ISO_MEDIUM_H
#define ISO_MEDIUM_H

#include "core/base/error.h"
#include "core/base/expression.h"
#include "isodyn/model.h"

typedef struct {
    iso_physics physics;
    iso_expression *density, *modulus, *poisson; /* the modulus is the wave's stiffness, or Young's */
} iso_medium;

/* The density and the constants of Lame. The wave equation has its stiffness as mu, and no lambda. */
typedef struct {
    double rho, mu, lambda;
} iso_substance;

/* Refuses constants that are out of range. Release it even after a failure. */
iso_status iso_medium_init(iso_medium *medium, const iso_physics *physics, iso_error *err);
void iso_medium_release(iso_medium *medium);
/* The refusals of iso_medium_init alone. */
iso_status iso_medium_check(const iso_physics *physics, iso_error *err);

/* At a point in space. A value out of range is refused with its place. */
iso_status iso_medium_at(const iso_medium *medium, const double x[3], iso_substance *out, iso_error *err);

/* Density times the square of the fastest wave's speed. */
static inline double iso_fastest_modulus(const iso_physics *physics, const iso_substance *s)
{
    return physics->equation == ISO_WAVE ? s->mu : s->lambda + 2 * s->mu;
}

/* For those who evaluate the expressions themselves. `place` may be empty. */
const char *iso_modulus_name(const iso_medium *medium);
bool iso_is_positive(double value);
bool iso_is_poisson_ratio(const iso_medium *medium, double value);
iso_status iso_refuse_not_positive(const char *name, double value, const char *place, iso_error *err);
iso_status iso_refuse_poisson(const iso_medium *medium, double value, const char *place, iso_error *err);

/* Turns Young's modulus, in *mu, into the constants of Lame. */
static inline void iso_to_lame(const iso_medium *medium, double nu, double *mu, double *lambda)
{
    *mu /= 2 * (1 + nu);
    *lambda = 2 * *mu * nu / (medium->physics.plane_stress ? 1 - nu : 1 - 2 * nu);
}

#endif
