/* The section `methods`. */
#include "api/job/sections.h"

static void read_bands(api_job *job, const cJSON *mass, int *bands)
{
    api_reader *r = &job->reader;
    const cJSON *list = api_read_object(r, mass, "bands") ? api_require(r, mass, "bands") : NULL;
    if (list && job->dim == 0) api_refuse(r, list, "bands need the \"shape\" of the matrices");
    const int count = (int)api_read_array(r, list, (size_t)job->dim, (size_t)job->dim);
    for (int a = 0; a < count; a++)
        bands[a] = api_read_int(r, cJSON_GetArrayItem(list, a), 0, API_MAX_COUNT);
}

static void read_mass(api_job *job, const cJSON *entry, api_method *method)
{
    api_reader *r = &job->reader;
    const cJSON *mass = api_string_or(r, entry, "mass", "auto");
    method->spec.auto_mass = api_is_word(mass, "auto");
    if (method->spec.auto_mass) {
        const double usual = job->part.accuracy > 0 && job->part.accuracy < 0.01 ? job->part.accuracy : 0.01;
        method->spec.accuracy = api_read_fraction(r, api_number_or(r, entry, "accuracy", usual));
        return;
    }
    if (cJSON_IsObject(mass)) {
        read_bands(job, mass, method->spec.bands);
    } else if (cJSON_IsString(mass)) {
        iso_error err;
        api_pointer pointer = r->section;
        api_pointer_add_key(&pointer, "mass");
        method->mass = mass->valuestring;
        api_accept(r, iso_mass_read(method->mass, job->dim, &method->spec, &err), pointer.text, &err);
    } else {
        api_expected(r, mass, "a name such as \"block-1\", or {\"bands\": [..]}");
    }
    api_forbid(r, entry, "accuracy", "unless \"mass\" is \"auto\"");
}

static int read_rank(api_reader *r, const cJSON *rank)
{
    if (api_is_word(rank, "auto")) return ISO_AUTO_RANK;
    if (!cJSON_IsNumber(rank)) api_expected(r, rank, "a whole number or \"auto\"");
    return api_read_int(r, rank, 0, API_MAX_COUNT);
}

static void read_target(api_reader *r, const cJSON *target, iso_deflation *deflation)
{
    if (cJSON_IsString(target)) {
        deflation->target = api_read_choice(r, target, "mass stiffness") ? ISO_TARGET_STIFFNESS : ISO_TARGET_MASS;
    } else if (!cJSON_IsObject(target)) {
        api_expected(r, target, "\"mass\", \"stiffness\" or {\"g\": EXPRESSION}");
    } else if (api_read_object(r, target, "g")) {
        deflation->target = ISO_TARGET_GENERAL;
        deflation->g = api_read_expression(r, api_require(r, target, "g"), "lambda cutoff");
    }
}

static iso_deflation read_deflation(api_reader *r, const cJSON *section)
{
    iso_deflation deflation = {0};
    api_read_object(r, section, "rank scope target tolerance");
    deflation.rank = read_rank(r, api_string_or(r, section, "rank", "auto"));
    deflation.scope =
        (iso_scope)api_read_choice(r, api_string_or(r, section, "scope", "global"), "global patch direction");
    const char *usual_target = deflation.scope == ISO_SCOPE_GLOBAL ? "mass" : "stiffness";
    read_target(r, api_string_or(r, section, "target", usual_target), &deflation);
    deflation.tolerance = api_read_fraction(r, api_number_or(r, section, "tolerance", 1e-3));
    return deflation;
}

/* Choosing a lumped mass, and the critical step of a part, cost more than the low modes. If "auto" then finds that it
 * must step, the method is made again. */
static bool needs_only_low_modes(const api_job *job, const iso_method_spec *spec)
{
    const cJSON *root = job->reader.root;
    if (job->spectrum.highest || job->spectrum.full || api_get(root, "solves")) return false;
    if (!job->has_dynamics) return job->part.format && spec->auto_mass && job->spectrum.lowest;
    return job->dynamics.integration != ISO_CENTRAL && !api_get(api_get(root, "dynamics"), "reference") &&
           (spec->auto_mass || (job->part.format && !spec->deflation.rank));
}

static api_method read_method(api_job *job, const cJSON *entry, size_t index)
{
    api_reader *r = &job->reader;
    api_method method = {.spec = {.horizon = job->dynamics.horizon, .tolerance = job->spectrum.tolerance}};
    api_read_object(r, entry, "label mass accuracy deflation");
    method.label = api_read_string(r, api_get(entry, "label"));
    api_enter(r, "/methods/%zu", index);
    read_mass(job, entry, &method);
    const cJSON *deflation = api_get(entry, "deflation");
    api_enter(r, "/methods/%zu/deflation", index);
    if (deflation || method.spec.auto_mass) method.spec.deflation = read_deflation(r, deflation);
    method.spec.unstepped = needs_only_low_modes(job, &method.spec);
    return method;
}

void api_read_methods(api_job *job, const cJSON *methods)
{
    api_reader *r = &job->reader;
    const size_t count = methods ? api_read_array(r, methods, 1, API_MAX_METHODS) : 1;
    job->methods = api_allocate(r, count, sizeof *job->methods);
    if (!job->methods) return;
    job->method_count = count;
    for (size_t i = 0; i < count; i++)
        job->methods[i] = read_method(job, cJSON_GetArrayItem(methods, (int)i), i);

    const cJSON *reference = api_get(api_get(r->root, "dynamics"), "reference");
    job->reference = reference ? api_read_int(r, reference, 0, (int)count - 1) : API_NO_REFERENCE;
}
