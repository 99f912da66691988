#include "core/geometry/solid/edges.h"

#include "core/geometry/solid/stages.h"

#include <stdlib.h>
#include <string.h>

/* Triangles closer than this many radians lie on each other: the round-off of single precision, with a margin. */
#define SAME_ANGLE 1e-5

static int end_of(const iso_solid *solid, int side, bool higher)
{
    return iso_side_vertex(solid, side, iso_side_ascends(solid, side) == higher);
}

/* A stable counting sort of the sides by one end. */
static void sort_by_end(const iso_solid *solid, bool higher, const int *from, int *to, int *place)
{
    const size_t count = 3 * solid->triangle_count;
    memset(place, 0, (solid->vertex_count + 1) * sizeof *place);
    for (size_t i = 0; i < count; i++)
        place[end_of(solid, from[i], higher) + 1]++;
    for (size_t v = 0; v < solid->vertex_count; v++)
        place[v + 1] += place[v];
    for (size_t i = 0; i < count; i++)
        to[place[end_of(solid, from[i], higher)]++] = from[i];
}

static bool on_one_edge(const iso_solid *solid, int a, int b)
{
    return end_of(solid, a, false) == end_of(solid, b, false) && end_of(solid, a, true) == end_of(solid, b, true);
}

iso_status iso_edges_find(const iso_solid *solid, iso_edges *edges, iso_error *err)
{
    const int count = 3 * (int)solid->triangle_count;
    iso_status status = ISO_OK;
    iso_edges_release(edges);
    int *place = calloc(solid->vertex_count + 1, sizeof *place);
    edges->first = calloc(count + 1, sizeof *edges->first);
    edges->sides = calloc(count + 1, sizeof *edges->sides);
    if (!place || !edges->first || !edges->sides) {
        status = iso_no_memory(err, "a part's edges");
        goto done;
    }
    for (int i = 0; i < count; i++)
        edges->sides[i] = i;
    sort_by_end(solid, true, edges->sides, edges->first, place);
    sort_by_end(solid, false, edges->first, edges->sides, place);
    for (int i = 0; i < count; i++) {
        if (!i || !on_one_edge(solid, edges->sides[i - 1], edges->sides[i]))
            edges->first[edges->count++] = i;
        else if (i - edges->first[edges->count - 1] == ISO_MAX_ON_EDGE)
            status = iso_refuse(err, "", "more than %d triangles meet on the edge at " ISO_AT ", which no solid has",
                                ISO_MAX_ON_EDGE, ISO_XYZ(solid->vertices[end_of(solid, edges->sides[i], false)]));
        if (status != ISO_OK) goto done;
    }
    edges->first[edges->count] = count;
done:
    free(place);
    return status;
}

void iso_edges_release(iso_edges *edges)
{
    free(edges->first);
    free(edges->sides);
    *edges = (iso_edges){0};
}

/* The normal that a side's triangle would have if the side ascended. It points towards greater angles. */
static void ascending_normal(const iso_solid *solid, int side, double *normal)
{
    iso_solid_normal(solid, side / 3, normal);
    for (int c = 0; c < 3 && !iso_side_ascends(solid, side); c++)
        normal[c] = -normal[c];
}

void iso_edges_sort_around(const iso_solid *solid, iso_edges *edges, size_t edge)
{
    int *sides = edges->sides + edges->first[edge];
    const double *low = solid->vertices[end_of(solid, sides[0], false)];
    const double *high = solid->vertices[end_of(solid, sides[0], true)];
    const double axis[3] = {high[0] - low[0], high[1] - low[1], high[2] - low[2]};
    double angle[ISO_MAX_ON_EDGE], start[3], normal[3], turn[3];
    ascending_normal(solid, sides[0], start);
    for (int i = 0; i < iso_edge_valence(edges, edge); i++) {
        const int side = sides[i];
        ascending_normal(solid, side, normal);
        iso_vec_cross(start, normal, turn);
        double own = atan2(iso_vec_dot(turn, axis), iso_vec_dot(start, normal) * iso_vec_norm(axis));
        own = fmod(own + (iso_side_ascends(solid, side) ? -SAME_ANGLE : SAME_ANGLE) + 2 * M_PI, 2 * M_PI);
        int at = i;
        for (; at && angle[at - 1] > own; at--) {
            angle[at] = angle[at - 1];
            sides[at] = sides[at - 1];
        }
        angle[at] = own;
        sides[at] = side;
    }
}

void iso_solid_drop(iso_solid *solid, const bool *drop)
{
    size_t kept = 0;
    for (size_t t = 0; t < solid->triangle_count; t++) {
        const int *v = solid->triangles[t];
        if ((drop && drop[t]) || v[0] == v[1] || v[1] == v[2] || v[2] == v[0]) continue;
        memmove(solid->triangles[kept], v, sizeof *solid->triangles);
        solid->face_of[kept++] = solid->face_of[t];
    }
    solid->triangle_count = kept;
}
