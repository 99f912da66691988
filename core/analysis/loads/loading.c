#include "core/analysis/loads/loading.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool iso_condition_moves(const iso_condition *condition)
{
    return condition->type == ISO_DIRICHLET && !iso_load_is_zero(&condition->value);
}

iso_status iso_find_point(const iso_model *model, double x[3], double reach, iso_probe *out, iso_error *err)
{
    const iso_status status = model->kind->locate(model, x, out, err);
    if (status != ISO_EINPUT || !model->kind->nearest || !(reach > 0)) return status;
    iso_foot foot;
    iso_error ignored; /* the first refusal says more */
    if (model->kind->nearest(model, x, reach * model->size, &foot, &ignored) != ISO_OK || isinf(foot.distance))
        return status;
    memcpy(x, foot.x, sizeof foot.x);
    return model->kind->locate(model, x, out, err);
}

static iso_placing placing_over(const iso_model *model, iso_measure over, size_t condition, double factor)
{
    const unsigned all = (1U << model->components) - 1;
    return (iso_placing){.over = over, .condition = condition, .components = all, .acting = all, .factor = factor};
}

/* The force of an acceleration on the body and on its payloads. */
static iso_status add_inertial(iso_forcing *f, const iso_load *load, bool of_base, const char *pointer, iso_error *err)
{
    const iso_model *model = f->model;
    const double sign = of_base ? -1 : 1;
    iso_placing placing = placing_over(model, ISO_OVER_MASS, 0, sign);
    placing.of_base = of_base;
    iso_status status = iso_forcing_add(f, load, &placing, pointer, err);
    if (status != ISO_OK || !load->count) return status;
    for (size_t k = 0; k < model->condition_count; k++) {
        double area;
        if (model->conditions[k].type != ISO_PAYLOAD) continue;
        if ((status = iso_model_area(model, k, &area, err)) != ISO_OK) return status;
        placing = placing_over(model, ISO_OVER_SURFACE, k, sign * model->conditions[k].mass / area);
        if ((status = iso_forcing_add(f, load, &placing, pointer, err)) != ISO_OK) return status;
    }
    return ISO_OK;
}

static iso_status add_point_force(iso_forcing *f, const iso_dynamics_spec *spec, size_t k, iso_error *err)
{
    iso_probe probe;
    iso_placing placing = placing_over(f->model, ISO_OVER_BODY, 0, 1);
    placing.point = &probe;
    memcpy(placing.x, spec->point_forces[k].point, sizeof placing.x);
    const iso_status status = iso_find_point(f->model, placing.x, spec->probe_reach, &probe, err);
    if (status != ISO_OK) return iso_within(err, status, "/point_forces/%zu/point", k);
    char pointer[48];
    snprintf(pointer, sizeof pointer, "/point_forces/%zu/value", k);
    return iso_forcing_add(f, &spec->point_forces[k].value, &placing, pointer, err);
}

static iso_status add_motion(iso_loading *l, size_t k, iso_error *err)
{
    const iso_model *model = l->loads.model;
    iso_status status;
    for (int c = 0; model->driven && c < model->components; c++) {
        iso_placing placing = placing_over(model, ISO_OVER_TRACE, k, 1);
        placing.acting = 1U << c;
        if ((status = iso_forcing_add_condition(&l->trace, placing, err)) != ISO_OK) return status;
    }
    if (!iso_model_holds(model, k)) return ISO_OK;
    status = iso_forcing_add_condition(&l->springs, placing_over(model, ISO_OVER_SPRING, k, 1), err);
    if (status != ISO_OK) return status;
    return iso_forcing_add_condition(&l->ballast, placing_over(model, ISO_OVER_BALLAST, k, 1), err);
}

static iso_status add_condition(iso_loading *l, size_t k, iso_error *err)
{
    const iso_model *model = l->loads.model;
    const iso_condition *condition = &model->conditions[k];
    if (iso_load_is_zero(&condition->value)) return ISO_OK;
    if (condition->type == ISO_DIRICHLET) return add_motion(l, k, err);
    double area = 1;
    const iso_status status = condition->type == ISO_FORCE ? iso_model_area(model, k, &area, err) : ISO_OK;
    if (status != ISO_OK) return status;
    iso_placing placing = placing_over(model, ISO_OVER_SURFACE, k, 1 / area);
    placing.inward = condition->type == ISO_PRESSURE;
    if (placing.inward) placing.acting = 1;
    return iso_forcing_add_condition(&l->loads, placing, err);
}

