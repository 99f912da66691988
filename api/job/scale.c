/* The unit of a job's geometry. */
#include "api/job/sections.h"

void api_read_geometry_unit(api_job *job, const cJSON *geometry)
{
    api_reader *r = &job->reader;
    const cJSON *unit = api_get(geometry, "unit");
    iso_error err;
    job->unit = api_read_length_unit(r, unit);
    if (!unit || r->failed) return;
    job->unit_name = unit->valuestring;
    job->model_spec.glue_tolerance *= job->unit;
    api_accept(r, iso_geometry_scale(job->geometry, job->unit, &err), "/geometry/unit", &err);
}
