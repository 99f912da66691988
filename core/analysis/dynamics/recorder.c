#include "core/analysis/dynamics/recorder.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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

static iso_status allocate(iso_recorder *r, iso_error *err)
{
    const iso_dynamics_spec *spec = r->spec;
    iso_history *h = r->history;
    const size_t samples = h->sample_count, field = iso_model_field_size(r->model);
    const size_t probed = spec->probe_count * r->model->components;
    const struct {
        double **array;
        size_t rows, length;
    } arrays[] = {{&h->time, 1, samples},
                  {&h->energy, 1, samples},
                  {&h->error, spec->exact.count > 0, samples},
                  {&h->exact_norm, spec->exact.count > 0, samples},
                  {&h->reference_error, spec->reference != NULL, samples},
                  {&h->reference_norm, spec->reference != NULL, samples},
                  {&h->displacement, probed, samples},
                  {&h->velocity, probed, samples},
                  {&h->snapshot_time, h->snapshot_count, 1},
                  {&h->snapshots, h->snapshot_count, field},
                  {&h->states, spec->keep_states ? samples : 0, field},
                  {&r->field, 1, field}};
    const size_t count = sizeof arrays / sizeof *arrays;
    double bytes = (double)spec->probe_count * sizeof(iso_probe);
    for (size_t k = 0; k < count; k++)
        bytes += (double)arrays[k].rows * (double)arrays[k].length * sizeof(double);
    const iso_status status = iso_machine_afford(&r->model->machine, bytes, "the history and its snapshots",
                                                 h->snapshot_count ? "/snapshots" : "/samples", err);
    if (status != ISO_OK) return status;
    for (size_t k = 0; k < count; k++)
        if (arrays[k].rows && !(*arrays[k].array = iso_doubles(arrays[k].rows * arrays[k].length)))
            return iso_no_memory(err, "the history");
    return status;
}

iso_status iso_recorder_init(iso_recorder *r, iso_model *model, const iso_dynamics_spec *spec, iso_history *h,
                             iso_error *err)
{
    *r = (iso_recorder){.model = model, .spec = spec, .history = h};
    iso_status status = set_up_norms(r, err);
    if (status != ISO_OK) return status;
    const size_t gaps = most_samples(r) - 1;
    r->every = h->steps / gaps + (h->steps % gaps > 0);
    h->sample_count = (h->steps + r->every - 1) / r->every + 1;
    h->snapshot_count = spec->snapshots <= h->steps ? spec->snapshots : h->steps + 1;
    status = allocate(r, err);
    if (status != ISO_OK) return status;
    if (!(r->probes = calloc(spec->probe_count + 1, sizeof *r->probes))) return iso_no_memory(err, "the probes");
    for (size_t k = 0; k < spec->probe_count; k++)
        if ((status = model->kind->locate(model, spec->probes + 3 * k, &r->probes[k], err)) != ISO_OK) return status;
    return ISO_OK;
}

void iso_recorder_release(iso_recorder *r)
{
    if (r->gauge) r->gauge->release(r->gauge);
    free(r->probes);
    free(r->field);
}

static iso_status norm_of(iso_recorder *r, const double *field, double *norm, iso_error *err)
{
    iso_norms norms = {0};
    const iso_status status = r->gauge->measure(r->gauge, field, false, 0, &norms, err);
    *norm = norms.field;
    return status;
}

static void read_probes(const iso_recorder *r, const iso_stepper *s)
{
    const iso_model *m = r->model;
    for (size_t k = 0; k < r->spec->probe_count; k++) {
        const iso_probe *probe = &r->probes[k];
        for (int c = 0; c < m->components; c++) {
            const size_t at = (k * r->history->sample_count + r->sample) * m->components + c;
            for (int j = 0; j < probe->count; j++) {
                const int unknown = m->unknown[c * m->functions + probe->function[j]];
                if (unknown == ISO_ABSENT) continue;
                r->history->displacement[at] += probe->value[j] * iso_stepper_displacement(s, unknown);
                r->history->velocity[at] += probe->value[j] * iso_stepper_velocity(s, unknown);
            }
        }
    }
}

static iso_status measure(iso_recorder *r, const iso_stepper *s, iso_error *err)
{
    iso_history *h = r->history;
    const size_t size = iso_model_field_size(r->model), k = r->sample;
    iso_stepper_field(s, r->field);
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

static size_t snapshot_step(const iso_history *h, size_t k)
{
    if (k + 1 == h->snapshot_count) return h->steps;
    return (size_t)llround((double)h->steps * (double)k / (double)(h->snapshot_count - 1));
}

iso_status iso_record(iso_recorder *r, const iso_stepper *s, double **energy, iso_error *err)
{
    iso_history *h = r->history;
    const bool last = s->step == h->steps;
    const double time = last ? r->spec->horizon.end_time : (double)s->step * s->dt;
    if (r->snapshot < h->snapshot_count && s->step == snapshot_step(h, r->snapshot)) {
        iso_stepper_field(s, h->snapshots + r->snapshot * iso_model_field_size(r->model));
        h->snapshot_time[r->snapshot++] = time;
    }
    *energy = NULL;
    if (s->step != r->sample * r->every && !last) return ISO_OK;
    *energy = &h->energy[r->sample];
    h->time[r->sample] = time;
    read_probes(r, s);
    const iso_status status = measures_samples(r->spec) ? measure(r, s, err) : ISO_OK;
    if (last) iso_stepper_field(s, r->field);
    r->sample++;
    return status;
}

iso_status iso_recorder_finish(iso_recorder *r, iso_error *err)
{
    return r->spec->exact.count ? ISO_OK : norm_of(r, r->field, &r->history->l2_norm, err);
}
