#include "core/discretisation/glued/space/face.h"
#include "core/geometry/trim/cut.h"

#include <stdlib.h>
#include <string.h>

/* Knots, as fractions of their range, and ratios of weights that differ by less are rounded copies of each other. */
#define ROUNDING 1e-5

enum { SWAP = 4, MOST_LOCATED = 500 };

static void patch_parameters(const iso_face *face, const iso_patch *patch, const double *t, double across, double *u)
{
    const int side = face->side.side;
    u[side / 2] = iso_patch_parameter(patch, side / 2, side % 2 ? 1 - across : across);
    for (int k = 0; k < 2; k++) {
        const int a = iso_side_direction(side, k);
        u[a] = iso_patch_parameter(patch, a, k < face->map.dim ? t[k] : 0.5);
    }
}

iso_status iso_face_init(iso_face *face, const iso_geometry *geometry, iso_side side, iso_error *err)
{
    static const double unit_range[2] = {0, 1}, middle[2] = {0.5, 0.5};
    const iso_patch *patch = &geometry->patches[side.patch];
    const int normal = side.side / 2, first = iso_side_direction(side.side, 0),
              second = iso_side_direction(side.side, 1);
    const size_t stride[3] = {1, (size_t)patch->basis[0].count, (size_t)patch->basis[0].count * patch->basis[1].count};
    *face = (iso_face){.side = side,
                       .map = {.dim = patch->dim - 1,
                               .basis = {patch->basis[first], patch->basis[second], {0, 1, (double *)unit_range}},
                               .rational = patch->rational}};
    iso_patch *map = &face->map;
    map->points = calloc(iso_patch_point_count(map), sizeof *map->points);
    if (!map->points) return iso_no_memory(err, "the sides of the patches");
    double(*layer)[4] = patch->points + side.side % 2 * (patch->basis[normal].count - 1) * stride[normal];
    for (int j = 0; j < map->basis[1].count; j++)
        for (int i = 0; i < map->basis[0].count; i++)
            memcpy(map->points[(size_t)j * map->basis[0].count + i], layer[i * stride[first] + j * stride[second]],
                   sizeof *layer);
    face->box = iso_patch_bounds(map);
    face->size = iso_bounds_diagonal(&face->box);
    memcpy(face->centre, iso_face_at(face, middle).x, sizeof face->centre);

    double u[3];
    iso_patch_point inside;
    patch_parameters(face, patch, middle, 0.5, u);
    iso_patch_evaluate(patch, u, &inside);
    memcpy(face->behind, inside.x, sizeof face->behind);
    face->depth = 2 * iso_vec_distance(inside.x, face->centre);
    return ISO_OK;
}

void iso_face_release(iso_face *face)
{
    free(face->map.points);
}

iso_patch_point iso_face_at(const iso_face *face, const double *t)
{
    const double u[2] = {iso_patch_parameter(&face->map, 0, t[0]), iso_patch_parameter(&face->map, 1, t[1])};
    iso_patch_point point;
    iso_patch_evaluate(&face->map, u, &point);
    return point;
}

iso_status iso_face_kept(const iso_face *face, const iso_geometry *geometry, const double *t, bool *kept,
                         iso_error *err)
{
    const size_t patch = (size_t)face->side.patch;
    double u[3];
    patch_parameters(face, &geometry->patches[patch], t, 0, u);
    return iso_geometry_keeps(geometry, patch, u, kept, err);
}

static double fraction(const iso_basis *basis, double u)
{
    return (u - basis->knots[0]) / (basis->knots[basis->count] - basis->knots[0]);
}

double iso_face_locate(const iso_face *face, const double *x, double reach, double *t)
{
    double u[2] = {0.5, 0.5};
    const double distance = iso_patch_locate_within(&face->map, x, reach, u);
    for (int k = 0; k < 2; k++)
        t[k] = fraction(&face->map.basis[k], u[k]);
    return distance;
}

static size_t samples_along(const iso_basis *basis, int extra)
{
    return basis->degree ? (2 * (size_t)basis->degree + extra) * (basis->count - basis->degree) + 1 : 1;
}

/* Empty spans are sampled too, which repeats a point but needs no list of the others. */
bool iso_face_sample(const iso_face *face, int extra, size_t i, double *t)
{
    t[0] = t[1] = 0.5;
    for (int k = 0; k < face->map.dim && k < 2; k++) {
        const iso_basis *basis = &face->map.basis[k];
        const size_t steps = 2 * (size_t)basis->degree + extra, count = samples_along(basis, extra);
        const double *knot = basis->knots + basis->degree + i % count / steps;
        t[k] = fraction(basis, knot[0] + (knot[1] - knot[0]) * (double)(i % count % steps) / (double)steps);
        i /= count;
    }
    return i == 0;
}

unsigned iso_face_collapse(const iso_face *face, double tolerance)
{
    unsigned collapse = 0;
    for (int k = 0; k < face->map.dim && k < 2; k++) {
        bool still = true;
        double t[2];
        for (size_t i = 0; still && iso_face_sample(face, 1, i, t); i++) {
            const double start[2] = {k == 0 ? 0 : t[0], k == 1 ? 0 : t[1]};
            still = iso_vec_distance(iso_face_at(face, t).x, iso_face_at(face, start).x) <= tolerance;
        }
        if (still) collapse |= 1U << iso_side_direction(face->side.side, k);
    }
    return collapse;
}

/* The direction of the second face along which direction k of the first runs. */
static int image_of(int orientation, int k)
{
    return orientation & SWAP ? 1 - k : k;
}

