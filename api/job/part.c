/* A geometry file that holds a part, and the fields of `geometry` that only a part has. */
#include "api/cad/helper.h"
#include "api/job/quantities.h"
#include "api/job/saved_grid.h"
#include "api/job/sections.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The share of a curved part's volume that its triangles may miss: a tenth of the accuracy, between these. */
static const double coarsest_faceting = 1e-3, finest_faceting = 1e-4;

typedef struct {
    const char *bytes;
    size_t size;
    iso_part_spec spec;
    const char *pointer; /* of the file */
} part_file;

static double faceting_for(const api_job *job)
{
    const cJSON *accuracy = api_get(api_get(job->reader.root, "discretization"), "accuracy");
    const double wanted = cJSON_IsNumber(accuracy) ? accuracy->valuedouble / 10 : coarsest_faceting;
    return fmax(fmin(wanted, coarsest_faceting), finest_faceting);
}

static void name_unit(api_job *job, double metres)
{
    static const struct {
        double metres;
        const char *name;
    } units[] = {{1e-6, "um"}, {1e-3, "mm"}, {1e-2, "cm"}, {1, "m"}, {1e3, "km"}, {0.0254, "in"}, {0.3048, "ft"}};
    job->unit = metres;
    job->unit_name = job->part.unit_name;
    snprintf(job->part.unit_name, sizeof job->part.unit_name, "%.9g m", metres);
    for (size_t k = 0; k < sizeof units / sizeof *units; k++)
        if (fabs(metres / units[k].metres - 1) < 1e-9) job->unit_name = units[k].name;
}

static void accept(api_job *job, const part_file *file, iso_status status, const iso_error *err)
{
    const bool names_field = status != ISO_OK && err->pointer[0] && job->reader.root;
    api_accept(&job->reader, status, names_field ? "/geometry" : file->pointer, err);
}

static void create_from_reply(api_job *job, part_file *file, cad_reply *reply)
{
    const double *numbers = (const double *)(reply + 1);
    iso_triangles triangles = {.count = reply->triangle_count,
                               .corners = numbers + 3 * reply->solid_count,
                               .face_count = reply->face_count,
                               .solid_count = reply->solid_count,
                               .solid_sizes = (const double(*)[3])numbers};
    triangles.faces = (const int *)(triangles.corners + 9 * triangles.count);
    char *kind = (char *)(triangles.faces + triangles.count);
    const char **kinds = api_allocate(&job->reader, reply->face_count + 1, sizeof *kinds);
    if (!kinds) return;
    for (size_t f = 0; f < reply->face_count; f++, kind += CAD_KIND_SIZE) {
        kind[CAD_KIND_SIZE - 1] = '\0';
        kinds[f] = kind;
    }
    triangles.face_kinds = kinds;
    if (job->unit == 0 && reply->unit > 0) name_unit(job, file->spec.unit = reply->unit);
    job->part.faceting = reply->faceting;
    job->part.gap = reply->gap;
    job->part.loose_faces = reply->loose_faces;
    iso_error err;
    accept(job, file, iso_part_from_triangles(&triangles, &file->spec, &job->geometry, &err), &err);
}

static void read_cad(api_job *job, part_file *file)
{
    api_reader *r = &job->reader;
    const api_cad_request request = {.format = job->part.format,
                                     .bytes = file->bytes,
                                     .size = file->size,
                                     .solid = file->spec.choose_solid ? (long)file->spec.solid : -1,
                                     .faceting = faceting_for(job),
                                     .memory_limit = job->model_spec.resources.memory_limit};
    cad_reply *reply = api_cad_read(&request, r->problem);
    if (!reply)
        r->failed = !api_fail(r->problem, r->problem->status, file->pointer, "%s", r->problem->detail);
    else if (reply->refusal[0])
        r->failed = !api_fail(r->problem, API_INVALID, file->pointer, "%s", reply->refusal);
    else
        create_from_reply(job, file, reply);
    free(reply);
}

/* With no job around it, a file is read as it is: in its own numbers if it has no unit, and its first solid. */
static iso_part_spec read_spec(api_job *job, const cJSON *geometry)
{
    static const char reason[] = "on a part, which is one solid already";
    api_reader *r = &job->reader;
    if (!geometry) return (iso_part_spec){.unit = 1, .choose_solid = true};
    const cJSON *unit = api_get(geometry, "unit"), *solid = api_get(geometry, "solid");
    api_forbid(r, geometry, "trim", reason);
    api_forbid(r, geometry, "glue", reason);
    api_forbid(r, geometry, "glue_tolerance", reason);
    job->unit = api_read_length_unit(r, unit);
    job->unit_name = cJSON_GetStringValue(unit);
    return (iso_part_spec){job->unit, solid != NULL, (size_t)api_read_int(r, solid, 0, API_MAX_COUNT)};
}

