/* The section `geometry`. */
#include "api/job/sections.h"

#include "api/job/words.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double *read_list(api_reader *r, const cJSON *value, size_t *count)
{
    *count = api_read_array(r, value, 1, SIZE_MAX);
    double *list = api_allocate(r, *count, sizeof *list);
    if (list) api_read_numbers(r, value, *count, list);
    return list;
}

/* Points of `width` coordinates each. */
static const double *read_points(api_reader *r, const cJSON *value, size_t count, size_t width)
{
    double *points = api_allocate(r, count * width, sizeof *points), *next = points;
    if (!points || !count) return NULL;
    for (const cJSON *point = value->child; point; point = point->next, next += width)
        api_read_numbers(r, point, width, next);
    return points;
}

static void read_directions(api_reader *r, const cJSON *patch, iso_patch_spec *spec)
{
    const cJSON *degree = api_require(r, patch, "degree"), *knots = api_require(r, patch, "knots");
    if (cJSON_IsArray(knots) && cJSON_IsNumber(knots->child))
        api_refuse(r, knots, "knots must hold an array for each direction, as in [[0, 0, 1, 1]]");
    spec->dim = (int)api_read_array(r, knots, 1, ISO_MAX_DIM);
    if (cJSON_IsArray(degree) && cJSON_GetArraySize(degree) != spec->dim)
        api_refuse(r, degree, "degree has %d entries, but there are %d knot vectors", cJSON_GetArraySize(degree),
                   spec->dim);
    for (int a = 0; a < spec->dim; a++) {
        spec->degree[a] = api_read_int(r, cJSON_IsArray(degree) ? cJSON_GetArrayItem(degree, a) : degree, 1, 1000);
        spec->knots[a] = read_list(r, cJSON_GetArrayItem(knots, a), &spec->knot_count[a]);
    }
}

static iso_patch_spec read_patch(api_reader *r, const cJSON *patch)
{
    iso_patch_spec spec = {0};
    if (!api_read_object(r, patch, "degree knots control_points weights")) return spec;
    read_directions(r, patch, &spec);

    const cJSON *points = api_require(r, patch, "control_points"), *weights = api_get(patch, "weights");
    spec.point_count = api_read_array(r, points, 1, SIZE_MAX);
    if (!spec.point_count) return spec;
    spec.space_dim = (int)api_read_array(r, points->child, 1, ISO_MAX_DIM);
    spec.points = read_points(r, points, spec.point_count, (size_t)spec.space_dim);

    size_t weight_count = spec.point_count;
    if (weights) spec.weights = read_list(r, weights, &weight_count);
    if (weight_count != spec.point_count)
        api_refuse(r, weights, "there are %zu weights for %zu control points", weight_count, spec.point_count);
    return spec;
}

static const iso_patch_spec *read_patches(api_reader *r, const cJSON *value, size_t *count)
{
    *count = api_read_array(r, value, 1, SIZE_MAX);
    iso_patch_spec *patches = api_allocate(r, *count, sizeof *patches), *next = patches;
    for (const cJSON *patch = patches ? value->child : NULL; patch; patch = patch->next)
        *next++ = read_patch(r, patch);
    return patches;
}

static void create_from_patches(api_job *job, const cJSON *value)
{
    api_reader *r = &job->reader;
    size_t count;
    iso_error err;
    const iso_patch_spec *patches = read_patches(r, value, &count);
    if (!r->failed) api_accept(r, iso_geometry_from_patches(patches, count, &job->geometry, &err), "/geometry", &err);
}

static void create_from_contents(api_job *job, const cJSON *geometry, const cJSON *source)
{
    api_reader *r = &job->reader;
    size_t size;
    api_pointer pointer = {"/geometry"};
    api_pointer_add_key(&pointer, source->string);
    const char *bytes = api_read_contents(r, source, &size);
    if (bytes) api_read_geometry_file(job, geometry, bytes, size, pointer.text);
}

/* The words of a list, which lasts until the caller frees it. */
static char *finish_words(api_reader *r, api_text *words)
{
    char *list = api_text_finish(words);
    if (!list && !r->failed) r->failed = !api_no_memory(r->problem);
    return list;
}

static const iso_builtin *read_shape_name(api_reader *r, const cJSON *name)
{
    api_text words = {0};
    for (size_t i = 0; iso_builtin_at(i); i++)
        api_text_format(&words, " %s", iso_builtin_at(i)->name);
    char *names = finish_words(r, &words);
    char hyphenated[64]; /* an underscore may stand for a hyphen */
    snprintf(hyphenated, sizeof hyphenated, "%s", cJSON_IsString(name) ? name->valuestring : "");
    for (char *c = strchr(hyphenated, '_'); c; c = strchr(c, '_'))
        *c = '-';
    int index = names ? api_words_find(names, hyphenated) : -1;
    if (index < 0) index = api_read_choice(r, name, names);
    free(names);
    return r->failed ? NULL : iso_builtin_at((size_t)index);
}

static void check_parameter_names(api_reader *r, const iso_builtin *shape, const cJSON *parameters)
{
    api_text words = {0};
    for (size_t i = 0; i < shape->parameter_count; i++)
        api_text_format(&words, " %s", shape->defaults[i].name);
    char *names = finish_words(r, &words);
    api_read_object(r, parameters, names);
    free(names);
}

static iso_parameter read_parameter(api_reader *r, const cJSON *value)
{
    iso_parameter parameter = {.name = value->string, .count = 1};
    if (cJSON_IsArray(value)) {
        parameter.count = (int)api_read_array(r, value, 1, ISO_MAX_DIM);
        api_read_numbers(r, value, (size_t)parameter.count, parameter.value);
    } else {
        parameter.value[0] = api_read_number(r, value);
    }
    return parameter;
}

