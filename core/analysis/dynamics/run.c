/* A run from its specification to its history. */
#include "core/analysis/stepping/central.h"
#include "core/analysis/stepping/steps.h"
#include "core/analysis/stress/peaks.h"

#include <math.h>
#include <stdlib.h>

static const double BRIEF = 6e7; /* model nanoseconds */

static bool is_granted(iso_wish wish, iso_method *method, const iso_dynamics_spec *spec)
{
    if (wish != ISO_WANTED_IF_BRIEF) return wish == ISO_WANTED;
    const double stepping = iso_damped_steps(spec, method->info.lambda_max) * iso_pencil_step_cost(&method->pencil);
    return stepping + iso_survey_setup_cost(method->model) < BRIEF;
}

static iso_status integrate(iso_run_state *run, iso_error *err)
{
    const iso_dynamics_spec *spec = run->spec;
    iso_method *method = run->method;
    iso_status status = iso_dynamics_check(method->model, spec, err);
    if (status != ISO_OK) return status;
    run->finds_peaks = is_granted(spec->peaks, method, spec);
    status = iso_loading_init(&run->loading, method->model, spec, is_granted(spec->supports, method, spec), err);
    if (status == ISO_OK) status = iso_run_central(run, err);
    if (status == ISO_OK && (!isfinite(run->history->l2_norm) || isinf(run->history->l2_error)))
        status = iso_fail(err, ISO_ENUMERIC, "", "the norm of the solution is not finite");
    return status;
}

iso_status iso_dynamics_run(iso_method *method, const iso_dynamics_spec *spec, iso_history **out, iso_error *err)
{
    const double start = iso_now();
    iso_history *h = calloc(1, sizeof *h);
    *out = NULL;
    if (!h) return iso_no_memory(err, "the history");
    h->l2_error = NAN;
    iso_run_state run = {.method = method,
                         .spec = spec,
                         .modes = {.machine = method->pencil.machine, .n = method->pencil.n},
                         .history = h};
    const iso_status status = integrate(&run, err);
    iso_loading_release(&run.loading);
    iso_modes_release(&run.modes);
    h->warning_count = run.warnings.count;
    h->warnings = run.warnings.items;
    h->setup_seconds = fmax(iso_now() - start - h->stepping_seconds, 0);
    if (status == ISO_OK)
        *out = h;
    else
        iso_history_free(h);
    return status;
}

void iso_history_free(iso_history *h)
{
    if (!h) return;
    void *arrays[] = {h->time,           h->energy,         h->error,         h->exact_norm,    h->reference_error,
                      h->reference_norm, h->displacement,   h->velocity,      h->snapshot_time, h->snapshots,
                      h->states,         h->kinetic_energy, h->strain_energy, h->work,          h->dissipated,
                      h->probe_points,   h->acceleration,   h->stress,        h->von_mises,     h->support_conditions,
                      h->support_force,  h->worst,          h->warnings};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
        free(arrays[k]);
    iso_envelope_free(h->envelope);
    free(h);
}
