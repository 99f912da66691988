/* The sections `spectrum` and `dynamics`. */
#include "api/job/sections.h"

enum { MAX_SNAPSHOTS = 10000, MAX_SAMPLES = 5000000, MAX_HISTORY = 40000000 };
enum { USUAL_SAMPLES = 100001, MEASURED_SAMPLES = 1001 };

static const double probe_reach = 0.02; /* of the model's size, as for the point that selects a face */
static const char no_geometry[] = "on matrices, which have no geometry";

/* A part's grid has an error of about a percent, so six digits would only cost time. */
static double usual_tolerance(const api_job *job)
{
    if (!job->part.format) return 1e-6;
    return job->part.accuracy > 0 ? iso_grid_tolerance(job->part.accuracy) : 1e-4;
}

void api_read_spectrum(api_job *job, const cJSON *section)
{
    api_reader *r = &job->reader;
    api_spectrum *spectrum = &job->spectrum;
    api_read_object(r, section, "lowest highest full modes tolerance");
    spectrum->lowest = (size_t)api_read_int(r, api_get(section, "lowest"), 0, API_MAX_COUNT);
    spectrum->highest = (size_t)api_read_int(r, api_get(section, "highest"), 0, API_MAX_COUNT);
    spectrum->modes = (size_t)api_read_int(r, api_get(section, "modes"), 0, API_MAX_COUNT);
    spectrum->full = api_read_bool(r, api_get(section, "full"));
    api_enter(r, "/spectrum");
    spectrum->tolerance = api_read_fraction(r, api_number_or(r, section, "tolerance", usual_tolerance(job)));
    if (spectrum->modes && job->mass) api_forbid(r, section, "modes", no_geometry);
    if (spectrum->modes && !spectrum->lowest && !spectrum->highest)
        api_forbid(r, section, "modes", "without \"lowest\" or \"highest\"");
}

/* A part is left to "auto" unless the job speaks of steps. Other models are stepped unless it says otherwise. */
static iso_integration read_integration(api_job *job, const cJSON *section)
{
    api_reader *r = &job->reader;
    const bool steps = api_get(section, "time_step") || api_get(section, "safety") || api_get(section, "reference");
    const cJSON *given = job->part.format ? api_string_or(r, section, "integrator", steps ? "central" : "auto")
                                          : api_get(section, "integrator");
    const iso_integration integration = (iso_integration)api_read_choice(r, given, "central modal auto");
    job->dynamics.modes = (size_t)api_read_int(r, api_get(section, "modes"), 1, API_MAX_COUNT);
    if (integration == ISO_CENTRAL) api_forbid(r, section, "modes", "unless \"integrator\" is \"modal\" or \"auto\"");
    if (integration != ISO_MODAL) return integration;
    static const char stepless[] = "with the modal integrator, which takes no steps; use \"integrator\": \"central\"";
    api_forbid(r, section, "time_step", stepless);
    api_forbid(r, section, "safety", stepless);
    api_forbid(r, section, "reference", stepless);
    return integration;
}

static iso_horizon read_horizon(api_reader *r, const cJSON *section, iso_integration integration)
{
    const cJSON *end = api_require(r, section, "end_time");
    /* api_settle_end_time replaces the 1. */
    iso_horizon horizon = {.end_time = api_is_word(end, "auto") ? 1 : api_read_positive_quantity(r, end, API_TIME)};
    if (integration == ISO_MODAL) return horizon;
    horizon.time_step = api_read_positive_quantity(r, api_get(section, "time_step"), API_TIME);
    if (horizon.time_step > 0) {
        api_forbid(r, section, "safety", "when \"time_step\" is given");
        return horizon;
    }
    const cJSON *safety = api_number_or(r, section, "safety", 0.85);
    horizon.safety = api_read_positive(r, safety);
    if (horizon.safety > 1) api_expected(r, safety, "at most 1, since a step above the critical one is unstable");
    return horizon;
}

/* A point may have zeros for the coordinates that its space lacks, and leave out the height of a planar model. */
void api_read_point(api_job *job, const cJSON *value, double *point)
{
    api_reader *r = &job->reader;
    if (r->failed) return;
    if (job->mass) {
        point[0] = api_read_int(r, value, 0, (int)iso_matrix_size(job->mass) - 1);
        return;
    }
    const size_t count = api_read_array(r, value, (size_t)job->space_dim, ISO_MAX_DIM);
    const iso_geometry_info geometry = iso_geometry_describe(job->geometry);
    point[2] = geometry.height;
    for (size_t c = 0; c < count; c++)
        point[c] = api_read_quantity(r, cJSON_GetArrayItem(value, (int)c), API_LENGTH);
    for (size_t c = (size_t)geometry.coordinates; c < count; c++)
        if (point[c] != 0)
            api_refuse(r, value, "the point has %c = %g, but the geometry lies in %dD space", (int)(c + 'x'), point[c],
                       job->space_dim);
}

