/* The inside of a geometry. */
#ifndef ISO_GEOMETRY_H
#define ISO_GEOMETRY_H

#include "core/base/error.h"
#include "core/splines/patch.h"

typedef struct iso_trim iso_trim;

struct iso_geometry {
    const char *format;
    int dim, space_dim;
    double size; /* the diagonal of the control points' bounding box */
    size_t patch_count;
    iso_patch *patches;
    size_t declared_count, boundary_count;
    iso_interface *declared;
    iso_boundary *boundaries;
    iso_trim **trims;  /* NULL, or for each patch its trim or NULL */
    size_t trim_calls; /* of iso_geometry_trim */
    iso_warnings warnings;
};

static inline const iso_trim *iso_geometry_trim_of(const iso_geometry *geometry, size_t patch)
{
    return geometry->trims ? geometry->trims[patch] : NULL;
}

#endif
