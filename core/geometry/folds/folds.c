/* Finds where a map folds. The Jacobian is taken as a vector: the tangent of a curve, the normal of a surface, or
 * (det, 0, 0) for a solid. A fold is a place where it turns round at once. Each element of the map is sampled on a
 * grid, and a search from each low sample looks for a fold too small for the grid. An element that folds is then
 * sampled densely, to tell a blemish of the kind that CAD files have from a map that is unusable. */
#include "core/geometry/folds/folds.h"
#include "core/geometry/patches/geometry.h"
#include "core/geometry/trim/cut.h"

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
/* A fold is shallow if it takes at most these shares of its patch's parameter domain and of its measure. */
#define SHALLOW_DOMAIN 1e-3
#define SHALLOW_MEASURE 1e-4

enum { PATCH_POINTS = 16384, FEWEST_POINTS = 512 }; /* that measure a fold: for a whole patch, and for one element */
enum { MAX_SAMPLES = 12 * 12 * 12, BISECTIONS = 14, SEARCH_LEVELS = 8, SEARCH_MOVES = 40 };

typedef struct {
    double u[3], jacobian[3];
    double size; /* the Jacobian's norm; 0 if it is round-off, and -1 at a point that is trimmed away */
} sample;

typedef struct {
    double domain;  /* a share of the patch's parameter domain */
    double measure; /* the integral of the Jacobian's norm over that share */
} extent;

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
    sample reference;   /* the first element's largest sample, whose sign is the patch's */
    bool element_folds; /* and then `place` is on the fold */
    double place[3];
    extent kept, folded; /* so far */
    double worst;        /* the largest folded domain in one element, whose place is in the report */
    iso_fold_report report;
    iso_status status;
    iso_error *err;
} scan;

static sample sample_at(scan *s, const double *u)
{
    sample out = {.u = {u[0], u[1], u[2]}, .size = -1};
    bool kept = true;
    if (s->kept_only && s->status == ISO_OK) s->status = iso_geometry_keeps(s->geometry, s->index, u, &kept, s->err);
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
    iso_error_prefix(s->err, "/geometry");
}

static bool has_sign(const scan *s)
{
    return s->geometry->space_dim == s->patch->dim;
}

static void refuse_fold(scan *s, const double *u)
{
    refuse_at(s, u, has_sign(s) ? "changes sign: the map folds" : "reverses: the map folds back on itself");
}

