#include "core/discretisation/glued/assembly/material.h"

#include "core/base/numbers.h"

#include <stdlib.h>
#include <string.h>

iso_status iso_material_init(iso_material *m, const iso_physics *physics, iso_error *err)
{
    *m = (iso_material){0};
    return iso_medium_init(&m->medium, physics, err);
}

void iso_material_release(iso_material *m)
{
    iso_medium_release(&m->medium);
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
        if (!iso_is_positive(value)) return iso_refuse_not_positive(name, value, iso_batch_place(b, q).text, err);
        out[q] = value * b->measure[q];
    }
    return ISO_OK;
}

/* From Young's modulus, in mu, to the constants of Lame. */
static iso_status to_lame(iso_material *m, const iso_batch *b, iso_error *err)
{
    for (size_t q = 0; q < b->count; q++) {
        const double nu = b->measure[q] > 0 ? value_at(m->medium.poisson, b, q) : 0;
        if (!iso_is_poisson_ratio(&m->medium, nu))
            return iso_refuse_poisson(&m->medium, nu, iso_batch_place(b, q).text, err);
        iso_to_lame(&m->medium, nu, &m->mu[q], &m->lambda[q]);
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
    iso_status status = weigh(m->medium.density, "density", b, m->rho, err);
    if (status == ISO_OK && b->gradients)
        status = weigh(m->medium.modulus, iso_modulus_name(&m->medium), b, m->mu, err);
    if (status == ISO_OK && b->gradients && m->medium.poisson) status = to_lame(m, b, err);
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
    const bool elastic = m->medium.physics.equation == ISO_ELASTICITY;
    if (elastic) {
        add_product(b->count, m->lambda, b->gradient[c.near][c.a], b->gradient[c.far][c.b], false, out);
        add_product(b->count, m->mu, b->gradient[c.far][c.a], b->gradient[c.near][c.b], true, out);
    }
    for (int i = 0; c.near == c.far && i < b->domain->space_dim; i++)
        add_product(b->count, m->mu, b->gradient[i][c.a], b->gradient[i][c.b], elastic || i > 0, out);
}
