/* The innermost integral runs between roots. Each outer one has the measure of a slice as a factor of its integrand,
 * and that is smooth except where the zero set leaves through the box's edges, turns back or has a crease. The first
 * kind of place is found as a root; the others by bisection, wherever a polynomial fails to follow the measure. */
#include "core/geometry/trim/sweep.h"

#include <math.h>

/* By dimension. The misfit is that of interpolation; the error of the Gauss rule is about its square. */
static const double allowed_misfit[] = {0, 0, 1e-6, 5e-4};
static const int most_fits[] = {0, 0, 600, 150};

typedef struct {
    const iso_sweep *sweep;
    iso_rule_builder *builder;
    const iso_line_rule *cut_rule[3], *whole_rule[3]; /* by level */
    double section[3];                                /* by level: the measure of a whole slice */
    double u[3];
} integration;

typedef struct {
    double from, to, measure;
    bool smooth, whole;
} piece;

/* The state of one outer integral between two roots. */
typedef struct {
    int level, fits;
    double weight; /* of the enclosing integrals' point; 0 to measure without adding points */
    double length, largest, measure;
    piece open; /* accepted, and may still grow */
} walk;

static double slice(integration *run, int level, double weight);

static double slice_at(integration *run, int level, double position, double weight)
{
    run->u[run->sweep->axis[level]] = position;
    return slice(run, level + 1, weight);
}

/* Measures slices at the Gauss points, and compares their interpolant with the slices at both ends. */
static piece fit(integration *run, walk *w, double from, double to)
{
    const iso_sweep *sweep = run->sweep;
    const iso_line_rule *rule = run->cut_rule[w->level];
    const double length = to - from, section = run->section[w->level], snap = sweep->f->snap[sweep->axis[w->level]];
    const double inset = fmin(fmax(1e-9 * length, 2 * snap), length / 4); /* the measure may jump at an end */
    double misfit[2] = {slice_at(run, w->level, from + inset, 0), slice_at(run, w->level, to - inset, 0)};
    double least = fmin(misfit[0], misfit[1]), mean = 0;
    w->largest = fmax(w->largest, fmax(misfit[0], misfit[1]));
    for (int i = 0; i < rule->count; i++) {
        const double measure = slice_at(run, w->level, from + length * rule->points[i], 0);
        misfit[0] -= rule->at_zero[i] * measure;
        misfit[1] -= rule->at_zero[rule->count - 1 - i] * measure;
        mean += rule->weights[i] * measure;
        least = fmin(least, measure);
        w->largest = fmax(w->largest, measure);
    }
    w->fits++;
    const double error = fmax(fabs(misfit[0]), fabs(misfit[1])) * sqrt(length / w->length);
    const double allowed = allowed_misfit[sweep->dim] * w->largest + 1e-11 * section;
    return (piece){from, to, mean * length, error <= allowed || length < 1e3 * snap, least >= section * (1 - 1e-14)};
}

static void close_piece(integration *run, walk *w)
{
    const piece *p = &w->open;
    w->measure += p->measure;
    if (w->weight == 0 || p->measure == 0) return;
    const bool prism = p->whole || run->sweep->slopes.constant[run->sweep->axis[w->level]];
    const iso_line_rule *rule = prism ? run->whole_rule[w->level] : run->cut_rule[w->level];
    const double length = p->to - p->from;
    for (int i = 0; i < rule->count; i++)
        slice_at(run, w->level, p->from + length * rule->points[i], w->weight * length * rule->weights[i]);
}

/* Bisection leaves ever shorter pieces on both sides of a crease. Joining them again leaves one on each side. */
static void accept(integration *run, walk *w, const piece *next)
{
    if (w->open.to > w->open.from) {
        const piece joined = fit(run, w, w->open.from, next->to);
        if (joined.smooth) {
            w->open = joined;
            return;
        }
        close_piece(run, w);
    }
    w->open = *next;
}

static void bisect(integration *run, walk *w, double from, double to)
{
    const piece p = fit(run, w, from, to);
    if (p.smooth || w->fits > most_fits[run->sweep->dim]) {
        accept(run, w, &p);
        return;
    }
    const double middle = from + ISO_OFF_CENTRE * (to - from);
    bisect(run, w, from, middle);
    bisect(run, w, middle, to);
}

static double outer_integral(integration *run, int level, double from, double to, double weight)
{
    walk w = {.level = level, .weight = weight, .length = to - from};
    bisect(run, &w, from, to);
    close_piece(run, &w);
    return w.measure;
}

static double inner_integral(integration *run, int level, double from, double to, double weight)
{
    const iso_scalar *f = run->sweep->f;
    const iso_line_rule *rule = run->whole_rule[level];
    double *position = &run->u[run->sweep->axis[level]];
    *position = from + ISO_OFF_CENTRE * (to - from);
    if (f->at(f->context, run->u) >= 0) return 0;
    for (int i = 0; weight > 0 && !run->sweep->roots && i < rule->count; i++) {
        *position = from + (to - from) * rule->points[i];
        iso_rule_add(run->builder, run->u, weight * (to - from) * rule->weights[i]);
    }
    return to - from;
}

