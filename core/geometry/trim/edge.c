/* A cut that runs along a knot line lies in no element. So the rule is made on boxes that are shifted a hair off the
 * elements, and each point then goes to the element that holds the material behind it. */
#include "core/geometry/trim/edge.h"

#include "core/base/array.h"
#include "core/base/box.h"
#include "core/geometry/trim/implicit.h"
#include "core/geometry/trim/region.h"

#include <math.h>
#include <string.h>

/* Shares of an element: the shift, which no model is likely to match; and the step to either side of the cut. */
static const double SHIFT = 2.718281828e-9, BESIDE = 1e-11;
/* By dimension: the most halvings of a box in which the tags change, and of one that is rough. */
static const int TAG_HALVINGS[] = {0, 0, 16, 3}, ROUGH_HALVINGS[] = {0, 0, 16, 5};
enum { MOST_BOXES = 4000 }; /* for one element */

typedef struct {
    iso_region region;
    const iso_cut *cut;
    const iso_edge_choice *choice;
    int dim, cells[3], gauss[3];
    double *breaks[3];
    iso_rule_builder builder;
    iso_edge *edge;
    bool failed;

    double width[3], beside[3]; /* of the element in hand */
    int boxes;
    bool seen, mixed; /* of the box in hand */
    unsigned tags;
    iso_bounds extent; /* of its points, in space */
} tracer;

/* The point `steps` small steps outwards. */
static void step_off(const tracer *t, const double *u, const double *normal, double steps, double *out)
{
    double length = 0;
    for (int a = 0; a < t->dim; a++)
        length = hypot(length, normal[a] * t->width[a]);
    for (int a = 0; a < 3; a++)
        out[a] = u[a] + (a < t->dim ? steps * t->beside[a] * normal[a] * t->width[a] / length : 0);
}

/* Pieces of round-off size have no element, so the search goes on inwards. */
static bool find_cell(const tracer *t, iso_edge_point *point)
{
    static const double depths[] = {1, 1e3, 1e5, 1e7};
    for (size_t k = 0; k < sizeof depths / sizeof *depths; k++) {
        double inner[3];
        int cell[3] = {0};
        step_off(t, point->u, point->area, -depths[k], inner);
        for (int a = 0; a < t->dim; a++)
            cell[a] = iso_basis_span(&(iso_basis){.degree = 0, .count = t->cells[a], .knots = t->breaks[a]}, inner[a]);
        point->cell = iso_flat(t->cells, cell[0], cell[1], cell[2]);
        if (t->cut->state[point->cell] != ISO_CELL_OUTSIDE) return true;
    }
    return false;
}

static bool is_zero(const double *area)
{
    return area[0] == 0 && area[1] == 0 && area[2] == 0;
}

/* A point of a loop or of a level set is on the cut if the others keep it. */
static void offer(tracer *t, const double *u, const double *area, bool on_cut)
{
    double x[3];
    iso_region_position(&t->region, u, x);
    iso_edge_point point = {.tags = on_cut ? t->choice->tags(t->choice->context, x) : 0};
    t->mixed = t->mixed || (t->seen && point.tags != t->tags);
    t->seen = true;
    t->tags = point.tags;
    if (!point.tags) return;
    for (int a = 0; a < 3; a++) {
        t->extent.low[a] = fmin(t->extent.low[a], x[a]);
        t->extent.high[a] = fmax(t->extent.high[a], x[a]);
    }
    memcpy(point.u, u, sizeof point.u);
    memcpy(point.area, area, sizeof point.area);
    if (is_zero(area) || !find_cell(t, &point)) return;
    iso_edge_point *points = iso_array_grow(t->edge->points, t->edge->count, sizeof *points);
    if (points) (t->edge->points = points)[t->edge->count++] = point;
    t->failed = t->failed || !points;
}

/* Where a loop runs along the level set, the loop has the point. */
static void offer_root(void *context, const double u[3], const double area[3])
{
    tracer *t = context;
    bool kept = true;
    for (int k = 0; t->region.has_loops && kept && k < 4; k++) {
        double near[] = {u[0], u[1]};
        near[k / 2] += (k % 2 ? 1 : -1) * t->beside[k / 2];
        kept = iso_outline_keeps(&t->region.trim->outline, near);
    }
    offer(t, u, area, kept);
}

