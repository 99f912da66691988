/* The inside of a geometry. */
#ifndef ISO_GEOMETRY_H
#define ISO_GEOMETRY_H

#include "core/base/error.h"
#include "core/geometry/solid/solid.h"
#include "core/geometry/splines/patch.h"

typedef struct iso_trim iso_trim;

/* As direction[0] of a declared interface: the file does not say how the sides lie on each other. */
enum { ISO_ANY_ORIENTATION = -1 };

struct iso_geometry {
    const char *format;
    int dim, space_dim;
    int coordinates; /* of a listed point: space_dim, or 3 for a planar model off the plane z = 0 */
    double height;   /* the z of a planar model */
    double size;     /* the diagonal of the control points' bounding box */
    double unit;     /* what one unit of a level set's coordinates has been scaled to */
    size_t patch_count;
    iso_patch *patches;
    double **listings; /* for each patch, its Cartesian points and then its weights */
    size_t declared_count, boundary_count;
    iso_interface *declared;
    iso_boundary *boundaries;
    bool default_boundaries;           /* they are the sides of a single patch, not the file's own */
    iso_trim **trims;                  /* NULL, or for each patch its trim or NULL */
    size_t trim_calls;                 /* of iso_geometry_trim */
    void (*free_trim)(iso_trim *trim); /* set by whoever adds one */
    iso_warnings warnings;
    iso_solid *solid; /* of a part, which has no patches */
};

/* A geometry is built by creating it empty, adding patches and what the file declares, and finishing it.
 * The pointer of a patch's error is relative to that patch. */
iso_status iso_geometry_create(const char *format, iso_geometry **out, iso_error *err);
iso_status iso_geometry_add_patch(iso_geometry *geometry, const iso_patch_spec *spec, iso_error *err);
iso_status iso_geometry_add_interface(iso_geometry *geometry, const iso_interface *interface, iso_error *err);
/* Starts a boundary, to which iso_geometry_add_boundary_side then adds. */
iso_status iso_geometry_add_boundary(iso_geometry *geometry, int number, const char *name, iso_error *err);
iso_status iso_geometry_add_boundary_side(iso_geometry *geometry, iso_side side, iso_error *err);
/* Finishes *geometry if `status` is ISO_OK. After any failure, frees it and leaves NULL. */
iso_status iso_geometry_finish(iso_geometry **geometry, iso_status status, iso_error *err);

/* The patch's direction that is direction k of a side. */
static inline int iso_side_direction(int side, int k)
{
    return k < side / 2 ? k : k + 1;
}

/* Short texts for messages, which live until the end of the full expression that asks for them. */
typedef struct {
    char text[64];
} iso_phrase;
iso_phrase iso_phrase_point(const double *x, int count); /* "(0.5, 1)" */
iso_phrase iso_phrase_side(iso_side side);               /* "side u1 of patch 3" */

static inline const iso_trim *iso_geometry_trim_of(const iso_geometry *geometry, size_t patch)
{
    return geometry->trims ? geometry->trims[patch] : NULL;
}

#endif