/* Narrows down a turn of more than a right angle between two samples, and notes a fold unless it proves gradual. */
static void compare(scan *s, sample a, sample b)
{
    if (s->status != ISO_OK || !is_clear(s, &b) || cosine(&a, &b) >= 0) return;
    bool reverses = has_sign(s);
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
    if (!reverses) return;
    s->element_folds = true;
    memcpy(s->place, a.u, sizeof s->place);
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

/* Compares sample i with the one before it in each direction. */
static void compare_neighbours(scan *s, int i)
{
    for (int a = 0, stride = 1; a < ISO_MAX_DIM; stride *= s->n[a++]) {
        const int place = i / stride % s->n[a];
        int back = 1;
        while (back < place && s->grid[i - back * stride].size >= 0 && !is_clear(s, &s->grid[i - back * stride]))
            back++;
        if (place && is_clear(s, &s->grid[i - back * stride])) compare(s, s->grid[i - back * stride], s->grid[i]);
    }
}

/* A curve or surface that turns round on a knot is sound in each element, so this fold cannot be measured there. */
static void refuse_turn_on_knot(scan *s, int i)
{
    const sample *here = &s->grid[i];
    for (int a = 0, stride = 1; a < ISO_MAX_DIM; stride *= s->n[a++]) {
        if (i / stride % s->n[a] || s->element.span[a] <= s->patch->basis[a].degree) continue;
        double u[3] = {here->u[0], here->u[1], here->u[2]};
        u[a] = fmax(2 * s->element.range.low[a] - u[a], s->patch->basis[a].knots[0]);
        compare(s, sample_at(s, u), *here);
    }
    if (s->element_folds && s->status == ISO_OK) refuse_fold(s, s->place);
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

static double element_share(const scan *s)
{
    double share = 1;
    for (int a = 0; a < s->patch->dim && a < ISO_MAX_DIM; a++)
        share *= (s->element.range.high[a] - s->element.range.low[a]) /
                 (iso_patch_parameter(s->patch, a, 1) - iso_patch_parameter(s->patch, a, 0));
    return share;
}

static void add_sample(extent *sum, const sample *a, double weight)
{
    sum->domain += weight;
    sum->measure += weight * a->size;
}

/* Adds the part of the element that points against `sound`. The points are multiples of an irrational step, which,
 * unlike a grid, cannot pass either side of a thin strip. */
static void measure_fold(scan *s, const sample *sound)
{
    static const double step[3] = {0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
    const iso_bounds *range = &s->element.range;
    const double share = element_share(s), before = s->folded.domain;
    const int count = (int)fmax(FEWEST_POINTS, share * PATCH_POINTS);
    for (int i = 0; i < count && s->status == ISO_OK; i++) {
        double u[3];
        for (int a = 0; a < 3; a++)
            u[a] = range->low[a] + (range->high[a] - range->low[a]) * fmod(0.5 + i * step[a], 1);
        const sample here = sample_at(s, u);
        if (cosine(sound, &here) < 0) add_sample(&s->folded, &here, share / count);
    }
    if (s->report.shallow && s->folded.domain - before <= s->worst) return;
    s->worst = s->folded.domain - before;
    s->report.shallow = true;
    memcpy(s->report.u, s->place, sizeof s->place);
}

/* Fills the grid, and returns its largest sample. */
static const sample *sample_element(scan *s, int count)
{
    for (int a = 0; a < 3; a++) {
        const double low = s->element.range.low[a], high = s->element.range.high[a];
        s->inside.low[a] = low + MARGIN * (high - low);
        s->inside.high[a] = high - MARGIN * (high - low);
    }
    const double weight = element_share(s) / count;
    const sample *top = s->grid;
    for (int i = 0; i < count; i++) {
        double u[3] = {0.5, 0.5, 0.5};
        for (int a = 0, rest = i; a < s->patch->dim; rest /= s->n[a++])
            u[a] = s->inside.low[a] + (s->inside.high[a] - s->inside.low[a]) * (rest % s->n[a]) / (s->n[a] - 1);
        s->grid[i] = sample_at(s, u);
        if (s->grid[i].size >= 0) add_sample(&s->kept, &s->grid[i], weight);
        if (s->grid[i].size > top->size) top = &s->grid[i];
    }
    return top;
}

static void scan_element(scan *s)
{
    const int count = s->n[0] * s->n[1] * s->n[2];
    const sample *top = sample_element(s, count);
    s->largest = top->size;
    s->element_folds = false;
    if (s->reference.size <= 0) s->reference = *top;
    if (s->largest == 0 && s->status == ISO_OK) {
        double centre[3];
        for (int a = 0; a < 3; a++)
            centre[a] = (s->inside.low[a] + s->inside.high[a]) / 2;
        refuse_at(s, centre, "is zero throughout a knot span: the map is degenerate");
    }
    for (int i = 0; i < count && s->status == ISO_OK && !has_sign(s); i++)
        if (s->grid[i].size > 0 && is_clear(s, &s->grid[i])) refuse_turn_on_knot(s, i);
    for (int i = 0; i < count && s->status == ISO_OK && !s->element_folds; i++) {
        const sample *here = &s->grid[i];
        if (here->size <= 0 || !is_clear(s, here)) continue;
        if (has_sign(s))
            compare(s, s->reference, *here);
        else
            compare_neighbours(s, i);
        if (here->size < LOW * s->largest && is_local_minimum(s, i)) search_from(s, here);
    }
    if (s->element_folds) measure_fold(s, has_sign(s) ? &s->reference : top);
}

static void scan_patch(scan *s)
{
    while (s->status == ISO_OK && s->folded.domain <= SHALLOW_DOMAIN && iso_patch_next_element(s->patch, &s->element))
        scan_element(s);
    const bool shallow = s->patch->dim > 1 && s->folded.domain <= SHALLOW_DOMAIN * s->kept.domain &&
                         s->folded.measure <= SHALLOW_MEASURE * s->kept.measure;
    if (s->status == ISO_OK && s->report.shallow && !shallow) refuse_fold(s, s->report.u);
}

iso_status iso_geometry_check_folds(const iso_geometry *geometry, size_t patch, iso_fold_report *report, iso_error *err)
{
    static const int most[] = {0, 64, 40, 12}; /* samples in each direction, by dimension */
    sample grid[MAX_SAMPLES];
    iso_error fault;
    scan fresh = {geometry, patch, &geometry->patches[patch], .n = {1, 1, 1}, .grid = grid, .err = &fault};
    for (int a = 0; a < geometry->dim; a++) {
        const int wanted = 2 * fresh.patch->basis[a].degree + 2;
        fresh.n[a] = wanted < most[geometry->dim] ? wanted : most[geometry->dim];
    }
    scan s = fresh;
    scan_patch(&s);
    if ((s.status != ISO_OK || s.report.shallow) && iso_geometry_trim_of(geometry, patch)) {
        s = fresh; /* the fault may be cut away */
        s.kept_only = true;
        scan_patch(&s);
    }
    *report = s.report;
    report->orientation = has_sign(&s) && s.reference.jacobian[geometry->dim == 2 ? 2 : 0] < 0 ? -1 : 1;
    if (s.status != ISO_OK) *err = fault;
    return s.status;
}