iso_status iso_loading_init(iso_loading *l, iso_model *model, const iso_dynamics_spec *spec, bool supports,
                            iso_error *err)
{
    const iso_forcing empty = {.model = model, .supports = &l->supports, .n = model->dofs};
    *l = (iso_loading){.loads = empty,
                       .trace = {.model = model, .supports = &l->no_supports, .n = model->driven},
                       .springs = empty,
                       .ballast = empty};
    l->loads.probes = spec->probes;
    l->loads.probe_count = spec->base_acceleration.count ? spec->probe_count : 0;
    const iso_placing body = placing_over(model, ISO_OVER_BODY, 0, 1);
    iso_status status = supports ? iso_supports_init(&l->supports, model, err) : ISO_OK;
    if (status == ISO_OK) status = iso_forcing_add(&l->loads, &spec->source, &body, "/source", err);
    if (status == ISO_OK) status = add_inertial(&l->loads, &spec->gravity, false, "/gravity", err);
    if (status == ISO_OK) status = add_inertial(&l->loads, &spec->base_acceleration, true, "/base_acceleration", err);
    if (status != ISO_OK) return status;
    for (size_t k = 0; k < spec->point_force_count; k++)
        if ((status = add_point_force(&l->loads, spec, k, err)) != ISO_OK) return status;
    for (size_t k = 0; k < model->condition_count; k++)
        if ((status = add_condition(l, k, err)) != ISO_OK) return status;
    for (int k = 0; k < ISO_FORCINGS; k++)
        if ((status = iso_forcing_complete(iso_loading_forcing(l, k), spec->horizon.end_time, err)) != ISO_OK)
            return status;
    return ISO_OK;
}

void iso_loading_release(iso_loading *l)
{
    for (int k = 0; k < ISO_FORCINGS; k++)
        iso_forcing_release(iso_loading_forcing(l, k));
    iso_supports_release(&l->supports);
}

/* out += the integrals of a field at t = 0 against the masses. */
static iso_status add_momentum(iso_model *model, const iso_function *field, double *out, iso_error *err)
{
    iso_integral_spec spec = {.over = ISO_OVER_MASS, .doubt = &model->doubt};
    iso_status status = iso_function_spread(model, field, (1U << model->components) - 1, spec.text, err);
    if (status != ISO_OK || (!spec.text[0] && !spec.text[1] && !spec.text[2])) return status;
    if ((status = iso_model_integrate(model, &spec, 1, out, err)) != ISO_OK) return status;
    spec.over = ISO_OVER_SURFACE;
    for (spec.condition = 0; spec.condition < model->condition_count; spec.condition++) {
        const iso_condition *condition = &model->conditions[spec.condition];
        double area;
        if (condition->type != ISO_PAYLOAD) continue;
        status = iso_model_area(model, spec.condition, &area, err);
        if (status == ISO_OK) status = iso_model_integrate(model, &spec, condition->mass / area, out, err);
        if (status != ISO_OK) return status;
    }
    return ISO_OK;
}

iso_status iso_initial_vector(iso_model *model, const iso_operator *stiffness, const iso_term *given,
                              const double *lift, const char *pointer, double *out, iso_error *err)
{
    const bool tied = stiffness == model->tied_stiffness && !lift; /* the lift leaves out the ties' couplings */
    for (size_t i = 0; given->values && i < model->functions; i++)
        if (model->unknown[i] != ISO_ABSENT) out[model->unknown[i]] = given->values[i];
    if (given->values || (!given->space.count && !lift)) return ISO_OK;
    double *right = iso_doubles(model->dofs);
    if (!right) return iso_no_memory(err, "the initial data");
    iso_status status = add_momentum(model, &given->space, right, err);
    if (lift) iso_add(model->dofs, -1, lift, right);
    if (status == ISO_OK) status = (tied ? iso_model_project_tied : iso_model_project)(model, right, out, err);
    if (status == ISO_EINPUT) snprintf(err->pointer, sizeof err->pointer, "%s", pointer);
    free(right);
    return status;
}
