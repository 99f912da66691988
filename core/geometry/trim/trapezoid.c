#include "core/geometry/trim/trapezoid.h"

#include "core/base/array.h"
#include "core/geometry/trim/cut.h"

#include <math.h>
#include <string.h>

void iso_trapezoid_guide(iso_trapezoid *trapezoid)
{
    double steepest = -1;
    trapezoid->guide = -1;
    for (int k = 0; k < 2; k++) {
        const iso_arc *arc = trapezoid->arc[k];
        if (!arc || !arc->control) continue;
        double t[2], point[2], tangent[2], steepness = 0;
        for (int end = 0; end < 2; end++) {
            t[end] = iso_arc_parameter(arc, 0, trapezoid->u[end]);
            iso_bezier_evaluate(arc->degree, arc->control, t[end], point, tangent);
            const double speed = fabs(tangent[0]) + fabs(tangent[1]);
            steepness = fmax(steepness, speed > 0 ? fabs(tangent[1]) / speed : 1);
        }
        if (steepness <= steepest) continue;
        steepest = steepness;
        trapezoid->guide = k;
        memcpy(trapezoid->t, t, sizeof t);
    }
}

iso_section iso_trapezoid_section(const iso_trapezoid *trapezoid, double s)
{
    const double width = trapezoid->u[1] - trapezoid->u[0];
    iso_section section = {trapezoid->u[0] + s * width, width, {trapezoid->v[0], trapezoid->v[1]}};
    if (trapezoid->guide >= 0) {
        const iso_arc *arc = trapezoid->arc[trapezoid->guide];
        const double range = trapezoid->t[1] - trapezoid->t[0];
        double point[2], tangent[2];
        iso_bezier_evaluate(arc->degree, arc->control, trapezoid->t[0] + s * range, point, tangent);
        section.u = iso_clamp(point[0], trapezoid->u[0], trapezoid->u[1]);
        section.speed = fabs(tangent[0] * range);
        section.v[trapezoid->guide] = point[1];
    }
    for (int k = 0; k < 2; k++) {
        if (trapezoid->arc[k] && k != trapezoid->guide) section.v[k] = iso_arc_across(trapezoid->arc[k], 0, section.u);
        section.v[k] = iso_clamp(section.v[k], k ? section.v[0] : trapezoid->v[0], trapezoid->v[1]);
    }
    return section;
}

static bool prepare(iso_decomposition *d)
{
    const size_t arcs = d->outline->count;
    if (!d->ends) d->ends = malloc((2 * arcs + 2) * sizeof *d->ends);
    if (!d->crossings) d->crossings = malloc((arcs + 1) * sizeof *d->crossings);
    if (!d->latest) d->latest = calloc(arcs + 1, sizeof *d->latest);
    d->count = 0;
    return d->ends && d->crossings && d->latest;
}

/* Divides the box along `axis` wherever an arc starts, ends, enters or leaves. Returns the number of strips. */
static size_t find_strips(iso_decomposition *d, const iso_bounds *box, int axis)
{
    iso_arc_cursor near = {.outline = d->outline, .window = {{box->low[0], box->low[1]}, {box->high[0], box->high[1]}}};
    size_t count = 0;
    for (const iso_arc *arc; (arc = iso_outline_next(&near));)
        for (int k = 0; k < 2; k++) {
            const double *end = k ? arc->to : arc->from;
            const double inside = iso_clamp(end[!axis], box->low[!axis], box->high[!axis]);
            d->ends[count++] = inside == end[!axis] ? end[axis] : iso_arc_across(arc, !axis, inside);
        }
    return iso_divide(d->ends, count, box->low[axis], box->high[axis], d->snap[axis]);
}

/* Extends the trapezoid of the previous strip if it has the same two arcs, so that a far vertex does not divide it. */
static bool add_trapezoid(iso_decomposition *d, const iso_trapezoid *next)
{
    size_t *latest = &d->latest[next->arc[0] ? (size_t)(next->arc[0] - d->outline->arcs) : d->outline->count];
    if (*latest < d->count) {
        iso_trapezoid *last = &d->items[*latest];
        if (last->arc[0] == next->arc[0] && last->arc[1] == next->arc[1] && last->u[1] == next->u[0]) {
            last->u[1] = next->u[1];
            return true;
        }
    }
    iso_trapezoid *items = iso_array_grow(d->items, d->count, sizeof *items);
    if (!items) return false;
    d->items = items;
    *latest = d->count;
    items[d->count++] = *next;
    return true;
}

static int lower_first(const void *first, const void *second)
{
    const iso_crossing *a = first, *b = second;
    if (a->v != b->v) return a->v < b->v ? -1 : 1;
    return (a->arc > b->arc) - (a->arc < b->arc);
}

