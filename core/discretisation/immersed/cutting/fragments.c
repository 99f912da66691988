#include "core/discretisation/immersed/cutting/fragments.h"

#include "core/base/array.h"

#include <limits.h>
#include <string.h>

/* Vertices are rounded to integers of this many bits, which is 1e-12 of the solid's size. A determinant of three
 * differences then fits a signed 128-bit integer. */
enum { COORDINATE_BITS = 41 };

typedef __int128 wide;

/* While it is being clipped, its corners are in cells from the grid's origin. */
typedef struct {
    int count, cell[3];
    iso_corner corner[ISO_MAX_CORNERS];
} polygon;

typedef struct {
    int shift; /* a cell is 2^shift units long */
    double unit;
    int triangle;
    int64_t vertex[3][3];
    wide normal[3];
    iso_fragments *out;
    bool failed;
} clipper;

static int sign(wide x)
{
    return (x > 0) - (x < 0);
}

static int64_t plane_at(const clipper *c, int index)
{
    return index * ((int64_t)1 << c->shift);
}

static int64_t wall_at(const clipper *c, const polygon *p, int wall)
{
    return plane_at(c, p->cell[iso_wall_axis(wall)] + iso_wall_is_high(wall));
}

/* Whether the point where an edge meets the plane x_a = on_a lies above the plane x_b = on_b, for a < b. */
static bool edge_point_is_above(const clipper *c, int edge, int a, int64_t on_a, int b, int64_t on_b)
{
    const int64_t *from = c->vertex[edge], *to = c->vertex[(edge + 1) % 3];
    const int64_t along_a = to[a] - from[a], along_b = to[b] - from[b];
    int side = sign((wide)(from[b] - on_b) * along_a + (wide)(on_a - from[a]) * along_b);
    if (!side) side = along_b ? sign(along_b) : -sign(along_a);
    return side == sign(along_a);
}

/* Whether the point where the triangle meets the vertical line through a node lies above the node. */
static bool line_point_is_above(const clipper *c, const int64_t node[3])
{
    wide height = 0;
    for (int a = 0; a < 3; a++)
        height += c->normal[a] * (node[a] - c->vertex[0][a]);
    int side = sign(height);
    for (int a = 0; a < 3 && !side; a++)
        side = sign(c->normal[a]);
    return side != sign(c->normal[2]);
}

/* A corner is known by the two sides that meet in it. The axes are clipped in turn, so a wall among them belongs to
 * an earlier axis, or is the plane before this one. */
static bool is_above(const clipper *c, const polygon *p, int k, int axis, int64_t plane)
{
    const int before = p->corner[k ? k - 1 : p->count - 1].side, after = p->corner[k].side;
    const int first = before < after ? before : after, second = before < after ? after : before;
    if (!iso_is_wall(second)) return c->vertex[after][axis] > plane;
    if (iso_wall_axis(second) == axis) return false;
    if (!iso_is_wall(first))
        return edge_point_is_above(c, first, iso_wall_axis(second), wall_at(c, p, second), axis, plane);
    return line_point_is_above(c, (const int64_t[3]){wall_at(c, p, first), wall_at(c, p, second), plane});
}

/* It starts from the lower end, so that both triangles of the edge get the very same point. */
static void edge_point(const clipper *c, int edge, int axis, int64_t plane, double *at)
{
    const int64_t *one = c->vertex[edge], *other = c->vertex[(edge + 1) % 3];
    const int64_t *from = one[axis] < other[axis] ? one : other, *to = from == one ? other : one;
    const double share = (double)(plane - from[axis]) / (double)(to[axis] - from[axis]);
    for (int a = 0; a < 3; a++)
        at[a] = (a == axis ? (double)plane : (double)from[a] + share * (double)(to[a] - from[a])) * c->unit;
}

