/* The top level of a job: its sections in order, then its model. */
#include "api/job/sections.h"

#include <stdint.h>

static bool begin(api_job *job, const cJSON *document, const api_options *options, api_problem *problem)
{
    *job = (api_job){.reader = {.root = document, .base_dir = options->base_dir, .problem = problem},
                     .components = 1,
                     .model_spec.resources = options->resources,
                     .reference = API_NO_REFERENCE};
    return api_read_object(&job->reader, document,
                           "name notes tags geometry discretization physics boundary methods spectrum dynamics sweep "
                           "matrices export solves $schema");
}

static void read_description(api_reader *r, const cJSON *document)
{
    const cJSON *tags = api_get(document, "tags");
    api_read_string(r, api_get(document, "$schema"));
    api_read_string(r, api_get(document, "name"));
    api_read_string(r, api_get(document, "notes"));
    for (const cJSON *tag = api_read_array(r, tags, 0, SIZE_MAX) ? tags->child : NULL; tag; tag = tag->next)
        api_read_string(r, tag);
}

static void read_outputs(api_job *job, const cJSON *document)
{
    api_reader *r = &job->reader;
    bool *const flags[] = {&job->export_matrices, &job->export_vtk, &job->export_sparsity};
    const cJSON *exports = api_get(document, "export");
    for (const cJSON *item = api_read_array(r, exports, 0, SIZE_MAX) ? exports->child : NULL; item; item = item->next) {
        *flags[api_read_choice(r, item, "matrices vtk sparsity")] = true;
        if (job->export_vtk && job->mass) api_refuse(r, item, "\"vtk\" needs a geometry, and matrices have none");
    }
    job->solves = (size_t)api_read_int(r, api_get(document, "solves"), 0, API_MAX_COUNT);
}

static void use_provisional_discretization(api_job *job, int subdivisions)
{
    iso_discretization *d = &job->model_spec.discretization;
    job->provisional = true;
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        d->degree[a] = 2;
        d->subdivisions[a] = subdivisions;
        d->regularity[a] = ISO_SMOOTHEST;
    }
}

/* A part is drawn before its material is chosen, and with no grid. */
static void read_part_model(api_job *job, const cJSON *document, bool drawing)
{
    job->provisional = drawing;
    api_read_part_grid(job, api_get(document, "discretization"));
    if (drawing && !api_get(document, "physics")) {
        job->components = 3;
        job->model_spec.physics.equation = ISO_ELASTICITY;
    } else {
        api_check_part_physics(job, document);
        api_read_physics(job, api_get(document, "physics"));
    }
    api_read_boundary(job, api_get(document, "boundary"));
    api_select_faces(job);
}

static void read_model(api_job *job, const cJSON *document, bool drawing)
{
    api_reader *r = &job->reader;
    const cJSON *source = api_require_one(r, document, "geometry matrices");
    if (!source) return;
    if (source == api_get(document, "matrices")) {
        static const char reason[] = "beside \"matrices\", which already holds the model";
        api_forbid(r, document, "discretization", reason);
        api_forbid(r, document, "physics", reason);
        api_forbid(r, document, "boundary", reason);
        api_read_matrices(job, source);
        return;
    }
    api_read_geometry(job, source);
    if (job->part.format) {
        read_part_model(job, document, drawing);
        return;
    }
    api_read_discretization(job, api_get(document, "discretization"));
    api_read_physics(job, api_get(document, "physics"));
    api_read_boundary(job, api_get(document, "boundary"));
}

static bool create_model(api_job *job, iso_stage stage)
{
    api_reader *r = &job->reader;
    iso_model_spec *spec = &job->model_spec;
    iso_error err;
    if (r->failed) return false;
    spec->stage = stage;
    const iso_status status = job->geometry ? iso_model_create(job->geometry, spec, &job->model, &err)
                                            : iso_model_from_matrices(job->stiffness, job->mass, job->shape, job->dim,
                                                                      &spec->resources, &job->model, &err);
    if (!api_accept(r, status, "", &err)) return false;
    api_enter(r, "/geometry");
    if (job->geometry && !job->part.format && !spec->no_glue)
        api_number_or(r, api_get(r->root, "geometry"), "glue_tolerance",
                      iso_model_describe(job->model).glue_tolerance / (job->unit > 0 ? job->unit : 1));
    return !r->failed;
}

