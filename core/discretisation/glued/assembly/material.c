#include "core/discretisation/glued/assembly/material.h"

#include "core/base/numbers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *modulus_name(const iso_material *m)
{
    return m->physics.equation == ISO_WAVE ? "stiffness" : "young";
}

static iso_status refuse_value(const char *name, double value, const char *place, const char *range, iso_error *err)
{
    iso_error_set(err, "", "%s is %.6g%s%s; it must be %s", name, value, *place ? " at " : "", place, range);
    return iso_within(err, ISO_EINPUT, "/physics/%s", name);
}

static bool is_positive(double value)
{
    return value > 0 && isfinite(value);
}

/* A thin plate can keep its volume by thinning, so plane stress allows 1/2. */
static bool is_poisson_ratio(const iso_material *m, double value)
{
    return value > -1 && (value < 0.5 || (m->physics.plane_stress && value == 0.5));
}

static iso_status refuse_poisson(const iso_material *m, double value, const char *place, iso_error *err)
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
    return is_positive(value) ? ISO_OK : refuse_value(name, value, "", "positive", err);
}

iso_status iso_material_init(iso_material *m, const iso_physics *physics, iso_error *err)
{
    *m = (iso_material){.physics = *physics};
    const char *wave_modulus = physics->stiffness ? physics->stiffness : "1";
    iso_status status = compile_positive(physics->density ? physics->density : "1", "density", &m->density, err);
    if (status == ISO_OK)
        status = compile_positive(physics->equation == ISO_WAVE ? wave_modulus : physics->young, modulus_name(m),
                                  &m->modulus, err);
    if (status != ISO_OK || physics->equation == ISO_WAVE) return status;
    status = compile(physics->poisson, "poisson", &m->poisson, err);
    if (status != ISO_OK || !iso_expression_is_constant(m->poisson)) return status;
    const double value = iso_expression_value(m->poisson, NULL);
    return is_poisson_ratio(m, value) ? ISO_OK : refuse_poisson(m, value, "", err);
}

void iso_material_release(iso_material *m)
{
    iso_expression_free(m->density);
    iso_expression_free(m->modulus);
    iso_expression_free(m->poisson);
    free(m->rho);
}

static double value_at(iso_expression *e, const iso_batch *b, size_t q)
{
    return iso_expression_value(e, (double[]){b->x[0][q], b->x[1][q], b->x[2][q]});
}

static iso_status weigh(iso_expression *e, const char *name, const iso_batch *b, double *out, iso_error *err)
{
    if (iso_expression_is_constant(e)) {
        const double value = iso_expression_value(e, NULL);
        b->kernels->combine((iso_rows){b->measure, 0, 1}, &value, b->count, out, false);
        return ISO_OK;
    }
    for (size_t q = 0; q < b->count; q++) {
        const double value = b->measure[q] > 0 ? value_at(e, b, q) : 1;
        if (!is_positive(value)) return refuse_value(name, value, iso_batch_place(b, q).text, "positive", err);
        out[q] = value * b->measure[q];
    }
    return ISO_OK;
}

/* From Young's modulus, in mu, to the constants of Lame. */
static iso_status to_lame(iso_material *m, const iso_batch *b, iso_error *err)
{
    for (size_t q = 0; q < b->count; q++) {
        const double nu = b->measure[q] > 0 ? value_at(m->poisson, b, q) : 0;
        if (!is_poisson_ratio(m, nu)) return refuse_poisson(m, nu, iso_batch_place(b, q).text, err);
        m->mu[q] /= 2 * (1 + nu);
        m->lambda[q] = 2 * m->mu[q] * nu / (m->physics.plane_stress ? 1 - nu : 1 - 2 * nu);
    }
    return ISO_OK;
}

iso_status iso_material_evaluate(iso_material *m, const iso_batch *b, iso_error *err)
{
    if (m->capacity < b->capacity) {
        free(m->rho);
        m->rho = iso_doubles(3 * b->capacity);
        m->capacity = m->rho ? b->capacity : 0;
        if (!m->rho) return iso_no_memory(err, "coefficients");
        m->mu = m->rho + m->capacity;
        m->lambda = m->mu + m->capacity;
    }
    iso_status status = weigh(m->density, "density", b, m->rho, err);
    if (status == ISO_OK && b->gradients) status = weigh(m->modulus, modulus_name(m), b, m->mu, err);
    if (status == ISO_OK && b->gradients && m->poisson) status = to_lame(m, b, err);
    return status;
}

int iso_form_operators(iso_form form, const iso_domain *domain, int operators[ISO_OPERATORS])
{
    int count = 0;
    for (int a = 0; form == ISO_STIFFNESS && a < domain->dim; a++)
        operators[count++] = a;
    if (form == ISO_MASS || (domain->space->weights && domain->map->rational)) operators[count++] = ISO_VALUE;
    return count;
}

static void add_product(size_t count, const double *weight, const double *f, const double *g, bool add, double *out)
{
    if (!add) memset(out, 0, count * sizeof *out);
#pragma omp simd
    for (size_t q = 0; q < count; q++)
        out[q] += weight[q] * f[q] * g[q];
}

/* For v along `near` and u along `far`, the elastic form is
 *     lambda v,near u,far + mu v,far u,near + [near = far] mu grad v . grad u. */
void iso_material_coefficient(const iso_material *m, const iso_batch *b, iso_coefficient c, double *out)
{
    if (c.form == ISO_MASS) {
        add_product(b->count, m->rho, b->denominator, b->denominator, false, out);
        return;
    }
    const bool elastic = m->physics.equation == ISO_ELASTICITY;
    if (elastic) {
        add_product(b->count, m->lambda, b->gradient[c.near][c.a], b->gradient[c.far][c.b], false, out);
        add_product(b->count, m->mu, b->gradient[c.far][c.a], b->gradient[c.near][c.b], true, out);
    }
    for (int i = 0; c.near == c.far && i < b->domain->space_dim; i++)
        add_product(b->count, m->mu, b->gradient[i][c.a], b->gradient[i][c.b], elastic || i > 0, out);
}
