/* The straight way from a point of the material to the nearest fragment of its cell crosses no other, so that fragment
 * bounds the piece which holds the point. */
#include "core/discretisation/immersed/cutting/pieces.h"

typedef struct {
    const double *x;
    int triangle; /* the only one that counts, unless it is negative */
    int piece;
    double distance; /* squared, in cells */
} search;

/* The first of some items that is not before a cell. They start with their own, and follow the axis. */
static size_t first_from(const void *items, size_t count, size_t item_size, int axis, const int cell[3])
{
    const int64_t key = iso_piece_key(axis, cell);
    size_t low = 0, high = count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (iso_piece_key(axis, (const int *)((const char *)items + middle * item_size)) < key)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Squared. */
static double distance_to_polygon(const iso_corner *corners, int count, const double *x)
{
    double normal[3] = {0}, turn[ISO_MAX_CORNERS][3], to_sides = INFINITY, height = 0;
    for (int k = 0; k < count; k++) {
        const double *p = corners[k].at, *q = corners[(k + 1) % count].at;
        const double side[3] = {q[0] - p[0], q[1] - p[1], q[2] - p[2]}, to[3] = {x[0] - p[0], x[1] - p[1], x[2] - p[2]};
        const double length = iso_vec_dot(side, side);
        const double share = length > 0 ? fmax(0, fmin(iso_vec_dot(side, to) / length, 1)) : 0;
        const double gap[3] = {to[0] - share * side[0], to[1] - share * side[1], to[2] - share * side[2]};
        to_sides = fmin(to_sides, iso_vec_dot(gap, gap));
        iso_vec_cross(side, to, turn[k]);
        for (int a = 0; a < 3; a++)
            normal[a] += turn[k][a];
    }
    static const double NO_AREA = 1e-20; /* squared; the normal of a smaller polygon is mostly round-off */
    bool over = iso_vec_dot(normal, normal) > NO_AREA;
    for (int k = 0; k < count; k++)
        over &= iso_vec_dot(turn[k], normal) >= 0;
    for (int a = 0; a < 3; a++)
        height += normal[a] * (x[a] - corners[0].at[a]);
    return over ? height * height / iso_vec_dot(normal, normal) : to_sides;
}

static void search_cell(const iso_pieces *pieces, const int cell[3], search *s)
{
    const iso_fragments *all = &pieces->fragments;
    const int64_t key = iso_cell_key(cell);
    double local[3];
    iso_grid_local(&pieces->grid, cell, s->x, local);
    for (size_t f = first_from(all->items, all->count, sizeof *all->items, 2, cell);
         f < all->count && iso_cell_key(all->items[f].cell) == key; f++) {
        const iso_fragment *fragment = &all->items[f];
        if (s->triangle >= 0 && fragment->triangle != s->triangle) continue;
        const double distance =
            distance_to_polygon(all->corners + fragment->first_corner, fragment->corner_count, local);
        if (distance >= s->distance) continue;
        s->distance = distance;
        s->piece = fragment->piece;
    }
}

static bool is_in_cell(const iso_pieces *pieces, size_t piece, int64_t key)
{
    return piece < pieces->count && iso_cell_key(pieces->items[piece].cell) == key;
}

int iso_piece_at(const iso_pieces *pieces, const double *x, int triangle)
{
    static const double ON_WALL = 1e-6; /* cells; such a point may belong to a face in the next cell */
    search s = {x, triangle, -1, INFINITY};
    int cell[3];
    bool on_wall = false;
    for (int a = 0; a < 3; a++) {
        const double at = (x[a] - pieces->grid.origin[a]) / pieces->grid.size;
        if (!(at > -1 && at < ISO_MAX_CELLS_ACROSS)) return -1;
        cell[a] = (int)floor(at);
        on_wall |= fabs(at - cell[a] - 0.5) > 0.5 - ON_WALL;
    }
    const int64_t key = iso_cell_key(cell);
    const size_t first = first_from(pieces->items, pieces->count, sizeof *pieces->items, pieces->main_axis, cell);
    const bool alone = is_in_cell(pieces, first, key) && !is_in_cell(pieces, first + 1, key);
    if (alone && (!on_wall || (triangle < 0 && pieces->items[first].cut == ISO_WHOLE))) return (int)first;
    search_cell(pieces, cell, &s);
    if (s.distance < ON_WALL * ON_WALL || (s.piece >= 0 && !on_wall)) return s.piece;
    /* Across a wall, only a face that the point lies on can be trusted to bound its piece. */
    search around = {x, triangle, -1, INFINITY};
    for (int k = 0; k < 27; k++) {
        const int beside[3] = {cell[0] + k % 3 - 1, cell[1] + k / 3 % 3 - 1, cell[2] + k / 9 - 1};
        if (beside[0] >= -1 && beside[1] >= -1 && beside[2] >= -1) search_cell(pieces, beside, &around);
    }
    if (around.distance < ON_WALL * ON_WALL) return around.piece;
    return s.piece >= 0 ? s.piece : alone ? (int)first : around.piece;
}
