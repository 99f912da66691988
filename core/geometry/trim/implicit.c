/* A box is halved until the zero set is a graph over one of its faces, and in a solid until the same holds for the
 * curves that the zero set leaves on the floor and the ceiling. Then the integral is swept. At a sharp crease no
 * halving gives a graph, so after a few the sweep searches each of its lines for every root instead. */
#include "core/geometry/trim/implicit.h"

#include <math.h>
#include <string.h>

/* The most halvings of a box whose edges the zero set crosses. */
enum { SURFACE_HALVINGS = 3, SOLID_HALVINGS = 2 };
/* A feature that crosses no edge is followed further, within a budget for the whole box. */
enum { DEEPEST = 20, MOST_SPLITS = 400 };

typedef struct {
    const iso_scalar *f;
    const int *gauss;
    iso_rule_builder *builder;
    const iso_root_visitor *roots;
    int splits;
} subdivision;

/* Of two directions, a monotone one comes first, and then the one with more of the gradient. */
static bool is_better(const iso_slopes *slopes, int a, int b)
{
    if (slopes->monotone[a] != slopes->monotone[b]) return slopes->monotone[a];
    return slopes->merit[a] > slopes->merit[b];
}

/* Moves the best of the first `count` directions to the last of those places. */
static void put_best_last(const iso_slopes *slopes, int *axis, int count)
{
    for (int k = 0; k < count - 1; k++) {
        if (!is_better(slopes, axis[k], axis[count - 1])) continue;
        const int better = axis[k];
        axis[k] = axis[count - 1];
        axis[count - 1] = better;
    }
}

static bool crosses_an_edge(const iso_scalar *f, const iso_bounds *box)
{
    int axis[3];
    const int dim = iso_bounds_axes(box, axis);
    double roots[ISO_MAX_ROOTS];
    for (int k = 0; k < dim; k++)
        for (int corner = 0; corner < 1 << (dim - 1); corner++) {
            iso_bounds edge = *box;
            for (int j = 1; j < dim; j++)
                edge = iso_bounds_face(&edge, axis[(k + j) % dim], corner >> (j - 1) & 1);
            if (iso_scalar_roots(f, &edge, axis[k], false, roots)) return true;
        }
    return false;
}

/* The search finds an island. It may lose its way in a narrow valley, but that runs out through an edge. */
static bool changes_sign(const iso_scalar *f, const iso_bounds *box, const iso_survey *survey)
{
    return survey->mixed || (!survey->clear && (iso_scalar_search(f, box).mixed || crosses_an_edge(f, box)));
}

/* The worse of the slopes on the floor and the ceiling, of those that the zero set meets. */
static iso_slopes face_slopes(const iso_sweep *sweep, int height)
{
    iso_slopes worst = {.monotone = {true, true, true}};
    for (int a = 0; a < 3; a++)
        worst.merit[a] = 2 + sweep->slopes.merit[a]; /* above any face's */
    for (int end = 0; end < 2; end++) {
        const iso_bounds face = iso_bounds_face(&sweep->box, height, end);
        const iso_survey survey = iso_scalar_survey(sweep->f, &face);
        if (!changes_sign(sweep->f, &face, &survey)) continue;
        const iso_slopes slopes = iso_scalar_slopes(sweep->f, &face);
        for (int a = 0; a < 3; a++) {
            worst.monotone[a] = worst.monotone[a] && slopes.monotone[a];
            worst.merit[a] = fmin(worst.merit[a], slopes.merit[a]);
        }
    }
    return worst;
}

/* Orders the directions before the last, and returns whether every integral but the outermost runs under a graph. */
static bool plan(iso_sweep *sweep)
{
    const int height = sweep->axis[sweep->dim - 1];
    if (sweep->dim == 1) return true;
    sweep->monotone[height] = sweep->slopes.monotone[height];
    if (sweep->dim == 2) return sweep->monotone[height];
    const iso_slopes faces = face_slopes(sweep, height);
    put_best_last(&faces, sweep->axis, 2);
    const int middle = sweep->axis[1];
    sweep->monotone[middle] = faces.monotone[middle];
    return sweep->monotone[height] && sweep->monotone[middle];
}

/* Lines along one direction miss what runs nearly along them, as one face at a crease may. Each direction k then takes
 * the share n_k^2 of the zero set, and the shares add up to 1. */
