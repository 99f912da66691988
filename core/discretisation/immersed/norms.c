/* L2 norms over a part. The moments of a piece give weights to the (2 p + 1)^3 Gauss points of its cell, some of them
 * negative, with which the square of a field is integrated exactly. */
#include "core/discretisation/immersed/sampling.h"

#include <stdlib.h>

typedef struct {
    iso_gauge base;
    const iso_immersed *model;
    iso_component_function function[ISO_MAX_DIM];
    iso_cell_points points;
    iso_line_matrix splines; /* their values at the points */
    double whole[ISO_MAX_MOMENTS];
} part_gauge;

static void weigh_points(const part_gauge *g, const double *moments, double *weights)
{
    const iso_polynomials *lagrange = &g->points.lagrange;
    iso_integrate_products(g->points.count, moments, lagrange, lagrange, lagrange, weights);
}

static iso_status add_piece(part_gauge *g, size_t piece, const double *field, bool compare, double time,
                            iso_norms *sums, iso_error *err)
{
    const iso_grid_basis *basis = &g->model->basis;
    const size_t count = iso_moment_count(&basis->pieces);
    double cut[ISO_MAX_MOMENTS], own[ISO_MAX_IN_CELL], u[ISO_MAX_MOMENTS], f[ISO_MAX_MOMENTS];
    const double *weights = basis->pieces.items[piece].cut == ISO_WHOLE ? g->whole : cut;
    if (weights == cut) weigh_points(g, iso_piece_moments(&basis->pieces, piece), cut);
    for (int c = 0; c < g->model->base.components; c++) {
        for (int k = 0; k < basis->in_cell; k++)
            own[k] = field[c * basis->count + iso_piece_functions(basis, piece)[k]];
        iso_apply_along_axes(g->points.count, basis->along, g->splines, own, u);
        double square = 0;
#pragma omp simd reduction(+ : square)
        for (size_t q = 0; q < count; q++)
            square += weights[q] * u[q] * u[q];
        sums->field += square;
        if (!compare) continue;
        const iso_status status = iso_sample_piece(&basis->pieces, piece, &g->points, &g->function[c], time, f, err);
        if (status != ISO_OK) return status;
        for (size_t q = 0; q < count; q++) {
            sums->function += weights[q] * f[q] * f[q];
            sums->difference += weights[q] * (u[q] - f[q]) * (u[q] - f[q]);
        }
    }
    return ISO_OK;
}

/* Round-off may leave a sum of squares just below zero. One that is not a number stays so. */
static double root(double square, double cell_size)
{
    return square < 0 ? 0 : sqrt(square * pow(cell_size, 3));
}

static iso_status measure(iso_gauge *self, const double *field, bool compare, double time, iso_norms *out,
                          iso_error *err)
{
    part_gauge *g = (part_gauge *)self;
    const double h = g->model->grid.size;
    iso_norms sums = {0};
    for (size_t p = 0; p < g->model->basis.pieces.count; p++) {
        const iso_status status = add_piece(g, p, field, compare, time, &sums, err);
        if (status != ISO_OK) return status;
    }
    *out = (iso_norms){root(sums.field, h), root(sums.function, h), root(sums.difference, h)};
    return ISO_OK;
}

static void release(iso_gauge *self)
{
    iso_components_release(((part_gauge *)self)->function, ISO_MAX_DIM);
    free(self);
}

iso_status iso_immersed_gauge(const iso_model *model, const char *const *text, iso_gauge **out, iso_error *err)
{
    const iso_immersed *m = (const iso_immersed *)model;
    const iso_pieces *pieces = &m->basis.pieces;
    part_gauge *g = calloc(1, sizeof *g);
    *out = NULL;
    if (!g) return iso_no_memory(err, "the norms");
    g->base = (iso_gauge){(double)(pieces->count * iso_moment_count(pieces) * model->components), measure, release};
    g->model = m;
    g->points = iso_cell_gauss(pieces->order);
    for (int q = 0; q < pieces->order; q++)
        iso_cell_splines(m->degree, g->points.at[q], g->splines[q], NULL);
    weigh_points(g, pieces->whole, g->whole);
    const iso_status status = iso_components_compile(text, model->components, g->function, err);
    if (status == ISO_OK)
        *out = &g->base;
    else
        release(&g->base);
    return status;
}