static void read_probes(api_job *job, const cJSON *list)
{
    api_reader *r = &job->reader;
    const size_t count = api_read_array(r, list, 0, API_MAX_PROBES);
    double *point = api_allocate(r, count * ISO_MAX_DIM, sizeof *point);
    if (!point || !count) return;
    job->dynamics.probe_count = count;
    job->dynamics.probes = point;
    for (const cJSON *probe = list->child; probe; probe = probe->next, point += ISO_MAX_DIM)
        api_read_point(job, probe, point);
}

static size_t count_methods(const api_job *job)
{
    const cJSON *methods = api_get(job->reader.root, "methods");
    return cJSON_IsArray(methods) && methods->child ? (size_t)cJSON_GetArraySize(methods) : 1;
}

size_t api_series_count(const api_job *job, bool whole)
{
    enum { BALANCE_SERIES = 4 };
    const size_t width = (size_t)job->components, probes = job->dynamics.probe_count;
    size_t series = 2 + 2 * width * probes;
    if (whole) series += BALANCE_SERIES + (width + (width > 1 ? ISO_STRESSES + 1 : 0)) * probes;
    for (size_t k = 0; whole && k < job->model_spec.condition_count; k++)
        series += job->model_spec.conditions[k].type == ISO_DIRICHLET ? width : 0;
    return series;
}

size_t api_most_samples(const api_job *job, bool whole)
{
    return MAX_HISTORY / (count_methods(job) * api_series_count(job, whole));
}

/* The core's own choice goes up to USUAL_SAMPLES, or MEASURED_SAMPLES where each costs a norm. That can be too many for
 * a job with hundreds of probes. */
static void read_samples(api_job *job, const cJSON *section)
{
    api_reader *r = &job->reader;
    const size_t room = api_most_samples(job, api_is_engineering(job));
    const cJSON *samples = api_string_or(r, section, "samples", "auto");
    if (api_is_word(samples, "auto")) {
        const bool measured = api_get(section, "exact") || (api_get(section, "reference") && count_methods(job) > 1);
        job->dynamics.samples = room < (measured ? MEASURED_SAMPLES : USUAL_SAMPLES) ? room : 0;
        job->dynamics.samples_are_limit = true;
        return;
    }
    job->dynamics.samples = (size_t)api_read_int(r, samples, 2, MAX_SAMPLES);
    if (job->dynamics.samples > room)
        api_refuse(r, samples, "%zu samples of every probe and method are too many; a result holds up to %zu",
                   job->dynamics.samples, room);
}

void api_read_dynamics(api_job *job, const cJSON *section)
{
    api_reader *r = &job->reader;
    iso_dynamics_spec *spec = &job->dynamics;
    job->has_dynamics = api_read_object(r, section,
                                        "end_time safety time_step initial_displacement initial_velocity source exact "
                                        "probes snapshots samples reference point_forces gravity base_acceleration "
                                        "damping peaks integrator modes");
    if (!job->has_dynamics) return;
    api_enter(r, "/dynamics");
    spec->integration = read_integration(job, section);
    spec->horizon = read_horizon(r, section, spec->integration);
    const int all = job->components;
    spec->initial_displacement =
        api_read_field(job, api_number_or(r, section, "initial_displacement", 0), all, API_LENGTH);
    spec->initial_velocity = api_read_field(job, api_number_or(r, section, "initial_velocity", 0), all, API_VELOCITY);
    spec->source =
        api_read_load(job, api_number_or(r, section, "source", 0), all, job->mass ? API_FORCE : API_FORCE_DENSITY);

    const cJSON *exact = api_get(section, "exact");
    if (job->mass) api_forbid(r, section, "exact", no_geometry);
    spec->exact = api_read_field(job, exact, all, API_LENGTH).space;
    if (exact && !spec->exact.count) spec->exact = (iso_function){1, {"0"}};

    spec->snapshots = (size_t)api_read_int(r, api_get(section, "snapshots"), 0, MAX_SNAPSHOTS);
    if (spec->snapshots && job->mass) api_forbid(r, section, "snapshots", no_geometry);
    read_probes(job, api_get(section, "probes"));
    spec->probe_reach = probe_reach;
    api_read_loads(job, section);
    api_read_wishes(job, section);
    read_samples(job, section);
}
