/* The files that a run writes. */
#include "api/run/run.h"
#include "api/run/sizes.h"

#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { NAME_SIZE = 160 };

static const char *const field_name = "displacement";

typedef struct {
    char name[NAME_SIZE], path[PATH_MAX + NAME_SIZE];
} output_file;

/* Names a file and lists it in the result. */
API_PRINTF(3) static const char *add_file(api_runner *run, output_file *file, const char *format, ...)
{
    const char *prefix = run->options->file_prefix;
    const int used = snprintf(file->name, NAME_SIZE, "%.96s", prefix ? prefix : "");
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(file->name + used, NAME_SIZE - (size_t)used, format, arguments);
    va_end(arguments);
    snprintf(file->path, sizeof file->path, "%s/%s", run->options->out_dir, file->name);
    api_put_string(&run->builder, run->files, NULL, file->name);
    return file->path;
}

static bool written(api_runner *run, iso_status status, const iso_error *err)
{
    return api_accept(&run->job.reader, status, "/export", err);
}

static bool cannot_write(const api_runner *run, const char *path)
{
    return api_fail(run->job.reader.problem, API_FAILED, "", "cannot write to \"%.800s\": %s", path, strerror(errno));
}

/* Like mkdir -p. */
static bool make_folder(const api_runner *run)
{
    const char *folder = run->options->out_dir;
    char path[PATH_MAX];
    errno = folder[0] ? ENAMETOOLONG : ENOENT;
    if (!folder[0] || snprintf(path, sizeof path, "%s/", folder) >= PATH_MAX) return cannot_write(run, folder);
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(path, 0777) != 0 && errno != EEXIST) return cannot_write(run, folder);
        *slash = '/';
    }
    struct stat status; /* the final slash makes this fail on a file */
    return stat(path, &status) == 0 || cannot_write(run, folder);
}

static size_t count_fields(const api_job *job)
{
    const api_spectrum *s = &job->spectrum;
    const size_t modes =
        (s->modes < s->lowest ? s->modes : s->lowest) + (s->modes < s->highest ? s->modes : s->highest);
    return job->method_count * (modes + job->dynamics.snapshots + job->dynamics.keep_worst);
}

/* With no field to show, the bare mesh is written. */
static bool begin_vtk(api_runner *run, size_t field_count)
{
    const iso_model_info model = iso_model_describe(run->job.model);
    const iso_mesh_spec spec = {.max_points = api_vtk_points(&model)};
    output_file file;
    iso_error err;
    if (!written(run, iso_mesh_create(run->job.model, &spec, &run->output.vtk_mesh, &err), &err)) return false;
    if (field_count) return true;
    return written(run, iso_mesh_write_vtk(run->output.vtk_mesh, add_file(run, &file, "mesh.vtu"), NULL, NULL, 0, &err),
                   &err);
}

static bool write_model_matrices(api_runner *run)
{
    output_file file;
    iso_error err;
    return written(run, iso_model_write_stiffness(run->job.model, add_file(run, &file, "K.mtx"), &err), &err) &&
           written(run, iso_model_write_mass(run->job.model, add_file(run, &file, "M.mtx"), &err), &err);
}

bool api_output_begin(api_runner *run)
{
    api_job *job = &run->job;
    job->dynamics.keep_worst = job->dynamics.peaks == ISO_WANTED && job->geometry && run->options->out_dir;
    const size_t field_count = count_fields(job);
    const bool exports = job->export_matrices || job->export_vtk;
    if (exports && !run->options->out_dir)
        api_put_warning(&run->builder, run->warnings, NULL, "no-output-folder",
                        "the job asks for exports, but there is no folder to write them to");
    if (!run->options->out_dir || (!exports && !field_count)) return true;
    return make_folder(run) && (!job->export_matrices || write_model_matrices(run)) &&
           (!job->export_vtk || begin_vtk(run, field_count)) && (!field_count || api_fields_begin(run, field_count));
}

/* Short strings, each with a pointer to it, as the core's writers take them. */
typedef struct {
    char (*text)[NAME_SIZE];
    const char **list;
} name_list;

static bool allocate_names(api_runner *run, name_list *names, size_t count)
{
    names->text = api_allocate(&run->job.reader, count, sizeof *names->text);
    names->list = api_allocate(&run->job.reader, count, sizeof *names->list);
    if (!names->text || !names->list) return false;
    for (size_t i = 0; i < count; i++)
        names->list[i] = names->text[i];
    return true;
}

/* Some fields of the model under their names. */
typedef struct {
    size_t count;
    const char *const *names;
    const double *const *fields;
    const iso_envelope *envelope; /* or NULL */
} vtk_contents;

static iso_point_values name_values(char name[NAME_SIZE], const char *field, const char *what, int width,
                                    const double *values)
{
    const bool alone = field == field_name;
    snprintf(name, NAME_SIZE, "%.100s%s%s", alone ? "" : field, alone ? "" : "_", what);
    return (iso_point_values){name, width, values};
}

