/* Loads on a part's volume and on its faces.
 *
 * In a cell, a load on the volume is replaced by its interpolant of the basis's degree, which is then integrated
 * exactly. So a function that barely touches the body gets a load in proportion to its mass. A load on a face is
 * integrated at points of the face itself. */
#include "core/discretisation/immersed/sampling.h"
#include "core/geometry/splines/basis.h"

#include <stdlib.h>

enum { TIME = 3, MOST_POINTS = ISO_MAX_ALONG + 2 };

typedef struct {
    iso_integral base;
    const iso_immersed *model;
    iso_integral_spec spec;
    iso_component_function function[ISO_MAX_DIM];
    bool uniform; /* no component depends on the position */
    double *unit; /* then, if it depends on time: the vector of the function 1 */

    iso_cell_points nodes, points;   /* p + 1 to interpolate at, and 2 p + 1 to integrate at */
    iso_line_matrix spread, splines; /* from the nodes to the points; the splines at the points, transposed */
    iso_line_matrix whole;           /* from the nodes to the integrals over a whole cell */
    int line_points;
    double line_at[MOST_POINTS], line_weight[MOST_POINTS];
} part_load;

/* One evaluation. */
typedef struct {
    part_load *load;
    double time, *vector;
    double factor[ISO_MAX_DIM]; /* with the values of a uniform function in it */
} pass;

static size_t place_of(const part_load *l, size_t function, int c)
{
    const iso_model *model = &l->model->base;
    return l->spec.on_field ? c * model->functions + function : function * model->components + c;
}

static void add_to_piece(const pass *p, size_t piece, int c, double scale, const double *integrals)
{
    const iso_grid_basis *basis = &p->load->model->basis;
    for (int k = 0; k < basis->in_cell; k++)
        p->vector[place_of(p->load, (size_t)iso_piece_functions(basis, piece)[k], c)] +=
            p->factor[c] * scale * integrals[k];
}

static void add_uniform(const pass *p, size_t piece, const double *moments, unsigned components, double scale)
{
    const iso_grid_basis *basis = &p->load->model->basis;
    const iso_polynomials splines = iso_spline_polynomials(basis->degree, false);
    double integrals[ISO_MAX_IN_CELL];
    iso_integrate_products(basis->pieces.order, moments, &splines, &splines, &splines, integrals);
    for (int c = 0; c < p->load->model->base.components; c++)
        if (components >> c & 1 && p->factor[c] != 0) add_to_piece(p, piece, c, scale, integrals);
}

static iso_status add_piece(const pass *p, size_t piece, double scale, iso_error *err)
{
    part_load *l = p->load;
    const iso_pieces *pieces = &l->model->basis.pieces;
    const int nodes = l->nodes.count, points = l->points.count;
    const bool whole = pieces->items[piece].cut == ISO_WHOLE;
    const iso_polynomials *lagrange = &l->points.lagrange;
    double weights[ISO_MAX_MOMENTS], at_nodes[ISO_MAX_IN_CELL], at_points[ISO_MAX_MOMENTS], integrals[ISO_MAX_IN_CELL];
    if (!whole) iso_integrate_products(points, iso_piece_moments(pieces, piece), lagrange, lagrange, lagrange, weights);
    for (int c = 0; c < l->model->base.components; c++) {
        if (!l->function[c].text) continue;
        const iso_status status = iso_sample_piece(pieces, piece, &l->nodes, &l->function[c], p->time, at_nodes, err);
        if (status != ISO_OK) return status;
        if (whole) {
            iso_apply_along_axes(nodes, nodes, l->whole, at_nodes, integrals);
        } else {
            iso_apply_along_axes(points, nodes, l->spread, at_nodes, at_points);
            for (size_t q = 0; q < iso_moment_count(pieces); q++)
                at_points[q] *= weights[q];
            iso_apply_along_axes(nodes, points, l->splines, at_points, integrals);
        }
        add_to_piece(p, piece, c, scale, integrals);
    }
    return ISO_OK;
}

