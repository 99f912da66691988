/* The part of a result that tells of a run in time. */
#include "api/run/run.h"

static void put_peak(api_builder *b, cJSON *peaks, const char *key, const iso_peak *peak, size_t coordinates)
{
    static const char *const singularities[] = {
        [ISO_AT_CORNER] = "corner", [ISO_AT_SUPPORT] = "support", [ISO_AT_POINT_FORCE] = "point-force"};
    if (!peak->found) return;
    cJSON *object = api_put_object(b, peaks, key);
    api_put_number(b, object, "value", peak->value);
    api_put_number(b, object, "time", peak->time);
    api_put_numbers(b, object, "point", peak->point, coordinates);
    if (peak->singularity != ISO_REGULAR) api_put_string(b, object, "singular", singularities[peak->singularity]);
}

static size_t coordinates_of(const api_job *job)
{
    return job->geometry ? (size_t)iso_geometry_describe(job->geometry).coordinates : 1;
}

static void put_probes(api_builder *b, cJSON *parent, const api_job *job, const iso_history *h, bool whole)
{
    const size_t count = h->sample_count, width = (size_t)job->components;
    cJSON *probes = api_put_array(b, parent, "probes");
    for (size_t p = 0; p < job->dynamics.probe_count; p++) {
        cJSON *probe = api_put_object(b, probes, NULL);
        api_put_numbers(b, probe, "point", h->probe_points + 3 * p, coordinates_of(job));
        api_put_series(b, probe, "displacement", h->displacement + p * count * width, count, width, API_EXACT);
        api_put_series(b, probe, "velocity", h->velocity + p * count * width, count, width, API_EXACT);
        if (!whole) continue;
        api_put_series(b, probe, "acceleration", h->acceleration + p * count * width, count, width, API_EXACT);
        if (!h->stress) continue;
        api_put_series(b, probe, "stress", h->stress + p * count * ISO_STRESSES, count, ISO_STRESSES, API_EXACT);
        api_put_series(b, probe, "von_mises", h->von_mises + p * count, count, 1, API_EXACT);
    }
}

static void put_balance(api_builder *b, cJSON *series, const api_job *job, const iso_history *h)
{
    const size_t count = h->sample_count, width = (size_t)job->components;
    api_put_series(b, series, "kinetic_energy", h->kinetic_energy, count, 1, API_EXACT);
    api_put_series(b, series, "strain_energy", h->strain_energy, count, 1, API_EXACT);
    api_put_series(b, series, "work", h->work, count, 1, API_EXACT);
    api_put_series(b, series, "dissipated", h->dissipated, count, 1, API_EXACT);
    cJSON *supports = h->support_count ? api_put_array(b, series, "supports") : NULL;
    for (size_t k = 0; k < h->support_count; k++) {
        cJSON *support = api_put_object(b, supports, NULL);
        api_put_number(b, support, "condition", (double)h->support_conditions[k]);
        api_put_series(b, support, "force", h->support_force + k * count * width, count, width, API_EXACT);
    }
}

static void put_integrator(api_builder *b, cJSON *dynamics, const iso_history *h)
{
    api_put_string(b, dynamics, "integrator", h->integration == ISO_MODAL ? "modal" : "central");
    if (h->reason[0]) api_put_string(b, dynamics, "reason", h->reason);
    if (h->integration == ISO_MODAL) {
        api_put_number(b, dynamics, "modes", (double)h->mode_count);
        api_put_number(b, dynamics, "truncation_error", h->truncation_error);
    } else {
        api_put_number(b, dynamics, "steps", (double)h->steps);
        api_put_number(b, dynamics, "time_step", h->time_step);
    }
}

/* A job that asks for no engineering results may have more samples than leave room for them. */
void api_put_dynamics(api_builder *b, cJSON *method, const api_job *job, const iso_history *history)
{
    const size_t count = history->sample_count;
    const bool whole = count <= api_most_samples(job, true);
    cJSON *dynamics = api_put_object(b, method, "dynamics");
    put_integrator(b, dynamics, history);
    cJSON *final = api_put_object(b, dynamics, "final");
    api_put_number(b, final, "l2_norm", history->l2_norm);
    api_put_number(b, final, "l2_error", history->l2_error);
    if (history->reference_error) api_put_number(b, final, "reference_error", history->reference_error[count - 1]);
    cJSON *peaks = history->peak_displacement.found ? api_put_object(b, dynamics, "peaks") : NULL;
    put_peak(b, peaks, "displacement", &history->peak_displacement, coordinates_of(job));
    put_peak(b, peaks, "von_mises", &history->peak_von_mises, coordinates_of(job));

    cJSON *series = api_put_object(b, dynamics, "history");
    api_put_series(b, series, "time", history->time, count, 1, API_EXACT);
    api_put_series(b, series, "energy", history->energy, count, 1, API_EXACT);
    api_put_series(b, series, "l2_error", history->error, count, 1, API_EXACT);
    api_put_series(b, series, "exact_norm", history->exact_norm, count, 1, API_EXACT);
    api_put_series(b, series, "reference_error", history->reference_error, count, 1, API_EXACT);
    api_put_series(b, series, "reference_norm", history->reference_norm, count, 1, API_EXACT);
    if (whole) put_balance(b, series, job, history);
    put_probes(b, series, job, history, whole);
}
