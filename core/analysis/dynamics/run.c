/* A run from its specification to its history. */
#include "core/algebra/spectra/eigen.h"
#include "core/analysis/loads/damping.h"
#include "core/analysis/modal/modal.h"
#include "core/analysis/stepping/central.h"
#include "core/analysis/stepping/steps.h"
#include "core/analysis/stress/peaks.h"
#include "core/geometry/patches/geometry.h"
#include "core/planner/prospect.h"

#include <math.h>
#include <stdlib.h>

/* Model nanoseconds: of a run that gets peaks unasked, and of the set-up that they may add to it. */
static const double BRIEF = 6e7, BRIEF_SETUP = 5e6;

static bool is_granted(iso_wish wish, iso_method *method, const iso_dynamics_spec *spec)
{
    if (wish != ISO_WANTED_IF_BRIEF || spec->integration != ISO_CENTRAL) return wish != ISO_UNWANTED;
    if (!method->pencil.solver) return false;
    const double stepping = iso_damped_steps(spec, method->info.lambda_max) * iso_pencil_step_cost(&method->pencil);
    const double setup = iso_survey_setup_cost(method->model);
    return stepping + setup < BRIEF && setup < BRIEF_SETUP;
}

/* Damping by a ratio needs its modes for stepping too. */
static iso_status superpose_if_cheaper(iso_run_state *run, bool *ran, iso_error *err)
{
    const iso_method *m = run->method;
    const iso_stepping_prospect p =
        m->pencil.solver ? (iso_stepping_prospect){m->info.lambda_max, 0, iso_pencil_step_cost(&m->pencil)}
                         : iso_foresee_stepping(m);
    const int damped = (int)fmin((double)iso_damped_mode_count(&run->spec->damping), (double)m->pencil.n);
    const double steps = iso_damped_steps(run->spec, p.lambda_max);
    const double cost = p.setup + steps * iso_damped_step_cost(run->spec, m->pencil.n, p.step) +
                        (damped ? iso_eigen_lowest_cost(&m->pencil, damped, 0) : 0);
    return iso_run_modal_if_cheaper(run, steps, cost, ran, err);
}

static iso_status replan(iso_run_state *run, iso_method **method, iso_error *err)
{
    if (!method) return iso_refuse(err, "/integrator", "this run needs steps, and its method was made `unstepped`");
    iso_method_spec spec = run->method->spec;
    iso_method *stepped;
    spec.unstepped = false;
    const iso_status status = iso_method_create(run->method->model, &spec, &stepped, err);
    if (status != ISO_OK) return iso_within(err, status, "/method");
    iso_modes_release(&run->modes);
    iso_method_free(*method);
    run->method = *method = stepped;
    return ISO_OK;
}

static iso_status warn_of_fine_features(const iso_model *model, iso_warnings *warnings, iso_error *err)
{
    static const double noticeable = 0.01;
    const iso_doubt *doubt = &model->doubt;
    if (!(doubt->share > noticeable)) return ISO_OK;
    return iso_warn(warnings, err, "load-unresolved",
                    "\"%.100s\" has more fine detail than can be integrated, as near %s, so its total may be wrong by "
                    "about %.0f%%. Spread it over a wider zone with the same total, or use a finer mesh.",
                    doubt->text, iso_phrase_point(doubt->x, model->space_dim).text, 100 * doubt->share);
}

/* `replaceable` is NULL, or where the caller keeps the run's method. */
static iso_status integrate(iso_run_state *run, iso_method **replaceable, iso_error *err)
{
    const iso_dynamics_spec *spec = run->spec;
    iso_model *model = run->method->model;
    iso_status status = iso_dynamics_check(model, spec, err);
    if (status != ISO_OK) return status;
    model->doubt = (iso_doubt){0};
    run->finds_peaks = is_granted(spec->peaks, run->method, spec);
    status = iso_loading_init(&run->loading, model, spec, is_granted(spec->supports, run->method, spec), err);
    bool ran = spec->integration == ISO_MODAL;
    if (status == ISO_OK && ran) status = iso_run_modal(run, err);
    if (status == ISO_OK && spec->integration == ISO_AUTO_INTEGRATION) status = superpose_if_cheaper(run, &ran, err);
    if (status == ISO_OK && !ran && !run->method->pencil.solver) status = replan(run, replaceable, err);
    if (status == ISO_OK && !ran) status = iso_run_central(run, err);
    if (status == ISO_OK) status = warn_of_fine_features(model, &run->warnings, err);
    if (status == ISO_OK && (!isfinite(run->history->l2_norm) || isinf(run->history->l2_error)))
        status = iso_fail(err, ISO_ENUMERIC, "", "the norm of the solution is not finite");
    return status;
}

static iso_status run_whole(iso_method *method, iso_method **replaceable, const iso_dynamics_spec *spec,
                            iso_history **out, iso_error *err)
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
    const iso_status status = integrate(&run, replaceable, err);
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

iso_status iso_dynamics_run(iso_method *method, const iso_dynamics_spec *spec, iso_history **out, iso_error *err)
{
    return run_whole(method, NULL, spec, out, err);
}

iso_status iso_dynamics_run_or_replan(iso_method **method, const iso_dynamics_spec *spec, iso_history **out,
                                      iso_error *err)
{
    return run_whole(*method, method, spec, out, err);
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
