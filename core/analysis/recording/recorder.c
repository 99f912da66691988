#include "core/analysis/recording/recorder.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* Of the largest energy. Central differences leave a mode the share (omega dt)^2 / 4, so this much means that the
 * motion takes under ten steps a period. */
static const double IMBALANCE = 0.1;
enum { SERIES = 16 };

static bool measures_samples(const iso_dynamics_spec *spec)
{
    return spec->exact.count || spec->keep_states || spec->reference;
}

/* A norm costs hundreds of steps, so a run that needs one for each sample takes few. A probe's signal needs many. */
static size_t most_samples(const iso_recorder *r)
{
    const iso_dynamics_spec *spec = r->spec;
    if (spec->reference) return spec->reference->sample_count;
    if (spec->samples) return spec->samples;
    if (!measures_samples(spec)) return spec->probe_count ? 100001 : 10001;
    return 1 + (size_t)fmin(fmax(5e6 / r->gauge->points, 4), 1000);
}

static iso_status set_up_norms(iso_recorder *r, iso_error *err)
{
    const iso_model *m = r->model;
    const char *text[ISO_MAX_DIM];
    const iso_status status = iso_function_spread(m, &r->spec->exact, (1U << m->components) - 1, text, err);
    return status == ISO_OK ? m->kind->gauge(m, text, &r->gauge, err) : status;
}

/* An array of the history: `rows` of them, each with `width` numbers for every sample. */
typedef struct {
    double **array;
    size_t rows, width;
} series;

static void list_series(const iso_recorder *r, series out[SERIES])
{
    const iso_dynamics_spec *spec = r->spec;
    iso_history *h = r->history;
    const size_t probes = spec->probe_count, width = r->model->components, stressed = width > 1 ? probes : 0;
    const series all[] = {{&h->time, 1, 1},
                          {&h->energy, 1, 1},
                          {&h->kinetic_energy, 1, 1},
                          {&h->strain_energy, 1, 1},
                          {&h->work, 1, 1},
                          {&h->dissipated, 1, 1},
                          {&h->error, spec->exact.count > 0, 1},
                          {&h->exact_norm, spec->exact.count > 0, 1},
                          {&h->reference_error, spec->reference != NULL, 1},
                          {&h->reference_norm, spec->reference != NULL, 1},
                          {&h->displacement, probes, width},
                          {&h->velocity, probes, width},
                          {&h->acceleration, probes, width},
                          {&h->stress, stressed, ISO_STRESSES},
                          {&h->von_mises, stressed, 1},
                          {&h->support_force, h->support_count, width}};
    _Static_assert(sizeof all / sizeof *all == SERIES, "the count of the series");
    memcpy(out, all, sizeof all);
}

static bool take(double **array, size_t count)
{
    return !count || (*array = iso_doubles(count));
}

static iso_status allocate(iso_recorder *r, iso_error *err)
{
    iso_history *h = r->history;
    const size_t field = iso_model_field_size(r->model), states = r->spec->keep_states ? h->sample_count : 0;
    series all[SERIES];
    list_series(r, all);
    double numbers = (double)(h->snapshot_count + states + 1) * (double)field;
    for (int k = 0; k < SERIES; k++)
        numbers += (double)all[k].rows * (double)all[k].width * (double)h->sample_count;
    const iso_status status =
        iso_machine_afford(&r->model->machine, numbers * sizeof(double), "the history and its snapshots",
                           h->snapshot_count ? "/snapshots" : "/samples", err);
    if (status != ISO_OK) return status;
    h->support_conditions = calloc(h->support_count + 1, sizeof *h->support_conditions);
    bool taken = h->support_conditions && take(&h->snapshot_time, h->snapshot_count) &&
                 take(&h->snapshots, h->snapshot_count * field) && take(&h->states, states * field) &&
                 take(&h->probe_points, 3 * r->spec->probe_count) && take(&r->field, field);
    for (int k = 0; k < SERIES; k++)
        taken = taken && take(all[k].array, all[k].rows * all[k].width * h->sample_count);
    for (size_t k = 0; taken && k < h->support_count; k++)
        h->support_conditions[k] = r->loading->supports.conditions[k];
    return taken ? ISO_OK : iso_no_memory(err, "the history");
}

