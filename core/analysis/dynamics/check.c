/* What can be refused of a run before it starts. */
#include "core/analysis/modal/modal.h"
#include "core/base/expression.h"

#include <math.h>
#include <string.h>

static iso_status check_horizon(const iso_horizon *h, iso_error *err)
{
    if (!(h->end_time > 0 && isfinite(h->end_time)))
        return iso_refuse(err, "/end_time", "the end time is %g; it must be positive", h->end_time);
    if (!(h->safety >= 0 && h->safety <= 1))
        return iso_refuse(err, "/safety", "the safety factor is %g; above 1 the step exceeds the critical one",
                          h->safety);
    if (!(h->time_step >= 0 && isfinite(h->time_step)))
        return iso_refuse(err, "/time_step", "the time step is %g; it must be positive", h->time_step);
    return ISO_OK;
}

static iso_status check_integration(const iso_model *model, const iso_dynamics_spec *spec, iso_error *err)
{
    if (spec->integration == ISO_CENTRAL && spec->modes)
        return iso_refuse(err, "/modes", "central differences superpose no modes; use the \"modal\" integrator");
    if (spec->integration != ISO_MODAL) return ISO_OK;
    if (spec->horizon.time_step > 0 || spec->horizon.safety > 0)
        return iso_refuse(err, spec->horizon.time_step > 0 ? "/time_step" : "/safety",
                          "the modal integrator takes no steps; leave this out, or use \"integrator\": \"central\"");
    return iso_modal_check(model, spec, err);
}

static iso_status check_damping(const iso_damping *d, iso_error *err)
{
    const double values[] = {d->mass, d->stiffness, d->ratio};
    static const char *const pointers[] = {"/damping/mass", "/damping/stiffness", "/damping/ratio"};
    for (int k = 0; k < 3; k++)
        if (!(values[k] >= 0 && isfinite(values[k])))
            return iso_refuse(err, pointers[k], "the damping is %g; it must not be negative", values[k]);
    if (d->ratio > 1)
        return iso_refuse(err, "/damping/ratio", "the ratio is %g, and 1 is critical damping; for %g percent give %g",
                          d->ratio, d->ratio, d->ratio / 100);
    if (d->ratio > 0 && (d->mass > 0 || d->stiffness > 0))
        return iso_refuse(err, "/damping", "give either a `ratio`, or Rayleigh's `mass` and `stiffness`");
    return ISO_OK;
}

static iso_status check_fields(const iso_model *model, const iso_dynamics_spec *spec, iso_error *err)
{
    const unsigned all = (1U << model->components) - 1;
    const iso_function *functions[] = {&spec->initial_displacement.space, &spec->initial_velocity.space, &spec->exact};
    static const char *const names[] = {"initial_displacement", "initial_velocity", "exact"};
    const iso_load *loads[] = {&spec->source, &spec->gravity, &spec->base_acceleration};
    static const char *const load_names[] = {"source", "gravity", "base_acceleration"};
    for (int k = 0; k < 3; k++) {
        const char *text[ISO_MAX_DIM];
        iso_status status = iso_function_spread(model, functions[k], all, text, err);
        if (status != ISO_OK) return iso_within(err, status, "/%s", names[k]);
        status = iso_load_check(model, loads[k], all, err);
        if (status != ISO_OK) return iso_within(err, status, "/%s", load_names[k]);
    }
    if (model->space_dim && (spec->initial_displacement.values || spec->initial_velocity.values))
        return iso_refuse(err, "", "values for each unknown need a model made of matrices; give a function");
    return ISO_OK;
}

static bool mentions(const iso_function *f, const char *others)
{
    iso_error ignored; /* any other fault has been refused */
    for (int c = 0; c < f->count; c++)
        if (iso_expression_check(f->component[c], others, &ignored) != ISO_OK) return true;
    return false;
}

static iso_status check_base(const iso_model *model, const iso_load *base, iso_error *err)
{
    bool held = !model->space_dim;
    for (size_t k = 0; k < model->condition_count; k++)
        held = held || model->conditions[k].type == ISO_DIRICHLET;
    if (!held && !iso_load_is_zero(base))
        return iso_refuse(err, "/base_acceleration",
                          "the base moves the supports, and this model has none; add a \"dirichlet\" condition, or "
                          "use \"gravity\"");
    for (size_t k = 0; k < base->count; k++) {
        if (!mentions(&base->terms[k].space, "t")) continue;
        iso_error_set(err, "/space",
                      "all supports move alike, so the base's acceleration cannot depend on position; use \"gravity\" "
                      "for one that does");
        return iso_within(err, ISO_EINPUT, "/base_acceleration/%zu", k);
    }
    return ISO_OK;
}

static iso_status check_point(const iso_model *model, const double *point, double reach, iso_error *err)
{
    double x[3];
    return iso_find_point(model, memcpy(x, point, sizeof x), reach, NULL, err);
}

/* A force at a point is given by functions, whatever the model. */
static iso_status check_points(const iso_model *model, const iso_dynamics_spec *spec, iso_error *err)
{
    const iso_model placed = {.components = model->components, .space_dim = ISO_MAX_DIM};
    iso_status status;
    for (size_t k = 0; k < spec->probe_count; k++)
        if ((status = check_point(model, spec->probes + 3 * k, spec->probe_reach, err)) != ISO_OK)
            return iso_within(err, status, "/probes/%zu", k);
    for (size_t k = 0; k < spec->point_force_count; k++) {
        const iso_point_force *force = &spec->point_forces[k];
        if ((status = check_point(model, force->point, spec->probe_reach, err)) != ISO_OK)
            return iso_within(err, status, "/point_forces/%zu/point", k);
        if ((status = iso_load_check(&placed, &force->value, (1U << model->components) - 1, err)) != ISO_OK)
            return iso_within(err, status, "/point_forces/%zu/value", k);
    }
    return ISO_OK;
}

iso_status iso_dynamics_check(const iso_model *model, const iso_dynamics_spec *spec, iso_error *err)
{
    iso_status status = check_horizon(&spec->horizon, err);
    if (status == ISO_OK) status = check_damping(&spec->damping, err);
    if (status == ISO_OK) status = check_fields(model, spec, err);
    if (status == ISO_OK) status = check_base(model, &spec->base_acceleration, err);
    if (status == ISO_OK) status = check_points(model, spec, err);
    if (status == ISO_OK) status = check_integration(model, spec, err);
    if (status == ISO_OK && spec->samples == 1)
        status = iso_refuse(err, "/samples", "a history needs at least 2 samples");
    return status;
}
