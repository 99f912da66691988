/* Finds where a map folds. The Jacobian is taken as a vector: the tangent of a curve, the normal of a surface, or
 * (det, 0, 0) for a solid. A fold is a place where it turns round at once. Each element of the map is sampled on a
 * grid, and a search from each low sample looks for a fold too small for the grid. */
#include "core/geometry/geometry.h"
#include "core/trim/cut.h"

#include <float.h>
#include <string.h>

/* Samples keep this share of an element from its border, where a zero is allowed and rounded data may overshoot. */
#define MARGIN 1e-3
/* A Jacobian below this share of its element's largest has no direction that counts. */
#define NOISE 1e-6
/* A search starts from a local minimum below this share of the largest. */
#define LOW 0.3
/* The cosine of a turn that is a reversal, not a sharp crease. */
#define REVERSAL (-0.9995)

enum { MAX_SAMPLES = 12 * 12 * 12, BISECTIONS = 14, SEARCH_LEVELS = 8, SEARCH_MOVES = 40 };

typedef struct {
    double u[3], jacobian[3];
    double size; /* the Jacobian's norm; 0 if it is round-off, and -1 at a point that is trimmed away */
} sample;

typedef struct {
    const iso_geometry *geometry;
    size_t index;
    const iso_patch *patch;
    bool kept_only;
    iso_patch_element element;
    iso_bounds inside; /* the element less its margin */
    int n[3];
    sample *grid;
    double largest;
    sample reference; /* the largest sample so far that points the way of the first */
    iso_status status;
    iso_error *err;
} scan;

static sample sample_at(scan *s, const double *u)
{
    sample out = {.u = {u[0], u[1], u[2]}, .size = -1};
    bool kept = true;
    if (s->kept_only && s->status == ISO_OK) s->status = iso_trim_contains(s->geometry, s->index, u, &kept, s->err);
    if (!kept) return out;
    iso_patch_point point;
    iso_patch_evaluate(s->patch, u, &point);
    if (s->patch->dim == 1)
        memcpy(out.jacobian, point.tangent[0], sizeof out.jacobian);
    else
        iso_vec_cross(point.tangent[0], point.tangent[1], out.jacobian);
    if (s->patch->dim == 3) {
        out.jacobian[0] = iso_vec_dot(out.jacobian, point.tangent[2]);
        out.jacobian[1] = out.jacobian[2] = 0;
    }
    /* A tangent is a difference of coordinates over the element's width, and carries their round-off. */
    double product = 1, error = 0;
    for (int a = 0; a < s->patch->dim; a++) {
        const double length = iso_vec_norm(point.tangent[a]);
        const double width = s->element.range.high[a] - s->element.range.low[a];
        error = error * length + product * 16 * DBL_EPSILON * (length + iso_vec_norm(point.x) / width);
        product *= length;
    }
    out.size = iso_vec_norm(out.jacobian);
    if (!(out.size > error)) out.size = 0;
    return out;
}

static bool is_clear(const scan *s, const sample *a)
{
    return a->size > NOISE * s->largest;
}

static double cosine(const sample *a, const sample *b)
{
    return a->size > 0 && b->size > 0 ? iso_vec_dot(a->jacobian, b->jacobian) / a->size / b->size : 1;
}

static void refuse_at(scan *s, const double *u, const char *fault)
{
    iso_patch_point point;
    iso_patch_evaluate(s->patch, u, &point);
    s->status =
        iso_refuse(s->err, "", "the Jacobian of patch %zu %s near the point %s, at the parameters %s", s->index, fault,
                   iso_phrase_point(point.x, s->geometry->space_dim).text, iso_phrase_point(u, s->patch->dim).text);
    if (strcmp(s->geometry->format, "inline") == 0) iso_error_prefix(s->err, "/patches/%zu", s->index);
}

/* Narrows down a turn of more than a right angle between two samples, and refuses it unless it proves gradual. */
static void compare(scan *s, sample a, sample b)
{
    if (s->status != ISO_OK || !is_clear(s, &b) || cosine(&a, &b) >= 0) return;
    const bool has_sign = s->geometry->space_dim == s->patch->dim;
    bool reverses = has_sign;
    for (int level = 0; level < BISECTIONS; level++) {
        double u[3];
        for (int k = 0; k < 3; k++)
            u[k] = a.u[k] + 0.49 * (b.u[k] - a.u[k]); /* off centre, where symmetric maps have their zero */
        const sample middle = sample_at(s, u);
        if (middle.size <= 0) {
            reverses |= middle.size == 0;
            break;
        }
        *(cosine(&a, &middle) < cosine(&middle, &b) ? &b : &a) = middle;
        reverses |= level >= BISECTIONS / 2 && cosine(&a, &b) < REVERSAL;
    }
    if (reverses && s->status == ISO_OK)
        refuse_at(s, a.u, has_sign ? "changes sign: the map folds" : "reverses: the map folds back on itself");
}

