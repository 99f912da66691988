#include "core/analysis/dynamics/recorder.h"
#include "core/method/method.h"

#include <math.h>
#include <stdlib.h>

static const double MOST_STEPS = 1e12;
enum { PROGRESS_REPORTS = 200 };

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

iso_status iso_dynamics_check(const iso_model *model, const iso_dynamics_spec *spec, iso_error *err)
{
    const unsigned all = (1U << model->components) - 1;
    const iso_function *functions[] = {&spec->initial_displacement.space, &spec->initial_velocity.space, &spec->exact};
    static const char *const names[] = {"initial_displacement", "initial_velocity", "exact"};
    iso_status status = check_horizon(&spec->horizon, err);
    if (status != ISO_OK) return status;
    for (int k = 0; k < 3; k++) {
        const char *text[ISO_MAX_DIM];
        status = iso_function_spread(model, functions[k], all, text, err);
        if (status != ISO_OK) return iso_within(err, status, "/%s", names[k]);
    }
    if (model->space_dim && (spec->initial_displacement.values || spec->initial_velocity.values))
        return iso_refuse(err, "", "values for each unknown need a model made of matrices; give a function");
    status = iso_load_check(model, &spec->source, all, err);
    if (status != ISO_OK) return iso_within(err, status, "/source");
    for (size_t k = 0; k < spec->probe_count; k++) {
        status = model->kind->locate(model, spec->probes + 3 * k, NULL, err);
        if (status != ISO_OK) return iso_within(err, status, "/probes/%zu", k);
    }
    return spec->samples == 1 ? iso_refuse(err, "/samples", "a history needs at least 2 samples") : ISO_OK;
}

static iso_status choose_steps(const iso_method *m, const iso_dynamics_spec *spec, iso_history *h, iso_error *err)
{
    const iso_horizon *horizon = &spec->horizon;
    const double critical = 2 / sqrt(m->info.lambda_max), steps = iso_steps(horizon, m->info.lambda_max);
    if (horizon->time_step > critical)
        return iso_refuse(err, "/time_step",
                          "the time step %.8g is above the critical one, %.8g; lower it, or give `safety` instead",
                          horizon->time_step, critical);
    if (steps > MOST_STEPS)
        return iso_refuse(err, "/end_time",
                          "the run would take %.3g steps, with a critical one of %.3g; shorten it, or "
                          "deflate the outliers",
                          steps, critical);
    h->steps = (size_t)steps;
    h->time_step = horizon->end_time / steps;
    const iso_history *reference = spec->reference;
    if (reference && (!reference->states || reference->steps != h->steps || reference->time_step != h->time_step))
        return iso_refuse(err, "/reference", "the reference run must keep its states and take the same %zu steps",
                          h->steps);
    return ISO_OK;
}

/* Without loads, a step that is the share c of the critical one keeps u'Ku / 2 below E / (1 - c^2). An instability
 * conserves E too, and may stay finite for long, so only this shows it. */
static bool has_grown(const iso_stepper *s, double lambda_max, double first_energy)
{
    const double room = fmax(1 - lambda_max * s->dt * s->dt / 4, 1e-9);
    const double noise = 1e-10 * iso_pencil_diagonal_energy(s->pencil, s->displacement);
    const double potential = iso_dot(s->pencil->n, s->displacement, s->internal) / 2;
    return s->residual == s->internal && potential > 4 * fabs(first_energy) / room + noise;
}

/* Any entry of the state that is not finite makes the energy so. */
static iso_status integrate(iso_stepper *s, iso_recorder *r, double lambda_max, const iso_progress *progress,
                            iso_error *err)
{
    const size_t steps = r->history->steps, report_every = steps / PROGRESS_REPORTS + 1;
    for (;;) {
        double *place;
        iso_status status = iso_record(r, s, &place, err);
        if (status != ISO_OK) return status;
        if (s->step == steps && has_grown(s, lambda_max, r->history->energy[0]))
            return iso_fail(err, ISO_ENUMERIC, "",
                            "the solution has grown beyond what its energy allows, so round-off "
                            "has made the step unstable; lower `safety` or the rank");
        const double energy = iso_stepper_leave(s);
        if (!isfinite(energy))
            return iso_fail(err, ISO_ENUMERIC, "", "the solution is not finite at step %zu, t = %.6g", s->step,
                            (double)s->step * s->dt);
        if (place) *place = energy;
        if (s->step == steps) return ISO_OK;
        if (progress->report && s->step % report_every == 0)
            progress->report(progress->context, (double)s->step / (double)steps);
        status = iso_stepper_arrive(s, err);
        if (status != ISO_OK) return status;
    }
}

iso_status iso_dynamics_run(iso_method *method, const iso_dynamics_spec *spec, iso_history **out, iso_error *err)
{
    const double start = iso_now();
    iso_history *h = calloc(1, sizeof *h);
    *out = NULL;
    if (!h) return iso_no_memory(err, "the history");
    h->l2_error = NAN;
    iso_stepper stepper = {0};
    iso_recorder recorder = {0};
    iso_status status = iso_dynamics_check(method->model, spec, err);
    if (status == ISO_OK) status = choose_steps(method, spec, h, err);
    if (status == ISO_OK) status = iso_recorder_init(&recorder, method->model, spec, h, err);
    if (status == ISO_OK)
        status = iso_stepper_init(&stepper, method->model, &method->pencil, spec, h->time_step, h->steps, err);
    const double loop_start = iso_now();
    if (status == ISO_OK) status = integrate(&stepper, &recorder, method->info.lambda_max, &spec->progress, err);
    h->stepping_seconds = iso_now() - loop_start;
    if (status == ISO_OK) status = iso_recorder_finish(&recorder, err);
    if (status == ISO_OK && (!isfinite(h->l2_norm) || isinf(h->l2_error)))
        status = iso_fail(err, ISO_ENUMERIC, "", "the norm of the solution is not finite");
    iso_stepper_release(&stepper);
    iso_recorder_release(&recorder);
    h->setup_seconds = iso_now() - start - h->stepping_seconds;
    if (status == ISO_OK)
        *out = h;
    else
        iso_history_free(h);
    return status;
}

void iso_history_free(iso_history *h)
{
    if (!h) return;
    double *arrays[] = {h->time,           h->energy,       h->error,    h->exact_norm,    h->reference_error,
                        h->reference_norm, h->displacement, h->velocity, h->snapshot_time, h->snapshots,
                        h->states};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
        free(arrays[k]);
    free(h);
}
