/* Spline geometry: patches, and what a file declares about them. Error pointers are relative to a job's `geometry`. */
#ifndef ISODYN_GEOMETRY_H
#define ISODYN_GEOMETRY_H

#include "base.h"

typedef struct iso_geometry iso_geometry;

typedef struct {
    int dim;       /* parametric directions, 1 to 3 */
    int space_dim; /* coordinates of a point, dim to 3 */
    int degree[ISO_MAX_DIM];
    size_t knot_count[ISO_MAX_DIM];
    const double *knots[ISO_MAX_DIM];
    size_t point_count;
    const double *points;  /* Cartesian, space_dim each; the first direction runs fastest */
    const double *weights; /* point_count of them, or NULL for all 1 */
} iso_patch_spec;

/* Side 2a + e is the end e of direction a: 0 to 5 are u0, u1, v0, v1, w0, w1. */
typedef struct {
    int patch, side;
} iso_side;
const char *iso_side_name(int side);

/* Direction a of the first patch runs along direction[a] of the second, backwards if reversed[a]. */
typedef struct {
    iso_side first, second;
    int direction[ISO_MAX_DIM];
    bool reversed[ISO_MAX_DIM];
    bool declared; /* by the file, rather than found */
    double gap;    /* the largest distance seen between the two sides */
} iso_interface;

/* A boundary that the file numbers. */
typedef struct {
    int number;
    char name[64];
    size_t side_count;
    iso_side *sides;
} iso_boundary;

/* Valid until the geometry changes or is freed. */
typedef struct {
    const char *format; /* "inline", "builtin", "geopdes", "gismo" or "gotools" */
    int dim, space_dim;
    size_t patch_count, boundary_count, warning_count;
    const iso_boundary *boundaries;
    const iso_warning *warnings;
    bool trimmed;
    int coordinates; /* of a point: space_dim, or 3 for a planar model that is drawn off the plane z = 0 */
    double height;   /* the z of a planar model */
} iso_geometry_info;

/* A parameter of a built-in shape: one number, or one per direction. */
typedef struct {
    const char *name;
    int count;
    double value[ISO_MAX_DIM];
} iso_parameter;

typedef struct {
    const char *name, *description;
    size_t parameter_count;
    const iso_parameter *defaults;
} iso_builtin;

iso_status iso_geometry_from_patches(const iso_patch_spec *patches, size_t count, iso_geometry **out, iso_error *err);
/* Reads a GeoPDEs, G+Smo or GoTools file, recognised from its contents and perhaps compressed with gzip.
 * A message gives the line; the pointer is empty. */
iso_status iso_geometry_read(const char *bytes, size_t size, iso_geometry **out, iso_error *err);
iso_status iso_geometry_builtin(const char *name, const iso_parameter *parameters, size_t count, iso_geometry **out,
                                iso_error *err);
/* The built-in shapes in turn; NULL after the last. */
const iso_builtin *iso_builtin_at(size_t index);

/* Multiplies every coordinate of the patches. Level sets, earlier or later, are still read in the first coordinates. */
iso_status iso_geometry_scale(iso_geometry *geometry, double factor, iso_error *err);

iso_geometry_info iso_geometry_describe(const iso_geometry *geometry);
/* A view of one patch, with its knots clamped. */
iso_patch_spec iso_geometry_patch(const iso_geometry *geometry, size_t index);
void iso_geometry_free(iso_geometry *geometry);

#endif