iso_status iso_recorder_init(iso_recorder *r, iso_loading *loading, const iso_dynamics_spec *spec, iso_history *h,
                             iso_error *err)
{
    *r = (iso_recorder){.model = loading->loads.model, .spec = spec, .loading = loading, .history = h};
    iso_status status = set_up_norms(r, err);
    if (status != ISO_OK) return status;
    const size_t gaps = most_samples(r) - 1;
    r->every = h->steps / gaps + (h->steps % gaps > 0);
    h->sample_count = (h->steps + r->every - 1) / r->every + 1;
    h->snapshot_count = spec->snapshots <= h->steps ? spec->snapshots : h->steps + 1;
    h->support_count = loading->supports.count;
    status = allocate(r, err);
    return status == ISO_OK ? iso_probe_rows(r->model, spec, h->probe_points, &r->probes, err) : status;
}

iso_status iso_recorder_use_modes(iso_recorder *r, const iso_modes *basis, iso_error *err)
{
    r->basis = basis;
    if (!(r->vector = iso_doubles(basis->n))) return iso_no_memory(err, "the history");
    iso_status status = iso_rows_to_modes(&r->probes, basis, err);
    if (status == ISO_OK) status = iso_rows_to_modes(&r->loading->supports.stiffness, basis, err);
    return status == ISO_OK ? iso_rows_to_modes(&r->loading->supports.mass, basis, err) : status;
}

void iso_recorder_release(iso_recorder *r)
{
    if (r->gauge) r->gauge->release(r->gauge);
    iso_csr_release(&r->probes);
    free(r->field);
    free(r->vector);
}

void iso_recorder_keep(iso_recorder *r, iso_state *state)
{
    iso_history *h = r->history;
    const size_t field = iso_model_field_size(r->model);
    series all[SERIES];
    list_series(r, all);
    ISO_KEEP(state, r->sample);
    ISO_KEEP(state, r->snapshot);
    state->failed = state->failed || r->sample >= h->sample_count || r->snapshot > h->snapshot_count;
    for (int k = 0; k < SERIES; k++)
        for (size_t row = 0; row < all[k].rows; row++)
            iso_keep_doubles(state, *all[k].array + row * all[k].width * h->sample_count, r->sample * all[k].width);
    iso_keep_doubles(state, h->states, r->sample * field);
    iso_keep_doubles(state, h->snapshot_time, r->snapshot);
    iso_keep_doubles(state, h->snapshots, r->snapshot * field);
}

void iso_recorder_field(const iso_recorder *r, const double *coordinates, double *field)
{
    const iso_modes *basis = r->basis;
    if (basis)
        basis->machine->kernels->combine((iso_rows){basis->u, (ptrdiff_t)basis->pitch, basis->count}, coordinates,
                                         basis->n, r->vector, false);
    iso_model_field(r->model, basis ? r->vector : coordinates, r->model->dofs + r->model->driven, field);
}

static void read_probes(const iso_recorder *r, const iso_instant *now)
{
    iso_history *h = r->history;
    const size_t width = r->model->components, rows = iso_rows_per_probe(r->model);
    const double *base = r->loading->loads.probe_count ? now->tail + h->support_count * width : NULL;
    for (size_t k = 0; k < r->spec->probe_count; k++) {
        const size_t at = k * h->sample_count + r->sample;
        for (size_t c = 0; c < width; c++) {
            const size_t row = k * rows + c;
            const double response = iso_csr_row(&r->probes, row, now->response);
            h->displacement[at * width + c] = iso_csr_row(&r->probes, row, now->displacement);
            h->velocity[at * width + c] = iso_csr_row(&r->probes, row, now->velocity) - now->lag * response;
            h->acceleration[at * width + c] = (base ? base[k * width + c] : 0) - response;
        }
        for (size_t s = 0; width + s < rows; s++)
            h->stress[at * ISO_STRESSES + s] = iso_csr_row(&r->probes, k * rows + width + s, now->displacement);
        if (rows > width) h->von_mises[at] = iso_von_mises(h->stress + at * ISO_STRESSES);
    }
}

/* The damping takes the velocities that the integrator gave it. */
static void read_supports(const iso_recorder *r, const iso_instant *now)
{
    const iso_supports *s = &r->loading->supports;
    const size_t width = r->model->components;
    for (size_t row = 0; row < s->count * width; row++) {
        double force = now->tail[row] + iso_csr_row(&s->stiffness, row, now->displacement) -
                       (1 + r->alpha * now->lag) * iso_csr_row(&s->mass, row, now->response);
        if (r->beta > 0) force += r->beta * iso_csr_row(&s->stiffness, row, now->velocity);
        if (r->alpha > 0) force += r->alpha * iso_csr_row(&s->mass, row, now->velocity);
        r->history->support_force[(row / width * r->history->sample_count + r->sample) * width + row % width] = force;
    }
}

static iso_status norm_of(iso_recorder *r, const double *field, double *norm, iso_error *err)
{
    iso_norms norms = {0};
    const iso_status status = r->gauge->measure(r->gauge, field, false, 0, &norms, err);
    *norm = norms.field;
    return status;
}

