#include "core/discretisation/model/medium.h"

#include <math.h>
#include <stdio.h>

const char *iso_modulus_name(const iso_medium *m)
{
    return m->physics.equation == ISO_WAVE ? "stiffness" : "young";
}

static iso_status refuse_value(const char *name, double value, const char *place, const char *range, iso_error *err)
{
    iso_error_set(err, "", "%s is %.6g%s%s; it must be %s", name, value, *place ? " at " : "", place, range);
    return iso_within(err, ISO_EINPUT, "/physics/%s", name);
}

iso_status iso_refuse_not_positive(const char *name, double value, const char *place, iso_error *err)
{
    return refuse_value(name, value, place, "positive", err);
}

bool iso_is_positive(double value)
{
    return value > 0 && isfinite(value);
}

/* A thin plate can keep its volume by thinning, so plane stress allows 1/2. */
bool iso_is_poisson_ratio(const iso_medium *m, double value)
{
    return value > -1 && (value < 0.5 || (m->physics.plane_stress && value == 0.5));
}

iso_status iso_refuse_poisson(const iso_medium *m, double value, const char *place, iso_error *err)
{
    return refuse_value("poisson", value, place,
                        m->physics.plane_stress ? "above -1 and at most 0.5" : "above -1 and below 0.5", err);
}

static iso_status compile(const char *text, const char *name, iso_expression **out, iso_error *err)
{
    iso_status status =
        text ? iso_expression_create(text, ISO_POSITION, out, err) : iso_refuse(err, "", "elasticity needs `%s`", name);
    return status == ISO_OK ? ISO_OK : iso_within(err, status, "/physics/%s", name);
}

static iso_status compile_positive(const char *text, const char *name, iso_expression **out, iso_error *err)
{
    const iso_status status = compile(text, name, out, err);
    if (status != ISO_OK || !iso_expression_is_constant(*out)) return status;
    const double value = iso_expression_value(*out, NULL);
    return iso_is_positive(value) ? ISO_OK : iso_refuse_not_positive(name, value, "", err);
}

iso_status iso_medium_init(iso_medium *m, const iso_physics *physics, iso_error *err)
{
    *m = (iso_medium){.physics = *physics};
    const char *wave_modulus = physics->stiffness ? physics->stiffness : "1";
    iso_status status = compile_positive(physics->density ? physics->density : "1", "density", &m->density, err);
    if (status == ISO_OK)
        status = compile_positive(physics->equation == ISO_WAVE ? wave_modulus : physics->young, iso_modulus_name(m),
                                  &m->modulus, err);
    if (status != ISO_OK || physics->equation == ISO_WAVE) return status;
    status = compile(physics->poisson, "poisson", &m->poisson, err);
    if (status != ISO_OK || !iso_expression_is_constant(m->poisson)) return status;
    const double value = iso_expression_value(m->poisson, NULL);
    return iso_is_poisson_ratio(m, value) ? ISO_OK : iso_refuse_poisson(m, value, "", err);
}

void iso_medium_release(iso_medium *m)
{
    iso_expression_free(m->density);
    iso_expression_free(m->modulus);
    iso_expression_free(m->poisson);
}

iso_status iso_medium_check(const iso_physics *physics, iso_error *err)
{
    iso_medium medium;
    const iso_status status = iso_medium_init(&medium, physics, err);
    iso_medium_release(&medium);
    return status;
}

iso_status iso_medium_at(const iso_medium *m, const double x[3], iso_substance *out, iso_error *err)
{
    const double rho = iso_expression_value(m->density, x), modulus = iso_expression_value(m->modulus, x);
    const double nu = m->poisson ? iso_expression_value(m->poisson, x) : 0;
    *out = (iso_substance){rho, modulus, 0};
    if (m->poisson) iso_to_lame(m, nu, &out->mu, &out->lambda);
    if (iso_is_positive(rho) && iso_is_positive(modulus) && iso_is_poisson_ratio(m, nu)) return ISO_OK;
    char place[96];
    snprintf(place, sizeof place, "x = %.6g, y = %.6g, z = %.6g", x[0], x[1], x[2]);
    if (!iso_is_positive(rho)) return iso_refuse_not_positive("density", rho, place, err);
    if (!iso_is_positive(modulus)) return iso_refuse_not_positive(iso_modulus_name(m), modulus, place, err);
    return iso_refuse_poisson(m, nu, place, err);
}
