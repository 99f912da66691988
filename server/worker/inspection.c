#include "inspection.h"

#include "server/base/json.h"
#include "server/base/text.h"
#include "server/store/geometries.h"
#include "server/store/jobs.h"

#include <stdlib.h>
#include <string.h>

/* A sweep replaces one key, so all the entries of a job go the same way: a first pass finds whether any is binary. */
typedef struct {
    store *library;
    api_problem *problem;
    bool surveying, as_base64;
    int replaced;
    size_t bytes; /* that the library has added */
} resolver;

static bool set_contents(resolver *r, cJSON *id, const char *kept, bool binary)
{
    const bool encode = r->as_base64 && !binary;
    char *encoded = encode ? api_base64(kept, strlen(kept)) : NULL;
    const bool ok = (encoded || !encode) && cJSON_SetValuestring(id, encode ? encoded : kept);
    free(encoded);
    r->replaced++;
    r->bytes += strlen(id->valuestring);
    return ok || fail_memory(r->problem);
}

/* Turns a string that holds a geometry's id into its file. */
static bool replace_id(resolver *r, cJSON *id, const char *pointer)
{
    if (!cJSON_IsString(id))
        return fail_at(r->problem, 422, pointer, "the id of a library geometry is a string, such as \"1\"");
    database *db = store_read(r->library);
    const bool binary = geometries_is_binary(db, text_to_id(id->valuestring));
    cJSON *text = r->surveying ? NULL : geometries_read_text(db, text_to_id(id->valuestring));
    bool ok = store_end(db, r->problem);
    r->as_base64 = r->as_base64 || binary;
    if (ok && !r->surveying)
        ok = text ? set_contents(r, id, cJSON_GetStringValue(text), binary)
                  : fail_at(r->problem, 422, pointer, "the library has no geometry \"%.40s\"", id->valuestring);
    cJSON_Delete(text);
    return ok;
}

static bool rename_field(resolver *r, cJSON *field, const char *name)
{
    if (r->surveying) return true;
    char *copy = strdup(name);
    if (!copy) return fail_memory(r->problem);
    free(field->string);
    field->string = copy;
    return true;
}

static bool resolve_geometry(resolver *r, cJSON *geometry, const char *pointer)
{
    cJSON *id = json_get(geometry, "id");
    if (!id) return true;
    const char *other = json_get(geometry, "text") ? "text" : json_get(geometry, "base64") ? "base64" : NULL;
    if (other) return fail_at(r->problem, 422, pointer, "give either id or %s, not both", other);
    return replace_id(r, id, pointer) && rename_field(r, id, r->as_base64 ? "base64" : "text");
}

static bool visit_ids(resolver *r, cJSON *job)
{
    if (!resolve_geometry(r, json_get(job, "geometry"), "/geometry/id")) return false;
    const cJSON *sweep = json_get(job, "sweep");
    cJSON *geometries = json_get(sweep, "/geometry"), *ids = json_get(sweep, "/geometry/id"), *item;
    char pointer[64];
    int index = 0;
    cJSON_ArrayForEach (item, geometries) {
        snprintf(pointer, sizeof pointer, "/sweep/~1geometry/%d/id", index++);
        if (!resolve_geometry(r, item, pointer)) return false;
    }
    if (!cJSON_IsArray(ids)) return true;
    index = 0;
    cJSON_ArrayForEach (item, ids) {
        snprintf(pointer, sizeof pointer, "/sweep/~1geometry~1id/%d", index++);
        if (!replace_id(r, item, pointer)) return false;
    }
    return rename_field(r, ids, r->as_base64 ? "/geometry/base64" : "/geometry/text");
}

static bool resolve_job(resolver *r, cJSON *job)
{
    r->surveying = true;
    const bool ok = visit_ids(r, job);
    r->surveying = false;
    return ok && visit_ids(r, job);
}

static bool write_heading(const cJSON *sent, size_t runs, FILE *out)
{
    const cJSON *tags = json_get(sent, "tags");
    char *tags_text = tags ? api_print(tags, false) : strdup("[]");
    if (!tags_text) return false;
    fputs("{\"name\":", out);
    json_write_string(out, json_string(sent, "name", ""));
    fputs(",\"notes\":", out);
    json_write_string(out, json_string(sent, "notes", ""));
    fprintf(out, ",\"tags\":%s,\"runs\":%zu}\n", tags_text, runs);
    free(tags_text);
    return true;
}