/* Arcs keep their order within a strip, so one line across it finds the trapezoids. */
static bool add_strip(iso_decomposition *d, const iso_bounds *box, double from, double to)
{
    const double u = from + ISO_OFF_CENTRE * (to - from), bottom = box->low[1], top = box->high[1];
    int depth = d->outline->outer_count;
    size_t count = 0;
    iso_arc_cursor below = {.outline = d->outline, .window = {{u, -INFINITY}, {u, top}}};
    for (const iso_arc *arc; (arc = iso_outline_next(&below));) {
        if (!iso_arc_spans(arc, u)) continue;
        const double v = arc->from[1] <= bottom && arc->to[1] <= bottom ? bottom : iso_arc_across(arc, 0, u);
        if (v - bottom <= d->snap[1])
            depth += arc->step;
        else if (top - v > d->snap[1])
            d->crossings[count++] = (iso_crossing){arc, v};
    }
    if (count > 1) qsort(d->crossings, count, sizeof *d->crossings, lower_first);
    iso_crossing lower = {NULL, bottom};
    for (size_t i = 0; i <= count; i++) {
        const iso_crossing upper = i < count ? d->crossings[i] : (iso_crossing){NULL, top};
        const iso_trapezoid next = {.arc = {lower.arc, upper.arc}, .u = {from, to}, .v = {bottom, top}};
        if (depth <= 0 && upper.v - lower.v > d->snap[1] && !add_trapezoid(d, &next)) return false;
        if (upper.arc) depth += upper.arc->step;
        lower = upper;
    }
    return true;
}

bool iso_decompose(iso_decomposition *d, const iso_bounds *box)
{
    if (!prepare(d)) return false;
    const size_t strips = find_strips(d, box, 0);
    for (size_t i = 0; i < strips; i++)
        if (!add_strip(d, box, d->ends[i], d->ends[i + 1])) return false;
    for (size_t i = 0; i < d->count; i++)
        iso_trapezoid_guide(&d->items[i]);
    return true;
}

bool iso_decompose_line(iso_decomposition *d, const iso_bounds *line, int axis)
{
    if (!prepare(d)) return false;
    d->count = find_strips(d, line, axis);
    return true;
}

void iso_decomposition_release(iso_decomposition *d)
{
    free(d->items);
    free(d->ends);
    free(d->crossings);
    free(d->latest);
}

/* The cell that holds a position, or the nearest one. */
static int cell_at(double *breaks, int cells, double position)
{
    return iso_basis_span(&(iso_basis){.degree = 0, .count = cells, .knots = breaks}, position);
}

static void flag_arc(const iso_arc *arc, double *const breaks[2], const int cells[2], unsigned char *state)
{
    const iso_bounds bounds = iso_arc_bounds(arc);
    const int last = cell_at(breaks[0], cells[0], bounds.high[0]);
    for (int i = cell_at(breaks[0], cells[0], bounds.low[0]); i <= last; i++) {
        double low = bounds.low[1], high = bounds.high[1];
        if (bounds.low[0] < bounds.high[0]) {
            const double left = iso_arc_across(arc, 0, breaks[0][i]), right = iso_arc_across(arc, 0, breaks[0][i + 1]);
            low = fmin(left, right);
            high = fmax(left, right);
        }
        const int top = cell_at(breaks[1], cells[1], high);
        for (int j = cell_at(breaks[1], cells[1], low); j <= top; j++)
            state[i + (size_t)cells[0] * j] = ISO_CELL_CUT;
    }
}

void iso_outline_classify(const iso_outline *outline, double *const breaks[2], const int cells[2], unsigned char *state)
{
    memset(state, ISO_CELL_OUTSIDE, (size_t)cells[0] * cells[1]);
    iso_arc_cursor all = {.outline = outline,
                          .window = {{breaks[0][0], breaks[1][0]}, {breaks[0][cells[0]], breaks[1][cells[1]]}}};
    for (const iso_arc *arc; (arc = iso_outline_next(&all));)
        flag_arc(arc, breaks, cells, state);
    /* The cells of a row between two flagged ones share a state. */
    for (int j = 0; j < cells[1]; j++) {
        unsigned char *row = state + (size_t)cells[0] * j;
        for (int i = 0; i < cells[0];) {
            const unsigned char *flagged = memchr(row + i, ISO_CELL_CUT, cells[0] - i);
            const int end = flagged ? (int)(flagged - row) : cells[0];
            const double centre[2] = {(breaks[0][i] + breaks[0][i + 1]) / 2, (breaks[1][j] + breaks[1][j + 1]) / 2};
            if (end > i && iso_outline_keeps(outline, centre)) memset(row + i, ISO_CELL_INSIDE, end - i);
            i = end + 1;
        }
    }
}
