#include "core/geometry/solid/rim.h"

#include <stdlib.h>
#include <string.h>

/* An edge may be tried against every vertex of the rim, so a longer rim than this is not split. */
enum { LONGEST_RIM = 30000, MOST_ON_SIDE = 256 };

/* A vertex on an open edge, and its place along a direction in which no design lines up its points. */
typedef struct {
    double place;
    int vertex;
} rim_vertex;

static double place_of(const double *x)
{
    return 0.4082 * x[0] + 0.5345 * x[1] + 0.7399 * x[2];
}

static int by_place(const void *a, const void *b)
{
    const rim_vertex *p = a, *q = b;
    return p->place != q->place ? (p->place > q->place) - (p->place < q->place) : p->vertex - q->vertex;
}

/* Lists the vertices of open edges in order of place, and returns their count. `seen` starts as zeros. */
static size_t list_rim(const iso_solid *solid, const iso_edges *edges, int *seen, rim_vertex *rim)
{
    size_t count = 0;
    for (size_t e = 0; e < edges->count; e++)
        for (int end = 0; end < 2 && iso_edge_valence(edges, e) % 2; end++) {
            const int v = iso_side_vertex(solid, edges->sides[edges->first[e]], end);
            if (!seen[v]) rim[count++] = (rim_vertex){place_of(solid->vertices[v]), v};
            seen[v] = 1;
        }
    qsort(rim, count, sizeof *rim, by_place);
    return count;
}

iso_status iso_rim_join(iso_solid *solid, iso_edges *edges, double tolerance, iso_error *err)
{
    iso_status status = ISO_OK;
    int *becomes = calloc(solid->vertex_count, sizeof *becomes);
    rim_vertex *rim = calloc(solid->vertex_count, sizeof *rim);
    if (!becomes || !rim) {
        status = iso_no_memory(err, "a part's vertices");
        goto done;
    }
    const size_t count = list_rim(solid, edges, becomes, rim);
    for (size_t v = 0; v < solid->vertex_count; v++)
        becomes[v] = (int)v;
    for (size_t i = 0; i < count; i++) {
        const int v = rim[i].vertex;
        for (size_t j = i + 1; becomes[v] == v && j < count && rim[j].place - rim[i].place <= tolerance; j++) {
            const int w = rim[j].vertex;
            if (becomes[w] == w && iso_vec_distance(solid->vertices[v], solid->vertices[w]) <= tolerance)
                becomes[w] = v;
        }
    }
    for (size_t t = 0; t < solid->triangle_count; t++)
        for (int k = 0; k < 3; k++)
            solid->triangles[t][k] = becomes[solid->triangles[t][k]];
    iso_solid_drop(solid, NULL);
    status = iso_edges_find(solid, edges, err);
done:
    free(becomes);
    free(rim);
    return status;
}

typedef struct {
    iso_solid *solid;
    double tolerance;
    size_t count, capacity; /* of the rim, and of the solid's triangles */
    rim_vertex *rim;
} splitter;

static const rim_vertex *first_from(const splitter *s, double place)
{
    size_t low = 0, high = s->count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (s->rim[middle].place < place)
            low = middle + 1;
        else
            high = middle;
    }
    return s->rim + low;
}

/* Lists the rim's vertices that lie on a side, with their distances along it as places, and returns their count. */
static size_t find_on_side(const splitter *s, int side, rim_vertex *found)
{
    const int end = iso_side_vertex(s->solid, side, 1), apex = iso_side_vertex(s->solid, side, 2);
    const double *a = s->solid->vertices[iso_side_vertex(s->solid, side, 0)], *b = s->solid->vertices[end];
    const double axis[3] = {b[0] - a[0], b[1] - a[1], b[2] - a[2]}, square = iso_vec_dot(axis, axis);
    const double last = fmax(place_of(a), place_of(b)) + s->tolerance;
    size_t count = 0;
    for (const rim_vertex *v = first_from(s, fmin(place_of(a), place_of(b)) - s->tolerance);
         v < s->rim + s->count && v->place <= last && count < MOST_ON_SIDE; v++) {
        const double *x = s->solid->vertices[v->vertex], offset[3] = {x[0] - a[0], x[1] - a[1], x[2] - a[2]};
        const double along = iso_vec_dot(offset, axis);
        double aside[3];
        iso_vec_cross(offset, axis, aside);
        if (along > 0 && along < square && v->vertex != end && v->vertex != apex &&
            iso_vec_dot(aside, aside) <= s->tolerance * s->tolerance * square)
            found[count++] = (rim_vertex){along, v->vertex};
    }
    qsort(found, count, sizeof *found, by_place);
    return count;
}

/* Makes the triangle a fan from the side's opposite corner, and tells whether it did. */
static bool split_side(splitter *s, int side)
{
    iso_solid *solid = s->solid;
    rim_vertex chain[MOST_ON_SIDE];
    const size_t count = find_on_side(s, side, chain);
    if (solid->triangle_count + count > s->capacity) return false;
    int *own = solid->triangles[side / 3];
    for (size_t k = 0; k < count; k++) {
        int *added = memcpy(solid->triangles[solid->triangle_count], own, sizeof *solid->triangles);
        solid->face_of[solid->triangle_count++] = solid->face_of[side / 3];
        added[(side + 1) % 3] = own[side % 3] = chain[k].vertex;
    }
    return count;
}

static bool reserve(splitter *s)
{
    s->capacity = s->solid->triangle_count + 2 * s->count;
    int(*triangles)[3] = realloc(s->solid->triangles, (s->capacity + 1) * sizeof *triangles);
    if (triangles) s->solid->triangles = triangles;
    int *face_of = realloc(s->solid->face_of, (s->capacity + 1) * sizeof *face_of);
    if (face_of) s->solid->face_of = face_of;
    return triangles && face_of;
}

iso_status iso_rim_split(iso_solid *solid, iso_edges *edges, double tolerance, iso_error *err)
{
    splitter s = {solid, tolerance, .rim = calloc(solid->vertex_count, sizeof *s.rim)};
    int *seen = calloc(solid->vertex_count, sizeof *seen);
    bool *is_split = calloc(solid->triangle_count, sizeof *is_split);
    iso_status status = ISO_OK;
    if (s.rim && seen) s.count = list_rim(solid, edges, seen, s.rim);
    if (!s.rim || !seen || !is_split || !reserve(&s)) {
        status = iso_no_memory(err, "a part's triangles");
        goto done;
    }
    for (size_t e = 0; s.count <= LONGEST_RIM && e < edges->count; e++) {
        const int side = edges->sides[edges->first[e]];
        if (iso_edge_valence(edges, e) == 1 && !is_split[side / 3]) is_split[side / 3] = split_side(&s, side);
    }
    status = iso_edges_find(solid, edges, err);
done:
    free(s.rim);
    free(seen);
    free(is_split);
    return status;
}
