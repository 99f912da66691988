/* The triangles on each edge. Side 3t + k of triangle t runs from its corner k to the next. */
#ifndef ISO_SOLID_EDGES_H
#define ISO_SOLID_EDGES_H

#include "core/geometry/solid/solid.h"

enum { ISO_MAX_ON_EDGE = 64 };

typedef struct {
    size_t count;
    int *first; /* count + 1 places in `sides` */
    int *sides;
} iso_edges;

/* Replaces what `edges` held, which starts as zeros. */
iso_status iso_edges_find(const iso_solid *solid, iso_edges *edges, iso_error *err);
void iso_edges_release(iso_edges *edges);
/* Sorts an edge's sides by their angle about it, anticlockwise seen from its higher vertex. Two triangles that lie on
 * each other are taken to face each other. */
void iso_edges_sort_around(const iso_solid *solid, iso_edges *edges, size_t edge);

/* Removes the triangles that are marked, and those with a repeated vertex. `drop` may be NULL. */
void iso_solid_drop(iso_solid *solid, const bool *drop);

static inline int iso_edge_valence(const iso_edges *edges, size_t edge)
{
    return edges->first[edge + 1] - edges->first[edge];
}

/* Vertex 0 of a side is its start, 1 its end, and 2 the triangle's other corner. */
static inline int iso_side_vertex(const iso_solid *solid, int side, int k)
{
    return solid->triangles[side / 3][(side + k) % 3];
}

static inline bool iso_side_ascends(const iso_solid *solid, int side)
{
    return iso_side_vertex(solid, side, 0) < iso_side_vertex(solid, side, 1);
}

static inline void iso_solid_turn(iso_solid *solid, size_t triangle)
{
    int *v = solid->triangles[triangle];
    const int second = v[1];
    v[1] = v[2];
    v[2] = second;
}

#endif