bool api_accept_method(api_job *job, size_t index, iso_status status, const iso_error *err)
{
    api_pointer pointer = {"/methods"};
    api_pointer_add_index(&pointer, index);
    return api_accept(&job->reader, status, pointer.text, err);
}

bool api_accept_dynamics(api_job *job, iso_status status, const iso_error *err)
{
    const bool in_boundary = status != ISO_OK && api_pointer_contains("/boundary", err->pointer);
    return api_accept(&job->reader, status, in_boundary ? "" : "/dynamics", err);
}

static bool check_against_model(api_job *job)
{
    api_reader *r = &job->reader;
    iso_error err;
    const size_t dofs = iso_model_describe(job->model).dofs;
    const bool counted = iso_model_describe(job->model).stage != ISO_CHECKED;
    if (job->spectrum.full && counted && dofs > ISO_MAX_FULL_SPECTRUM)
        api_refuse(r, api_get(api_get(r->root, "spectrum"), "full"),
                   "a full spectrum is for up to %d unknowns, and there are %zu; ask for \"lowest\" and \"highest\"",
                   ISO_MAX_FULL_SPECTRUM, dofs);
    api_settle_end_time(job);
    for (size_t i = 0; i < job->method_count && !r->failed; i++)
        api_accept_method(job, i, iso_method_check(job->model, &job->methods[i].spec, &err), &err);
    if (job->has_dynamics && !r->failed)
        api_accept_dynamics(job, iso_dynamics_check(job->model, &job->dynamics, &err), &err);
    return !r->failed;
}

/* The search for a part's grid is most of a run, so the job is first checked against the grid that is expected. */
static bool create_chosen_model(api_job *job, const api_options *options, iso_stage stage)
{
    api_reader *r = &job->reader;
    iso_error err;
    job->model_spec.stage = ISO_CHECKED;
    if (r->failed || !api_accept(r, api_choose_grid(job, options, &err), "", &err)) return false;
    if (stage != ISO_ASSEMBLED) return true;
    if (!check_against_model(job)) return false;
    iso_model_free(job->model);
    job->model_spec.stage = ISO_ASSEMBLED;
    return api_accept(r, api_choose_grid(job, options, &err), "", &err);
}

static bool check_given_grid(api_job *job)
{
    iso_error err;
    return job->part.accuracy > 0 || api_accept(&job->reader, iso_part_check_grid(job->model, &err), "", &err);
}

bool api_job_open(api_job *job, const cJSON *document, const api_options *options, iso_stage stage,
                  api_problem *problem)
{
    if (!begin(job, document, options, problem)) return false;
    read_description(&job->reader, document);
    read_model(job, document, false);
    if (job->geometry && !job->part.format) api_require(&job->reader, document, "discretization");
    api_read_spectrum(job, api_get(document, "spectrum"));
    api_read_dynamics(job, api_get(document, "dynamics"));
    api_read_methods(job, api_get(document, "methods"));
    read_outputs(job, document);
    const bool created = job->part.accuracy > 0 ? create_chosen_model(job, options, stage) : create_model(job, stage);
    return created && check_against_model(job) && check_given_grid(job);
}

bool api_job_open_model(api_job *job, const cJSON *document, const api_options *options, iso_stage stage,
                        api_problem *problem)
{
    if (!begin(job, document, options, problem)) return false;
    read_model(job, document, true);
    if (job->part.format) return !job->reader.failed;
    if (job->geometry && !api_get(document, "discretization"))
        use_provisional_discretization(job, iso_geometry_describe(job->geometry).trimmed ? 8 : 1);
    return create_model(job, stage);
}

bool api_job_open_geometry(api_job *job, const char *bytes, size_t size, api_problem *problem)
{
    *job = (api_job){.reader.problem = problem, .components = 1};
    use_provisional_discretization(job, 1);
    api_read_geometry_file(job, NULL, bytes, size, "");
    return job->part.format ? !job->reader.failed : create_model(job, ISO_CHECKED);
}

void api_job_free(api_job *job)
{
    iso_model_free(job->model);
    iso_geometry_free(job->geometry);
    iso_matrix_free(job->stiffness);
    iso_matrix_free(job->mass);
    api_reader_free(&job->reader);
}