static iso_status add_volume(const pass *p, iso_error *err)
{
    const iso_immersed *m = p->load->model;
    const double volume = pow(m->grid.size, 3);
    for (size_t piece = 0; piece < m->basis.pieces.count; piece++) {
        const double scale = volume * (p->load->spec.over == ISO_OVER_MASS ? m->substances[piece].rho : 1);
        if (p->load->uniform) add_uniform(p, piece, iso_piece_moments(&m->basis.pieces, piece), ~0U, scale);
        const iso_status status = p->load->uniform ? ISO_OK : add_piece(p, piece, scale, err);
        if (status != ISO_OK) return status;
    }
    return ISO_OK;
}

typedef double cell_vector[ISO_MAX_DIM][ISO_MAX_IN_CELL];

/* `area` is the vector area that the point stands for. */
static iso_status add_point(const pass *p, const int cell[3], const double *local, const double *area, cell_vector sums,
                            iso_error *err)
{
    const part_load *l = p->load;
    const iso_grid_basis *basis = &l->model->basis;
    double x[3], values[ISO_MAX_IN_CELL], f = 1;
    iso_grid_point(&basis->pieces.grid, cell, local, x);
    iso_local_values(basis, local, values);
    for (int c = 0; c < l->model->base.components; c++) {
        const bool evaluated = !l->uniform && !(l->spec.inward && c);
        const iso_status status = evaluated ? iso_component_value(&l->function[c], x, p->time, &f, err) : ISO_OK;
        if (status != ISO_OK) return status;
        const double weight = f * (l->spec.inward ? -area[c] : iso_vec_norm(area));
#pragma omp simd
        for (int k = 0; k < basis->in_cell; k++)
            sums[c][k] += weight * values[k];
    }
    return ISO_OK;
}

/* By the Gauss rule of a square that has collapsed onto each triangle of a fan. */
static iso_status add_fragment(const pass *p, const iso_fragment *fragment, cell_vector sums, iso_error *err)
{
    const part_load *l = p->load;
    const iso_pieces *pieces = &l->model->basis.pieces;
    const iso_corner *corner = pieces->fragments.corners + fragment->first_corner;
    const int *cell = pieces->items[fragment->piece].cell;
    for (int k = 1; k + 1 < fragment->corner_count; k++) {
        double apex[3], out[3], along[3], normal[3];
        for (int a = 0; a < 3; a++) {
            apex[a] = corner[0].at[a] + (fragment->cell[a] - cell[a]);
            out[a] = corner[k].at[a] - corner[0].at[a];
            along[a] = corner[k + 1].at[a] - corner[k].at[a];
        }
        iso_vec_cross(out, along, normal);
        for (int q = 0; q < l->line_points * l->line_points && iso_vec_dot(normal, normal) > 0; q++) {
            const int i = q / l->line_points, j = q % l->line_points;
            double local[3], area[3];
            for (int a = 0; a < 3; a++) {
                local[a] = apex[a] + l->line_at[i] * (out[a] + l->line_at[j] * along[a]);
                area[a] = l->line_at[i] * l->line_weight[i] * l->line_weight[j] * normal[a];
            }
            const iso_status status = add_point(p, cell, local, area, sums, err);
            if (status != ISO_OK) return status;
        }
    }
    return ISO_OK;
}

static iso_status add_area(const pass *p, const iso_area *area, iso_error *err)
{
    const iso_immersed *m = p->load->model;
    const iso_measure over = p->load->spec.over;
    const unsigned components = over == ISO_OVER_SURFACE ? ~0U : area->components;
    double scale = m->grid.size * m->grid.size;
    if (over == ISO_OVER_SPRING) scale *= iso_immersed_spring(m, area->piece);
    if (over == ISO_OVER_BALLAST) scale *= iso_immersed_ballast(m, area->piece);
    if (p->load->uniform && !p->load->spec.inward) {
        add_uniform(p, (size_t)area->piece, area->moments, components, scale);
        return ISO_OK;
    }
    cell_vector sums = {{0}};
    for (size_t k = 0; k < area->count; k++) {
        const iso_status status = add_fragment(p, &m->basis.pieces.fragments.items[area->fragments[k]], sums, err);
        if (status != ISO_OK) return status;
    }
    for (int c = 0; c < m->base.components; c++)
        if (components >> c & 1) add_to_piece(p, (size_t)area->piece, c, scale, sums[c]);
    return ISO_OK;
}

