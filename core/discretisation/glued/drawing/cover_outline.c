/* Cells that loops cross are covered trapezoid by trapezoid. An arc that bounds a trapezoid is a border at once. The
 * edges that run along u or v are collected with a sign for the side that they face, and what does not cancel on each
 * line is a border too. */
#include "core/discretisation/glued/drawing/cover.h"

#include "core/base/array.h"
#include "core/geometry/trim/cut.h"

#include <math.h>

/* As a share of the patch, what is too thin to draw; and the angle by which a drawn curve turns at a point. */
static const double thinnest = 1e-9, turn_per_segment = 0.1;

/* One end of an edge on the line where coordinate `axis` is `line`. */
typedef struct {
    int axis, change;
    double line, position;
} edge_end;

typedef struct {
    iso_mesher *mesher;
    size_t count;
    edge_end *ends;
} covering;

/* `end` is 0 if the edge is on the low side of its piece. */
static void note_edge(covering *c, int axis, int end, double line, const double range[2])
{
    for (int k = 0; k < 2; k++) {
        edge_end *ends = iso_array_grow(c->ends, c->count, sizeof *ends);
        if (!ends) {
            c->mesher->failed = true;
            return;
        }
        c->ends = ends;
        ends[c->count++] = (edge_end){axis, k == end ? 1 : -1, line, range[k]};
    }
}

static int line_by_line(const void *first, const void *second)
{
    const edge_end *a = first, *b = second;
    if (a->axis != b->axis) return a->axis - b->axis;
    if (a->line != b->line) return a->line < b->line ? -1 : 1;
    return (a->position > b->position) - (a->position < b->position);
}

static void add_straight_borders(covering *c)
{
    const iso_region *region = &c->mesher->region;
    if (!c->ends) return;
    qsort(c->ends, c->count, sizeof *c->ends, line_by_line);
    int excess = 0;
    for (const edge_end *e = c->ends; e + 1 < c->ends + c->count; e++) {
        excess += e->change;
        if (!excess || e[1].position - e->position <= region->pieces.snap[!e->axis]) continue;
        iso_vertex ends[2];
        for (int k = 0; k < 2; k++)
            ends[k] = iso_vertex_at(c->mesher, e->axis ? (double[]){e[k].position, e->line, 0.5}
                                                       : (double[]){e->line, e[k].position, 0.5});
        int side = e->line == region->domain.low[e->axis] ? 2 * e->axis : ISO_CUT_SIDE;
        if (e->line == region->domain.high[e->axis]) side = 2 * e->axis + 1;
        iso_mesher_add_facet(c->mesher, (iso_vertex *[]){&ends[0], &ends[1]}, side);
    }
}

/* The part of a trapezoid between two sections. */
static void add_quadrilateral(iso_mesher *mesher, const iso_trapezoid *trapezoid, const iso_section sections[2])
{
    iso_vertex corner[2][2];
    for (int i = 0; i < 2; i++)
        for (int j = 0; j < 2; j++)
            corner[i][j] = iso_vertex_at(mesher, (double[]){sections[i].u, sections[i].v[j], 0.5});
    for (int j = 0; j < 2; j++) {
        iso_mesher_add_body(mesher, (iso_vertex *[]){&corner[0][0], &corner[!j][j], &corner[1][1]});
        if (trapezoid->arc[j])
            iso_mesher_add_facet(mesher, (iso_vertex *[]){&corner[0][j], &corner[1][j]}, ISO_CUT_SIDE);
    }
}

/* An end of a trapezoid, computed from u alone so that its neighbour gets the same points. */
static iso_section end_section(const iso_trapezoid *trapezoid, int end, double snap)
{
    iso_trapezoid line = *trapezoid;
    line.guide = -1;
    line.u[!end] = line.u[end];
    iso_section section = iso_trapezoid_section(&line, 0);
    for (int j = 0; j < 2; j++)
        for (int k = 0; k < 2; k++)
            if (fabs(section.v[j] - line.v[k]) <= snap) section.v[j] = line.v[k];
    return section;
}

