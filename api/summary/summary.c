/* What can be said of a job without running it. */
#include "api/job/loads.h"
#include "api/job/sweep.h"
#include "api/run/describe.h"
#include "api/summary/estimate.h"
#include "api/summary/part.h"

enum { PREVIEW_POINTS = 8000, PART_PREVIEW_POINTS = 60000 }; /* a part's small faces must be there to pick */

static void put_patch(api_builder *b, cJSON *patches, const iso_patch_spec *patch)
{
    cJSON *object = api_put_object(b, patches, NULL);
    cJSON *degree = api_put_array(b, object, "degree"), *counts = api_put_array(b, object, "control_points");
    for (int a = 0; a < patch->dim; a++) {
        api_put_number(b, degree, NULL, patch->degree[a]);
        api_put_number(b, counts, NULL, (double)patch->knot_count[a] - patch->degree[a] - 1);
    }
    bool rational = false;
    for (size_t i = 1; patch->weights && i < patch->point_count; i++)
        rational = rational || patch->weights[i] != patch->weights[0];
    api_put_bool(b, object, "rational", rational);
}

static void put_geometry(api_builder *b, cJSON *summary, const api_job *job, const iso_model_info *model)
{
    const iso_geometry_info info = iso_geometry_describe(job->geometry);
    api_put_string(b, summary, "format", info.format);
    api_put_number(b, summary, "space_dimension", info.space_dim);
    api_put_bool(b, summary, "trimmed", info.trimmed);
    cJSON *patches = api_put_array(b, summary, "patches");
    for (size_t i = 0; i < info.patch_count; i++) {
        const iso_patch_spec patch = iso_geometry_patch(job->geometry, i);
        put_patch(b, patches, &patch);
    }
    api_put_gluing(b, summary, model);
    api_put_sides(b, summary, "outer", model->outer, model->outer_count);
    if (job->provisional || job->model_spec.stage != ISO_CHECKED) api_put_places(b, summary, job->geometry, model);
    cJSON *boundaries = api_put_array(b, summary, "boundaries");
    for (size_t i = 0; i < info.boundary_count; i++) {
        cJSON *boundary = api_put_object(b, boundaries, NULL);
        api_put_number(b, boundary, "number", info.boundaries[i].number);
        api_put_string(b, boundary, "name", info.boundaries[i].name);
        api_put_sides(b, boundary, "sides", info.boundaries[i].sides, info.boundaries[i].side_count);
    }
}

static bool names_cut(const iso_condition *condition)
{
    for (size_t k = 0; k < condition->selector_count; k++)
        if (condition->on[k].kind == ISO_ON_CUT) return true;
    return false;
}

static void put_conditions(api_builder *b, cJSON *summary, const api_job *job)
{
    cJSON *conditions = api_put_array(b, summary, "conditions");
    for (size_t i = 0; i < job->model_spec.condition_count; i++) {
        const iso_side *sides = NULL;
        const size_t count = job->part.format ? 0 : iso_model_condition_sides(job->model, i, &sides);
        cJSON *condition = api_put_object(b, conditions, NULL);
        api_put_string(b, condition, "type", api_condition_type(job->model_spec.conditions[i].type));
        api_put_sides(b, condition, "sides", sides, count);
        if (names_cut(&job->model_spec.conditions[i])) api_put(b, condition, "cut", cJSON_CreateTrue());
        if (job->part.format) api_put_selected_faces(b, condition, job, i);
    }
}

/* A part that is only drawn or listed has no model. */
static iso_model_info describe(const api_job *job)
{
    if (job->model) return iso_model_describe(job->model);
    const iso_geometry_info shape = iso_geometry_describe(job->geometry);
    return (iso_model_info){.dim = shape.dim,
                            .components = job->components,
                            .warning_count = shape.warning_count,
                            .warnings = shape.warnings};
}

/* `mesh` may be NULL, and `runs` 0. */
static cJSON *summarize(const api_job *job, const iso_mesh *mesh, size_t runs)
{
    const iso_model_info info = describe(job);
    api_builder b = {0};
    cJSON *summary = cJSON_CreateObject();
    if (runs) api_put_number(&b, summary, "runs", (double)runs);
    if (!job->provisional) {
        api_put_number(&b, summary, "dofs", (double)info.dofs);
        api_put_bool(&b, summary, "dofs_exact", info.stage != ISO_CHECKED);
        if (!job->method_count) api_put_number(&b, summary, "memory", info.memory); /* of the model alone */
    }
    api_put_number(&b, summary, "dimension", info.dim);
    api_put_number(&b, summary, "components", info.components);
    if (job->geometry && !job->part.format) put_geometry(&b, summary, job, &info);
    if (job->geometry) put_conditions(&b, summary, job);
    cJSON *warnings = api_put_array(&b, summary, "warnings");
    if (job->part.format) {
        api_put_part(&b, summary, warnings, job);
        if (job->model) api_put_grid(&b, summary, job);
        api_put_part_faces(&b, summary, job);
    }
    api_put_unit(&b, summary, warnings, job);
    api_put_warnings(&b, warnings, NULL, info.warnings, info.warning_count);
    if (mesh) api_put_mesh(&b, summary, mesh);
    return api_built(&b, summary, job->reader.problem);
}