static bool reverses(int orientation, int k)
{
    return orientation >> k & 1;
}

static int inverse_of(int orientation)
{
    return orientation & SWAP ? SWAP + 2 * reverses(orientation, 0) + reverses(orientation, 1) : orientation;
}

int iso_face_orientation_of(const iso_interface *link, int dim)
{
    int orientation = 0;
    for (int k = 0; k < dim - 1; k++)
        orientation |= link->reversed[iso_side_direction(link->first.side, k)] << k;
    if (dim == 3 &&
        link->direction[iso_side_direction(link->first.side, 0)] != iso_side_direction(link->second.side, 0))
        orientation |= SWAP;
    return orientation;
}

iso_interface iso_face_link(const iso_face *a, const iso_face *b, int orientation, double gap)
{
    iso_interface link = {.first = a->side, .second = b->side, .gap = gap};
    link.direction[a->side.side / 2] = b->side.side / 2;
    link.reversed[a->side.side / 2] = a->side.side % 2 == b->side.side % 2;
    for (int k = 0; k < 2; k++) {
        const int direction = iso_side_direction(a->side.side, k);
        link.direction[direction] = iso_side_direction(b->side.side, image_of(orientation, k));
        link.reversed[direction] = reverses(orientation, k);
    }
    return link;
}

static iso_patch_point opposite_point(const iso_face *b, int orientation, const double *t)
{
    double s[2];
    for (int k = 0; k < 2; k++)
        s[image_of(orientation, k)] = reverses(orientation, k) ? 1 - t[k] : t[k];
    return iso_face_at(b, s);
}

static bool same_knots(const iso_basis *a, const iso_basis *b, bool reversed)
{
    if (a->degree != b->degree || a->count != b->count) return false;
    for (int i = a->degree + 1; i < a->count; i++) {
        const double other = fraction(b, b->knots[reversed ? b->count + b->degree - i : i]);
        if (fabs(fraction(a, a->knots[i]) - (reversed ? 1 - other : other)) > ROUNDING) return false;
    }
    return true;
}

/* With the same knots and proportional weights, no two points are further apart than their control points.
 * Returns infinity for faces that are not so alike, or whose control points are further apart than `limit`. */
static double net_gap(const iso_patch *a, const iso_patch *b, int orientation, double limit)
{
    for (int k = 0; k < 2; k++)
        if (!same_knots(&a->basis[k], &b->basis[image_of(orientation, k)], reverses(orientation, k))) return INFINITY;
    double gap = 0, ratio = 0;
    for (size_t i = 0, count = iso_patch_point_count(a); i < count; i++) {
        const size_t index[2] = {i % a->basis[0].count, i / a->basis[0].count};
        size_t other[2];
        for (int k = 0; k < 2; k++)
            other[image_of(orientation, k)] = reverses(orientation, k) ? a->basis[k].count - 1 - index[k] : index[k];
        const double *p = a->points[i], *q = b->points[other[1] * b->basis[0].count + other[0]];
        double x[3], y[3];
        iso_vec_project(p, x);
        iso_vec_project(q, y);
        gap = fmax(gap, iso_vec_distance(x, y));
        if (i == 0) ratio = p[3] / q[3];
        if (gap > limit || fabs(p[3] - ratio * q[3]) > ROUNDING * p[3]) return INFINITY;
    }
    return gap;
}

static double sampled_gap(const iso_face *a, const iso_face *b, int orientation, double limit)
{
    double gap = 0, t[2];
    for (size_t i = 0; gap <= limit && iso_face_sample(a, 1, i, t); i++)
        gap = fmax(gap, iso_vec_distance(iso_face_at(a, t).x, opposite_point(b, orientation, t).x));
    return gap;
}

double iso_face_gap(const iso_face *a, const iso_face *b, int orientation, double limit)
{
    double gap = net_gap(&a->map, &b->map, orientation, limit);
    if (gap <= limit && isfinite(gap)) return gap;
    gap = sampled_gap(a, b, orientation, limit);
    return gap > limit ? gap : fmax(gap, sampled_gap(b, a, inverse_of(orientation), limit));
}

double iso_face_best_fit(const iso_face *a, const iso_face *b, double limit, int *orientation)
{
    double best = INFINITY;
    for (int o = a == b; o < iso_face_orientations(a); o++) {
        const double gap = iso_face_gap(a, b, o, fmin(limit, best));
        if (gap > limit || gap >= best) continue;
        best = gap;
        *orientation = o;
    }
    return best;
}

double iso_face_separation(const iso_face *a, const iso_face *b, double reach)
{
    double largest = 0, t[2], foot[2];
    for (int turn = 0; turn < 2; turn++) {
        const iso_face *from = turn ? b : a, *to = turn ? a : b;
        const size_t stride =
            samples_along(&from->map.basis[0], 1) * samples_along(&from->map.basis[1], 1) / MOST_LOCATED + 1;
        for (size_t i = 0; largest < reach && iso_face_sample(from, 1, i, t); i += stride)
            largest = fmax(largest, iso_face_locate(to, iso_face_at(from, t).x, reach, foot));
    }
    return largest;
}

double iso_face_weight_mismatch(const iso_face *a, const iso_face *b, int orientation)
{
    double low = INFINITY, high = 0, t[2];
    for (size_t i = 0; iso_face_sample(a, 3, i, t); i++) {
        const double ratio = iso_face_at(a, t).w / opposite_point(b, orientation, t).w;
        low = fmin(low, ratio);
        high = fmax(high, ratio);
    }
    return high / low - 1;
}
