/* CAD triangles are often as long as the part, and a field needs points along them. Slicing by planes adds points in
 * proportion to a needle's length, and neighbours agree on the points of their common edge. */
#include "core/base/array.h"
#include "core/discretisation/skin/sheet.h"

#include <stdint.h>
#include <string.h>

/* A triangle cut by the six sides of a box has at most nine corners; round-off is given room for more. */
enum { MOST_CORNERS = 16 };
/* The planes are offset by this share of the pitch, to keep them off the round numbers where faces lie. */
#define OFFSET 0.381966
/* Points are one if they agree to this share of the diagonal. A pair that round-off parts merely costs a point. */
#define SAME 1e-10

typedef struct {
    int count;
    double x[MOST_CORNERS][3];
} polygon;

typedef struct {
    const iso_solid *solid;
    iso_sheet *sheet;
    double pitch, quantum;
    int triangle;
    size_t slots;
    int *table; /* a point's number plus one */
    bool failed;
} slicer;

static void quantise(const slicer *s, const double *x, int64_t *key)
{
    for (int c = 0; c < 3; c++)
        key[c] = llround((x[c] - s->solid->bounds.low[c]) / s->quantum);
}

static int *slot_of(const slicer *s, const double *x)
{
    int64_t key[3], other[3];
    uint64_t hash = 0;
    quantise(s, x, key);
    for (int c = 0; c < 3; c++)
        hash = (hash ^ (uint64_t)key[c] ^ hash >> 32) * 0x9e3779b97f4a7c15U; /* 2^64 over the golden ratio */
    for (size_t at = hash >> 32;; at++) {
        int *slot = &s->table[at & (s->slots - 1)];
        if (!*slot) return slot;
        quantise(s, s->sheet->points[*slot - 1].x, other);
        if (memcmp(key, other, sizeof key) == 0) return slot;
    }
}

static bool make_room(slicer *s)
{
    iso_sheet *sheet = s->sheet;
    iso_sheet_point *points = iso_array_grow(sheet->points, sheet->point_count, sizeof *points);
    if (!points) return false;
    sheet->points = points;
    if (2 * sheet->point_count < s->slots) return true;
    free(s->table);
    s->slots = s->slots ? 4 * s->slots : 1024;
    s->table = calloc(s->slots, sizeof *s->table);
    for (size_t i = 0; s->table && i < sheet->point_count; i++)
        *slot_of(s, points[i].x) = (int)i + 1;
    return s->table;
}

static int number_of(slicer *s, const double *x)
{
    s->failed = s->failed || !make_room(s);
    if (s->failed) return 0;
    int *slot = slot_of(s, x);
    if (!*slot) {
        s->sheet->points[s->sheet->point_count] = (iso_sheet_point){{x[0], x[1], x[2]}, s->triangle};
        *slot = (int)++s->sheet->point_count;
    }
    return *slot - 1;
}

static void add_fan(slicer *s, const polygon *p)
{
    iso_sheet *sheet = s->sheet;
    int number[MOST_CORNERS] = {0};
    for (int k = 0; k < p->count; k++)
        number[k] = number_of(s, p->x[k]);
    for (int k = 2; k < p->count && !s->failed; k++) {
        if (number[0] == number[k - 1] || number[k - 1] == number[k] || number[k] == number[0]) continue;
        iso_sheet_triangle *grown = iso_array_grow(sheet->triangles, sheet->triangle_count, sizeof *grown);
        s->failed = !grown;
        if (!grown) return;
        sheet->triangles = grown;
        grown[sheet->triangle_count++] =
            (iso_sheet_triangle){{number[0], number[k - 1], number[k]}, s->solid->face_of[s->triangle]};
    }
}

static void add_corner(polygon *p, const double *x)
{
    if (p->count < MOST_CORNERS) memcpy(p->x[p->count++], x, sizeof *p->x);
}

/* Moves the part of `rest` that is below the plane into `below`. */
static void split(polygon *rest, int axis, double plane, polygon *below)
{
    const polygon whole = *rest;
    rest->count = below->count = 0;
    for (int k = 0; k < whole.count; k++) {
        const double *a = whole.x[k], *b = whole.x[(k + 1) % whole.count];
        add_corner(a[axis] < plane ? below : rest, a);
        if ((a[axis] < plane) == (b[axis] < plane)) continue;
        double x[3];
        for (int c = 0; c < 3; c++)
            x[c] = a[c] + (plane - a[axis]) / (b[axis] - a[axis]) * (b[c] - a[c]);
        add_corner(below, x);
        add_corner(rest, x);
    }
}

static void slice(slicer *s, polygon rest, int axis)
{
    if (axis == 3) {
        add_fan(s, &rest);
        return;
    }
    const double origin = s->solid->bounds.low[axis] - OFFSET * s->pitch;
    double low = INFINITY, high = -INFINITY;
    for (int k = 0; k < rest.count; k++) {
        low = fmin(low, rest.x[k][axis]);
        high = fmax(high, rest.x[k][axis]);
    }
    for (long i = (long)((low - origin) / s->pitch) + 1; origin + i * s->pitch < high; i++) {
        polygon below;
        split(&rest, axis, origin + i * s->pitch, &below);
        if (below.count) slice(s, below, axis + 1);
    }
    if (rest.count) slice(s, rest, axis + 1);
}

bool iso_sheet_slice(const iso_solid *solid, double pitch, iso_sheet *sheet)
{
    slicer s = {solid, sheet, pitch, .quantum = SAME * iso_bounds_diagonal(&solid->bounds)};
    for (size_t t = 0; t < solid->triangle_count && !s.failed; t++) {
        polygon whole = {0};
        s.triangle = (int)t;
        for (int k = 0; k < 3; k++)
            add_corner(&whole, solid->vertices[solid->triangles[t][k]]);
        slice(&s, whole, isfinite(pitch) ? 0 : 3);
    }
    free(s.table);
    return !s.failed;
}

/* An edge meets a plane for each pitch of its extents, and a triangle meets a line for each tile of its shadows. */
iso_sheet_growth iso_sheet_growth_of(const iso_solid *solid)
{
    iso_sheet_growth growth = {.vertices = (double)solid->vertex_count};
    for (size_t t = 0; t < solid->triangle_count; t++) {
        double normal[3];
        iso_solid_normal(solid, t, normal);
        for (int k = 0; k < 3; k++) {
            const double *a = solid->vertices[solid->triangles[t][k]];
            const double *b = solid->vertices[solid->triangles[t][(k + 1) % 3]];
            growth.per_length += (fabs(b[0] - a[0]) + fabs(b[1] - a[1]) + fabs(b[2] - a[2])) / 2;
            growth.per_area += fabs(normal[k]) / 2;
        }
    }
    return growth;
}