/* `resolved` is NULL if it would be the same as `sent`. */
static bool write_admission(const cJSON *sent, const cJSON *resolved, FILE *out, api_problem *problem)
{
    const size_t runs = api_sweep_size(sent);
    if (!write_heading(sent, runs, out) || !json_write_line(out, sent)) return fail_memory(problem);
    if (!resolved) fputc('\n', out);
    if (resolved && !json_write_line(out, resolved)) return fail_memory(problem);
    bool ok = true;
    for (size_t i = 0; ok && i < runs; i++) {
        cJSON *values = NULL, *run = api_sweep_run(sent, i, &values, problem);
        ok = run && (json_write_line(out, values) || fail_memory(problem));
        cJSON_Delete(values);
        cJSON_Delete(run);
    }
    return ok;
}

static bool inspect_job(const inspection *what, const cJSON *sent, size_t size, FILE *out, api_problem *problem)
{
    const api_options options = {.resources = what->resources};
    const bool admit = strcmp(what->kind, "admit") == 0, preview = strcmp(what->kind, "preview") == 0;
    resolver r = {.library = what->library, .problem = problem};
    cJSON *summary = NULL, *job = cJSON_Duplicate(sent, true);
    bool ok = (job || fail_memory(problem)) && resolve_job(&r, job);
    if (ok) {
        summary = preview ? api_preview(job, &options, problem)
                          : api_validate(job, &options, what->is_light ? ISO_CHECKED : ISO_NUMBERED, problem);
        ok = summary && (preview || jobs_check_labels(sent, problem));
    }
    const bool decided = ok && (!what->is_light || cJSON_IsTrue(json_get(summary, "dofs_exact")));
    /* The job itself is written to the log, to the database and to its worker's folder. */
    if (decided && !preview) fprintf(out, "%.0f\n", json_number(summary, "disk", 0) + 3.0 * (double)(size + r.bytes));
    if (decided && admit) ok = write_admission(sent, r.replaced ? job : NULL, out, problem);
    if (ok && !admit) ok = json_write_line(out, summary) || fail_memory(problem);
    cJSON_Delete(summary);
    cJSON_Delete(job);
    return ok;
}

static bool inspect_geometry(const char *bytes, size_t size, FILE *out, api_problem *problem)
{
    cJSON *summary = api_describe_geometry(bytes, size, problem);
    if (!summary) return false;
    char *contents = NULL;
    iso_error error;
    const bool binary = iso_text_decode(bytes, size, &contents, NULL, &error) == ISO_EINPUT;
    if (binary) contents = api_base64(bytes, size);
    const bool ok = contents && json_write_line(out, summary);
    if (ok) {
        fputs(binary ? "\n" : "", out);
        json_write_string(out, contents);
        fputs(binary ? "\n" : "\n\n", out);
    }
    free(contents);
    cJSON_Delete(summary);
    return ok || fail_memory(problem);
}

bool inspection_write(const inspection *what, const char *bytes, size_t size, FILE *out, api_problem *problem)
{
    if (strcmp(what->kind, "geometry") == 0) return inspect_geometry(bytes, size, out, problem);
    /* The job is held twice: as sent, and with the library's geometries. */
    const api_job_limits limits = {MOST_TAGS, what->resources.memory_limit / 2};
    cJSON *sent = api_parse_job(bytes, size, &limits, problem);
    const bool ok = sent && inspect_job(what, sent, size, out, problem);
    cJSON_Delete(sent);
    return ok;
}

static bool holds_number_above(const cJSON *item, double limit)
{
    const cJSON *child;
    cJSON_ArrayForEach (child, item)
        if (holds_number_above(child, limit)) return true;
    return item && cJSON_IsNumber(item) && item->valuedouble > limit;
}

/* A check refines the knots of every patch, and a parameter of a built-in shape may be a number of patches. */
static bool has_many_knots(const cJSON *job)
{
    enum { FEW_PATCHES = 8, FEW_SUBDIVISIONS = 256 };
    const cJSON *geometry = json_get(job, "geometry");
    return cJSON_GetArraySize(json_get(geometry, "patches")) > FEW_PATCHES ||
           holds_number_above(json_get(geometry, "parameters"), FEW_PATCHES) ||
           holds_number_above(json_get(job, "discretization"), FEW_SUBDIVISIONS);
}

bool inspection_is_light(const char *bytes, size_t size)
{
    api_problem ignored;
    cJSON *job = api_parse(bytes, size, &ignored);
    const cJSON *geometry = json_get(job, "geometry");
    const bool heavy = json_get(job, "sweep") || json_get(job, "matrices") || json_get(geometry, "id") ||
                       json_get(geometry, "text") || json_get(geometry, "base64") || json_get(geometry, "trim") ||
                       has_many_knots(job);
    cJSON_Delete(job);
    return !heavy;
}