/* Counting a trimmed model's unknowns costs a part of its assembly. Once a sweep's runs add up to this many seconds of
 * that, the rest are counted only where a bound on them would refuse the job. */
static const double most_counting = 60;

typedef struct {
    const api_options *options;
    iso_stage stage;
    size_t runs;
    api_estimate total;
    cJSON *summary; /* of the run that needs most memory */
} validation;

static bool validate_at(validation *v, const cJSON *document, iso_stage stage, api_problem *problem)
{
    api_job job;
    api_estimate estimate;
    bool valid = api_job_open(&job, document, v->options, stage, problem), count_first = false;
    if (valid) {
        const bool fits = api_estimate_job(&job, &estimate, problem);
        const bool may_count = stage == ISO_CHECKED && iso_model_describe(job.model).stage == ISO_CHECKED;
        count_first = may_count && v->stage != ISO_CHECKED && (!fits || job.spectrum.full);
        valid = fits || may_count;
    }
    if (valid && !count_first && (!v->summary || estimate.memory > v->total.memory)) {
        cJSON_Delete(v->summary);
        valid = (v->summary = summarize(&job, NULL, v->runs)) != NULL;
    }
    if (valid && !count_first) api_estimate_add(&v->total, &estimate);
    api_job_free(&job);
    return count_first ? validate_at(v, document, ISO_NUMBERED, problem) : valid;
}

static bool validate_run(void *context, const cJSON *document, api_problem *problem)
{
    validation *v = context;
    return validate_at(v, document, v->total.assembly_seconds < most_counting ? v->stage : ISO_CHECKED, problem);
}

cJSON *api_validate(const cJSON *job, const api_options *options, iso_stage stage, api_problem *problem)
{
    validation v = {.options = options, .stage = stage, .runs = api_sweep_size(job)};
    api_builder b = {0};
    if (api_get(job, "sweep") ? api_sweep_each(job, validate_run, &v, problem) : validate_run(&v, job, problem)) {
        api_put_estimate(&b, v.summary, &v.total);
        return api_built(&b, v.summary, problem);
    }
    cJSON_Delete(v.summary);
    return NULL;
}

cJSON *api_describe_geometry(const char *bytes, size_t size, api_problem *problem)
{
    api_job job;
    cJSON *summary = api_job_open_geometry(&job, bytes, size, problem) ? summarize(&job, NULL, 0) : NULL;
    api_job_free(&job);
    return summary;
}

static iso_status draw(const api_job *job, iso_mesh **mesh, iso_error *err)
{
    if (job->part.format) return iso_part_draw(job->geometry, &(iso_mesh_spec){PART_PREVIEW_POINTS, true}, mesh, err);
    return iso_mesh_create(job->model, &(iso_mesh_spec){PREVIEW_POINTS, true}, mesh, err);
}

static cJSON *preview_run(const cJSON *document, const api_options *options, size_t runs, api_problem *problem)
{
    api_job job;
    iso_mesh *mesh = NULL;
    iso_error err;
    const bool valid = api_job_open_model(&job, document, options, ISO_NUMBERED, problem) &&
                       (!job.geometry || api_accept(&job.reader, draw(&job, &mesh, &err), "", &err));
    cJSON *preview = valid ? summarize(&job, mesh, runs) : NULL;
    iso_mesh_free(mesh);
    api_job_free(&job);
    return preview;
}

cJSON *api_preview(const cJSON *job, const api_options *options, api_problem *problem)
{
    if (!api_get(job, "sweep")) return preview_run(job, options, 0, problem);
    cJSON *run = api_sweep_run(job, 0, NULL, problem);
    if (!run) return NULL;
    cJSON *preview = preview_run(run, options, api_sweep_size(job), problem);
    if (!preview) api_sweep_blame(job, 0, problem);
    cJSON_Delete(run);
    return preview;
}
