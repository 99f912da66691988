/* The point of a patch nearest to a given one. An element lies in the box of its control points, so only elements
 * whose box is nearer than the best point so far are searched, each by Gauss-Newton steps from a few seeds. */
#include "core/geometry/splines/patch.h"

#include <float.h>
#include <string.h>

enum { SEEDS = 3, MAX_GRID = 6, MAX_STEPS = 60, MAX_HALVINGS = 12 };

typedef struct {
    double u[3], distance;
} candidate;

typedef struct {
    const iso_patch *patch;
    const double *x;
    iso_patch_element element;
    double round_off; /* a distance that counts as zero */
} search;

static iso_bounds element_bounds(const iso_patch *patch, const int *span)
{
    const iso_basis *basis = patch->basis;
    iso_bounds box = iso_bounds_empty();
    for (int k = span[2] - basis[2].degree; k <= span[2]; k++) {
        for (int j = span[1] - basis[1].degree; j <= span[1]; j++) {
            for (int i = span[0] - basis[0].degree; i <= span[0]; i++) {
                double x[3];
                iso_vec_project(patch->points[((size_t)k * basis[1].count + j) * basis[0].count + i], x);
                iso_bounds_add(&box, x);
            }
        }
    }
    return box;
}

static void measure(const search *s, candidate *c, iso_patch_point *point)
{
    iso_patch_evaluate_in(s->patch, s->element.span, c->u, point);
    c->distance = iso_vec_distance(point->x, s->x);
}

/* Least squares by Gram-Schmidt on the tangents that are not `held`; a dependent tangent gets no step. */
static void solve_step(const iso_patch_point *point, const double *residual, const bool *held, double *step)
{
    double q[3][3] = {{0}}, r[3][3] = {{0}};
    for (int a = 0; a < 3; a++) {
        double v[3];
        memcpy(v, point->tangent[a], sizeof v);
        for (int b = 0; b < a; b++) {
            r[b][a] = iso_vec_dot(q[b], v);
            for (int c = 0; c < 3; c++)
                v[c] -= r[b][a] * q[b][c];
        }
        const double length = iso_vec_norm(v);
        if (held[a] || length <= 1e-10 * iso_vec_norm(point->tangent[a])) continue;
        r[a][a] = length;
        for (int c = 0; c < 3; c++)
            q[a][c] = v[c] / length;
    }
    for (int a = 2; a >= 0; a--) {
        double sum = iso_vec_dot(q[a], residual);
        for (int b = a + 1; b < 3; b++)
            sum -= r[a][b] * step[b];
        step[a] = r[a][a] > 0 ? sum / r[a][a] : 0;
    }
}

static bool leaves(const iso_bounds *range, int a, double u, double direction)
{
    return (u <= range->low[a] && direction < 0) || (u >= range->high[a] && direction > 0);
}

/* A parameter on the element's border is held there if the gradient, or else the step, points outwards. */
static void bounded_step(const search *s, const double *u, const iso_patch_point *point, double *step)
{
    const double residual[3] = {s->x[0] - point->x[0], s->x[1] - point->x[1], s->x[2] - point->x[2]};
    bool held[3], again = true;
    for (int a = 0; a < 3; a++)
        held[a] = leaves(&s->element.range, a, u[a], iso_vec_dot(point->tangent[a], residual));
    while (again) {
        solve_step(point, residual, held, step);
        again = false;
        for (int a = 0; a < 3 && !again; a++)
            if (leaves(&s->element.range, a, u[a], step[a])) held[a] = again = true;
    }
}

static candidate advance(const search *s, const candidate *from, const double *step, double length,
                         iso_patch_point *point)
{
    candidate next;
    for (int a = 0; a < 3; a++)
        next.u[a] = from->u[a] + length * step[a];
    iso_bounds_clamp(&s->element.range, next.u, next.u);
    measure(s, &next, point);
    return next;
}