static void sweep_zero_set(const iso_sweep *planned, iso_rule_builder *builder)
{
    static const double STEEP = 0.1; /* a direction's share of the gradient */
    const int last = planned->dim - 1, height = planned->axis[last];
    if (last == 0 || (planned->monotone[height] && planned->slopes.share[height] > STEEP)) {
        iso_sweep_add(planned, builder);
        return;
    }
    for (int k = 0; k <= last; k++) {
        iso_sweep sweep = *planned;
        sweep.shared = true;
        sweep.axis[last] = planned->axis[k];
        sweep.axis[k] = height;
        memset(sweep.monotone, 0, sizeof sweep.monotone);
        plan(&sweep);
        iso_sweep_add(&sweep, builder);
    }
}

static iso_cell_state add_box(subdivision *s, const iso_bounds *box, int depth, int halvings);

static iso_cell_state add_uniform(subdivision *s, const iso_bounds *box, bool negative)
{
    if (negative && !s->roots) iso_rule_add_box(s->builder, box, s->gauss);
    return negative ? ISO_CELL_INSIDE : ISO_CELL_OUTSIDE;
}

/* Halves the directions that stand in the way of a graph. */
static iso_cell_state add_halves(subdivision *s, const iso_sweep *sweep, int depth, int halvings)
{
    const int height = sweep->axis[sweep->dim - 1];
    int split[3], count = 0;
    for (int k = 0; k < sweep->dim; k++) {
        const int a = sweep->axis[k];
        if (!sweep->slopes.constant[a] && !(a == height && sweep->monotone[a])) split[count++] = a;
    }
    s->splits++;
    const size_t first = s->builder->rule.count;
    bool whole = true;
    for (int child = 0; child < 1 << count; child++) {
        iso_bounds half = sweep->box;
        for (int k = 0; k < count; k++)
            (child >> k & 1 ? half.low : half.high)[split[k]] = (half.low[split[k]] + half.high[split[k]]) / 2;
        whole = add_box(s, &half, depth + 1, halvings) == ISO_CELL_INSIDE && whole;
    }
    if (!whole) return ISO_CELL_CUT;
    s->builder->rule.count = first;
    return add_uniform(s, &sweep->box, true);
}

static iso_cell_state add_box(subdivision *s, const iso_bounds *box, int depth, int halvings)
{
    iso_sweep sweep = {.f = s->f, .box = *box, .roots = s->roots};
    sweep.dim = iso_bounds_axes(box, sweep.axis);
    const iso_survey survey = iso_scalar_survey(s->f, box);
    if (survey.clear || sweep.dim == 0) return add_uniform(s, box, survey.negative);

    memcpy(sweep.gauss, s->gauss, sizeof sweep.gauss);
    sweep.slopes = iso_scalar_slopes(s->f, box);
    put_best_last(&sweep.slopes, sweep.axis, sweep.dim);
    const bool graph = plan(&sweep), may_split = !graph && depth < DEEPEST && s->splits < MOST_SPLITS;
    if (!changes_sign(s->f, box, &survey)) {
        /* The search follows one dip, and there may be another. */
        if (may_split && halvings < 2) return add_halves(s, &sweep, depth, halvings + 1);
        return add_uniform(s, box, survey.negative);
    }
    if (may_split) {
        if (!crosses_an_edge(s->f, box)) return add_halves(s, &sweep, depth, 0);
        if (halvings < (sweep.dim == 3 ? SOLID_HALVINGS : SURFACE_HALVINGS))
            return add_halves(s, &sweep, depth, halvings + 1);
    }
    (s->roots ? sweep_zero_set : iso_sweep_add)(&sweep, s->builder);
    return ISO_CELL_CUT;
}

void iso_implicit_add(const iso_scalar *f, const iso_bounds *box, const int gauss[3], iso_rule_builder *builder)
{
    subdivision s = {.f = f, .gauss = gauss, .builder = builder};
    add_box(&s, box, 0, 0);
}

void iso_implicit_visit(const iso_scalar *f, const iso_bounds *box, const int gauss[3], iso_rule_builder *builder,
                        const iso_root_visitor *roots)
{
    subdivision s = {.f = f, .gauss = gauss, .builder = builder, .roots = roots};
    add_box(&s, box, 0, 0);
}