/* A compass search for the least component of the Jacobian along its direction at `start`. */
static void search_from(scan *s, const sample *start)
{
    sample best = *start;
    for (int level = 1, moves = 0; level <= SEARCH_LEVELS && moves < SEARCH_MOVES;) {
        bool moved = false;
        for (int k = 0; k < 2 * s->patch->dim; k++) {
            const int a = k / 2;
            double u[3] = {best.u[0], best.u[1], best.u[2]};
            u[a] += ldexp((k % 2 ? 1 : -1) * (s->inside.high[a] - s->inside.low[a]) / (s->n[a] - 1), -level);
            iso_bounds_clamp(&s->inside, u, u);
            if (u[a] == best.u[a]) continue;
            const sample next = sample_at(s, u);
            const double gain =
                iso_vec_dot(best.jacobian, start->jacobian) - iso_vec_dot(next.jacobian, start->jacobian);
            if (next.size < 0 || gain <= NOISE * s->largest * start->size) continue;
            best = next;
            moved = true;
        }
        *(moved ? &moves : &level) += 1;
    }
    compare(s, *start, best);
}

/* Compares sample i with the one before it in each direction, which may lie in another element. */
static void compare_neighbours(scan *s, int i)
{
    const sample *here = &s->grid[i];
    for (int a = 0, stride = 1; a < ISO_MAX_DIM; stride *= s->n[a++]) {
        const int place = i / stride % s->n[a];
        int back = 1;
        while (back < place && s->grid[i - back * stride].size >= 0 && !is_clear(s, &s->grid[i - back * stride]))
            back++;
        if (place) {
            if (is_clear(s, &s->grid[i - back * stride])) compare(s, s->grid[i - back * stride], *here);
        } else if (s->element.span[a] > s->patch->basis[a].degree) {
            double u[3] = {here->u[0], here->u[1], here->u[2]};
            u[a] = fmax(2 * s->element.range.low[a] - u[a], s->patch->basis[a].knots[0]);
            compare(s, sample_at(s, u), *here);
        }
    }
}

/* Ties go to the earlier sample, so that a flat valley is searched once. */
static bool is_local_minimum(const scan *s, int i)
{
    const double size = s->grid[i].size, tie = NOISE * s->largest;
    for (int a = 0, stride = 1; a < s->patch->dim; stride *= s->n[a++]) {
        const int place = i / stride % s->n[a];
        if (place > 0 && is_clear(s, &s->grid[i - stride]) && s->grid[i - stride].size <= size + tie) return false;
        if (place + 1 < s->n[a] && is_clear(s, &s->grid[i + stride]) && s->grid[i + stride].size < size - tie)
            return false;
    }
    return true;
}

static void scan_element(scan *s)
{
    const int count = s->n[0] * s->n[1] * s->n[2];
    double centre[3];
    for (int a = 0; a < 3; a++) {
        const double low = s->element.range.low[a], high = s->element.range.high[a];
        s->inside.low[a] = low + MARGIN * (high - low);
        s->inside.high[a] = high - MARGIN * (high - low);
        centre[a] = (low + high) / 2;
    }
    s->largest = -1;
    for (int i = 0; i < count; i++) {
        double u[3] = {0.5, 0.5, 0.5};
        for (int a = 0, rest = i; a < s->patch->dim; rest /= s->n[a++])
            u[a] = s->inside.low[a] + (s->inside.high[a] - s->inside.low[a]) * (rest % s->n[a]) / (s->n[a] - 1);
        s->grid[i] = sample_at(s, u);
        s->largest = fmax(s->largest, s->grid[i].size);
    }
    if (s->largest == 0 && s->status == ISO_OK)
        refuse_at(s, centre, "is zero throughout a knot span: the map is degenerate");
    for (int i = 0; i < count && s->status == ISO_OK; i++) {
        const sample *here = &s->grid[i];
        if (here->size <= 0 || !is_clear(s, here)) continue;
        if (here->size > s->reference.size && cosine(&s->reference, here) > 0) s->reference = *here;
        if (s->geometry->space_dim == s->patch->dim)
            compare(s, s->reference, *here);
        else
            compare_neighbours(s, i);
        if (here->size < LOW * s->largest && is_local_minimum(s, i)) search_from(s, here);
    }
}

static void scan_patch(scan *s)
{
    s->status = ISO_OK;
    s->element = (iso_patch_element){0};
    s->reference = (sample){0};
    while (s->status == ISO_OK && iso_patch_next_element(s->patch, &s->element))
        scan_element(s);
}

iso_status iso_geometry_check_folds(const iso_geometry *geometry, size_t patch, int *orientation, iso_error *err)
{
    static const int most[] = {0, 64, 40, 12}; /* samples in each direction, by dimension */
    sample grid[MAX_SAMPLES];
    iso_error fault;
    scan s = {geometry, patch, &geometry->patches[patch], .n = {1, 1, 1}, .grid = grid, .err = &fault};
    for (int a = 0; a < geometry->dim; a++) {
        const int wanted = 2 * s.patch->basis[a].degree + 2;
        s.n[a] = wanted < most[geometry->dim] ? wanted : most[geometry->dim];
    }
    scan_patch(&s);
    if (s.status != ISO_OK && iso_geometry_trim_of(geometry, patch)) { /* the fault may be cut away */
        s.kept_only = true;
        scan_patch(&s);
    }
    const double sign = s.reference.jacobian[geometry->dim == 2 ? 2 : 0];
    *orientation = geometry->space_dim == geometry->dim && sign < 0 ? -1 : 1;
    if (s.status == ISO_OK) return ISO_OK;
    *err = fault;
    return iso_within(err, s.status, "/geometry");
}