static iso_status integrate(const pass *p, iso_error *err)
{
    const iso_integral_spec *spec = &p->load->spec;
    if (spec->over == ISO_OVER_BODY || spec->over == ISO_OVER_MASS) return add_volume(p, err);
    const iso_surface *surface = &p->load->model->surfaces[spec->condition];
    for (size_t k = 0; k < surface->count; k++) {
        const iso_status status = add_area(p, &surface->areas[k], err);
        if (status != ISO_OK) return status;
    }
    return ISO_OK;
}

static iso_status add(iso_integral *self, double time, double factor, double *vector, iso_error *err)
{
    part_load *l = (part_load *)self;
    const iso_model *model = &l->model->base;
    pass p = {l, time, vector, {factor, factor, factor}};
    for (int c = 0; c < model->components && l->uniform; c++) {
        const iso_component_function *f = &l->function[l->spec.inward ? 0 : c];
        const iso_status status = iso_component_value(f, l->model->grid.origin, time, &p.factor[c], err);
        if (status != ISO_OK) return status;
        p.factor[c] *= factor;
    }
    if (!l->unit) return integrate(&p, err);
    for (size_t f = 0; f < model->functions; f++)
        for (int c = 0; c < model->components; c++)
            vector[place_of(l, f, c)] += p.factor[c] * l->unit[place_of(l, f, c)];
    return ISO_OK;
}

static void release(iso_integral *self)
{
    part_load *l = (part_load *)self;
    iso_components_release(l->function, ISO_MAX_DIM);
    free(l->unit);
    free(l);
}

static void tabulate(part_load *l)
{
    const int degree = l->model->degree;
    double at[ISO_MAX_POWERS], weights[ISO_MAX_POWERS], splines[ISO_MAX_ALONG];
    l->nodes = iso_cell_gauss(degree + 1);
    l->points = iso_cell_gauss(2 * degree + 1);
    iso_gauss(l->points.count, at, weights);
    for (int q = 0; q < l->points.count; q++) {
        iso_cell_splines(degree, l->points.at[q], splines, NULL);
        for (int i = 0; i <= degree; i++) {
            l->splines[i][q] = splines[i];
            for (int n = degree; n >= 0; n--)
                l->spread[q][i] = l->spread[q][i] * l->points.at[q] + l->nodes.lagrange.coefficient[n][i];
            for (int k = 0; k <= degree; k++)
                l->whole[k][i] += weights[q] * splines[k] * l->spread[q][i];
        }
    }
    l->line_points = degree + 3; /* exact for a linear load, so that a support can move rigidly */
    iso_gauss(l->line_points, l->line_at, l->line_weight);
}

iso_status iso_immersed_integral(const iso_model *model, const iso_integral_spec *spec, iso_integral **out,
                                 iso_error *err)
{
    *out = NULL;
    if (spec->over == ISO_OVER_TRACE) return ISO_OK;
    part_load *l = calloc(1, sizeof *l);
    if (!l) return iso_no_memory(err, "a load");
    *l = (part_load){{.add = add, .release = release}, (const iso_immersed *)model, *spec, .uniform = true};
    iso_status status = iso_components_compile(spec->text, model->components, l->function, err);
    if (status != ISO_OK) goto done;
    for (const iso_component_function *f = l->function; f < l->function + model->components; f++) {
        for (int a = 0; a < 3 && f->text; a++)
            l->uniform &= !iso_expression_uses(f->expression, a);
        l->base.depends_on_time |= f->text && iso_expression_uses(f->expression, TIME);
    }
    tabulate(l);
    if (l->uniform && l->base.depends_on_time) {
        l->unit = iso_doubles(model->dofs);
        status = l->unit ? integrate(&(pass){l, 0, l->unit, {1, 1, 1}}, err) : iso_no_memory(err, "a load");
    }
    if (status != ISO_OK) goto done;
    *out = &l->base;
    l = NULL;
done:
    if (l) release(&l->base);
    return status;
}
