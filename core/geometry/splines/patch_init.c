/* From a user's description of a patch to a valid one with clamped knots. */
#include "core/base/error.h"
#include "core/geometry/splines/patch.h"
#include "core/geometry/splines/refine.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* Products of several coordinates, weights and inverse knot spans must stay finite. */
#define LARGEST 1e30
/* Knots closer than this share of their range differ by round-off. */
#define SAME_KNOT 1e-13
/* The pieces at a fully repeated knot must meet within this share of the patch's size. */
#define SAME_POINT 1e-7

static iso_status check_knots(int degree, size_t count, const double *t, iso_error *err)
{
    const size_t order = (size_t)degree + 1;
    if (count < 2 * order || count > INT_MAX)
        return iso_refuse(err, "", "degree %d needs at least %zu knots, but there are %zu", degree, 2 * order, count);
    for (size_t i = 0; i < count; i++) {
        if (!(fabs(t[i]) <= LARGEST))
            iso_error_set(err, "", "knot %zu is %g; it must be finite and below %g in size", i, t[i], LARGEST);
        else if (i && t[i] < t[i - 1] - SAME_KNOT * fabs(t[count - 1] - t[0]))
            iso_error_set(err, "", "knots must not decrease, but %.15g follows %.15g", t[i], t[i - 1]);
        else
            continue;
        return iso_within(err, ISO_EINPUT, "/%zu", i);
    }
    const double low = t[degree], high = t[count - order];
    if (high - low <= fmax(1 / LARGEST, 1e3 * SAME_KNOT * (t[count - 1] - t[0])))
        return iso_refuse(err, "", "with degree %d these knots leave the empty parameter range from %g to %g", degree,
                          low, high);
    return ISO_OK;
}

static iso_status check_points(const iso_patch_spec *spec, iso_error *err)
{
    double expected = 1;
    for (int a = 0; a < spec->dim; a++)
        expected *= (double)(spec->knot_count[a] - spec->degree[a] - 1);
    if (expected != (double)spec->point_count)
        return iso_refuse(err, "/control_points",
                          "the degrees and knots call for %.0f control points, but there are %zu", expected,
                          spec->point_count);
    for (size_t i = 0; i < spec->point_count; i++) {
        if (spec->weights && !(spec->weights[i] >= 1 / LARGEST && spec->weights[i] <= LARGEST)) {
            iso_error_set(err, "", "weight %zu is %g; it must be positive, between %g and %g", i, spec->weights[i],
                          1 / LARGEST, LARGEST);
            return iso_within(err, ISO_EINPUT, "/weights/%zu", i);
        }
        for (int c = 0; c < spec->space_dim; c++) {
            const double x = spec->points[i * spec->space_dim + c];
            if (fabs(x) <= LARGEST) continue;
            iso_error_set(err, "", "control point %zu has the coordinate %g; it must be finite and below %g in size", i,
                          x, LARGEST);
            return iso_within(err, ISO_EINPUT, "/control_points/%zu/%d", i, c);
        }
    }
    return ISO_OK;
}

/* Whether the control points would fit if every knot vector were two longer. */
static bool lacks_end_knots(const iso_patch_spec *spec)
{
    double count = 1;
    for (int a = 0; a < spec->dim; a++)
        count *= fmax((double)spec->knot_count[a] + 1 - spec->degree[a], 0);
    return spec->point_count && count == (double)spec->point_count;
}

static iso_status check_spec(const iso_patch_spec *spec, iso_error *err)
{
    if (spec->dim < 1 || spec->dim > ISO_MAX_DIM)
        return iso_refuse(err, "/degree", "a patch has 1 to 3 parametric directions, not %d", spec->dim);
    if (lacks_end_knots(spec))
        return iso_refuse(err, "/knots/0",
                          "for %zu control points each knot vector is two knots short; " ISO_RHINO_KNOTS,
                          spec->point_count);
    for (int a = 0; a < spec->dim; a++) {
        if (spec->degree[a] < 1 || spec->degree[a] > ISO_MAX_GEOMETRY_DEGREE) {
            iso_error_set(err, "", "the degree of a patch is %d; it must be 1 to %d", spec->degree[a],
                          ISO_MAX_GEOMETRY_DEGREE);
            return iso_within(err, ISO_EINPUT, "/degree/%d", a);
        }
        if (check_knots(spec->degree[a], spec->knot_count[a], spec->knots[a], err) != ISO_OK)
            return iso_within(err, ISO_EINPUT, "/knots/%d", a);
    }
    if (spec->point_count && (spec->space_dim < spec->dim || spec->space_dim > 3))
        return iso_refuse(err, "/control_points",
                          "the control points have %d coordinates; a patch with %d directions needs at least %d and "
                          "at most 3",
                          spec->space_dim, spec->dim, spec->dim);
    return check_points(spec, err);
}

static bool copy_basis(iso_basis *basis, int degree, size_t count, const double *t)
{
    *basis = (iso_basis){degree, (int)count - degree - 1, calloc(count, sizeof *t)};
    if (!basis->knots) return false;
    const double round_off = SAME_KNOT * (t[count - 1] - t[0]);
    for (size_t i = 0; i < count; i++)
        basis->knots[i] = i && t[i] - basis->knots[i - 1] <= round_off ? basis->knots[i - 1] : t[i];
    return true;
}

