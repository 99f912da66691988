/* Polygons, circles and chains of NURBS curves, cut into monotone arcs. */
#include "core/geometry/trim/loop.h"

#include "core/base/error.h"
#include "core/geometry/trim/scalar.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Curves join if their ends are this close, as a share of the loop's size. */
static const double join_tolerance = 1e-6;
/* Products of four coordinates must not overflow. */
static const double largest_coordinate = 1e60;

static bool in_range(const double point[2])
{
    return fabs(point[0]) <= largest_coordinate && fabs(point[1]) <= largest_coordinate;
}

static iso_status refuse_point(const double point[2], const char *pointer, iso_error *err)
{
    return iso_refuse(err, pointer, "the point (%g, %g) must have finite coordinates, at most %g in size", point[0],
                      point[1], largest_coordinate);
}

static bool append_segment(iso_outline *outline, const double from[2], const double to[2])
{
    if (from[0] == to[0] && from[1] == to[1]) return true;
    const iso_bezier line = {1, {{from[0], from[1], 1}, {to[0], to[1], 1}}};
    return iso_outline_append(outline, &line);
}

static iso_status trace_polygon(iso_outline *outline, const iso_loop_spec *loop, iso_error *err)
{
    if (loop->count < 3) return iso_refuse(err, "", "a polygon needs at least 3 vertices, but has %zu", loop->count);
    for (size_t i = 0; i < loop->count; i++) {
        if (in_range(loop->vertices + 2 * i)) continue;
        const iso_status status = refuse_point(loop->vertices + 2 * i, "", err);
        return iso_within(err, status, "/%zu", i);
    }
    for (size_t i = 0; i < loop->count; i++)
        if (!append_segment(outline, loop->vertices + 2 * i, loop->vertices + 2 * ((i + 1) % loop->count)))
            return iso_no_memory(err, "a polygon");
    return ISO_OK;
}

static iso_status trace_circle(iso_outline *outline, const iso_loop_spec *loop, iso_error *err)
{
    static const int square[][2] = {{1, 0}, {1, 1}, {0, 1}, {-1, 1}, {-1, 0}, {-1, -1}, {0, -1}, {1, -1}, {1, 0}};
    if (!in_range(loop->center)) return refuse_point(loop->center, "/center", err);
    if (!(loop->radius > 0 && loop->radius <= largest_coordinate))
        return iso_refuse(err, "/radius", "the radius is %g; it must be positive, and at most %g", loop->radius,
                          largest_coordinate);
    for (int quarter = 0; quarter < 4; quarter++) {
        iso_bezier arc = {.degree = 2};
        for (int i = 0; i < 3; i++) {
            const double weight = arc.control[i][2] = i == 1 ? M_SQRT1_2 : 1;
            for (int a = 0; a < 2; a++)
                arc.control[i][a] = weight * (loop->center[a] + loop->radius * square[2 * quarter + i][a]);
        }
        if (!iso_outline_append(outline, &arc)) return iso_no_memory(err, "a circle");
    }
    return ISO_OK;
}

/* The derivative of one coordinate of a curve. */
typedef struct {
    const iso_bezier *curve;
    int axis;
} velocity;

static double velocity_at(void *context, const double *t)
{
    const velocity *v = context;
    double point[2], tangent[2];
    iso_bezier_evaluate(v->curve->degree, v->curve->control[0], t[0], point, tangent);
    return tangent[v->axis];
}

/* A curve that is straight up to round-off becomes a segment, on which the quadrature is exact. */
static bool append_monotone(iso_outline *outline, const iso_bezier *curve)
{
    double from[2], to[2];
    iso_bezier_control_point(curve, 0, from);
    iso_bezier_control_point(curve, curve->degree, to);
    const double noise = 2 * DBL_EPSILON * (fabs(from[0]) + fabs(from[1]) + fabs(to[0]) + fabs(to[1]));
    return iso_bezier_bulge(curve) <= noise ? append_segment(outline, from, to) : iso_outline_append(outline, curve);
}

/* Splits a curve wherever u or v turns back. */
static bool append_curve(iso_outline *outline, iso_bezier *curve)
{
    double turns[2 * ISO_MAX_ROOTS + 2];
    size_t count = 0;
    for (int axis = 0; axis < 2 && iso_bezier_bulge(curve) > 0; axis++) {
        const iso_scalar f = {velocity_at, &(velocity){curve, axis}, {0.125 / curve->degree}, {4 * DBL_EPSILON}};
        count += iso_scalar_roots(&f, &(iso_bounds){.high = {1}}, 0, false, turns + count);
    }
    const size_t pieces = iso_divide(turns, count, 0, 1, 1e-8);
    for (size_t i = 1; i < pieces; i++) {
        iso_bezier before;
        iso_bezier_split(curve, (turns[i] - turns[i - 1]) / (1 - turns[i - 1]), &before, curve);
        if (!append_monotone(outline, &before)) return false;
    }
    return append_monotone(outline, curve);
}

typedef struct {
    iso_patch patch;
    double end[2][2];
    bool used;
} chain_link;

static void reverse(iso_bezier *curve)
{
    const iso_bezier original = *curve;
    for (int i = 0; i <= curve->degree; i++)
        memcpy(curve->control[i], original.control[curve->degree - i], sizeof *curve->control);
}

