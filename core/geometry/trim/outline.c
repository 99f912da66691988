#include "core/geometry/trim/outline.h"

#include "core/geometry/trim/scalar.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

iso_bounds iso_arc_bounds(const iso_arc *arc)
{
    iso_bounds bounds = {0};
    for (int a = 0; a < 2; a++) {
        const bool rises = arc->from[a] < arc->to[a];
        bounds.low[a] = rises ? arc->from[a] : arc->to[a];
        bounds.high[a] = rises ? arc->to[a] : arc->from[a];
    }
    return bounds;
}

void iso_arc_bezier(const iso_arc *arc, iso_bezier *out)
{
    const double straight[] = {arc->from[0], arc->from[1], 1, arc->to[0], arc->to[1], 1};
    out->degree = arc->degree;
    if (arc->control)
        memcpy(out->control, arc->control, (arc->degree + 1) * sizeof *out->control);
    else
        memcpy(out->control, straight, sizeof straight);
}

typedef struct {
    const iso_arc *arc;
    int axis;
    double value;
} target;

static double overshoot(void *context, double t)
{
    const target *goal = context;
    double point[2], tangent[2];
    iso_bezier_evaluate(goal->arc->degree, goal->arc->control, t, point, tangent);
    return point[goal->axis] - goal->value;
}

/* With s = t / (1 - t) the condition is c0 + 2 c1 s + c2 s^2 = 0. The outer coefficients differ in sign, so one root
 * is positive, and one of its two forms is free of cancellation. */
static double conic_parameter(const iso_arc *arc, int axis, double value)
{
    const double *control = arc->control, sign = arc->to[axis] > value ? 1 : -1;
    const double c0 = sign * control[2] * (arc->from[axis] - value), c2 = sign * control[8] * (arc->to[axis] - value);
    const double c1 = sign * (control[3 + axis] - control[5] * value), root = sqrt(c1 * c1 - c0 * c2);
    return c1 > 0 ? c0 / (c0 - c1 - root) : (root - c1) / (root - c1 + c2);
}

double iso_arc_parameter(const iso_arc *arc, int axis, double value)
{
    const double before = arc->from[axis] - value, after = arc->to[axis] - value;
    if (before * after >= 0) return fabs(before) <= fabs(after) ? 0 : 1;
    if (arc->degree == 2) return conic_parameter(arc, axis, value);
    return iso_bracket_root(overshoot, &(target){arc, axis, value}, 0, before, 1, after, 16 * DBL_EPSILON);
}

double iso_arc_across(const iso_arc *arc, int axis, double value)
{
    const double before = arc->from[axis] - value, after = arc->to[axis] - value;
    const double *nearer = fabs(before) <= fabs(after) ? arc->from : arc->to;
    if (before * after >= 0) return nearer[!axis];
    if (!arc->control) {
        const double slope = (arc->to[!axis] - arc->from[!axis]) / (arc->to[axis] - arc->from[axis]);
        return nearer[!axis] + (value - nearer[axis]) * slope;
    }
    double point[2], tangent[2];
    iso_bezier_evaluate(arc->degree, arc->control, iso_arc_parameter(arc, axis, value), point, tangent);
    return point[!axis];
}

/* Refreshes the leaves first .. end - 1 and the nodes above them. Consecutive arcs are neighbours, so their order
 * makes a good tree without sorting. */
static void refresh(iso_outline *outline, size_t first, size_t end)
{
    if (first >= end) return;
    iso_bounds *tree = outline->tree;
    for (size_t i = first; i < end; i++)
        tree[outline->capacity + i] = i < outline->count ? iso_arc_bounds(&outline->arcs[i]) : iso_bounds_empty();
    for (size_t low = (outline->capacity + first) / 2, high = (outline->capacity + end - 1) / 2; low > 0;
         low /= 2, high /= 2)
        for (size_t k = low; k <= high; k++)
            for (int a = 0; a < 2; a++) {
                tree[k].low[a] = fmin(tree[2 * k].low[a], tree[2 * k + 1].low[a]);
                tree[k].high[a] = fmax(tree[2 * k].high[a], tree[2 * k + 1].high[a]);
            }
}

static bool make_room(iso_outline *outline)
{
    if (outline->count < outline->capacity) return true;
    const size_t capacity = outline->capacity ? 2 * outline->capacity : 4;
    iso_arc *arcs = realloc(outline->arcs, capacity * sizeof *arcs);
    if (!arcs) return false;
    outline->arcs = arcs;
    iso_bounds *tree = calloc(2 * capacity, sizeof *tree);
    if (!tree) return false;
    free(outline->tree);
    outline->tree = tree;
    outline->capacity = capacity;
    refresh(outline, 0, capacity);
    return true;
}

bool iso_outline_append(iso_outline *outline, const iso_bezier *curve)
{
    if (!make_room(outline)) return false;
    iso_arc arc = {.degree = curve->degree};
    iso_bezier_control_point(curve, 0, arc.from);
    iso_bezier_control_point(curve, curve->degree, arc.to);
    if (curve->degree > 1) {
        const size_t size = (curve->degree + 1) * sizeof *curve->control;
        arc.control = malloc(size);
        if (!arc.control) return false;
        memcpy(arc.control, curve->control, size);
    }
    outline->arcs[outline->count++] = arc;
    return true;
}

void iso_outline_truncate(iso_outline *outline, size_t count)
{
    const size_t end = outline->count;
    while (outline->count > count)
        free(outline->arcs[--outline->count].control);
    refresh(outline, count, end);
}

void iso_outline_index(iso_outline *outline, size_t first)
{
    refresh(outline, first, outline->count);
}

void iso_outline_release(iso_outline *outline)
{
    iso_outline_truncate(outline, 0);
    free(outline->arcs);
    free(outline->tree);
}

/* The next node in depth-first order that is not below this one; 0 after the last. */
static size_t skip(size_t node)
{
    while (node % 2)
        node /= 2;
    return node ? node + 1 : 0;
}

const iso_arc *iso_outline_next(iso_arc_cursor *cursor)
{
    const iso_outline *outline = cursor->outline;
    const iso_bounds *window = &cursor->window;
    if (!outline->count) return NULL;
    for (size_t node = cursor->node ? skip(cursor->node) : 1; node;) {
        const iso_bounds *b = &outline->tree[node];
        if (b->low[0] > window->high[0] || b->high[0] < window->low[0] || b->low[1] > window->high[1] ||
            b->high[1] < window->low[1]) {
            node = skip(node);
        } else if (node < outline->capacity) {
            node *= 2;
        } else {
            cursor->node = node;
            return &outline->arcs[node - outline->capacity];
        }
    }
    return NULL;
}

bool iso_outline_keeps(const iso_outline *outline, const double u[2])
{
    int depth = outline->outer_count;
    iso_arc_cursor below = {.outline = outline, .window = {{u[0], -INFINITY}, {u[0], u[1]}}};
    for (const iso_arc *arc; (arc = iso_outline_next(&below));) {
        if (!iso_arc_spans(arc, u[0])) continue;
        if ((arc->from[1] < u[1] && arc->to[1] < u[1]) || iso_arc_across(arc, 0, u[0]) < u[1]) depth += arc->step;
    }
    return depth <= 0;
}
