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
    const double per_point = (double)count * info.components;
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

/* Field `index` of those that start at `fields`. */
static void put_values(api_runner *run, cJSON *parent, const double *fields, size_t index)
{
    const api_output *output = &run->output;
    const size_t count = iso_mesh_describe(output->field_mesh).point_count * (size_t)run->job.components;
    iso_mesh_sample(output->field_mesh, fields + index * iso_model_field_size(run->job.model), output->values);
    api_put_series(&run->builder, parent, "values", output->values, count, 1, VALUE_DIGITS);
}

/* Thinning keeps the most extreme. */
static void put_modes(api_runner *run, cJSON *modes, const iso_spectrum *spectrum, iso_spectrum_part part)
{
    api_builder *b = &run->builder;
    for (size_t i = 0; spectrum && i * run->output.thinning < spectrum->mode_count; i++) {
        cJSON *mode = api_put_object(b, modes, NULL);
        api_put_string(b, mode, "end", part == ISO_LOWEST ? "lowest" : "highest");
        api_put_number(b, mode, "index", (double)i);
        api_put_number(b, mode, "eigenvalue", spectrum->values[part == ISO_LOWEST ? i : spectrum->count - 1 - i]);
        put_values(run, mode, spectrum->modes, i);
    }
}

/* Thinning keeps the last. */
static void put_snapshots(api_runner *run, cJSON *snapshots, const iso_history *history)
{
    for (size_t i = 0; history && i < history->snapshot_count; i++) {
        if ((history->snapshot_count - 1 - i) % run->output.thinning) continue;
        cJSON *snapshot = api_put_object(&run->builder, snapshots, NULL);
        api_put_number(&run->builder, snapshot, "time", history->snapshot_time[i]);
        put_values(run, snapshot, history->snapshots, i);
    }
}

void api_fields_add(api_runner *run, const api_outcome *outcome)
{
    api_builder *b = &run->builder;
    cJSON *method = api_put_object(b, api_get(run->output.fields, "methods"), NULL);
    api_put_string(b, method, "label", api_label(run, outcome));
    cJSON *modes = api_put_array(b, method, "modes");
    put_modes(run, modes, outcome->lowest, ISO_LOWEST);
    put_modes(run, modes, outcome->highest, ISO_HIGHEST);
    put_snapshots(run, api_put_array(b, method, "snapshots"), outcome->history);
}
