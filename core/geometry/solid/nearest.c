/* The point of a solid's surface that is nearest to a given one. */
#include "core/geometry/solid/solid.h"

#include <string.h>

static void keep_if_nearer(const double *x, const double *candidate, double *nearest, double *distance)
{
    const double own = iso_vec_distance(x, candidate);
    if (own >= *distance) return;
    *distance = own;
    memcpy(nearest, candidate, 3 * sizeof *nearest);
}

/* The nearest point is x's projection onto the plane if that is inside all three sides, and is otherwise on a side. */
static void try_triangle(const iso_solid *solid, size_t t, const double *x, double *nearest, double *distance)
{
    double normal[3], inward[3], candidate[3], height = 0;
    iso_solid_normal(solid, t, normal);
    bool inside = iso_vec_dot(normal, normal) > 0;
    for (int k = 0; k < 3; k++) {
        const double *a = solid->vertices[solid->triangles[t][k]];
        const double *b = solid->vertices[solid->triangles[t][(k + 1) % 3]];
        const double side[3] = {b[0] - a[0], b[1] - a[1], b[2] - a[2]};
        const double offset[3] = {x[0] - a[0], x[1] - a[1], x[2] - a[2]};
        const double share = fmin(fmax(iso_vec_dot(offset, side) / iso_vec_dot(side, side), 0), 1);
        for (int c = 0; c < 3; c++)
            candidate[c] = a[c] + share * side[c];
        keep_if_nearer(x, candidate, nearest, distance);
        iso_vec_cross(normal, side, inward);
        inside &= iso_vec_dot(inward, offset) > 0;
        height = iso_vec_dot(normal, offset);
    }
    if (!inside) return;
    for (int c = 0; c < 3; c++)
        candidate[c] = x[c] - height * normal[c] / iso_vec_dot(normal, normal);
    keep_if_nearer(x, candidate, nearest, distance);
}

size_t iso_solid_nearest(const iso_solid *solid, const double *x, double *nearest)
{
    size_t best = 0;
    double distance = INFINITY;
    memcpy(nearest, solid->vertices[solid->triangles[0][0]], 3 * sizeof *nearest);
    for (size_t t = 0; t < solid->triangle_count; t++) {
        const double before = distance;
        iso_bounds box = iso_bounds_empty();
        for (int k = 0; k < 3; k++)
            iso_bounds_add(&box, solid->vertices[solid->triangles[t][k]]);
        if (iso_bounds_distance(&box, x) < distance) try_triangle(solid, t, x, nearest, &distance);
        if (distance < before) best = t;
    }
    return best;
}