/* The slope along `across` of the zero set's height, in units of the box's widths. It comes from the next root, and not
 * from the gradient, which a function that jumps does not have. Infinite where it is steeper than STEEPEST. */
static double height_slope(const iso_sweep *sweep, const double *u, int height, int across)
{
    static const double STEP = 1e-7, STEEPEST = 300;
    const iso_bounds *box = &sweep->box;
    const double share = fmax(STEP, 1e5 * sweep->f->snap[height] / iso_bounds_width(box, height));
    const double step = 2 * u[across] < box->low[across] + box->high[across] ? share : -share;
    const double reach = STEEPEST * share * iso_bounds_width(box, height);
    iso_bounds line = {{u[0], u[1], u[2]}, {u[0], u[1], u[2]}};
    line.low[across] = line.high[across] = u[across] + step * iso_bounds_width(box, across);
    line.low[height] = fmax(u[height] - reach, box->low[height]);
    line.high[height] = fmin(u[height] + reach, box->high[height]);
    double roots[ISO_MAX_ROOTS];
    if (!iso_scalar_roots(sweep->f, &line, height, true, roots)) return INFINITY;
    return (roots[0] - u[height]) / iso_bounds_width(box, height) / step;
}

/* The zero set is a graph u_k = h, whose normal times its measure is (-grad h, 1) times the measure below it.
 * `weight` is that measure, and negative where the negative part lies above. */
static void visit_root(integration *run, double root, double weight)
{
    const iso_sweep *sweep = run->sweep;
    const int height = sweep->axis[sweep->dim - 1];
    double u[] = {run->u[0], run->u[1], run->u[2]}, area[3] = {0}, square = 1;
    u[height] = root;
    area[height] = weight;
    for (int k = 0; weight != 0 && k < sweep->dim - 1; k++) {
        const int a = sweep->axis[k];
        const double slope = height_slope(sweep, u, height, a);
        square += slope * slope;
        if (isfinite(slope))
            area[a] = -weight * slope * iso_bounds_width(&sweep->box, height) / iso_bounds_width(&sweep->box, a);
    }
    for (int a = 0; sweep->shared && a < 3; a++)
        area[a] /= square;
    sweep->roots->visit(sweep->roots->context, u, area);
}

/* The measure of the negative part with the directions before `level` fixed at run->u. */
static double slice(integration *run, int level, double weight)
{
    const iso_sweep *sweep = run->sweep;
    const int axis = sweep->axis[level], inner = sweep->dim - 1 - level;
    iso_bounds section = sweep->box;
    for (int k = 0; k < level; k++)
        section.low[sweep->axis[k]] = section.high[sweep->axis[k]] = run->u[sweep->axis[k]];

    double ends[4 * ISO_MAX_ROOTS + 2];
    size_t roots = 0;
    for (int corner = 0; corner < 1 << inner; corner++) {
        iso_bounds edge = section;
        for (int k = 0; k < inner; k++)
            edge = iso_bounds_face(&edge, sweep->axis[level + 1 + k], corner >> k & 1);
        roots += iso_scalar_roots(sweep->f, &edge, axis, sweep->monotone[axis], ends + roots);
    }
    const size_t intervals = iso_divide(ends, roots, section.low[axis], section.high[axis], sweep->f->snap[axis]);
    double measure = 0, before = 0;
    for (size_t i = 0; i < intervals; i++) {
        const double part = (inner ? outer_integral : inner_integral)(run, level, ends[i], ends[i + 1], weight);
        if (sweep->roots && !inner && i > 0 && (part > 0) != (before > 0))
            visit_root(run, ends[i], before > 0 ? weight : -weight);
        measure += before = part;
    }
    return measure;
}

/* Under a plane, each inner integral raises the degree of the outer integrand by 2 gauss, so the counts add up.
 * No rule is exact under a curved surface, and there a solid makes do with fewer points. */
static int cut_points(const iso_sweep *sweep, int level)
{
    int exact = 0;
    for (int k = level; k < sweep->dim; k++)
        exact += sweep->gauss[sweep->axis[k]];
    if (sweep->slopes.affine) return exact > 3 ? exact : 3;
    if (sweep->dim < 3) return exact > 7 ? exact : 7;
    const int gauss = sweep->gauss[sweep->axis[level]];
    return gauss > 3 ? gauss + 2 : 5;
}

void iso_sweep_add(const iso_sweep *sweep, iso_rule_builder *builder)
{
    const double *low = sweep->box.low;
    integration run = {.sweep = sweep, .builder = builder, .u = {low[0], low[1], low[2]}};
    double section = 1;
    for (int level = sweep->dim - 1; level >= 0; level--) {
        run.whole_rule[level] = iso_rule_gauss(builder, sweep->gauss[sweep->axis[level]]);
        run.cut_rule[level] = iso_rule_gauss(builder, cut_points(sweep, level));
        run.section[level] = section;
        section *= iso_bounds_width(&sweep->box, sweep->axis[level]);
    }
    if (sweep->dim > 0) slice(&run, 0, 1);
}