/* Appends a curve from its end `entry`, which is moved to `start` to close the gap there. */
static bool append_link(iso_outline *outline, const chain_link *link, int entry, const double start[2])
{
    const iso_basis *basis = &link->patch.basis[0];
    for (int k = 0; k < basis->count - basis->degree; k++) {
        const int span = entry ? basis->count - 1 - k : basis->degree + k;
        if (basis->knots[span] == basis->knots[span + 1]) continue;
        iso_bezier curve;
        iso_bezier_of_span(&link->patch, span, &curve);
        if (entry) reverse(&curve);
        for (int a = 0; a < 2 && k == 0; a++)
            curve.control[0][a] = start[a] * curve.control[0][2];
        if (!append_curve(outline, &curve)) return false;
    }
    return true;
}

/* Reads a curve, and widens `bounds` to hold its control points. */
static iso_status read_link(chain_link *link, const iso_patch_spec *spec, iso_bounds *bounds, iso_error *err)
{
    if (spec->dim != 1)
        return iso_refuse(err, "/degree", "a trimming curve has 1 parametric direction, not %d", spec->dim);
    if (spec->space_dim < 2)
        return iso_refuse(err, "/control_points", "the points of a trimming curve need 2 coordinates, u and v");
    const iso_status status = iso_patch_init(&link->patch, spec, err);
    if (status != ISO_OK) return status;
    for (int i = 0; i < link->patch.basis[0].count; i++) {
        double point[3];
        iso_vec_project(link->patch.points[i], point);
        if (!in_range(point)) return refuse_point(point, "/control_points", err);
        if (point[2] != 0)
            return iso_refuse(err, "/control_points",
                              "a trimming curve lies in the plane of u and v, but a point has the third coordinate %g",
                              point[2]);
        memcpy(link->end[i > 0], point, sizeof *link->end);
        iso_bounds_add(bounds, point);
    }
    return ISO_OK;
}

typedef struct {
    size_t link;
    int entry;
    double gap;
} successor;

/* The unused end that continues the chain from `point`: of the next curve listed if that fits, or else the nearest. */
static successor find_successor(const chain_link *links, size_t count, size_t current, const double point[2],
                                double tolerance)
{
    successor best = {.gap = INFINITY};
    for (size_t k = 1; k < count && best.gap > (k == 2 ? tolerance : 0); k++) {
        const size_t i = (current + k) % count;
        for (int entry = 0; entry < 2 && !links[i].used; entry++) {
            const double gap = hypot(links[i].end[entry][0] - point[0], links[i].end[entry][1] - point[1]);
            if (gap < best.gap) best = (successor){i, entry, gap};
        }
    }
    return best;
}

static iso_status refuse_gap(size_t curve, const double point[2], double gap, double tolerance, iso_error *err)
{
    iso_error_set(err, "",
                  "the loop is open: curve %zu ends at (%.9g, %.9g), and the nearest free end of a curve is %.3g away "
                  "(ends join within %.3g)",
                  curve, point[0], point[1], gap, tolerance);
    return iso_within(err, ISO_EINPUT, "/%zu", curve);
}

/* Follows the chain from the end of the first curve, and so appends that one last. */
static iso_status follow_chain(iso_outline *outline, chain_link *links, size_t count, double tolerance, iso_error *err)
{
    size_t current = 0;
    const double *point = links[0].end[1], *home = links[0].end[0];
    links[0].used = true;
    for (size_t done = 1; done <= count; done++) {
        const successor closing = {0, 0, hypot(home[0] - point[0], home[1] - point[1])};
        const successor next = done < count ? find_successor(links, count, current, point, tolerance) : closing;
        if (next.gap > tolerance && closing.gap <= tolerance)
            return iso_refuse(err, "",
                              "the loop closes at (%.9g, %.9g) after %zu of its %zu curves; give the others a loop of "
                              "their own",
                              point[0], point[1], done, count);
        if (next.gap > tolerance) return refuse_gap(current, point, fmin(next.gap, closing.gap), tolerance, err);
        if (!append_link(outline, &links[next.link], next.entry, point)) return iso_no_memory(err, "a trimming curve");
        current = next.link;
        links[current].used = true;
        point = links[current].end[!next.entry];
    }
    return ISO_OK;
}

static iso_status trace_curves(iso_outline *outline, const iso_loop_spec *loop, iso_error *err)
{
    if (!loop->count) return iso_refuse(err, "", "a loop needs at least one curve");
    chain_link *links = calloc(loop->count, sizeof *links);
    if (!links) return iso_no_memory(err, "the curves of a loop");
    iso_bounds bounds = iso_bounds_empty();
    iso_status status = ISO_OK;
    for (size_t i = 0; i < loop->count; i++) {
        status = read_link(&links[i], &loop->curves[i], &bounds, err);
        if (status != ISO_OK) iso_error_prefix(err, "/%zu", i);
        if (status != ISO_OK) break;
    }
    const double size = iso_bounds_diagonal(&bounds);
    if (status == ISO_OK) status = follow_chain(outline, links, loop->count, join_tolerance * size, err);
    for (size_t i = 0; i < loop->count; i++)
        iso_patch_release(&links[i].patch);
    free(links);
    return status;
}

iso_status iso_loop_trace(iso_outline *outline, const iso_loop_spec *loop, iso_error *err)
{
    switch (loop->kind) {
    case ISO_LOOP_POLYGON: return trace_polygon(outline, loop, err);
    case ISO_LOOP_CIRCLE: return trace_circle(outline, loop, err);
    default: return trace_curves(outline, loop, err);
    }
}
