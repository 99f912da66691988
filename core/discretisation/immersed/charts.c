#include "core/discretisation/immersed/charts.h"

static iso_chart piece_chart(const iso_atlas *atlas, size_t piece)
{
    (void)atlas;
    (void)piece;
    return (iso_chart){{{-0.5, -0.5, -0.5}, {0.5, 0.5, 0.5}}, {1, 1, 1}, {1, 1, 1}};
}

static iso_enclosure enclose_piece(const iso_atlas *atlas, size_t piece, const iso_bounds *u)
{
    const iso_pieces *pieces = atlas->charts;
    const double h = pieces->grid.size;
    iso_enclosure e = {.slope = {{h, 0, 0}, {0, h, 0}, {0, 0, h}}};
    iso_grid_point(&pieces->grid, pieces->items[piece].cell, u->low, e.box.low);
    iso_grid_point(&pieces->grid, pieces->items[piece].cell, u->high, e.box.high);
    return e;
}

/* A cut piece counts as its whole cell, thinned to the same volume. */
static double piece_point(const iso_atlas *atlas, size_t piece, const double u[3], double x[3])
{
    const iso_pieces *pieces = atlas->charts;
    const double h = pieces->grid.size;
    iso_grid_point(&pieces->grid, pieces->items[piece].cell, u, x);
    return h * h * h * iso_piece_moments(pieces, piece)[0];
}

static void walls_between_pieces(const iso_atlas *atlas, iso_wall_visitor *visit, void *context)
{
    const iso_pieces *pieces = atlas->charts;
    for (const iso_link *link = pieces->links; link < pieces->links + pieces->link_count; link++) {
        double u[3] = {0}, before[3], after[3];
        u[link->axis] = 0.5 - ISO_BESIDE_WALL;
        const double one = piece_point(atlas, (size_t)link->low, u, before);
        u[link->axis] = ISO_BESIDE_WALL - 0.5;
        const double other = piece_point(atlas, (size_t)link->high, u, after);
        visit(context, before, after, fmin(one, other));
    }
}

iso_atlas iso_piece_atlas(const iso_pieces *pieces)
{
    return (iso_atlas){pieces->count, pieces,      piece_chart,
                       enclose_piece, piece_point, .smooth_walls = walls_between_pieces};
}

iso_fan_triangle iso_fan_triangle_of(const iso_pieces *pieces, const iso_fragment *fragment, int k)
{
    const iso_corner *corner = pieces->fragments.corners + fragment->first_corner;
    const int *cell = pieces->items[fragment->piece].cell;
    iso_fan_triangle triangle;
    for (int a = 0; a < 3; a++) {
        triangle.apex[a] = corner[0].at[a] + (fragment->cell[a] - cell[a]);
        triangle.out[a] = corner[k].at[a] - corner[0].at[a];
        triangle.along[a] = corner[k + 1].at[a] - corner[k].at[a];
    }
    return triangle;
}

static iso_chart fan_chart(const iso_atlas *atlas, size_t chart)
{
    (void)chart;
    const int gauss = ((const iso_fans *)atlas->charts)->gauss;
    return (iso_chart){{{0, 0, 0}, {1, 1, 0}}, {1, 1, 0}, {gauss, gauss, 1}};
}

/* In space. */
static iso_fan_triangle placed_triangle(const iso_atlas *atlas, size_t chart)
{
    const iso_fans *fans = atlas->charts;
    const iso_pieces *pieces = fans->pieces;
    const iso_fragment *fragment = &pieces->fragments.items[fans->places[chart].fragment];
    iso_fan_triangle triangle = iso_fan_triangle_of(pieces, fragment, fans->places[chart].k);
    iso_grid_point(&pieces->grid, pieces->items[fragment->piece].cell, triangle.apex, triangle.apex);
    for (int a = 0; a < 3; a++) {
        triangle.out[a] *= pieces->grid.size;
        triangle.along[a] *= pieces->grid.size;
    }
    return triangle;
}

static iso_enclosure enclose_fan(const iso_atlas *atlas, size_t chart, const iso_bounds *u)
{
    const iso_fan_triangle t = placed_triangle(atlas, chart);
    iso_enclosure e = {.box = iso_bounds_empty()};
    for (int corner = 0; corner < 4; corner++) {
        double x[3];
        iso_fan_point(&t, (corner & 1 ? u->high : u->low)[0], (corner & 2 ? u->high : u->low)[1], x);
        iso_bounds_add(&e.box, x);
    }
    const double round_off = 1e-12 * ((const iso_fans *)atlas->charts)->pieces->grid.size;
    for (int c = 0; c < 3; c++) {
        e.slope[0][c] = fmax(fabs(t.out[c] + u->low[1] * t.along[c]), fabs(t.out[c] + u->high[1] * t.along[c]));
        e.slope[1][c] = fabs(u->high[0] * t.along[c]);
        if (e.box.high[c] - e.box.low[c] < round_off) e.box.high[c] = e.box.low[c]; /* a flat face stays flat */
    }
    return e;
}

static double fan_point(const iso_atlas *atlas, size_t chart, const double u[3], double x[3])
{
    const iso_fan_triangle t = placed_triangle(atlas, chart);
    double normal[3];
    iso_fan_point(&t, u[0], u[1], x);
    iso_vec_cross(t.out, t.along, normal);
    return u[0] * iso_vec_norm(normal);
}

iso_atlas iso_fan_atlas(const iso_fans *fans)
{
    return (iso_atlas){fans->count, fans, fan_chart, enclose_fan, fan_point, .wall = NULL};
}
