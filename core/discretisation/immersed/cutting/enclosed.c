/* A hole in a wall of the cell, or a cavity within it, touches none of the cell's edges. A ray from its farthest point
 * runs through the material around it, and ends on another part of that material's boundary, which reaches farther. So
 * the rays lead to the outer boundary at last. A ray from an island starts in the void, and joins nothing. */
#include "core/base/sets.h"
#include "core/discretisation/immersed/cutting/joins.h"

#include <string.h>

enum { NOTHING = -1 };

static const iso_corner *corner_of(const iso_joins *cell, int f, int k)
{
    const iso_fragment *fragment = &cell->fragments[f];
    return &cell->corners[fragment->first_corner + (k + fragment->corner_count) % fragment->corner_count];
}

/* The corner from which a fragment runs along a wall, or NOTHING. */
static int corner_on(const iso_joins *cell, int f, int wall)
{
    for (int k = 0; k < cell->fragments[f].corner_count; k++)
        if (corner_of(cell, f, k)->side == wall) return k;
    return NOTHING;
}

/* The element whose material holds this place on an edge, or NOTHING. */
static int owner_on_edge(const iso_joins *cell, int edge, double at)
{
    int owner = cell->count + iso_edge_start(edge), winding = cell->winding[iso_edge_start(edge)];
    for (const iso_crossing *x = cell->crossings; x < cell->crossings + cell->crossing_count; x++) {
        if (x->edge != edge || x->at > at) continue;
        owner = x->fragment;
        winding += x->entering;
    }
    return winding ? owner : NOTHING;
}

/* The element whose material holds a point of a wall, or NOTHING. The ray ignores the fragments of one loop. */
static int owner_on_wall(iso_joins *cell, int wall, const double *from, int own_loop)
{
    const int axis = iso_wall_axis(wall), u = (axis + 1) % 3, v = (axis + 2) % 3;
    int hit = NOTHING;
    double nearest = INFINITY;
    for (int f = 0; f < cell->count; f++) {
        const int k = corner_on(cell, f, wall);
        if (k == NOTHING || iso_set_root(cell->loop, f) == own_loop) continue;
        const double *p = corner_of(cell, f, k)->at, *q = corner_of(cell, f, k + 1)->at;
        if ((p[v] <= from[v]) == (q[v] <= from[v])) continue;
        const double at = p[u] + (from[v] - p[v]) / (q[v] - p[v]) * (q[u] - p[u]);
        if (at < from[u] || at > nearest || (at == nearest && cell->fragments[f].facing[u] <= 0)) continue;
        nearest = at;
        hit = f;
    }
    if (hit != NOTHING) return cell->fragments[hit].facing[u] > 0 ? hit : NOTHING;
    return owner_on_edge(cell, iso_edge_from(iso_wall_is_high(wall) << axis | 1 << u, v), from[v]);
}

/* Gathers the fragments on a wall into loops. Those that reach an edge of the cell go into the set of `open`. */
static void find_loops(iso_joins *cell, int wall, int open)
{
    for (int e = 0; e <= open; e++)
        cell->loop[e] = e;
    for (int f = 0; f < cell->count; f++) {
        const int k = corner_on(cell, f, wall);
        for (int step = -1; k != NOTHING && step <= 1; step += 2) {
            const int side = corner_of(cell, f, k + step)->side;
            iso_set_join(cell->loop, f, iso_is_wall(side) ? open : iso_fragment_beside(cell, f, side));
        }
    }
}

static void join_holes(iso_joins *cell, int wall)
{
    const int open = cell->count, u = (iso_wall_axis(wall) + 1) % 3;
    find_loops(cell, wall, open);
    for (int loop = 0; loop < cell->count; loop++) {
        const int first = corner_on(cell, loop, wall);
        if (first == NOTHING || cell->loop[loop] != loop || iso_set_root(cell->loop, open) == loop) continue;
        const double *farthest = corner_of(cell, loop, first)->at;
        for (int f = loop + 1; f < cell->count; f++) {
            const int k = iso_set_root(cell->loop, f) == loop ? corner_on(cell, f, wall) : NOTHING;
            if (k != NOTHING && corner_of(cell, f, k)->at[u] > farthest[u]) farthest = corner_of(cell, f, k)->at;
        }
        const int owner = owner_on_wall(cell, wall, farthest, loop);
        if (owner != NOTHING) iso_set_join(cell->parent, loop, owner);
    }
}

/* The height at which the vertical line through a point meets a fragment, or NaN. */
static double height_over(const iso_joins *cell, int f, const double *from)
{
    double y[2], z[2];
    int found = 0;
    for (int k = 0; k < cell->fragments[f].corner_count && found < 2; k++) {
        const double *one = corner_of(cell, f, k)->at, *other = corner_of(cell, f, k + 1)->at;
        const double *p = one[0] < other[0] ? one : other, *q = p == one ? other : one;
        if (p[0] > from[0] || q[0] <= from[0]) continue;
        const double share = (from[0] - p[0]) / (q[0] - p[0]);
        y[found] = p[1] + share * (q[1] - p[1]);
        z[found++] = p[2] + share * (q[2] - p[2]);
    }
    if (found < 2 || (y[0] <= from[1]) == (y[1] <= from[1])) return NAN;
    return z[0] + (from[1] - y[0]) / (y[1] - y[0]) * (z[1] - z[0]);
}

/* The highest point of a set of fragments, or NULL if the set reaches a wall. */
static const double *summit_of_shell(iso_joins *cell, int shell)
{
    const double *summit = corner_of(cell, shell, 0)->at;
    for (int f = shell; f < cell->count; f++)
        for (int k = 0; iso_set_root(cell->loop, f) == shell && k < cell->fragments[f].corner_count; k++) {
            const iso_corner *corner = corner_of(cell, f, k);
            if (iso_is_wall(corner->side)) return NULL;
            if (corner->at[2] > summit[2]) summit = corner->at;
        }
    return summit;
}

static void join_cavity(iso_joins *cell, int shell)
{
    const double *summit = summit_of_shell(cell, shell);
    if (!summit) return;
    int owner = NOTHING;
    double nearest = INFINITY;
    for (int f = 0; f < cell->count; f++) {
        const double height = iso_set_root(cell->loop, f) == shell ? NAN : height_over(cell, f, summit);
        if (!(height >= summit[2] && height < nearest)) continue;
        nearest = height;
        owner = cell->fragments[f].facing[2] > 0 ? f : NOTHING;
    }
    if (isinf(nearest)) owner = owner_on_wall(cell, iso_wall(2, true), summit, NOTHING);
    if (owner != NOTHING) iso_set_join(cell->parent, shell, owner);
}

void iso_join_enclosed(iso_joins *cell)
{
    for (int wall = iso_wall(0, false); wall <= iso_wall(2, true); wall++)
        join_holes(cell, wall);
    memcpy(cell->loop, cell->parent, ((size_t)cell->count + ISO_NODES) * sizeof *cell->loop); /* the shells */
    for (int f = 0; f < cell->count; f++)
        if (cell->loop[f] == f) join_cavity(cell, f);
}