static void create_builtin(api_job *job, const cJSON *name, const cJSON *given)
{
    api_reader *r = &job->reader;
    const iso_builtin *shape = read_shape_name(r, name);
    if (!shape) return;
    check_parameter_names(r, shape, given);
    iso_parameter *parameters = api_allocate(r, (size_t)cJSON_GetArraySize(given), sizeof *parameters);
    if (!parameters) return;
    size_t count = 0;
    for (const cJSON *value = given ? given->child : NULL; value; value = value->next)
        parameters[count++] = read_parameter(r, value);

    api_enter(r, "/geometry/parameters");
    for (size_t i = 0; i < shape->parameter_count; i++) {
        const iso_parameter *p = &shape->defaults[i];
        api_value_or(r, given, p->name,
                     p->count == 1 ? cJSON_CreateNumber(p->value[0]) : cJSON_CreateDoubleArray(p->value, p->count));
    }
    iso_error err;
    if (r->failed) return;
    api_accept(r, iso_geometry_builtin(shape->name, parameters, count, &job->geometry, &err), "/geometry", &err);
}

static iso_loop_spec read_loop(api_reader *r, const cJSON *value)
{
    static const char kinds[] = "polygon circle curves";
    iso_loop_spec loop = {0};
    const cJSON *form = api_read_object(r, value, kinds) ? api_require_one(r, value, kinds) : NULL;
    if (!form) return loop;
    if (strcmp(form->string, "polygon") == 0) {
        loop.kind = ISO_LOOP_POLYGON;
        loop.count = api_read_array(r, form, 3, SIZE_MAX);
        loop.vertices = read_points(r, form, loop.count, 2);
    } else if (strcmp(form->string, "curves") == 0) {
        loop.kind = ISO_LOOP_CURVES;
        loop.curves = read_patches(r, form, &loop.count);
    } else if (api_read_object(r, form, "center radius")) {
        loop.kind = ISO_LOOP_CIRCLE;
        api_read_numbers(r, api_require(r, form, "center"), 2, loop.center);
        loop.radius = api_read_positive(r, api_require(r, form, "radius"));
    }
    return loop;
}

static void apply_trim(api_job *job, const cJSON *trim, size_t index)
{
    api_reader *r = &job->reader;
    if (!api_read_object(r, trim, "patch outer holes level_set")) return;
    const cJSON *outer = api_get(trim, "outer"), *holes = api_get(trim, "holes");
    const int last_patch = (int)iso_geometry_describe(job->geometry).patch_count - 1;
    const iso_loop_spec outer_loop = read_loop(r, outer);
    iso_trim_spec spec = {.outer = outer ? &outer_loop : NULL};
    api_enter(r, "/geometry/trim/%zu", index);
    spec.patch = api_read_int(r, api_number_or(r, trim, "patch", 0), 0, last_patch);
    spec.level_set = api_read_expression(r, api_get(trim, "level_set"), "x y z");
    spec.hole_count = api_read_array(r, holes, 0, SIZE_MAX);
    iso_loop_spec *loops = api_allocate(r, spec.hole_count, sizeof *loops);
    spec.holes = loops;
    for (const cJSON *hole = loops && holes ? holes->child : NULL; hole; hole = hole->next)
        *loops++ = read_loop(r, hole);
    if (r->failed) return;

    iso_error err;
    api_accept(r, iso_geometry_trim(job->geometry, &spec, &err), "/geometry", &err);
}

static void read_gluing(api_job *job, const cJSON *geometry)
{
    api_reader *r = &job->reader;
    api_enter(r, "/geometry");
    job->model_spec.no_glue = !api_read_bool(r, api_value_or(r, geometry, "glue", cJSON_CreateTrue()));
    if (job->model_spec.no_glue) api_forbid(r, geometry, "glue_tolerance", "when \"glue\" is false");
    job->model_spec.glue_tolerance = api_read_positive(r, api_get(geometry, "glue_tolerance"));
}

void api_read_geometry(api_job *job, const cJSON *geometry)
{
    api_reader *r = &job->reader;
    if (!api_read_object(r, geometry,
                         "patches builtin file text base64 id parameters trim glue glue_tolerance unit solid"))
        return;
    const cJSON *source = api_require_one(r, geometry, "patches builtin file text base64 id");
    if (!source) return;
    const bool builtin = strcmp(source->string, "builtin") == 0;
    if (!builtin) api_forbid(r, geometry, "parameters", "without \"builtin\"");

    if (builtin)
        create_builtin(job, source, api_get(geometry, "parameters"));
    else if (strcmp(source->string, "patches") == 0)
        create_from_patches(job, source);
    else if (strcmp(source->string, "id") == 0)
        api_refuse(r, source, "an id names a geometry uploaded to a server; submit the job there, or use \"file\"");
    else
        create_from_contents(job, geometry, source);
    if (job->part.format) return;
    api_forbid(r, geometry, "solid", "unless the geometry is a part in a STEP, IGES, BREP or STL file");

    const cJSON *trims = api_get(geometry, "trim");
    size_t index = 0;
    for (const cJSON *trim = api_read_array(r, trims, 0, SIZE_MAX) ? trims->child : NULL; trim; trim = trim->next)
        apply_trim(job, trim, index++);
    read_gluing(job, geometry);
    api_read_geometry_unit(job, geometry);
    if (r->failed) return;
    const iso_geometry_info info = iso_geometry_describe(job->geometry);
    job->dim = info.dim;
    job->space_dim = info.space_dim;
}
