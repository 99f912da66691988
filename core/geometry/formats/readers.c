#include "core/geometry/formats/readers.h"

#include <string.h>

static size_t line_of(const char *pointer, const iso_patch_lines *lines)
{
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        if (strncmp(pointer, "/knots/", 7) == 0 && pointer[7] == '0' + a) return lines->knots[a];
        if (strncmp(pointer, "/degree/", 8) == 0 && pointer[8] == '0' + a) return lines->degree[a];
    }
    if (strncmp(pointer, "/degree", 7) == 0) return lines->degree[0];
    return strncmp(pointer, "/weights", 8) == 0 ? lines->weights : lines->points;
}

iso_status iso_reader_add_patch(iso_geometry *geometry, const iso_patch_spec *spec, const iso_patch_lines *lines,
                                iso_error *err)
{
    const iso_status status = iso_geometry_add_patch(geometry, spec, err);
    return status == ISO_EINPUT ? iso_refuse_line(err, line_of(err->pointer, lines), "%s", err->message) : status;
}

iso_status iso_reader_number_side(iso_geometry *geometry, int side, iso_error *err)
{
    const iso_status status = iso_geometry_add_boundary(geometry, side + 1, iso_side_name(side), err);
    return status == ISO_OK ? iso_geometry_add_boundary_side(geometry, (iso_side){0, side}, err) : status;
}

iso_status iso_reader_default_boundaries(iso_geometry *geometry, iso_error *err)
{
    if (geometry->patch_count != 1 || geometry->boundary_count) return ISO_OK;
    iso_status status = ISO_OK;
    geometry->default_boundaries = true;
    for (int side = 0; side < 2 * geometry->dim; side++)
        if ((status = iso_reader_number_side(geometry, side, err)) != ISO_OK) return status;
    return status;
}