/* Fills `more` with each field's stress and von Mises, and then the envelope. `values` holds all of them. */
static iso_status sample_stresses(api_runner *run, const vtk_contents *c, double *values, char (*names)[NAME_SIZE],
                                  iso_point_values *more, iso_error *err)
{
    const iso_mesh *mesh = run->output.vtk_mesh;
    const size_t points = iso_mesh_describe(mesh).point_count;
    const iso_status status = iso_mesh_stress(mesh, run->job.model, c->fields, c->count, values, err);
    double *sizes = values + c->count * points * ISO_STRESSES;
    for (size_t i = 0; i < c->count * points; i++)
        sizes[i] = iso_von_mises(values + i * ISO_STRESSES);
    for (size_t k = 0; k < c->count; k++) {
        *more++ = name_values(*names++, c->names[k], "stress", ISO_STRESSES, values + k * points * ISO_STRESSES);
        *more++ = name_values(*names++, c->names[k], "von_mises", 1, sizes + k * points);
    }
    *more = (iso_point_values){"max_von_mises", 1, sizes + c->count * points};
    if (c->envelope) iso_envelope_sample(c->envelope, mesh, sizes + c->count * points);
    return status;
}

static bool write_vtk(api_runner *run, const char *path, vtk_contents c)
{
    const iso_mesh *mesh = run->output.vtk_mesh;
    iso_error err;
    if (run->job.components == 1 || !api_is_engineering(&run->job))
        return written(run, iso_mesh_write_vtk(mesh, path, c.names, c.fields, c.count, &err), &err);
    double *values = calloc((c.count * (ISO_STRESSES + 1) + 1) * iso_mesh_describe(mesh).point_count, sizeof *values);
    char(*names)[NAME_SIZE] = calloc(2 * c.count, sizeof *names);
    iso_point_values *more = calloc(2 * c.count + 1, sizeof *more);
    const bool done = (values && names && more ? written(run, sample_stresses(run, &c, values, names, more, &err), &err)
                                               : api_no_memory(run->job.reader.problem)) &&
                      written(run,
                              iso_mesh_write_vtk_with(mesh, path, c.names, c.fields, c.count, more,
                                                      2 * c.count + (c.envelope != NULL), &err),
                              &err);
    free(values);
    free(names);
    free(more);
    return done;
}

static bool write_modes(api_runner *run, const api_outcome *outcome)
{
    const size_t low = outcome->lowest ? outcome->lowest->mode_count : 0;
    const size_t count = low + (outcome->highest ? outcome->highest->mode_count : 0);
    if (!count) return true;
    name_list names;
    const double **fields = api_allocate(&run->job.reader, count, sizeof *fields);
    if (!fields || !allocate_names(run, &names, count)) return false;
    for (size_t i = 0; i < count; i++) {
        const size_t index = i < low ? i : i - low;
        const iso_spectrum *spectrum = i < low ? outcome->lowest : outcome->highest;
        snprintf(names.text[i], NAME_SIZE, "%s_%zu", i < low ? "lowest" : "highest", index);
        fields[i] = spectrum->modes + index * iso_model_field_size(run->job.model);
    }
    output_file file;
    return write_vtk(run, add_file(run, &file, "modes-%zu.vtu", outcome->index),
                     (vtk_contents){count, names.list, fields, NULL});
}

static bool write_snapshots(api_runner *run, const api_outcome *outcome)
{
    const iso_history *history = outcome->history;
    if (!history || !history->snapshot_count) return true;
    name_list names;
    output_file file;
    iso_error err;
    if (!allocate_names(run, &names, history->snapshot_count)) return false;
    for (size_t i = 0; i < history->snapshot_count; i++) {
        const double *field = history->snapshots + i * iso_model_field_size(run->job.model);
        add_file(run, &file, "snapshots-%zu-%04zu.vtu", outcome->index, i);
        memcpy(names.text[i], file.name, NAME_SIZE);
        if (!write_vtk(run, file.path, (vtk_contents){1, &field_name, &field, history->envelope})) return false;
    }
    add_file(run, &file, "snapshots-%zu.pvd", outcome->index);
    return written(
        run, iso_write_vtk_series(file.path, names.list, history->snapshot_time, history->snapshot_count, &err), &err);
}

static bool write_worst(api_runner *run, const api_outcome *outcome)
{
    const iso_history *history = outcome->history;
    if (!history || !history->worst) return true;
    const double *field = history->worst;
    output_file file;
    return write_vtk(run, add_file(run, &file, "peak-%zu.vtu", outcome->index),
                     (vtk_contents){1, &field_name, &field, history->envelope});
}

bool api_output_method(api_runner *run, const api_outcome *outcome)
{
    output_file file;
    iso_error err;
    if (run->job.export_matrices && run->options->out_dir) {
        add_file(run, &file, "P%zu.mtx", outcome->index);
        if (!written(run, iso_method_write_mass(outcome->method, file.path, &err), &err)) return false;
    }
    if (run->output.field_mesh && !api_fields_add(run, outcome)) return false;
    return !run->output.vtk_mesh ||
           (write_modes(run, outcome) && write_snapshots(run, outcome) && write_worst(run, outcome));
}

bool api_output_end(api_runner *run)
{
    if (!run->output.field_mesh) return true;
    char *text = run->builder.failed ? NULL : api_print(run->output.fields, false);
    if (!text) return api_no_memory(run->job.reader.problem);
    output_file file;
    FILE *stream = fopen(add_file(run, &file, "fields.json"), "we");
    bool saved = stream && fputs(text, stream) >= 0;
    if (stream && fclose(stream) != 0) saved = false;
    if (!saved) cannot_write(run, file.path);
    free(text);
    return saved;
}

void api_output_free(api_output *output)
{
    iso_mesh_free(output->vtk_mesh);
    iso_mesh_free(output->field_mesh);
    cJSON_Delete(output->fields);
}
