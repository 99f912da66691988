#include "core/discretisation/immersed/cutting/joins.h"

#include "core/base/sets.h"

#include <stdlib.h>

/* Of two crossings at one place, the one that leaves comes first. A gap of no width then stays open, and a wall of no
 * thickness has the winding -1, which counts as material. */
static int compare_crossings(const void *one, const void *other)
{
    const iso_crossing *a = one, *b = other;
    if (a->edge != b->edge) return a->edge - b->edge;
    if (a->at != b->at) return a->at < b->at ? -1 : 1;
    return a->entering != b->entering ? a->entering - b->entering : a->fragment - b->fragment;
}

/* Joins the fragments that share a triangle's edge, and lists their crossings. */
static void walk_fragments(iso_joins *cell)
{
    cell->crossing_count = 0;
    for (int f = 0; f < cell->count; f++) {
        const iso_fragment *fragment = &cell->fragments[f];
        const iso_corner *corners = cell->corners + fragment->first_corner;
        for (int k = 0, last = fragment->corner_count - 1; k < fragment->corner_count; last = k++) {
            const int before = corners[last].side, after = corners[k].side;
            if (!iso_is_wall(after)) iso_set_join(cell->parent, f, iso_fragment_beside(cell, f, after));
            if (!iso_is_wall(after) || !iso_is_wall(before)) continue;
            const int a = iso_wall_axis(before), b = iso_wall_axis(after), axis = 3 - a - b;
            const int node = iso_wall_is_high(before) << a | iso_wall_is_high(after) << b;
            cell->crossings[cell->crossing_count++] =
                (iso_crossing){iso_edge_from(node, axis), f, -fragment->facing[axis], corners[k].at[axis]};
        }
    }
    qsort(cell->crossings, (size_t)cell->crossing_count, sizeof *cell->crossings, compare_crossings);
}

static void set_windings(iso_joins *cell)
{
    int rise[ISO_CELL_EDGES] = {0};
    for (int k = 0; k < cell->crossing_count; k++)
        rise[cell->crossings[k].edge] += cell->crossings[k].entering;
    for (int axis = 0; axis < 3; axis++)
        for (int node = 0; node < 1 << axis; node++)
            cell->winding[node | 1 << axis] = cell->winding[node] + rise[iso_edge_from(node, axis)];
}

/* Joins the two ends of every stretch of material along the cell's edges. */
static void walk_edges(iso_joins *cell)
{
    const iso_crossing *next = cell->crossings, *end = next + cell->crossing_count;
    for (int edge = 0; edge < ISO_CELL_EDGES; edge++) {
        const int node = iso_edge_start(edge);
        int behind = cell->count + node, winding = cell->winding[node];
        for (; next < end && next->edge == edge; next++) {
            if (winding) iso_set_join(cell->parent, behind, next->fragment);
            behind = next->fragment;
            winding += next->entering;
        }
        if (winding) iso_set_join(cell->parent, behind, cell->count + (node | 1 << edge / 4));
    }
}

static int count_sets(iso_joins *cell)
{
    int sets = 0;
    for (int e = 0; e < cell->count + ISO_NODES; e++)
        sets += cell->parent[e] == e && (e < cell->count || cell->winding[e - cell->count]);
    return sets;
}

void iso_join_cell(iso_joins *cell)
{
    for (int e = 0; e < cell->count + ISO_NODES; e++)
        cell->parent[e] = e;
    walk_fragments(cell);
    set_windings(cell);
    walk_edges(cell);
    if (count_sets(cell) > 1) iso_join_enclosed(cell);
}