static iso_status measure(iso_recorder *r, const iso_instant *now, iso_error *err)
{
    iso_history *h = r->history;
    const size_t size = iso_model_field_size(r->model), k = r->sample;
    iso_recorder_field(r, now->displacement, r->field);
    if (h->states) memcpy(h->states + k * size, r->field, size * sizeof *r->field);
    if (r->spec->exact.count) {
        iso_norms norms;
        const iso_status status = r->gauge->measure(r->gauge, r->field, true, h->time[k], &norms, err);
        if (status != ISO_OK) return *err->pointer ? status : iso_within(err, status, "/exact");
        h->l2_norm = norms.field;
        h->l2_error = h->error[k] = norms.difference;
        h->exact_norm[k] = norms.function;
    }
    if (!r->spec->reference) return ISO_OK;
    const double *reference = r->spec->reference->states + k * size;
    iso_add(size, -1, reference, r->field);
    const iso_status status = norm_of(r, r->field, &h->reference_error[k], err);
    return status == ISO_OK ? norm_of(r, reference, &h->reference_norm[k], err) : status;
}

static size_t snapshot_step(const iso_recorder *r)
{
    const iso_history *h = r->history;
    if (r->snapshot + 1 >= h->snapshot_count) return r->snapshot < h->snapshot_count ? h->steps : SIZE_MAX;
    return (size_t)llround((double)h->steps * (double)r->snapshot / (double)(h->snapshot_count - 1));
}

static size_t sample_step(const iso_recorder *r)
{
    return r->sample * r->every < r->history->steps ? r->sample * r->every : r->history->steps;
}

size_t iso_recorder_due(const iso_recorder *r)
{
    return snapshot_step(r) < sample_step(r) ? snapshot_step(r) : sample_step(r);
}

double iso_recorder_time(const iso_recorder *r, size_t step)
{
    return step == r->history->steps ? r->spec->horizon.end_time : (double)step * r->history->time_step;
}

iso_status iso_record(iso_recorder *r, const iso_instant *now, bool *sampled, iso_error *err)
{
    iso_history *h = r->history;
    const double time = iso_recorder_time(r, now->step);
    if (now->step == snapshot_step(r)) {
        iso_recorder_field(r, now->displacement, h->snapshots + r->snapshot * iso_model_field_size(r->model));
        h->snapshot_time[r->snapshot++] = time;
    }
    *sampled = now->step == sample_step(r);
    if (!*sampled) return ISO_OK;
    h->time[r->sample] = time;
    read_probes(r, now);
    read_supports(r, now);
    const iso_status status = measures_samples(r->spec) ? measure(r, now, err) : ISO_OK;
    if (now->step == h->steps) iso_recorder_field(r, now->displacement, r->field);
    return status;
}

void iso_record_energies(iso_recorder *r, double conserved, iso_energies energies)
{
    iso_history *h = r->history;
    h->energy[r->sample] = conserved;
    h->kinetic_energy[r->sample] = energies.kinetic;
    h->strain_energy[r->sample] = energies.strain;
    h->work[r->sample] = energies.work;
    h->dissipated[r->sample++] = energies.dissipated;
}

static iso_status judge_balance(const iso_recorder *r, iso_warnings *warnings, iso_error *err)
{
    const iso_history *h = r->history;
    const double first = h->kinetic_energy[0] + h->strain_energy[0];
    double largest = 0, worst = 0, when = 0;
    for (size_t k = 0; k < h->sample_count; k++) {
        const double held = h->kinetic_energy[k] + h->strain_energy[k];
        const double gap = fabs(held + h->dissipated[k] - h->work[k] - first);
        largest = fmax(largest, fmax(held, fabs(h->work[k])));
        if (gap > worst) when = h->time[k];
        worst = fmax(worst, gap);
    }
    if (!(worst > IMBALANCE * largest + r->noise)) return ISO_OK;
    return iso_warn(
        warnings, err, "energy-imbalance",
        "at t = %.4g the kinetic and the strain energy differ from the work, less what was dissipated, by "
        "%.2g%% of the largest energy. Much of the motion is too fast for the step, and probably for the "
        "mesh, and a peak may be missed. Lower `safety`, refine the mesh, or smooth the loads and the initial data.",
        when, 100 * worst / largest);
}

iso_status iso_recorder_finish(iso_recorder *r, iso_warnings *warnings, iso_error *err)
{
    const iso_status status = r->spec->exact.count ? ISO_OK : norm_of(r, r->field, &r->history->l2_norm, err);
    return status == ISO_OK ? judge_balance(r, warnings, err) : status;
}
