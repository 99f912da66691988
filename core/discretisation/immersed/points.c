/* Points that a job names: whether they lie in the part, and the basis there. */
#include "core/discretisation/immersed/immersed.h"
#include "core/geometry/patches/geometry.h"

#include <string.h>

/* Of the part's size. A point of a curved face lies off its triangles by about 1e-4. */
static const double NEAR = 3e-4;

/* The triangles of a closed surface fill the whole sky of a point inside it, and cancel for a point outside. Each one's
 * solid angle is by the formula of Van Oosterom and Strackee. */
static bool is_inside(const iso_solid *solid, const double *x)
{
    double half_angle = 0;
    for (size_t t = 0; t < solid->triangle_count; t++) {
        double to[3][3], length[3], cross[3];
        for (int k = 0; k < 3; k++) {
            for (int a = 0; a < 3; a++)
                to[k][a] = solid->vertices[solid->triangles[t][k]][a] - x[a];
            length[k] = iso_vec_norm(to[k]);
        }
        double below = length[0] * length[1] * length[2];
        for (int k = 0; k < 3; k++)
            below += length[k] * iso_vec_dot(to[(k + 1) % 3], to[(k + 2) % 3]);
        iso_vec_cross(to[1], to[2], cross);
        half_angle += atan2(iso_vec_dot(to[0], cross), below);
    }
    return half_angle > M_PI;
}

/* The nearest point of the body, and the triangle that it lies on; -1 for a point inside. */
static int find_foot(const iso_immersed *m, const double x[3], iso_foot *out)
{
    static const double ON_SURFACE = 1e-9; /* of the part's size */
    *out = (iso_foot){0};
    const size_t triangle = iso_solid_nearest(m->solid, x, out->x);
    out->distance = iso_vec_distance(x, out->x);
    if (out->distance > ON_SURFACE * m->base.size && is_inside(m->solid, x)) {
        *out = (iso_foot){.x = {x[0], x[1], x[2]}};
        return -1;
    }
    for (size_t k = 0; k < m->base.condition_count; k++)
        if (m->base.conditions[k].type == ISO_DIRICHLET)
            out->held |= m->acting[k * m->solid->face_count + m->solid->face_of[triangle]];
    return (int)triangle;
}

iso_status iso_immersed_nearest(const iso_model *model, const double x[3], double reach, iso_foot *out, iso_error *err)
{
    (void)err;
    find_foot((const iso_immersed *)model, x, out);
    if (!(out->distance <= reach)) out->distance = INFINITY;
    return ISO_OK;
}

void iso_immersed_evaluate(const iso_immersed *m, int piece, const double x[3], iso_probe *out)
{
    const iso_grid_basis *basis = &m->basis;
    double local[3], value[3][ISO_MAX_ALONG], slope[3][ISO_MAX_ALONG];
    iso_grid_local(&m->grid, basis->pieces.items[piece].cell, x, local);
    for (int a = 0; a < 3; a++)
        iso_cell_splines(m->degree, local[a], value[a], slope[a]);
    out->count = basis->in_cell;
    memcpy(out->function, iso_piece_functions(basis, (size_t)piece), (size_t)out->count * sizeof *out->function);
    for (int k = 0, l = 0; k < basis->along; k++)
        for (int j = 0; j < basis->along; j++)
            for (int i = 0; i < basis->along; i++, l++) {
                out->value[l] = value[0][i] * value[1][j] * value[2][k];
                out->gradient[l][0] = slope[0][i] * value[1][j] * value[2][k] / m->grid.size;
                out->gradient[l][1] = value[0][i] * slope[1][j] * value[2][k] / m->grid.size;
                out->gradient[l][2] = value[0][i] * value[1][j] * slope[2][k] / m->grid.size;
            }
}

iso_status iso_immersed_locate(const iso_model *model, const double x[3], iso_probe *out, iso_error *err)
{
    const iso_immersed *m = (const iso_immersed *)model;
    iso_foot foot;
    const int triangle = find_foot(m, x, &foot);
    const bool near = foot.distance <= NEAR * model->size;
    const int piece = near && out ? iso_piece_at(&m->basis.pieces, foot.x, triangle) : 0;
    if (!near || piece < 0)
        return iso_refuse(
            err, "",
            "the point (%.8g, %.8g, %.8g) lies outside the part, %.3g m from its surface; its bounds are %s and %s",
            x[0], x[1], x[2], foot.distance, iso_phrase_point(m->solid->bounds.low, 3).text,
            iso_phrase_point(m->solid->bounds.high, 3).text);
    if (out) iso_immersed_evaluate(m, piece, foot.x, out);
    return ISO_OK;
}
