#include "core/analysis/stepping/central.h"

#include "core/analysis/recording/loop.h"
#include "core/analysis/stepping/applied.h"
#include "core/analysis/stepping/stepper.h"
#include "core/analysis/stepping/steps.h"
#include "core/analysis/stepping/watch.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { PROGRESS_REPORTS = 200 };
static const double ENERGY_NOISE = 1e-10; /* of the sum of K_ii u_i^2 */
static const double DAMPED_MODES = 1e-6;  /* the tolerance of their eigenvalues */

typedef struct {
    iso_run_state *run;
    iso_stepper stepper;
    iso_recorder recorder;
    iso_watch watch;
    double *tail;
} central;

static void keep(void *context, iso_state *state)
{
    central *c = context;
    iso_stepper_keep(&c->stepper, state);
    iso_recorder_keep(&c->recorder, state);
    if (c->run->finds_peaks) iso_watch_keep(&c->watch, state);
}

/* Without loads, a step that is the share c of the critical one keeps u'Ku / 2 below E / (1 - c^2). An instability
 * conserves E too, and may stay finite for long, so only this shows it. */
static iso_status judge_growth(central *c, iso_error *err)
{
    const iso_stepper *s = &c->stepper;
    const double room = fmax(1 - c->run->method->info.lambda_max * s->dt * s->dt / 4, 1e-9);
    const double potential = iso_dot(s->pencil->n, s->now.displacement, s->internal) / 2;
    c->recorder.noise = ENERGY_NOISE * iso_pencil_diagonal_energy(s->pencil, s->now.displacement);
    const bool unloaded = !s->loading->loads.count && !s->motions[0].rows && !s->motions[1].rows;
    if (!(unloaded && potential > 4 * fabs(c->run->history->energy[0]) / room + c->recorder.noise)) return ISO_OK;
    return iso_fail(err, ISO_ENUMERIC, "",
                    "the solution has grown beyond what its energy allows, so round-off "
                    "has made the step unstable; lower `safety` or the rank");
}

static iso_status record(central *c, bool *sampled, iso_error *err)
{
    const iso_stepper *s = &c->stepper;
    const iso_forcing *loads = &s->loading->loads;
    const size_t tail = iso_forcing_tail(loads);
    iso_forcing_add_to(loads, loads->n, tail, 1, memset(c->tail, 0, tail * sizeof *c->tail));
    for (int k = 0; k < ISO_MOTIONS; k++)
        iso_motion_push(&s->motions[k], c->tail);
    const iso_instant now = {s->ledger.step, s->now.displacement, s->now.velocity, s->now.response, s->dt / 2, c->tail};
    return iso_record(&c->recorder, &now, sampled, err);
}

/* Any entry of the state that is not finite makes the energy so. */
static iso_status leave_step(central *c, iso_error *err)
{
    iso_stepper *s = &c->stepper;
    const size_t step = s->ledger.step;
    const double time = iso_recorder_time(&c->recorder, step);
    bool sampled = false;
    iso_status status = step == iso_recorder_due(&c->recorder) ? record(c, &sampled, err) : ISO_OK;
    if (status == ISO_OK && step == c->run->history->steps) status = judge_growth(c, err);
    if (status != ISO_OK) return status;
    if (c->run->finds_peaks) iso_watch_step(&c->watch, step, time, s->now.displacement, s->now.velocity);
    iso_energies energies;
    const double conserved = iso_stepper_leave(s, sampled ? &energies : NULL);
    if (!isfinite(conserved))
        return iso_fail(err, ISO_ENUMERIC, "", "the solution is not finite at step %zu, t = %.6g", step, time);
    if (sampled) iso_record_energies(&c->recorder, conserved, energies);
    return ISO_OK;
}

static iso_status integrate(central *c, iso_error *err)
{
    iso_history *h = c->run->history;
    const iso_progress *progress = &c->run->spec->progress;
    const size_t report_every = h->steps / PROGRESS_REPORTS + 1, *step = &c->stepper.ledger.step;
    iso_loop loop = iso_loop_begin(c->run->method, c->run->spec, h, h->steps, 0);
    loop.keep = keep;
    loop.context = c;
    iso_status status;
    for (;;) {
        status = iso_loop_pause(&loop, *step == h->steps, err);
        if (status == ISO_OK) status = leave_step(c, err);
        if (status != ISO_OK || *step == h->steps) break;
        if (progress->report && *step % report_every == 0)
            progress->report(progress->context, (double)*step / (double)h->steps);
        if ((status = iso_stepper_arrive(&c->stepper, err)) != ISO_OK) break;
    }
    h->stepping_seconds = iso_loop_seconds(&loop);
    return status;
}

static iso_status set_up(central *c, iso_error *err)
{
    iso_run_state *run = c->run;
    const iso_dynamics_spec *spec = run->spec;
    iso_method *method = run->method;
    iso_history *h = run->history;
    const size_t damped = iso_damped_mode_count(&spec->damping);
    iso_status status = iso_choose_steps(method, spec, &run->loading, h, &run->warnings, err);
    if (status == ISO_OK) status = iso_recorder_init(&c->recorder, &run->loading, spec, h, err);
    if (status == ISO_OK && (size_t)(run->modes.count - iso_rigid_count(&run->modes)) < damped)
        status = iso_elastic_modes(method, damped, DAMPED_MODES, "/damping", &run->modes, err);
    if (status == ISO_OK)
        status = iso_stepper_init(&c->stepper, method, &run->loading, &spec->damping, &run->modes, h->time_step,
                                  h->steps, err);
    if (status == ISO_OK) status = iso_stepper_project(&c->stepper, spec, err);
    if (status == ISO_OK) status = iso_stepper_start(&c->stepper, err);
    const double step_cost = iso_damped_step_cost(spec, method->pencil.n, iso_pencil_step_cost(&method->pencil));
    if (status == ISO_OK && run->finds_peaks)
        status = iso_watch_init(&c->watch, method->model, spec, h, step_cost, err);
    c->recorder.alpha = c->stepper.decay.alpha;
    c->recorder.beta = c->stepper.decay.beta;
    c->tail = iso_doubles(iso_forcing_tail(&run->loading.loads));
    return status == ISO_OK && !c->tail ? iso_no_memory(err, "the time loop") : status;
}

static iso_status report_peaks(central *c, iso_error *err)
{
    iso_history *h = c->run->history;
    h->peak_seconds = c->watch.seconds;
    if (c->watch.worst) {
        if (!(h->worst = iso_doubles(iso_model_field_size(c->stepper.model)))) return iso_no_memory(err, "a field");
        iso_recorder_field(&c->recorder, c->watch.worst, h->worst);
        h->worst_time = c->watch.list.worst_time;
    }
    const iso_status status =
        c->run->spec->peaks == ISO_WANTED ? iso_watch_judge(&c->watch, &c->run->warnings, err) : ISO_OK;
    return status != ISO_OK ? status : iso_peaks_report(&c->watch.peaks, c->run->spec, h, &c->run->warnings, err);
}

iso_status iso_run_central(iso_run_state *run, iso_error *err)
{
    central c = {.run = run};
    run->history->integration = ISO_CENTRAL;
    iso_status status = set_up(&c, err);
    if (status == ISO_OK) status = integrate(&c, err);
    if (status == ISO_OK) status = iso_recorder_finish(&c.recorder, &run->warnings, err);
    if (status == ISO_OK && run->finds_peaks) status = report_peaks(&c, err);
    iso_stepper_release(&c.stepper);
    iso_recorder_release(&c.recorder);
    iso_watch_release(&c.watch);
    free(c.tail);
    return status;
}