static void line_point(const clipper *c, int a, int64_t on_a, int b, int64_t on_b, double *at)
{
    const int along = 3 - a - b;
    const int64_t *from = c->vertex[0];
    const wide rise = c->normal[a] * (from[a] - on_a) + c->normal[b] * (from[b] - on_b);
    at[a] = (double)on_a * c->unit;
    at[b] = (double)on_b * c->unit;
    at[along] = ((double)from[along] + (double)rise / (double)c->normal[along]) * c->unit;
}

/* Moves what lies in the polygon's present cell along an axis to `slice`, and leaves the rest in the next cell. */
static void take_slice(const clipper *c, polygon *rest, int axis, polygon *slice)
{
    const polygon whole = *rest;
    const int64_t plane = plane_at(c, whole.cell[axis] + 1);
    bool above[ISO_MAX_CORNERS];
    for (int k = 0; k < whole.count; k++)
        above[k] = is_above(c, &whole, k, axis, plane);
    memcpy(slice->cell, whole.cell, sizeof whole.cell);
    slice->count = rest->count = 0;
    rest->cell[axis]++;
    for (int k = 0; k < whole.count; k++) {
        polygon *here = above[k] ? rest : slice, *there = above[k] ? slice : rest;
        here->corner[here->count++] = whole.corner[k];
        if (above[k] == above[(k + 1) % whole.count]) continue;
        iso_corner crossing = {.side = whole.corner[k].side};
        if (iso_is_wall(crossing.side))
            line_point(c, iso_wall_axis(crossing.side), wall_at(c, &whole, crossing.side), axis, plane, crossing.at);
        else
            edge_point(c, crossing.side, axis, plane, crossing.at);
        there->corner[there->count++] = crossing;
        crossing.side = iso_wall(axis, !above[k]);
        here->corner[here->count++] = crossing;
    }
}

static void keep(clipper *c, const polygon *p)
{
    iso_fragments *out = c->out;
    iso_fragment *items = iso_array_grow(out->items, out->count, sizeof *items);
    if (items) out->items = items;
    c->failed = !items || out->corner_count > INT_MAX - ISO_MAX_CORNERS;
    if (c->failed) return;
    items[out->count++] = (iso_fragment){{p->cell[0], p->cell[1], p->cell[2]},
                                         c->triangle,
                                         (int)out->corner_count,
                                         p->count,
                                         .facing = {sign(c->normal[0]), sign(c->normal[1]), sign(c->normal[2])}};
    for (int k = 0; k < p->count; k++) {
        iso_corner *corners = iso_array_grow(out->corners, out->corner_count, sizeof *corners);
        c->failed = !corners;
        if (c->failed) return;
        out->corners = corners;
        iso_corner *corner = &corners[out->corner_count++];
        corner->side = p->corner[k].side;
        for (int a = 0; a < 3; a++) {
            const double local = p->corner[k].at[a] - p->cell[a];
            corner->at[a] = (local < 0 ? 0 : local > 1 ? 1 : local) - 0.5;
        }
    }
}

/* Slices the polygon along this axis and the later ones. It is used up. */
static void clip(clipper *c, polygon *p, int axis)
{
    if (axis == 3) {
        keep(c, p);
        return;
    }
    static const double DOUBT = 1e-9; /* cells; far above the round-off of a corner */
    double low = INFINITY, high = -INFINITY;
    for (int k = 0; k < p->count; k++) {
        const double x = p->corner[k].at[axis];
        low = x < low ? x : low;
        high = x > high ? x : high;
    }
    p->cell[axis] = (int)(low + 1 - DOUBT) - 1;
    while (p->count && p->cell[axis] + 1 < high + DOUBT && !c->failed) {
        polygon slice;
        take_slice(c, p, axis, &slice);
        if (slice.count) clip(c, &slice, axis + 1);
    }
    if (p->count && !c->failed) clip(c, p, axis + 1);
}