static bool copy_spec(iso_patch *patch, const iso_patch_spec *spec)
{
    patch->dim = spec->dim;
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        if (!(a < spec->dim ? copy_basis(&patch->basis[a], spec->degree[a], spec->knot_count[a], spec->knots[a])
                            : copy_basis(&patch->basis[a], 0, 2, (const double[]){0, 1})))
            return false;
    }
    patch->points = calloc(spec->point_count + 1, sizeof *patch->points);
    if (!patch->points) return false;
    for (size_t i = 0; i < spec->point_count; i++) {
        const double w = patch->points[i][3] = spec->weights ? spec->weights[i] : 1;
        patch->rational |= w != 1;
        for (int c = 0; c < spec->space_dim; c++)
            patch->points[i][c] = w * spec->points[i * spec->space_dim + c];
    }
    return true;
}

/* The control points as an array [outer][count of one direction][inner]. */
typedef struct {
    size_t outer, count, inner;
} layers;

static layers layers_along(const iso_patch *patch, int direction)
{
    layers net = {1, (size_t)patch->basis[direction].count, 1};
    for (int a = 0; a < ISO_MAX_DIM; a++)
        if (a != direction) *(a < direction ? &net.inner : &net.outer) *= (size_t)patch->basis[a].count;
    return net;
}

/* At a knot repeated more than `degree` times, one piece ends in the layer `left` and the next starts in `right`.
 * Scales the weights of what follows, which leaves the map as it is, and tells whether the two layers then agree. */
static bool join_pieces(iso_patch *patch, layers net, size_t left, size_t right, double tolerance)
{
    const double scale = patch->points[left * net.inner][3] / patch->points[right * net.inner][3];
    for (size_t o = 0; o < net.outer; o++) {
        double(*points)[4] = patch->points + o * net.count * net.inner;
        for (size_t i = right * net.inner; scale != 1 && i < net.count * net.inner; i++)
            for (int c = 0; c < 4; c++)
                points[i][c] *= scale;
        for (size_t i = 0; i < net.inner; i++) {
            const double *end = points[left * net.inner + i], *start = points[right * net.inner + i];
            double x[3], y[3];
            iso_vec_project(end, x);
            iso_vec_project(start, y);
            if (!(iso_vec_distance(x, y) <= tolerance && fabs(end[3] - start[3]) <= SAME_POINT * end[3])) return false;
        }
    }
    return true;
}

/* Fills `to` with the clamped knots of a continuous basis for direction a. */
static iso_status clamp_knots(iso_patch *patch, int a, iso_basis *to, iso_error *err)
{
    const iso_basis *from = &patch->basis[a];
    const int p = from->degree;
    const double *t = from->knots, low = t[p], high = t[from->count];
    const iso_bounds box = iso_patch_bounds(patch);
    const double tolerance = SAME_POINT * iso_bounds_diagonal(&box);
    for (int k = 0; k <= p; k++)
        to->knots[to->count++] = low;
    for (int i = p, repeats = 1; t[i] < high; i += repeats) {
        for (repeats = 1; t[i + repeats] == t[i];)
            repeats++;
        if (t[i] == low) continue;
        if (repeats > p && !join_pieces(patch, layers_along(patch, a), i - 1, i + repeats - p - 1, tolerance)) {
            iso_error_set(err, "",
                          "the knot %g is repeated %d times at degree %d and the map is discontinuous there; split "
                          "the patch in two",
                          t[i], repeats, p);
            return iso_within(err, ISO_EINPUT, "/knots/%d/%d", a, i);
        }
        for (int k = 0; k < repeats && k < p; k++)
            to->knots[to->count++] = t[i];
    }
    for (int k = 0; k <= p; k++)
        to->knots[to->count + k] = high;
    return ISO_OK;
}

static iso_status clamp_direction(iso_patch *patch, int a, iso_error *err)
{
    iso_basis *from = &patch->basis[a];
    const size_t knot_count = (size_t)from->count + from->degree + 1;
    iso_basis to = {from->degree, 0, calloc(knot_count, sizeof(double))};
    if (!to.knots) return iso_no_memory(err, "knots");
    iso_status status = clamp_knots(patch, a, &to, err);
    const bool clamped = from->knots[0] == to.knots[0] && from->knots[knot_count - 1] == to.knots[to.count];
    if (status != ISO_OK || (to.count == from->count && clamped)) goto done;

    const layers net = layers_along(patch, a);
    double *points = iso_refine(from, &to, net.outer, 4 * net.inner, (const double *)patch->points);
    if (!points) {
        status = iso_no_memory(err, "control points");
        goto done;
    }
    free(patch->points);
    patch->points = (double(*)[4])points;
    const iso_basis old = *from;
    *from = to;
    to = old;
    for (size_t i = 0; !patch->rational && i < iso_patch_point_count(patch); i++)
        patch->points[i][3] = 1;
done:
    free(to.knots);
    return status;
}

iso_status iso_patch_init(iso_patch *patch, const iso_patch_spec *spec, iso_error *err)
{
    *patch = (iso_patch){0};
    iso_status status = check_spec(spec, err);
    if (status == ISO_OK && !copy_spec(patch, spec)) status = iso_no_memory(err, "a patch");
    if (status != ISO_OK) goto done;
    for (int a = 0; a < spec->dim; a++)
        if ((status = clamp_direction(patch, a, err)) != ISO_OK) goto done;
done:
    if (status != ISO_OK) iso_patch_release(patch);
    return status;
}