static void read_part(api_job *job, const cJSON *geometry, part_file *file)
{
    iso_error err;
    file->spec = read_spec(job, geometry);
    job->dim = job->space_dim = 3;
    if (job->reader.failed) return;
    if (strcmp(job->part.format, "stl") == 0)
        accept(job, file, iso_part_read_stl(file->bytes, file->size, &file->spec, &job->geometry, &err), &err);
    else
        read_cad(job, file);
}

void api_read_geometry_file(api_job *job, const cJSON *geometry, const char *bytes, size_t size, const char *pointer)
{
    api_reader *r = &job->reader;
    char *unpacked = NULL;
    iso_error err;
    if (!api_accept(r, iso_gzip_unpack(&bytes, &size, ISO_MAX_UNPACKED, &unpacked, &err), pointer, &err)) return;
    job->part.format = iso_part_format(bytes, size);
    if (job->part.format)
        read_part(job, geometry, &(part_file){.bytes = bytes, .size = size, .pointer = pointer});
    else
        api_accept(r, iso_geometry_read(bytes, size, &job->geometry, &err), pointer, &err);
    free(unpacked);
}

/* The wave equation and a density of 1 are the defaults of other models, and would be a silent surprise here. */
void api_check_part_physics(api_job *job, const cJSON *document)
{
    api_reader *r = &job->reader;
    const cJSON *physics = api_get(document, "physics");
    if (r->failed || (physics && !cJSON_IsObject(physics)) || api_get(physics, "material")) return;
    if (!api_get(physics, "type"))
        r->failed = !api_fail(r->problem, API_INVALID, "/physics",
                              "a part needs a material: give \"physics\": {\"material\": \"steel\"}, or \"type\": "
                              "\"elasticity\" with \"young\", \"poisson\" and \"density\"");
    else if (api_is_word(api_get(physics, "type"), "elasticity"))
        api_require(r, physics, "density");
}

void api_read_part_grid(api_job *job, const cJSON *section)
{
    static const char reason[] = "on a part, whose grid is set by \"accuracy\" or \"cell_size\"";
    static const char *const spline_keys[] = {"subdivisions", "regularity", "basis", "quadrature"};
    api_reader *r = &job->reader;
    iso_discretization *d = &job->model_spec.discretization;
    for (size_t k = 0; k < sizeof spline_keys / sizeof *spline_keys; k++)
        api_forbid(r, section, spline_keys[k], reason);
    api_read_object(r, section, "accuracy cell_size degree");
    api_enter(r, "/discretization");
    d->degree[0] = d->degree[1] = d->degree[2] = api_read_int(r, api_number_or(r, section, "degree", 2), 2, 3);
    d->cell_size = api_read_positive_quantity(r, api_get(section, "cell_size"), API_LENGTH);
    if (d->cell_size > 0)
        api_forbid(r, section, "accuracy", "beside \"cell_size\", which sets the grid itself");
    else
        job->part.accuracy = api_read_fraction(r, api_number_or(r, section, "accuracy", 0.03));
}

void api_select_faces(api_job *job)
{
    api_reader *r = &job->reader;
    const size_t faces = iso_part_describe(job->geometry).face_count;
    iso_error err;
    job->part.selected = api_allocate(r, job->model_spec.condition_count * faces + 1, sizeof(bool));
    for (size_t k = 0; k < job->model_spec.condition_count && !r->failed; k++) {
        const iso_condition *condition = &job->model_spec.conditions[k];
        api_enter(r, "/boundary/%zu", k);
        api_accept(r, iso_part_select(job->geometry, condition, job->part.selected + k * faces, &err), r->section.text,
                   &err);
    }
}

static void report_progress(void *context, double fraction)
{
    const api_options *options = context;
    options->progress(options->context, API_MODEL_SHARE * fraction, "choosing the grid");
}

iso_status api_choose_grid(api_job *job, const api_options *options, iso_error *err)
{
    iso_method_spec methods[API_MAX_METHODS];
    for (size_t i = 0; i < job->method_count; i++)
        methods[i] = job->methods[i].spec;
    api_saved_grid saved = {.keeper = options->checkpoints};
    const iso_grid_spec grid = {.accuracy = job->part.accuracy,
                                .lowest = job->spectrum.lowest,
                                .shape_error = job->part.faceting,
                                .method_count = job->method_count,
                                .methods = methods,
                                .progress = {options->progress ? report_progress : NULL, (void *)options},
                                .pauses = api_saved_grid_pauses(&saved)};
    return iso_part_model(job->geometry, &job->model_spec, &grid, &job->model, &job->part.grid, err);
}
