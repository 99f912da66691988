#include "core/analysis/modal/modal.h"

#include "core/analysis/modal/count.h"
#include "core/analysis/recording/loop.h"
#include "core/analysis/recording/recorder.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double TRUNCATED = 0.05; /* an error that gets a warning */
static const double FEWEST_TICKS = 500, MOST_TICKS = 1e12, TICKS_PER_PERIOD = 12;
enum { MOST_PIECES = 2000000, FEWEST_PIECES = 1000, PROGRESS_REPORTS = 200 };

typedef struct {
    iso_superposition *s;
    iso_response response;
    iso_recorder recorder;
    double *displacement, *velocity, *deceleration, *tail;
} modal;

/* The history is sampled at equal ticks, which resolve the highest mode and all that the search for peaks had to. They
 * only say when to record, so the recorder's thinning of them costs no accuracy. */
static void choose_ticks(const iso_superposition *s, iso_history *h)
{
    const iso_dynamics_spec *spec = s->run->spec;
    const double end = spec->horizon.end_time, periods = end * iso_superposition_cutoff(s) / (2 * M_PI);
    const double resolving = fmax(fmax(TICKS_PER_PERIOD * periods, end / s->search.finest_gap / 2), FEWEST_TICKS);
    const bool given = spec->samples && !spec->samples_are_limit;
    const double frames = spec->snapshots > 1 ? (double)spec->snapshots - 1 : 1;
    const double ticks = frames * (given ? (double)spec->samples - 1 : ceil(fmin(resolving, MOST_TICKS) / frames));
    h->steps = (size_t)ticks;
    h->time_step = end / ticks;
}

static void keep(void *context, iso_state *state)
{
    modal *m = context;
    iso_response_keep(&m->response, state);
    iso_recorder_keep(&m->recorder, state);
}

/* Each shape is integrated exactly, so what a damped one has lost is the work on it less its gain in energy. */
static iso_energies energies_of(const modal *m)
{
    iso_energies sum = {0};
    for (size_t j = 0; j < (size_t)m->response.count; j++) {
        const iso_oscillator *o = &m->response.oscillators[j];
        const double *first = m->s->basis.initial + 2 * j;
        const double kinetic = o->v * o->v / 2, strain = o->lambda * o->q * o->q / 2;
        const double initial = (o->lambda * first[0] * first[0] + first[1] * first[1]) / 2;
        sum.kinetic += kinetic;
        sum.strain += strain;
        sum.work += o->work;
        if (o->decay > 0) sum.dissipated += fmax(initial + o->work - kinetic - strain, 0);
    }
    return sum;
}

static iso_status record(modal *m, size_t tick, iso_error *err)
{
    iso_response *r = &m->response;
    const iso_forcing *loads = &m->s->run->loading.loads;
    const size_t tail = iso_forcing_tail(loads);
    iso_response_advance(r, iso_recorder_time(&m->recorder, tick));
    for (int j = 0; j < r->count; j++) {
        m->displacement[j] = r->oscillators[j].q;
        m->velocity[j] = r->oscillators[j].v;
        m->deceleration[j] = -iso_oscillator_acceleration(&r->oscillators[j], r->forces[j].d[0]);
    }
    memset(m->tail, 0, tail * sizeof *m->tail);
    for (size_t k = 0; k < loads->count; k++)
        iso_load_vector_add_to(&loads->terms[k].vector, loads->n, tail, r->factors[k].d[0], m->tail);
    const iso_energies energies = energies_of(m);
    if (!isfinite(energies.kinetic + energies.strain))
        return iso_fail(err, ISO_ENUMERIC, "", "the solution is not finite at t = %.6g", r->time);
    const iso_instant now = {tick, m->displacement, m->velocity, m->deceleration, 0, m->tail};
    bool sampled;
    const iso_status status = iso_record(&m->recorder, &now, &sampled, err);
    if (status == ISO_OK && sampled) iso_record_energies(&m->recorder, energies.kinetic + energies.strain, energies);
    return status;
}

static iso_status integrate(modal *m, iso_error *err)
{
    iso_run_state *run = m->s->run;
    iso_history *h = run->history;
    const iso_progress *progress = &run->spec->progress;
    const size_t report_every = h->sample_count / PROGRESS_REPORTS + 1;
    iso_loop loop = iso_loop_begin(run->method, run->spec, h, h->steps, (size_t)m->response.count);
    loop.keep = keep;
    loop.context = m;
    iso_status status = ISO_OK;
    for (size_t tick = 0; tick < h->steps;) {
        status = iso_loop_pause(&loop, iso_recorder_due(&m->recorder) == h->steps, err);
        tick = iso_recorder_due(&m->recorder);
        if (status == ISO_OK) status = record(m, tick, err);
        if (status != ISO_OK) break;
        if (progress->report && m->recorder.sample % report_every == 0)
            progress->report(progress->context, (double)tick / (double)h->steps);
    }
    h->stepping_seconds = iso_loop_seconds(&loop) + h->peak_seconds;
    return status;
}