/* Far from a curved patch, whole steps overshoot or creep. A step promises to lower the squared distance by the square
 * of its move; where it does not, the parabola through what it did gives a better length. */
static void descend(const search *s, candidate *c)
{
    iso_patch_point point, other_point;
    measure(s, c, &point);
    for (int iteration = 0; iteration < MAX_STEPS && c->distance > s->round_off; iteration++) {
        double step[3], move[3] = {0};
        bounded_step(s, c->u, &point, step);
        for (int a = 0; a < 3; a++)
            for (int k = 0; k < 3; k++)
                move[k] += step[a] * point.tangent[a][k];
        const double promise = iso_vec_dot(move, move), before = c->distance * c->distance;
        if (promise <= 1e-12 * before) return;
        candidate next = advance(s, c, step, 1, &point);
        const double length = promise / (next.distance * next.distance - before + 2 * promise);
        if (length > 0 && fabs(length - 1) > 0.2) {
            const candidate other = advance(s, c, step, length, &other_point);
            if (other.distance < next.distance) {
                next = other;
                point = other_point;
            }
        }
        for (int halving = 1; !(next.distance < c->distance); halving++) {
            if (halving == MAX_HALVINGS) return;
            next = advance(s, c, step, ldexp(1, -halving), &point);
        }
        *c = next;
    }
}

/* The nearest points of a grid inside the element, nearest first. */
static void find_seeds(const search *s, candidate *seeds)
{
    const iso_bounds *range = &s->element.range;
    int n[3];
    for (int a = 0; a < 3; a++)
        n[a] = s->patch->basis[a].degree < MAX_GRID ? s->patch->basis[a].degree + 1 : MAX_GRID;
    for (int k = 0; k < SEEDS; k++)
        seeds[k] = (candidate){.distance = INFINITY};
    for (int i = 0; i < n[0] * n[1] * n[2]; i++) {
        candidate c;
        iso_patch_point point;
        for (int a = 0, rest = i; a < 3; rest /= n[a++])
            c.u[a] = range->low[a] + (rest % n[a] + 0.5) / n[a] * (range->high[a] - range->low[a]);
        measure(s, &c, &point);
        for (int k = SEEDS - 1; k >= 0 && c.distance < seeds[k].distance; k--) {
            if (k + 1 < SEEDS) seeds[k + 1] = seeds[k];
            seeds[k] = c;
        }
    }
}

static void search_element(const search *s, candidate *best)
{
    candidate seeds[SEEDS];
    find_seeds(s, seeds);
    for (int k = 0; k < SEEDS && isfinite(seeds[k].distance) && best->distance > s->round_off; k++) {
        descend(s, &seeds[k]);
        if (seeds[k].distance < best->distance) *best = seeds[k];
    }
}

double iso_patch_locate_within(const iso_patch *patch, const double x[3], double reach, double *u)
{
    search s = {.patch = patch, .x = x};
    candidate best = {{patch->basis[0].knots[0], patch->basis[1].knots[0], patch->basis[2].knots[0]}, reach};
    /* The first pass takes the boxes that hold x, which usually settles the matter. */
    for (int pass = 0; pass < 2; pass++) {
        s.element = (iso_patch_element){0};
        while (best.distance > s.round_off && iso_patch_next_element(patch, &s.element)) {
            const iso_bounds box = element_bounds(patch, s.element.span);
            const double nearest = iso_bounds_distance(&box, x);
            if ((nearest > 0) != pass || nearest >= best.distance) continue;
            s.round_off = fmin(4 * DBL_EPSILON * (iso_vec_norm(box.low) + iso_vec_norm(box.high)), reach / 2);
            search_element(&s, &best);
        }
    }
    for (int a = 0; a < patch->dim; a++)
        u[a] = best.u[a];
    return best.distance < reach ? best.distance : INFINITY;
}

double iso_patch_locate(const iso_patch *patch, const double x[3], double *u)
{
    return iso_patch_locate_within(patch, x, INFINITY, u);
}