/* Loops may share a stretch, which must count once. */
static int arcs_through(const tracer *t, const double *u, const double *tangent)
{
    const int along = fabs(tangent[1]) / t->width[1] > fabs(tangent[0]) / t->width[0];
    iso_arc_cursor near = {
        .outline = &t->region.trim->outline,
        .window = {{u[0] - t->beside[0], u[1] - t->beside[1]}, {u[0] + t->beside[0], u[1] + t->beside[1]}}};
    int count = 0;
    for (const iso_arc *arc; (arc = iso_outline_next(&near));)
        count += (arc->from[along] <= u[along]) != (arc->to[along] <= u[along]) &&
                 fabs(iso_arc_across(arc, along, u[along]) - u[!along]) < t->beside[!along];
    return iso_max(count, 1);
}

static void offer_arc_point(tracer *t, const iso_arc *arc, double s, double weight)
{
    double u[] = {0, 0, 0.5}, tangent[2], left[3], right[3];
    for (int a = 0; a < 2; a++) {
        tangent[a] = arc->to[a] - arc->from[a];
        u[a] = arc->from[a] + s * tangent[a];
    }
    if (arc->control) iso_bezier_evaluate(arc->degree, arc->control, s, u, tangent);
    const double normal[] = {tangent[1], -tangent[0], 0};
    if (is_zero(normal)) return;
    step_off(t, u, normal, -1, left);
    step_off(t, u, normal, 1, right);
    const int outward = iso_region_keeps(&t->region, left) - iso_region_keeps(&t->region, right);
    const double factor = outward && weight > 0 ? outward * weight / arcs_through(t, u, tangent) : 0;
    offer(t, u, (double[]){factor * normal[0], factor * normal[1], 0}, outward != 0);
}

static double parameter_at(const iso_arc *arc, int axis, double value)
{
    if (arc->control) return iso_arc_parameter(arc, axis, value);
    return iso_clamp((value - arc->from[axis]) / (arc->to[axis] - arc->from[axis]), 0, 1);
}

/* An arc is monotone, so a box holds one stretch of it. Its two ends are only looked at. */
static void trace_arc(tracer *t, const iso_arc *arc, const iso_bounds *box)
{
    static const double END = 1e-4;
    double from = 0, to = 1;
    for (int a = 0; a < 2; a++) {
        if (arc->from[a] == arc->to[a] && arc->from[a] == box->high[a]) return; /* the next box has it */
        if (arc->from[a] == arc->to[a]) continue;
        const double ends[] = {parameter_at(arc, a, box->low[a]), parameter_at(arc, a, box->high[a])};
        from = fmax(from, fmin(ends[0], ends[1]));
        to = fmin(to, fmax(ends[0], ends[1]));
    }
    if (!(to > from)) return;
    const iso_line_rule *rule = iso_rule_gauss(&t->builder, t->gauss[0] + t->gauss[1] + (arc->control ? 2 : -1));
    offer_arc_point(t, arc, from + END * (to - from), 0);
    offer_arc_point(t, arc, to - END * (to - from), 0);
    for (int q = 0; q < rule->count; q++)
        offer_arc_point(t, arc, from + rule->points[q] * (to - from), rule->weights[q] * (to - from));
}

static bool wants_halving(const tracer *t, int depth)
{
    if (t->boxes > MOST_BOXES) return false;
    if (t->mixed && depth < TAG_HALVINGS[t->dim]) return true;
    return t->choice->is_rough && depth < ROUGH_HALVINGS[t->dim] && t->extent.low[0] <= t->extent.high[0] &&
           t->choice->is_rough(t->choice->context, &t->extent);
}

