/* A part as a geometry. */
#include "core/geometry/formats/stl.h"
#include "core/geometry/patches/geometry.h"
#include "core/geometry/solid/select.h"

#include <stdlib.h>
#include <string.h>

static iso_status create(const char *format, const iso_triangles *triangles, const iso_part_spec *spec,
                         iso_geometry **out, iso_error *err)
{
    iso_status status = iso_geometry_create(format, out, err);
    if (status == ISO_OK) status = iso_solid_create(triangles, spec, &(*out)->solid, err);
    if (status != ISO_OK) {
        iso_geometry_free(*out);
        *out = NULL;
        return status;
    }
    iso_geometry *geometry = *out;
    geometry->dim = geometry->space_dim = 3;
    geometry->size = iso_bounds_diagonal(&geometry->solid->bounds);
    geometry->warnings = geometry->solid->warnings;
    geometry->solid->warnings = (iso_warnings){0};
    return ISO_OK;
}

iso_status iso_part_from_triangles(const iso_triangles *triangles, const iso_part_spec *spec, iso_geometry **out,
                                   iso_error *err)
{
    return create("triangles", triangles, spec, out, err);
}

iso_status iso_part_read_stl(const char *bytes, size_t size, const iso_part_spec *spec, iso_geometry **out,
                             iso_error *err)
{
    iso_numbers corners = {0};
    *out = NULL;
    iso_status status = iso_stl_read(bytes, size, &corners, err);
    if (status == ISO_OK)
        status = create("stl", &(iso_triangles){.count = corners.count / 9, .corners = corners.values}, spec, out, err);
    free(corners.values);
    return status;
}

iso_part_info iso_part_describe(const iso_geometry *geometry)
{
    const iso_solid *solid = geometry ? geometry->solid : NULL;
    if (!solid) return (iso_part_info){0};
    iso_part_info info = {.unit = solid->unit,
                          .volume = solid->volume,
                          .area = solid->area,
                          .triangle_count = solid->triangle_count,
                          .cavity_count = solid->cavity_count,
                          .face_count = solid->face_count,
                          .faces = solid->faces,
                          .solid_count = solid->solid_count,
                          .solid_sizes = solid->solid_sizes};
    memcpy(info.low, solid->bounds.low, sizeof info.low);
    memcpy(info.high, solid->bounds.high, sizeof info.high);
    return info;
}

iso_status iso_part_select(const iso_geometry *geometry, const iso_condition *condition, bool *chosen, iso_error *err)
{
    if (!geometry->solid) return iso_refuse(err, "", "only a part has faces");
    return iso_solid_select(geometry->solid, condition, chosen, err);
}
