/* Which triangle continues the surface across each edge. */
#include "core/discretisation/immersed/cutting/fragments.h"

#include <stdlib.h>

/* Edge 3 t + e of the solid runs from vertex e of triangle t, here for `step` 0, to the next. */
static int vertex_of(const iso_solid *solid, int edge, int step)
{
    return solid->triangles[edge / 3][(edge + step) % 3];
}

/* How far the triangle of `edge` turns about it, through the material, before it meets the triangle of `reverse`. */
static double turn(const iso_solid *solid, int edge, int reverse)
{
    const double *from = solid->vertices[vertex_of(solid, edge, 0)], *to = solid->vertices[vertex_of(solid, edge, 1)];
    const double along[3] = {to[0] - from[0], to[1] - from[1], to[2] - from[2]};
    double normal[3], other[3], cross[3];
    iso_solid_normal(solid, (size_t)edge / 3, normal);
    iso_solid_normal(solid, (size_t)reverse / 3, other);
    iso_vec_cross(normal, other, cross);
    return M_PI - atan2(iso_vec_dot(cross, along), iso_vec_dot(normal, other) * iso_vec_norm(along));
}

iso_across *iso_triangles_across(const iso_solid *solid)
{
    const int edge_count = 3 * (int)solid->triangle_count;
    iso_across *across = malloc(solid->triangle_count * sizeof *across);
    int *latest = malloc((solid->vertex_count + (size_t)edge_count) * sizeof *latest);
    if (!across || !latest) {
        free(across);
        free(latest);
        return NULL;
    }
    int *earlier = latest + solid->vertex_count; /* the edges that leave each vertex, as linked lists */
    for (size_t v = 0; v < solid->vertex_count; v++)
        latest[v] = -1;
    for (int edge = 0; edge < edge_count; edge++) {
        earlier[edge] = latest[vertex_of(solid, edge, 0)];
        latest[vertex_of(solid, edge, 0)] = edge;
    }
    for (int edge = 0; edge < edge_count; edge++) {
        int best = -1;
        for (int other = latest[vertex_of(solid, edge, 1)]; other >= 0; other = earlier[other]) {
            if (vertex_of(solid, other, 1) != vertex_of(solid, edge, 0)) continue;
            if (best < 0 || turn(solid, edge, other) < turn(solid, edge, best)) best = other;
        }
        across[edge / 3][edge % 3] = (best < 0 ? edge : best) / 3;
    }
    free(latest);
    return across;
}