/* An arc turns by about twice the angle between the chords of its halves. */
static int segments_along(const iso_trapezoid *trapezoid, const iso_section ends[2])
{
    if (trapezoid->guide < 0) return 1;
    const iso_section middle = iso_trapezoid_section(trapezoid, 0.5);
    double turn = 0;
    for (int j = 0; j < 2; j++)
        turn = fmax(turn, fabs(atan2(middle.v[j] - ends[0].v[j], middle.u - ends[0].u) -
                               atan2(ends[1].v[j] - middle.v[j], ends[1].u - middle.u)));
    return 1 + (int)(2 * turn / turn_per_segment);
}

static void add_trapezoid(covering *c, const iso_trapezoid *trapezoid)
{
    const double snap = c->mesher->region.pieces.snap[1];
    const iso_section ends[2] = {end_section(trapezoid, 0, snap), end_section(trapezoid, 1, snap)};
    const int segments = segments_along(trapezoid, ends);
    iso_section sections[2] = {ends[0], ends[0]};
    for (int k = 1; k <= segments; k++) {
        sections[0] = sections[1];
        sections[1] = k < segments ? iso_trapezoid_section(trapezoid, (double)k / segments) : ends[1];
        add_quadrilateral(c->mesher, trapezoid, sections);
    }
    for (int end = 0; end < 2; end++) {
        note_edge(c, 0, end, ends[end].u, ends[end].v);
        if (!trapezoid->arc[end]) note_edge(c, 1, end, trapezoid->v[end], trapezoid->u);
    }
}

static bool is_whole(const iso_lattice *lattice, const unsigned char *state, int i, int j)
{
    return i >= 0 && i < lattice->cells[0] && j >= 0 && j < lattice->cells[1] &&
           state[i + (size_t)lattice->cells[0] * j] == ISO_CELL_INSIDE;
}

static void add_cell(covering *c, const iso_lattice *lattice, const unsigned char *state, int i, int j)
{
    const double *u = lattice->lines[0] + i, *v = lattice->lines[1] + j;
    if (is_whole(lattice, state, i, j)) {
        add_quadrilateral(c->mesher, &(iso_trapezoid){0},
                          (iso_section[]){{.u = u[0], .v = {v[0], v[1]}}, {.u = u[1], .v = {v[0], v[1]}}});
        for (int end = 0; end < 2; end++) { /* edges between whole cells would only cancel */
            if (!is_whole(lattice, state, i + 2 * end - 1, j)) note_edge(c, 0, end, u[end], v);
            if (!is_whole(lattice, state, i, j + 2 * end - 1)) note_edge(c, 1, end, v[end], u);
        }
        return;
    }
    iso_decomposition *pieces = &c->mesher->region.pieces;
    if (!iso_decompose(pieces, &(iso_bounds){{u[0], v[0]}, {u[1], v[1]}})) c->mesher->failed = true;
    for (size_t k = 0; k < pieces->count && !c->mesher->failed; k++)
        add_trapezoid(c, &pieces->items[k]);
}

void iso_cover_outline(iso_mesher *mesher, const iso_lattice *lattice)
{
    iso_region *region = &mesher->region;
    unsigned char *state = malloc((size_t)lattice->cells[0] * lattice->cells[1]);
    if (!state) {
        mesher->failed = true;
        return;
    }
    for (int a = 0; a < 2; a++)
        region->pieces.snap[a] = fmax(region->pieces.snap[a], thinnest * iso_bounds_width(&region->domain, a));
    iso_outline_classify(region->pieces.outline, lattice->lines, lattice->cells, state);
    covering c = {.mesher = mesher};
    for (int j = 0; j < lattice->cells[1]; j++)
        for (int i = 0; i < lattice->cells[0]; i++)
            if (state[i + (size_t)lattice->cells[0] * j] != ISO_CELL_OUTSIDE) add_cell(&c, lattice, state, i, j);
    add_straight_borders(&c);
    free(c.ends);
    free(state);
}
