/* Each row of cells along x starts in the void. A cut cell passes on whether its next node is in the material, and the
 * cells up to the next cut one are then all whole or all empty. */
#include "core/discretisation/immersed/cutting/sweep.h"

#include "core/base/array.h"
#include "core/base/sets.h"
#include "core/discretisation/immersed/cutting/joins.h"

#include <limits.h>
#include <string.h>

static const double NO_VOLUME = 1e-12; /* of a cell; a hundred times the round-off of a moment */

static bool append(iso_raw_pieces *out, iso_raw_piece piece)
{
    iso_raw_piece *items = out->count < INT_MAX ? iso_array_grow(out->items, out->count, sizeof *items) : NULL;
    if (!items) return false;
    out->items = items;
    items[out->count++] = piece;
    return true;
}

/* Makes a piece of each set. The root of a set is its first element, so it is met before the others. */
static bool append_sets(iso_joins *cell, iso_fragments *fragments, int first, iso_raw_pieces *out)
{
    const int *index = fragments->items[first].cell;
    int *piece_of = cell->loop;
    for (int e = 0; e < cell->count + ISO_NODES; e++) {
        if (e >= cell->count && !cell->winding[e - cell->count]) continue;
        const int root = iso_set_root(cell->parent, e);
        piece_of[e] = root == e ? (int)out->count : piece_of[root];
        if (root == e && !append(out, (iso_raw_piece){{index[0], index[1], index[2]}, first, cell->count, .nodes = 0}))
            return false;
        if (e < cell->count)
            fragments->items[first + e].piece = piece_of[e];
        else
            out->items[piece_of[e]].nodes |= 1U << (e - cell->count);
    }
    return true;
}

/* A set of negative volume is a hole that found no material around it, as where two surfaces touch or cross within
 * round-off. The cell is then better taken as one piece. */
static bool has_stray_hole(const iso_fragments *fragments, const iso_raw_pieces *out, size_t first_piece)
{
    bool stray = false;
    for (size_t p = first_piece; p < out->count && out->count > first_piece + 1; p++) {
        const iso_patch_of_piece patch = iso_raw_patch(fragments, &out->items[p], (int)p);
        double volume = 0;
        iso_add_volume_moments(&patch, iso_far_winding(&out->items[p]), 1, &volume);
        stray |= volume < -NO_VOLUME;
    }
    return stray;
}

static void find_wall_against(const iso_fragments *fragments, iso_raw_piece *raw, int piece)
{
    iso_bounds box = iso_bounds_empty();
    for (int node = 0; node < ISO_NODES; node++)
        if (raw->nodes >> node & 1)
            iso_bounds_add(&box, (const double[3]){(node & 1) - 0.5, (node >> 1 & 1) - 0.5, (node >> 2) - 0.5});
    for (int f = 0; f < raw->fragment_count; f++) {
        const iso_fragment *fragment = &fragments->items[raw->first_fragment + f];
        for (int k = 0; fragment->piece == piece && k < fragment->corner_count; k++)
            iso_bounds_add(&box, fragments->corners[fragment->first_corner + k].at);
    }
    for (int axis = 2; axis >= 0; axis--) {
        if (box.high[axis] < ISO_SLIVER - 0.5) raw->against = iso_wall(axis, false);
        if (box.low[axis] > 0.5 - ISO_SLIVER) raw->against = iso_wall(axis, true);
        raw->flat |= box.low[axis] == box.high[axis];
    }
}

static bool append_cut_cell(iso_joins *cell, iso_fragments *fragments, int first, iso_raw_pieces *out)
{
    const size_t first_piece = out->count;
    iso_join_cell(cell);
    if (!append_sets(cell, fragments, first, out)) return false;
    if (has_stray_hole(fragments, out, first_piece)) {
        out->count = first_piece;
        memset(cell->parent, 0, ((size_t)cell->count + ISO_NODES) * sizeof *cell->parent);
        if (!append_sets(cell, fragments, first, out)) return false;
    }
    for (size_t p = first_piece; p < out->count; p++)
        find_wall_against(fragments, &out->items[p], (int)p);
    return true;
}

static int fragments_in_cell(const iso_fragments *fragments, size_t first)
{
    const int64_t key = iso_cell_key(fragments->items[first].cell);
    size_t end = first + 1;
    while (end < fragments->count && iso_cell_key(fragments->items[end].cell) == key)
        end++;
    return (int)(end - first);
}

static bool sweep(iso_joins *cell, iso_fragments *fragments, iso_raw_pieces *out)
{
    for (size_t first = 0; first < fragments->count; first += (size_t)cell->count) {
        const int *index = fragments->items[first].cell;
        cell->winding[0] = cell->winding[1];
        for (int i = cell->winding[0] ? fragments->items[first - 1].cell[0] + 1 : index[0]; i < index[0]; i++)
            if (!append(out, (iso_raw_piece){{i, index[1], index[2]}, .nodes = UCHAR_MAX})) return false;
        cell->fragments = &fragments->items[first];
        cell->count = fragments_in_cell(fragments, first);
        if (!append_cut_cell(cell, fragments, (int)first, out)) return false;
    }
    return true;
}

bool iso_sweep_cells(const iso_solid *solid, iso_fragments *fragments, iso_raw_pieces *out)
{
    size_t most = 0;
    for (size_t first = 0, count; first < fragments->count; first += count) {
        count = (size_t)fragments_in_cell(fragments, first);
        most = count > most ? count : most;
    }
    iso_joins cell = {.corners = fragments->corners,
                      .across = iso_triangles_across(solid),
                      .parent = malloc((most + ISO_NODES) * sizeof *cell.parent),
                      .loop = malloc((most + ISO_NODES) * sizeof *cell.loop),
                      .crossings = malloc((most + 1) * ISO_MAX_CORNERS * sizeof *cell.crossings)};
    const bool done = cell.across && cell.parent && cell.loop && cell.crossings && sweep(&cell, fragments, out);
    free(cell.across);
    free(cell.parent);
    free(cell.loop);
    free(cell.crossings);
    return done;
}
