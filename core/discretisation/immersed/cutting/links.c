/* A region of material on the wall between two cells is bounded by a fragment, whose triangle then goes on into the
 * next cell, or else it is the whole wall and holds the wall's nodes. */
#include "core/base/array.h"
#include "core/discretisation/immersed/cutting/sweep.h"

/* The pieces of one cell. */
typedef struct {
    size_t first, end;
} range;

typedef struct {
    const iso_fragments *fragments;
    iso_raw_pieces *pieces;
    size_t first_link; /* of the present wall */
    bool failed;
} linker;

static void add_link(linker *l, iso_link link)
{
    iso_raw_pieces *p = l->pieces;
    for (size_t k = l->first_link; k < p->link_count; k++)
        if (p->links[k].low == link.low && p->links[k].high == link.high) return;
    iso_link *links = iso_array_grow(p->links, p->link_count, sizeof *links);
    l->failed |= !links;
    if (!links) return;
    p->links = links;
    links[p->link_count++] = link;
}

static bool reaches(const iso_fragments *fragments, const iso_fragment *fragment, int wall)
{
    for (int k = 0; k < fragment->corner_count; k++)
        if (fragments->corners[fragment->first_corner + k].side == wall) return true;
    return false;
}

static void link_wall(linker *l, range low, range high, int axis)
{
    const iso_raw_piece *items = l->pieces->items, *below = &items[low.first], *above = &items[high.first];
    l->first_link = l->pieces->link_count;
    for (size_t a = low.first; a < low.end; a++)
        for (size_t b = high.first; b < high.end; b++)
            if (items[a].nodes >> (1 << axis) & items[b].nodes & 1) add_link(l, (iso_link){(int)a, (int)b, axis});
    const size_t pairs = (low.end - low.first) * (high.end - high.first);
    const iso_fragment *others = l->fragments->items + above->first_fragment;
    for (int f = 0; f < below->fragment_count && l->pieces->link_count - l->first_link < pairs; f++) {
        const iso_fragment *fragment = &l->fragments->items[below->first_fragment + f];
        if (!reaches(l->fragments, fragment, iso_wall(axis, true))) continue;
        const int other = iso_fragment_of_triangle(others, above->fragment_count, fragment->triangle);
        if (other >= 0) add_link(l, (iso_link){fragment->piece, others[other].piece, axis});
    }
}

/* The pieces of the cell with this key, which lie at `from` or later. */
static range pieces_of_cell(const iso_raw_pieces *pieces, size_t from, int64_t key)
{
    range found = {from, from};
    while (found.first < pieces->count && iso_cell_key(pieces->items[found.first].cell) < key)
        found.end = ++found.first;
    while (found.end < pieces->count && iso_cell_key(pieces->items[found.end].cell) == key)
        found.end++;
    return found;
}

bool iso_link_pieces(const iso_fragments *fragments, iso_raw_pieces *pieces)
{
    linker l = {.fragments = fragments, .pieces = pieces};
    range next[3] = {{0}};
    for (range cell = {0}; cell.end < pieces->count && !l.failed;) {
        const int64_t key = iso_cell_key(pieces->items[cell.end].cell);
        cell = pieces_of_cell(pieces, cell.end, key);
        for (int axis = 0; axis < 3; axis++) {
            next[axis] = pieces_of_cell(pieces, next[axis].end, key + iso_cell_stride(axis));
            if (next[axis].end > next[axis].first) link_wall(&l, cell, next[axis], axis);
        }
    }
    return !l.failed;
}
