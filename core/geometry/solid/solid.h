/* One closed solid, bounded by triangles. */
#ifndef ISO_SOLID_H
#define ISO_SOLID_H

#include "core/base/error.h"
#include "core/geometry/splines/vector.h"
#include "isodyn/part.h"

/* Lengths are in metres. Every directed edge is cancelled by its reverse, though more than two triangles may meet on
 * it. The three vertices of a triangle differ, but its area may be zero. The surface is one outer shell and the shells
 * of its cavities. */
typedef struct iso_solid {
    size_t vertex_count, triangle_count, face_count;
    double (*vertices)[3];
    int (*triangles)[3]; /* anticlockwise, seen from outside the material */
    int *face_of;        /* for each triangle, from 0 */
    iso_part_face *faces;
    iso_bounds bounds;
    double volume, area;
    size_t cavity_count;
    double unit;        /* metres in one unit of the file */
    size_t solid_count; /* in the file */
    double (*solid_sizes)[3];
    iso_warnings warnings;
} iso_solid;

/* Welds and orients the triangles. Refuses them if they leave a hole, cross each other or bound several bodies. */
iso_status iso_solid_create(const iso_triangles *triangles, const iso_part_spec *spec, iso_solid **out, iso_error *err);
void iso_solid_free(iso_solid *solid);

/* The outward normal of a triangle, as long as twice its area. */
static inline void iso_solid_normal(const iso_solid *solid, size_t triangle, double *normal)
{
    const int *v = solid->triangles[triangle];
    const double *a = solid->vertices[v[0]], *b = solid->vertices[v[1]], *c = solid->vertices[v[2]];
    iso_vec_cross((const double[3]){b[0] - a[0], b[1] - a[1], b[2] - a[2]},
                  (const double[3]){c[0] - a[0], c[1] - a[1], c[2] - a[2]}, normal);
}

/* The triangle nearest to x, by a search of them all, and its point that is nearest. */
size_t iso_solid_nearest(const iso_solid *solid, const double *x, double *nearest);

#endif