static iso_status set_up(modal *m, iso_error *err)
{
    iso_superposition *s = m->s;
    iso_run_state *run = s->run;
    const size_t count = s->basis.shapes.count;
    choose_ticks(s, run->history);
    iso_status status = iso_recorder_init(&m->recorder, &run->loading, run->spec, run->history, err);
    if (status == ISO_OK) status = iso_recorder_use_modes(&m->recorder, &s->basis.shapes, err);
    if (status == ISO_OK) status = iso_response_init(&m->response, &s->excitation, &s->basis, true, err);
    if (status != ISO_OK) return status;
    m->recorder.alpha = s->excitation.decay.alpha;
    m->recorder.beta = s->excitation.decay.beta;
    m->displacement = iso_doubles(3 * count + iso_forcing_tail(&run->loading.loads));
    if (!m->displacement) return iso_no_memory(err, "the time loop");
    m->velocity = m->displacement + count;
    m->deceleration = m->velocity + count;
    m->tail = m->deceleration + count;
    return ISO_OK;
}

static iso_status report_peaks(modal *m, iso_error *err)
{
    iso_run_state *run = m->s->run;
    iso_history *h = run->history;
    const iso_peaks *peaks = &m->s->search.peaks;
    if (run->spec->keep_worst) {
        if (!(h->worst = iso_doubles(iso_model_field_size(run->method->model)))) return iso_no_memory(err, "a field");
        iso_recorder_field(&m->recorder, m->s->search.worst, h->worst);
        h->worst_time = peaks->best[peaks->survey.sizes - 1].time;
    }
    return iso_peaks_report(peaks, run->spec, h, &run->warnings, err);
}

static iso_status warn_of_truncation(iso_run_state *run, iso_error *err)
{
    const iso_history *h = run->history;
    if (h->truncation_error <= TRUNCATED) return ISO_OK;
    return iso_warn(&run->warnings, err, "modes-truncated",
                    "the loads or the initial data stir modes above the %zu that were superposed, so the peaks may be "
                    "wrong by %.0f%%%s. Use \"integrator\": \"central\", or %s.",
                    h->mode_count, 100 * fmin(h->truncation_error, 1), h->truncation_error < 1 ? "" : " or more",
                    run->spec->modes ? "leave `modes` out" : "smooth the loads, or give more `modes`");
}

static iso_status superpose(iso_superposition *s, iso_error *err)
{
    iso_run_state *run = s->run;
    modal m = {.s = s};
    run->history->integration = ISO_MODAL;
    run->history->mode_count = iso_superposed_modes(s);
    run->history->truncation_error = s->error;
    iso_status status = warn_of_truncation(run, err);
    if (status == ISO_OK) status = set_up(&m, err);
    if (status == ISO_OK) status = integrate(&m, err);
    if (status == ISO_OK) status = iso_recorder_finish(&m.recorder, &run->warnings, err);
    if (status == ISO_OK && run->finds_peaks) status = report_peaks(&m, err);
    iso_response_release(&m.response);
    iso_recorder_release(&m.recorder);
    free(m.displacement);
    return status;
}

iso_status iso_run_modal(iso_run_state *run, iso_error *err)
{
    iso_superposition s;
    iso_status status = iso_superposition_init(&s, run, MOST_PIECES, err);
    if (status == ISO_OK) status = iso_choose_modes(&s, err);
    if (status == ISO_OK) status = superpose(&s, err);
    iso_superposition_release(&s);
    return status;
}

/* Whatever stands in the way of modes is a reason to step. A fault of the job is then found again, and refused. */
iso_status iso_run_modal_if_cheaper(iso_run_state *run, double steps, double stepping, bool *ran, iso_error *err)
{
    iso_superposition s = {0};
    const double pieces = fmin(FEWEST_PIECES + stepping / ISO_NS_LOAD_PIECE, MOST_PIECES);
    *ran = false;
    iso_status status = iso_modal_check(run->method->model, run->spec, err);
    if (status == ISO_OK) status = iso_superposition_init(&s, run, (size_t)pieces, err);
    if (status == ISO_OK) status = iso_try_modes(&s, steps, stepping, ran, err);
    if (status == ISO_EINPUT || status == ISO_ENUMERIC) {
        const int cause = (int)strcspn(err->message, ";"); /* the remedy follows it */
        snprintf(run->history->reason, sizeof run->history->reason, "%.*s", iso_min(cause, 240), err->message);
        *err = (iso_error){0};
        run->method->pencil.failed = false;
        status = ISO_OK;
    } else if (*ran) {
        status = superpose(&s, err);
    }
    iso_superposition_release(&s);
    return status;
}