static void trace_box(tracer *t, const iso_bounds *box, int depth)
{
    const size_t first = t->edge->count;
    t->seen = t->mixed = false;
    t->extent = iso_bounds_empty();
    t->boxes++;
    iso_arc_cursor near = {.outline = &t->region.trim->outline,
                           .window = {{box->low[0], box->low[1]}, {box->high[0], box->high[1]}}};
    for (const iso_arc *arc; (arc = iso_outline_next(&near));)
        trace_arc(t, arc, box);
    if (t->region.has_level)
        iso_implicit_visit(&t->region.level, box, t->gauss, &t->builder, &(iso_root_visitor){offer_root, t});
    if (!wants_halving(t, depth)) return;
    t->edge->count = first;
    for (int child = 0; child < 1 << t->dim; child++) {
        iso_bounds half = *box;
        for (int a = 0; a < t->dim; a++)
            (child >> a & 1 ? half.low : half.high)[a] = (box->low[a] + box->high[a]) / 2;
        trace_box(t, &half, depth + 1);
    }
}

/* The last break moves inwards, so that a trim along a side of the patch is left out at both ends. */
static double shifted_break(const tracer *t, int a, int k)
{
    const double *breaks = t->breaks[a], least = 256 * t->region.level.snap[a];
    if (k == t->cells[a]) return breaks[k] - fmax(SHIFT * (breaks[k] - breaks[k - 1]), least);
    return breaks[k] + fmax(SHIFT * (breaks[k + 1] - breaks[k]), least);
}

/* A shifted box reaches into the next element in each direction. */
static bool meets_cut(const tracer *t, const int *cell)
{
    const unsigned char own = t->cut->state[iso_flat(t->cells, cell[0], cell[1], cell[2])];
    const iso_box reached = iso_box_meet((iso_box){{cell[0], cell[1], cell[2]}, {2, 2, 2}}, iso_box_of(t->cells));
    bool met = own == ISO_CELL_CUT;
    ISO_FOR_BOX (e, reached)
        met = met || t->cut->state[iso_flat(t->cells, e[0], e[1], e[2])] != own;
    return met;
}

static void trace_cells(tracer *t)
{
    const iso_box cells = iso_box_of(t->cells);
    ISO_FOR_BOX (e, cells) {
        if (!meets_cut(t, e)) continue;
        iso_bounds box = t->region.domain;
        for (int a = 0; a < t->dim && a < ISO_MAX_DIM; a++) {
            box.low[a] = shifted_break(t, a, e[a]);
            box.high[a] = shifted_break(t, a, e[a] + 1);
            t->width[a] = iso_bounds_width(&box, a);
            t->beside[a] = fmax(BESIDE * t->width[a], 16 * t->region.level.snap[a]);
        }
        t->boxes = 0;
        trace_box(t, &box, 0);
    }
}

static int by_cell_and_place(const void *left, const void *right)
{
    const iso_edge_point *a = left, *b = right;
    if (a->cell != b->cell) return a->cell < b->cell ? -1 : 1;
    for (int k = 0; k < 3; k++)
        if (a->u[k] != b->u[k]) return a->u[k] < b->u[k] ? -1 : 1;
    return 0;
}

static bool lay_grid(tracer *t, const iso_basis *basis, const int *gauss)
{
    for (int a = 0; a < 3; a++) {
        t->cells[a] = iso_basis_breaks(&basis[a], NULL);
        t->gauss[a] = gauss[a];
        if (!(t->breaks[a] = malloc((t->cells[a] + 1) * sizeof *t->breaks[a]))) return false;
        iso_basis_breaks(&basis[a], t->breaks[a]);
    }
    return true;
}

iso_status iso_edge_create(const iso_geometry *geometry, size_t patch, const iso_basis *basis, const int *gauss,
                           const iso_cut *cut, const iso_edge_choice *choice, iso_edge *out, iso_error *err)
{
    *out = (iso_edge){0};
    tracer *t = calloc(1, sizeof *t);
    if (!t) return iso_no_memory(err, "the quadrature of a cut");
    t->cut = cut;
    t->choice = choice;
    t->dim = geometry->dim;
    t->edge = out;
    iso_status status = iso_region_init(&t->region, geometry, patch, err);
    if (status != ISO_OK) goto done;
    t->failed = !lay_grid(t, basis, gauss);
    if (!t->failed) trace_cells(t);
    if (out->count) qsort(out->points, out->count, sizeof *out->points, by_cell_and_place);
    status = t->failed ? iso_no_memory(err, "the quadrature of a cut") : iso_region_status(&t->region, err);
done:
    iso_region_release(&t->region);
    for (int a = 0; a < 3; a++)
        free(t->breaks[a]);
    free(t);
    return status;
}
