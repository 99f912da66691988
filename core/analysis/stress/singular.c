/* The boundary is felt from outside: the way from a point's nearest point of the body to itself is a normal. So this
 * needs nothing of a kind of model but its nearest points. */
#include "core/analysis/stress/singular.h"

#include "core/analysis/stress/stress.h"
#include "core/geometry/splines/vector.h"

#include <math.h>

enum { DIRECTIONS = 48, SHELLS = 2, MOST_TRIALS = 300 };
static const double RADIUS = 1.5;        /* of the outer shell of points, in cells */
static const double SHARP_COSINE = 0.87; /* between normals: 30 degrees, above which facets are an edge */
static const double RIGHT_COSINE = 0.1;  /* a little less than a right angle */
static const double MET = 0.01;          /* of a cell: walls that come so close meet in a corner, not a fillet */
static const double GRAZING = 1e-4;      /* of a cell: from nearer than this there is no normal */

typedef struct {
    iso_foot foot;
    double normal[3];
} touch;

typedef struct {
    const iso_model *model;
    double size;
    int trials, count;
    touch touches[DIRECTIONS * SHELLS];
    iso_status status;
    iso_error *err;
} feeler;

/* False from inside the body, and after a failure. */
static bool feel(feeler *f, const double *x, touch *out)
{
    f->trials++;
    if (f->status == ISO_OK) f->status = f->model->kind->nearest(f->model, x, 2 * RADIUS * f->size, &out->foot, f->err);
    if (f->status != ISO_OK || isinf(out->foot.distance) || out->foot.distance < GRAZING * MET * f->size) return false;
    for (int c = 0; c < 3; c++)
        out->normal[c] = (x[c] - out->foot.x[c]) / out->foot.distance;
    return true;
}

/* The points spiral over spheres, or go round circles, by the golden angle. */
static void feel_around(feeler *f, const double *centre)
{
    for (int k = 0; k < DIRECTIONS * SHELLS; k++) {
        const int shell = k / DIRECTIONS;
        const double radius = RADIUS * f->size * (shell + 1) / SHELLS, angle = M_PI * (3 - sqrt(5)) * (k + 0.5);
        const double z = f->model->dim == 3 ? (2.0 * (k % DIRECTIONS) + 1) / DIRECTIONS - 1 : 0;
        const double across = radius * sqrt(1 - z * z);
        const double x[] = {centre[0] + across * cos(angle), centre[1] + across * sin(angle), centre[2] + radius * z};
        f->count += feel(f, x, &f->touches[f->count]);
    }
}

/* Two walls face each other at an angle. */
static bool is_concave(const touch *a, const touch *b)
{
    double a_sees_b = 0, b_sees_a = 0;
    for (int c = 0; c < 3; c++) {
        a_sees_b += a->normal[c] * (b->foot.x[c] - a->foot.x[c]);
        b_sees_a += b->normal[c] * (a->foot.x[c] - b->foot.x[c]);
    }
    return a_sees_b > 0 && b_sees_a > 0 && iso_vec_dot(a->normal, b->normal) < SHARP_COSINE;
}

/* The middle of two such points is outside, and its nearest point replaces the one with the more similar normal. In a
 * corner they close in and keep their angle. On a fillet the angle fades, and across a gap they stay apart. */
static bool meet_in_corner(feeler *f, touch a, touch b)
{
    enum { MOST_HALVINGS = 24 };
    for (int k = 0; k < MOST_HALVINGS && is_concave(&a, &b); k++) {
        if (iso_vec_distance(a.foot.x, b.foot.x) < MET * f->size) return true;
        touch between;
        const double x[] = {(a.foot.x[0] + b.foot.x[0]) / 2, (a.foot.x[1] + b.foot.x[1]) / 2,
                            (a.foot.x[2] + b.foot.x[2]) / 2};
        if (!feel(f, x, &between)) return false;
        *(iso_vec_dot(between.normal, a.normal) > iso_vec_dot(between.normal, b.normal) ? &a : &b) = between;
    }
    return false;
}

static bool has_corner(feeler *f)
{
    f->trials = 0;
    for (int i = 0; i < f->count; i++)
        for (int j = 0; j < i && f->trials < MOST_TRIALS; j++)
            if (iso_vec_dot(f->touches[i].normal, f->touches[j].normal) > -SHARP_COSINE &&
                meet_in_corner(f, f->touches[i], f->touches[j]))
                return true;
    return false;
}

/* A support that ends on a flat or blunt boundary is singular. At a right angle it is so only if it holds every
 * component, and keeps the material from contracting sideways. */
static bool has_rim(const feeler *f, bool contracts)
{
    const unsigned all = (1U << f->model->components) - 1;
    double least_cosine = INFINITY;
    bool clamped = false;
    for (const touch *held = f->touches; held < f->touches + f->count; held++) {
        for (const touch *loose = f->touches; held->foot.held && loose < f->touches + f->count; loose++) {
            if (loose->foot.held) continue;
            least_cosine = fmin(least_cosine, iso_vec_dot(held->normal, loose->normal));
            clamped = clamped || held->foot.held == all;
        }
    }
    return isfinite(least_cosine) && (least_cosine > RIGHT_COSINE || (clamped && contracts));
}

iso_status iso_find_singularity(const iso_model *model, const iso_dynamics_spec *spec, const iso_site_place *place,
                                iso_singularity *out, iso_error *err)
{
    *out = ISO_REGULAR;
    for (size_t k = 0; k < spec->point_force_count; k++)
        if (iso_vec_distance(spec->point_forces[k].point, place->x) < 2 * RADIUS * place->size)
            *out = ISO_AT_POINT_FORCE;
    if (*out != ISO_REGULAR || !model->kind->nearest) return ISO_OK;
    iso_medium medium;
    feeler f = {.model = model, .size = place->size, .err = err};
    f.status = iso_medium_init(&medium, &model->physics, err);
    const bool contracts = f.status == ISO_OK && iso_moduli_at(&medium, place->x).lambda != 0;
    iso_medium_release(&medium);
    feel_around(&f, place->x);
    *out = has_rim(&f, contracts) ? ISO_AT_SUPPORT : has_corner(&f) ? ISO_AT_CORNER : ISO_REGULAR;
    return f.status;
}