static void clip_triangle(clipper *c, const iso_solid *solid, const iso_grid *grid, int triangle)
{
    polygon p = {.count = 3};
    c->triangle = triangle;
    for (int k = 0; k < 3; k++) {
        const double *x = solid->vertices[solid->triangles[triangle][k]];
        p.corner[k].side = k;
        for (int a = 0; a < 3; a++) {
            c->vertex[k][a] = llround((x[a] - grid->origin[a]) / grid->size / c->unit);
            p.corner[k].at[a] = (double)c->vertex[k][a] * c->unit;
        }
    }
    const int64_t *u = c->vertex[0], *v = c->vertex[1], *w = c->vertex[2];
    for (int a = 0; a < 3; a++) {
        const int i = (a + 1) % 3, j = (a + 2) % 3;
        c->normal[a] = (wide)(v[i] - u[i]) * (w[j] - u[j]) - (wide)(v[j] - u[j]) * (w[i] - u[i]);
    }
    clip(c, &p, 0);
}

/* A stable counting sort on each axis in turn. */
static bool sort_by_cell(iso_fragments *f, int cells_across)
{
    const size_t places = (size_t)cells_across + 3;
    size_t *start = malloc(places * sizeof *start);
    iso_fragment *sorted = malloc((f->count + 1) * sizeof *sorted);
    const bool allocated = start && sorted;
    for (int axis = 0; allocated && axis < 3; axis++) {
        memset(start, 0, places * sizeof *start);
        for (size_t k = 0; k < f->count; k++)
            /* NOLINTNEXTLINE(clang-analyzer-core.*): every fragment has its cell. */
            start[f->items[k].cell[axis] + 2]++;
        for (size_t i = 1; i < places; i++)
            start[i] += start[i - 1];
        for (size_t k = 0; k < f->count; k++)
            sorted[start[f->items[k].cell[axis] + 1]++] = f->items[k];
        iso_fragment *unsorted = f->items;
        f->items = sorted;
        sorted = unsorted;
    }
    free(start);
    free(sorted);
    return allocated;
}

iso_status iso_fragments_clip(const iso_solid *solid, const iso_grid *grid, iso_fragments *out, iso_error *err)
{
    *out = (iso_fragments){0};
    double across = 0;
    for (int a = 0; a < 3; a++)
        across = fmax(across, floor((solid->bounds.high[a] - grid->origin[a]) / grid->size) + 2);
    if (across > ISO_MAX_CELLS_ACROSS)
        return iso_refuse(err, "", "the part would be %.3g cells long, and the limit is %d", across,
                          ISO_MAX_CELLS_ACROSS);
    clipper c = {.shift = COORDINATE_BITS - 1 - ilogb(across), .out = out};
    c.unit = ldexp(1, -c.shift);
    for (size_t t = 0; t < solid->triangle_count && !c.failed; t++)
        clip_triangle(&c, solid, grid, (int)t);
    return !c.failed && sort_by_cell(out, (int)across) ? ISO_OK : iso_no_memory(err, "the cut cells");
}

void iso_fragments_release(iso_fragments *fragments)
{
    free(fragments->items);
    free(fragments->corners);
}

int iso_fragment_of_triangle(const iso_fragment *in_cell, int count, int triangle)
{
    int low = 0, high = count;
    while (low < high) {
        const int middle = (low + high) / 2;
        if (in_cell[middle].triangle < triangle)
            low = middle + 1;
        else
            high = middle;
    }
    return low < count && in_cell[low].triangle == triangle ? low : -1;
}

void iso_fragment_normal(const iso_fragments *all, const iso_fragment *fragment, double normal[3])
{
    const iso_corner *corners = all->corners + fragment->first_corner;
    normal[0] = normal[1] = normal[2] = 0;
    for (int k = 0, last = fragment->corner_count - 1; k < fragment->corner_count; last = k++) {
        double cross[3];
        iso_vec_cross(corners[last].at, corners[k].at, cross);
        for (int a = 0; a < 3; a++)
            normal[a] += cross[a];
    }
}

void iso_fragment_middle(const iso_fragments *all, const iso_fragment *fragment, double middle[3])
{
    middle[0] = middle[1] = middle[2] = 0;
    for (int k = 0; k < fragment->corner_count; k++)
        for (int a = 0; a < 3; a++)
            middle[a] += all->corners[fragment->first_corner + k].at[a] / fragment->corner_count;
}
