#include "core/discretisation/immersed/necks.h"

#include "core/geometry/solid/throat.h"

#include <stdlib.h>

/* A gap is examined in a few passes over all the triangles. Beyond this product of the two, only some gaps are. */
static const double MOST_WORK = 3e6, LEAST_GAPS = 32;
/* The cosine between walls that face each other; and in cells, how far their sections are followed. */
static const double FACING = -0.7, WINDOW = 2.5;

/* The largest of a piece's fragments that face mostly one way along one axis. */
typedef struct {
    const iso_fragment *fragment;
    double area;
} wall;

/* Its length is twice the area, in local coordinates. */
static void middle_of(const iso_pieces *pieces, const iso_fragment *fragment, double *x)
{
    double local[3];
    iso_fragment_middle(&pieces->fragments, fragment, local);
    iso_grid_point(&pieces->grid, fragment->cell, local, x);
}

static void find_walls(const iso_pieces *pieces, wall (*pairs)[2])
{
    const iso_fragments *all = &pieces->fragments;
    for (const iso_fragment *f = all->items; f < all->items + all->count; f++) {
        if (f->piece < 0 || pieces->items[f->piece].cut == ISO_WHOLE) continue;
        double normal[3];
        iso_fragment_normal(all, f, normal);
        int axis = fabs(normal[1]) > fabs(normal[0]);
        if (fabs(normal[2]) > fabs(normal[axis])) axis = 2;
        wall *own = &pairs[3 * (size_t)pieces->items[f->piece].cut + axis][normal[axis] > 0];
        if (iso_vec_norm(normal) / 2 > own->area) *own = (wall){f, iso_vec_norm(normal) / 2};
    }
}

/* Otherwise two opposite walls are the sides of a thin piece. */
static bool is_gap(const iso_pieces *pieces, const wall *pair)
{
    if (!pair[0].fragment || !pair[1].fragment) return false;
    double normal[2][3], x[2][3];
    for (int k = 0; k < 2; k++) {
        iso_fragment_normal(&pieces->fragments, pair[k].fragment, normal[k]);
        middle_of(pieces, pair[k].fragment, x[k]);
    }
    iso_add(3, -1, x[0], x[1]);
    return iso_vec_dot(normal[0], normal[1]) < FACING * 4 * pair[0].area * pair[1].area &&
           iso_vec_dot(normal[0], x[1]) > 0;
}

iso_status iso_immersed_narrowest_neck(const iso_immersed *m, iso_neck *out, iso_error *err)
{
    const iso_pieces *pieces = &m->basis.pieces;
    wall(*pairs)[2] = calloc(3 * pieces->cut_count + 1, sizeof *pairs);
    size_t gaps = 0;
    *out = (iso_neck){.narrowing = 1};
    if (!pairs) return iso_no_memory(err, "the check of a part's necks");
    find_walls(pieces, pairs);
    for (size_t k = 0; k < 3 * pieces->cut_count; k++)
        if (is_gap(pieces, pairs[k])) pairs[gaps++][0] = pairs[k][0];
    const size_t stride = 1 + (size_t)((double)gaps / fmax(MOST_WORK / (double)m->solid->triangle_count, LEAST_GAPS));
    for (size_t k = 0; k < gaps; k += stride) {
        iso_neck neck;
        const iso_fragment *fragment = pairs[k][0].fragment;
        middle_of(pieces, fragment, neck.x);
        neck.narrowing =
            iso_solid_throat(m->solid, (size_t)fragment->triangle, neck.x, m->grid.size, WINDOW * m->grid.size)
                .narrowing;
        if (neck.narrowing > out->narrowing) *out = neck;
    }
    free(pairs);
    return ISO_OK;
}
