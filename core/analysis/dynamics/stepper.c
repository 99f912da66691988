#include "core/analysis/dynamics/stepper.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static iso_support whole_model(const iso_model *model, iso_measure over)
{
    const unsigned all = (1U << model->components) - 1;
    return (iso_support){.over = over, .components = all, .acting = all};
}

static iso_status gather_loads(iso_stepper *s, const iso_load *source, iso_error *err)
{
    const iso_model *model = s->model;
    if (!(s->loads = iso_forcing_create(model, model->dofs))) return iso_no_memory(err, "the loads");
    iso_status status = iso_forcing_add(s->loads, source, whole_model(model, ISO_OVER_BODY), "/source", err);
    if (status != ISO_OK) return status;
    for (size_t k = 0; k < model->condition_count; k++) {
        if (model->conditions[k].type != ISO_NEUMANN) continue;
        if ((status = iso_forcing_add_condition(s->loads, k, ISO_OVER_SURFACE, ~0U, err)) != ISO_OK) return status;
    }
    return ISO_OK;
}

/* Fits the free unknowns to a field: M out = (rho field, B) - M_driven driven. M is never the lumped mass. */
static iso_status project(iso_stepper *s, const iso_term *given, const double *driven, const char *pointer, double *out,
                          iso_error *err)
{
    if (given->values) {
        memcpy(out, given->values, s->pencil->n * sizeof *out);
        return ISO_OK;
    }
    if (!given->space.count && !s->motion.count) return ISO_OK;
    iso_forcing *data = iso_forcing_create(s->model, s->pencil->n);
    if (!data) return iso_no_memory(err, "the initial data");
    const iso_support support = whole_model(s->model, ISO_OVER_MASS);
    iso_status status = iso_forcing_add(data, &(iso_load){1, &(iso_term){.space = given->space}}, support, "", err);
    if (status == ISO_OK) status = iso_forcing_evaluate(data, 0, 1, s->internal, err);
    iso_forcing_free(data);
    if (status == ISO_EINPUT) snprintf(err->pointer, sizeof err->pointer, "%s", pointer);
    if (status != ISO_OK) return status;
    iso_motion_lift(&s->motion, driven, s->internal);
    status = iso_model_project(s->model, s->internal, out, err);
    return status == ISO_EINPUT ? iso_within(err, status, "%s", pointer) : status;
}

static void add_internal(void *context, int part)
{
    const iso_stepper *s = context;
    const size_t first = iso_part_start(s->pencil->n, s->parts, part),
                 end = iso_part_start(s->pencil->n, s->parts, part + 1);
    s->pencil->machine->kernels->combine((iso_rows){s->internal + first, 0, 1}, &(double){1}, end - first,
                                         s->residual + first, true);
}

static iso_status accelerate(iso_stepper *s, iso_error *err)
{
    iso_pencil *p = s->pencil;
    iso_pencil_stiffness(p, s->displacement, s->internal);
    if (s->residual != s->internal) {
        const iso_status status = iso_forcing_evaluate(s->loads, (double)s->step * s->dt, -1, s->residual, err);
        if (status != ISO_OK) return status;
        iso_motion_resist(&s->motion, s->residual);
        if (p->correction && p->correction->filter_load) p->correction->filter_load(p->correction, s->residual);
        iso_pass(s->pencil->machine, s->parts, add_internal, s);
    }
    iso_pencil_solve(p, s->residual, s->response);
    return iso_pencil_status(p, err);
}

iso_status iso_stepper_init(iso_stepper *s, iso_model *model, iso_pencil *pencil, const iso_dynamics_spec *spec,
                            double dt, size_t steps, iso_error *err)
{
    const size_t n = pencil->n, pitch = iso_pitch(n);
    *s = (iso_stepper){.model = model, .pencil = pencil, .dt = dt, .parts = iso_vector_parts(pencil->machine, n)};
    pencil->failed = false;
    iso_status status = gather_loads(s, &spec->source, err);
    if (status == ISO_OK) status = iso_motion_init(&s->motion, model, dt, steps, err);
    if (status != ISO_OK) return status;
    const bool loaded = !iso_forcing_is_empty(s->loads) || s->motion.count;
    if (!(s->displacement = iso_doubles((loaded ? 6 : 5) * pitch))) return iso_no_memory(err, "the time loop");
    s->velocity = s->displacement + pitch;
    s->momentum = s->velocity + pitch;
    s->response = s->momentum + pitch;
    s->internal = s->response + pitch;
    s->residual = loaded ? s->internal + pitch : s->internal;

    status =
        project(s, &spec->initial_displacement, s->motion.displacement, "/initial_displacement", s->displacement, err);
    if (status == ISO_OK)
        status = project(s, &spec->initial_velocity, s->motion.velocity, "/initial_velocity", s->velocity, err);
    if (status == ISO_OK) status = accelerate(s, err);
    if (status != ISO_OK) return status;
    iso_pencil_mass(pencil, s->velocity, s->momentum);
    iso_add(n, dt / 2, s->response, s->velocity); /* half a step back */
    iso_add(n, dt / 2, s->residual, s->momentum);
    return ISO_OK;
}

void iso_stepper_release(iso_stepper *s)
{
    iso_forcing_free(s->loads);
    iso_motion_release(&s->motion);
    free(s->displacement);
}

static void advance(void *context, int part)
{
    iso_stepper *s = context;
    const iso_step_vectors vectors = {s->internal, s->residual, s->response, s->displacement, s->velocity, s->momentum};
    const size_t n = s->pencil->n;
    const iso_step_sums sums = s->pencil->machine->kernels->advance(&vectors, s->dt, iso_part_start(n, s->parts, part),
                                                                    iso_part_start(n, s->parts, part + 1));
    s->energies[part][0] = (sums.kinetic + sums.potential) / 2;
}

double iso_stepper_leave(iso_stepper *s)
{
    iso_pass(s->pencil->machine, s->parts, advance, s);
    double energy = 0;
    for (int part = 0; part < s->parts; part++)
        energy += s->energies[part][0];
    return energy;
}

iso_status iso_stepper_arrive(iso_stepper *s, iso_error *err)
{
    const iso_status status = iso_motion_advance(&s->motion, ++s->step, err);
    return status == ISO_OK ? accelerate(s, err) : status;
}

void iso_stepper_field(const iso_stepper *s, double *field)
{
    const size_t size = iso_model_field_size(s->model);
    for (size_t i = 0; i < size; i++) {
        const int unknown = s->model->unknown[i];
        field[i] = unknown == ISO_ABSENT ? 0 : iso_stepper_displacement(s, unknown);
    }
}
