/* fields.json: modes and snapshots sampled for a browser. The mesh coarsens as the fields grow in number, so that the
 * file stays near 30 MB at most. */
#include "api/run/run.h"
#include "api/run/sizes.h"

#include <math.h>
#include <stdlib.h>

enum { VALUE_DIGITS = 5 };

bool api_fields_begin(api_runner *run, size_t count)
{
    api_output *output = &run->output;
    api_reader *r = &run->job.reader;
    const iso_model_info info = iso_model_describe(run->job.model);
    const double per_point = (double)count * api_field_width(&info);
    const iso_mesh_spec spec = {api_field_points(&info, per_point), true};
    iso_error err;
    if (!api_accept(r, iso_mesh_create(run->job.model, &spec, &output->field_mesh, &err), "", &err)) return false;

    const size_t points = iso_mesh_describe(output->field_mesh).point_count;
    output->thinning = (size_t)fmax(1, round(per_point * (double)points / API_MOST_FIELD_VALUES));
    if (output->thinning > 1)
        api_put_warning(&run->builder, run->warnings, NULL, "fields-thinned",
                        "fields.json holds one in %zu of the %zu modes and snapshots; \"export\": [\"vtk\"] writes all",
                        output->thinning, count);
    output->values = api_allocate(r, points * (size_t)info.components, sizeof *output->values);
    output->fields = cJSON_CreateObject();
    api_put_mesh(&run->builder, output->fields, output->field_mesh);
    api_put_number(&run->builder, output->fields, "components", info.components);
    api_put_array(&run->builder, output->fields, "methods");
    return output->values != NULL;
}

/* The fields of one method, and the objects that show them. Their stresses cost least when they are sampled together.
 */
typedef struct {
    api_runner *run;
    size_t count;
    const double **fields;
    cJSON **objects;
} field_list;

/* Field `index` of those that start at `fields`. */
static void put_values(field_list *list, cJSON *parent, const double *fields, size_t index)
{
    api_runner *run = list->run;
    const api_output *output = &run->output;
    const size_t count = iso_mesh_describe(output->field_mesh).point_count * (size_t)run->job.components;
    const double *field = list->fields[list->count] = fields + index * iso_model_field_size(run->job.model);
    list->objects[list->count++] = parent;
    iso_mesh_sample(output->field_mesh, field, output->values);
    api_put_series(&run->builder, parent, "values", output->values, count, 1, VALUE_DIGITS);
}

static bool put_stresses(const field_list *list)
{
    api_runner *run = list->run;
    const api_output *output = &run->output;
    const size_t points = iso_mesh_describe(output->field_mesh).point_count, size = points * ISO_STRESSES;
    double *stress = calloc(list->count * size + 1, sizeof *stress);
    if (!stress) return api_no_memory(run->job.reader.problem);
    iso_error err;
    const iso_status status =
        iso_mesh_stress(output->field_mesh, run->job.model, list->fields, list->count, stress, &err);
    for (size_t k = 0; k < list->count; k++) {
        for (size_t i = 0; i < points; i++)
            output->values[i] = iso_von_mises(stress + k * size + i * ISO_STRESSES);
        api_put_series(&run->builder, list->objects[k], "stress", stress + k * size, size, 1, VALUE_DIGITS);
        api_put_series(&run->builder, list->objects[k], "von_mises", output->values, points, 1, VALUE_DIGITS);
    }
    free(stress);
    return api_accept(&run->job.reader, status, "", &err);
}

/* Thinning keeps the most extreme. */
static void put_modes(field_list *list, cJSON *modes, const iso_spectrum *spectrum, iso_spectrum_part part)
{
    api_builder *b = &list->run->builder;
    for (size_t i = 0; spectrum && i * list->run->output.thinning < spectrum->mode_count; i++) {
        const double eigenvalue = spectrum->values[part == ISO_LOWEST ? i : spectrum->count - 1 - i];
        cJSON *mode = api_put_object(b, modes, NULL);
        api_put_string(b, mode, "end", part == ISO_LOWEST ? "lowest" : "highest");
        api_put_number(b, mode, "index", (double)i);
        api_put_number(b, mode, "eigenvalue", eigenvalue);
        api_put_number(b, mode, "frequency", api_frequency(eigenvalue));
        put_values(list, mode, spectrum->modes, i);
    }
}

/* Thinning keeps the last. */
static void put_snapshots(field_list *list, cJSON *snapshots, const iso_history *history)
{
    api_builder *b = &list->run->builder;
    for (size_t i = 0; history && i < history->snapshot_count; i++) {
        if ((history->snapshot_count - 1 - i) % list->run->output.thinning) continue;
        cJSON *snapshot = api_put_object(b, snapshots, NULL);
        api_put_number(b, snapshot, "time", history->snapshot_time[i]);
        put_values(list, snapshot, history->snapshots, i);
    }
}

static void put_worst(field_list *list, cJSON *method, const iso_history *history)
{
    api_builder *b = &list->run->builder;
    const api_output *output = &list->run->output;
    if (!history || !history->worst) return;
    cJSON *worst = api_put_object(b, method, "worst");
    api_put_number(b, worst, "time", history->worst_time);
    put_values(list, worst, history->worst, 0);
    if (!history->envelope) return;
    iso_envelope_sample(history->envelope, output->field_mesh, output->values);
    api_put_series(b, method, "max_von_mises", output->values, iso_mesh_describe(output->field_mesh).point_count, 1,
                   VALUE_DIGITS);
}

bool api_fields_add(api_runner *run, const api_outcome *outcome)
{
    api_builder *b = &run->builder;
    const size_t most = (outcome->lowest ? outcome->lowest->mode_count : 0) +
                        (outcome->highest ? outcome->highest->mode_count : 0) +
                        (outcome->history ? outcome->history->snapshot_count + 1 : 0);
    field_list list = {.run = run,
                       .fields = api_allocate(&run->job.reader, most, sizeof *list.fields),
                       .objects = api_allocate(&run->job.reader, most, sizeof(cJSON *))};
    if (!list.fields || !list.objects) return false;
    cJSON *method = api_put_object(b, api_get(run->output.fields, "methods"), NULL);
    api_put_string(b, method, "label", api_label(run, outcome));
    cJSON *modes = api_put_array(b, method, "modes");
    put_modes(&list, modes, outcome->lowest, ISO_LOWEST);
    put_modes(&list, modes, outcome->highest, ISO_HIGHEST);
    put_snapshots(&list, api_put_array(b, method, "snapshots"), outcome->history);
    put_worst(&list, method, outcome->history);
    return run->job.components == 1 || put_stresses(&list);
}
