/* The parts of `dynamics` that are in an engineer's terms: its loads, its damping and its integrator. */
#include "api/job/sections.h"

static void read_point_forces(api_job *job, const cJSON *list)
{
    api_reader *r = &job->reader;
    const size_t count = api_read_array(r, list, 0, API_MAX_PROBES);
    iso_point_force *force = api_allocate(r, count, sizeof *force);
    if (!force || !count) return;
    job->dynamics.point_force_count = count;
    job->dynamics.point_forces = force;
    for (const cJSON *entry = list->child; entry && api_read_object(r, entry, "point value"); entry = entry->next) {
        api_read_point(job, api_require(r, entry, "point"), force->point);
        force++->value = api_read_vector_load(job, api_require(r, entry, "value"), job->components, API_FORCE, true);
    }
}

static double read_coefficient(api_reader *r, const cJSON *value, api_dimension dimension)
{
    const double x = api_read_quantity(r, value, dimension);
    if (x < 0) api_expected(r, value, "at least 0");
    return x;
}

static iso_damping read_damping(api_reader *r, const cJSON *section)
{
    static const char rayleigh[] = "beside \"ratio\"; give either that, or Rayleigh's \"mass\" and \"stiffness\"";
    iso_damping damping = {0};
    if (section && !cJSON_IsObject(section))
        api_expected(r, section, "an object such as {\"ratio\": 0.02} or {\"mass\": 10, \"stiffness\": 1e-6}");
    if (!api_read_object(r, section, "mass stiffness ratio modes")) return damping;
    api_enter(r, "/dynamics/damping");
    if (api_get(section, "ratio")) {
        api_forbid(r, section, "mass", rayleigh);
        api_forbid(r, section, "stiffness", rayleigh);
        const bool used_units = r->uses_units; /* a percentage says nothing of the model's size */
        damping.ratio = read_coefficient(r, api_get(section, "ratio"), API_RATIO);
        r->uses_units = used_units;
        damping.modes = (size_t)api_read_int(r, api_number_or(r, section, "modes", 10), 1, API_MAX_COUNT);
    } else {
        api_forbid(r, section, "modes", "without \"ratio\"");
        damping.mass = read_coefficient(r, api_number_or(r, section, "mass", 0), API_RATE);
        damping.stiffness = read_coefficient(r, api_number_or(r, section, "stiffness", 0), API_TIME);
    }
    api_enter(r, "/dynamics");
    return damping;
}

void api_read_loads(api_job *job, const cJSON *section)
{
    static const char *const keys[] = {"point_forces", "gravity",    "base_acceleration",
                                       "damping",      "integrator", "modes"};
    api_reader *r = &job->reader;
    iso_dynamics_spec *spec = &job->dynamics;
    for (size_t k = 0; k < sizeof keys / sizeof *keys; k++)
        r->asks_engineering = r->asks_engineering || api_get(section, keys[k]);
    read_point_forces(job, api_get(section, "point_forces"));
    spec->gravity = api_read_vector_load(job, api_get(section, "gravity"), job->components, API_ACCELERATION, false);
    spec->base_acceleration =
        api_read_vector_load(job, api_get(section, "base_acceleration"), job->components, API_ACCELERATION, false);
    spec->damping = read_damping(r, api_get(section, "damping"));
}

bool api_is_engineering(const api_job *job)
{
    return job->reader.asks_engineering || job->reader.uses_units || job->unit > 0;
}

/* A job that has nothing of all this steps as fast as it can, unless it is over in a moment anyway. */
void api_read_wishes(api_job *job, const cJSON *section)
{
    api_reader *r = &job->reader;
    const cJSON *peaks = api_get(section, "peaks");
    job->dynamics.looks_at_every_step = api_is_word(peaks, "every-step");
    if (peaks && !cJSON_IsBool(peaks) && !job->dynamics.looks_at_every_step)
        api_expected(r, peaks, "true, false or \"every-step\"");
    if (peaks && !cJSON_IsFalse(peaks)) r->asks_engineering = true;
    job->dynamics.supports = api_is_engineering(job) ? ISO_WANTED : ISO_WANTED_IF_BRIEF;
    job->dynamics.peaks = cJSON_IsFalse(peaks) ? ISO_UNWANTED : job->dynamics.supports;
}
