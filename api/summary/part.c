#include "api/summary/part.h"

#include <stdlib.h>

void api_put_part_faces(api_builder *b, cJSON *summary, const api_job *job)
{
    const iso_part_info info = iso_part_describe(job->geometry);
    api_put_string(b, summary, "format", job->part.format);
    api_put_number(b, summary, "space_dimension", 3);
    cJSON *bounds = api_put_object(b, summary, "bounds"), *faces = api_put_array(b, summary, "faces");
    api_put_numbers(b, bounds, "low", info.low, 3);
    api_put_numbers(b, bounds, "high", info.high, 3);
    for (size_t f = 0; f < info.face_count; f++) {
        cJSON *face = api_put_object(b, faces, NULL);
        api_put_number(b, face, "number", (double)f);
        api_put_string(b, face, "kind", info.faces[f].kind);
        api_put_number(b, face, "area", info.faces[f].area);
        api_put_numbers(b, face, "point", info.faces[f].point, 3);
    }
    if (info.solid_count < 2) return;
    cJSON *solids = api_put_array(b, summary, "solids");
    for (size_t k = 0; k < info.solid_count; k++)
        api_put_numbers(b, api_put_object(b, solids, NULL), "size", info.solid_sizes[k], 3);
}

void api_put_selected_faces(api_builder *b, cJSON *parent, const api_job *job, size_t condition)
{
    const size_t count = iso_part_describe(job->geometry).face_count;
    cJSON *faces = api_put_array(b, parent, "faces");
    for (size_t f = 0; f < count; f++)
        if (job->part.selected[condition * count + f]) api_put_number(b, faces, NULL, (double)f);
}
