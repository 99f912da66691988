/* The point of the patches that is nearest to another. */
#include "core/discretisation/glued/cuts.h"
#include "core/discretisation/glued/glued.h"
#include "core/geometry/trim/region.h"

#include <math.h>
#include <string.h>

enum { LATTICE_REACH = 4, LATTICE_SCALES = 6, MOST_MOVES = 200 };
static const double FINEST_TURN = 2e-3; /* radians, of the direction in which the cut is met */
static const double BEYOND = 1.5;       /* how far past the cut a trial ray ends, as a share of its distance */
static const double ON_SIDE = 1e-9;     /* of a patch's parameters */
static const double INSIDE = 1e-12;     /* of the model's size */

/* For the cut's point nearest to x, whose own parameters `from` are trimmed away. */
typedef struct {
    iso_region region;
    const double *x;
    double from[ISO_MAX_DIM];
    double speed[ISO_MAX_DIM]; /* the length of each tangent there */
    double best[ISO_MAX_DIM], distance;
} search;

/* Follows the ray to a point, if that is kept, and says whether it meets the cut nearer than any before. */
static bool try_ray(search *s, double *to)
{
    double u[ISO_MAX_DIM];
    iso_patch_point at;
    iso_bounds_clamp(&s->region.domain, to, to);
    if (!iso_region_keeps(&s->region, to)) return false;
    iso_region_crossing(&s->region, to, s->from, u);
    iso_patch_evaluate(s->region.patch, u, &at);
    const double distance = iso_vec_distance(at.x, s->x);
    if (!(distance < s->distance)) return false;
    s->distance = distance;
    memcpy(s->best, u, sizeof u);
    return true;
}

/* Lattices of growing size, until one holds some material. */
static void find_material(search *s, double reach)
{
    iso_box lattice = {{0}, {1, 1, 1}};
    for (int a = 0; a < s->region.patch->dim; a++) {
        lattice.first[a] = -LATTICE_REACH;
        lattice.size[a] = 2 * LATTICE_REACH + 1;
    }
    for (int scale = LATTICE_SCALES - 1; scale >= 0 && isinf(s->distance); scale--) {
        const double gap = ldexp(BEYOND * reach / LATTICE_REACH, -scale);
        ISO_FOR_BOX (i, lattice)
            try_ray(s, (double[]){s->from[0] + i[0] * gap / s->speed[0], s->from[1] + i[1] * gap / s->speed[1],
                                  s->from[2] + i[2] * gap / s->speed[2]});
    }
}

static bool turn_ray(search *s, double turn)
{
    for (int k = 0; k < 2 * s->region.patch->dim; k++) {
        double to[ISO_MAX_DIM];
        for (int a = 0; a < ISO_MAX_DIM; a++)
            to[a] = s->from[a] + BEYOND * (s->best[a] - s->from[a]);
        to[k / 2] += (k % 2 ? -turn : turn) * s->distance / s->speed[k / 2];
        if (try_ray(s, to)) return true;
    }
    return false;
}

/* Moves u from a part that is trimmed away to the cut, and sets its distance. */
static iso_status leave_trimmed(const iso_geometry *geometry, size_t patch, const double *x, double reach, double *u,
                                double *distance, iso_error *err)
{
    search s = {.x = x, .from = {u[0], u[1], u[2]}, .distance = INFINITY};
    const iso_status status = iso_region_init(&s.region, geometry, patch, err);
    if (status != ISO_OK || iso_region_keeps(&s.region, u)) goto done;
    iso_patch_point at;
    iso_patch_evaluate(s.region.patch, u, &at);
    for (int a = 0; a < ISO_MAX_DIM; a++)
        s.speed[a] = iso_vec_norm(at.tangent[a]) > 0 ? iso_vec_norm(at.tangent[a]) : geometry->size;
    find_material(&s, reach);
    double turn = isinf(s.distance) ? 0 : 0.5;
    for (int moves = 0; turn > FINEST_TURN && moves < MOST_MOVES; moves++)
        if (!turn_ray(&s, turn)) turn /= 2;
    memcpy(u, s.best, sizeof s.best);
    *distance = s.distance;
done:
    iso_region_release(&s.region);
    return status;
}

static unsigned held_at(const iso_glued *m, size_t patch, const double *u)
{
    unsigned held = iso_glued_held_on_cut(m, patch, u);
    for (int side = 0; side < 2 * m->base.dim; side++) {
        const iso_patch *map = &m->space->geometry->patches[patch];
        const double end = iso_patch_parameter(map, side / 2, side % 2);
        const double other_end = iso_patch_parameter(map, side / 2, 1 - side % 2);
        if (fabs(u[side / 2] - end) > ON_SIDE * fabs(other_end - end)) continue;
        for (int c = 0; c < m->base.components; c++)
            held |= (unsigned)(m->patches[patch].dirichlet[side][c] != ISO_NO_CONDITION) << c;
    }
    return held;
}

iso_status iso_glued_nearest(const iso_model *model, const double x[3], double reach, iso_foot *out, iso_error *err)
{
    const iso_glued *m = (const iso_glued *)model;
    const iso_geometry *geometry = m->space->geometry;
    *out = (iso_foot){.distance = INFINITY};
    for (size_t p = 0; p < geometry->patch_count && out->distance > 0; p++) {
        const double limit = fmin(reach, out->distance);
        double u[ISO_MAX_DIM] = {0.5, 0.5, 0.5};
        double distance = iso_patch_locate_within(&geometry->patches[p], x, limit, u);
        if (distance < limit && iso_geometry_trim_of(geometry, p)) {
            const iso_status status = leave_trimmed(geometry, p, x, limit, u, &distance, err);
            if (status != ISO_OK) return status;
        }
        if (!(distance < limit)) continue;
        iso_patch_point at;
        iso_patch_evaluate(&geometry->patches[p], u, &at);
        *out = (iso_foot){
            distance > INSIDE * geometry->size ? distance : 0, {at.x[0], at.x[1], at.x[2]}, held_at(m, p, u)};
    }
    return ISO_OK;
}
