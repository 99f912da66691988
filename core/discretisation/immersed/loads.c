/* Loads on a part's volume and on its faces.
 *
 * In a cell, a load on the volume is replaced by its interpolant of the basis's degree, which is then integrated
 * exactly. So a function that barely touches the body gets a load in proportion to its mass. A load on a face is
 * integrated at points of the face itself. Where a load has a narrow feature, what those rules gave is taken back and
 * the leaves of a search take their place. */
#include "core/base/array.h"
#include "core/discretisation/features/search.h"
#include "core/discretisation/immersed/charts.h"
#include "core/discretisation/immersed/cutting/chords.h"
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

    iso_search *search; /* NULL for a uniform load */
    iso_fans fans;      /* its charts on a surface, each owned by an area */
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
    for (int c = 0; c < ISO_MAX_DIM && c < p->load->model->base.components; c++)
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

static double volume_scale(const part_load *l, size_t piece)
{
    const double h = l->model->grid.size;
    return h * h * h * (l->spec.over == ISO_OVER_MASS ? l->model->substances[piece].rho : 1);
}

static iso_status add_volume(const pass *p, iso_error *err)
{
    const iso_immersed *m = p->load->model;
    for (size_t piece = 0; piece < m->basis.pieces.count; piece++) {
        const double scale = volume_scale(p->load, piece);
        if (p->load->uniform) add_uniform(p, piece, iso_piece_moments(&m->basis.pieces, piece), ~0U, scale);
        const iso_status status = p->load->uniform ? ISO_OK : add_piece(p, piece, scale, err);
        if (status != ISO_OK) return status;
    }
    return ISO_OK;
}

typedef double cell_vector[ISO_MAX_DIM][ISO_MAX_IN_CELL];

/* The point stands for the vector area `share` times `area`. */
static iso_status add_point(const pass *p, const int cell[3], const double *local, const double *area, double share,
                            cell_vector sums, iso_error *err)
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
        const double weight = share * f * (l->spec.inward ? -area[c] : iso_vec_norm(area));
#pragma omp simd
        for (int k = 0; k < basis->in_cell; k++)
            sums[c][k] += weight * values[k];
    }
    return ISO_OK;
}

static const iso_bounds WHOLE_TRIANGLE = {{0, 0, 0}, {1, 1, 0}};

/* By the Gauss rule of a box in the square that has collapsed onto triangle k of a fragment's fan. */
static iso_status add_triangle(const pass *p, const iso_fragment *fragment, int k, const iso_bounds *box, double sign,
                               cell_vector sums, iso_error *err)
{
    const part_load *l = p->load;
    const iso_pieces *pieces = &l->model->basis.pieces;
    const iso_fan_triangle triangle = iso_fan_triangle_of(pieces, fragment, k);
    const double length[] = {box->high[0] - box->low[0], box->high[1] - box->low[1]};
    double normal[3];
    iso_vec_cross(triangle.out, triangle.along, normal);
    for (int q = 0; q < l->line_points * l->line_points && iso_vec_dot(normal, normal) > 0; q++) {
        const int i = q / l->line_points, j = q % l->line_points;
        const double s = box->low[0] + length[0] * l->line_at[i];
        const double weight = s * length[0] * l->line_weight[i] * length[1] * l->line_weight[j];
        double local[3];
        iso_fan_point(&triangle, s, box->low[1] + length[1] * l->line_at[j], local);
        const iso_status status =
            add_point(p, pieces->items[fragment->piece].cell, local, normal, sign * weight, sums, err);
        if (status != ISO_OK && box == &WHOLE_TRIANGLE) return status; /* a finer rule may hit a pole */
    }
    return ISO_OK;
}

static double area_scale(const part_load *l, const iso_area *area)
{
    const iso_immersed *m = l->model;
    const double square = m->grid.size * m->grid.size;
    if (l->spec.over == ISO_OVER_SPRING) return square * iso_immersed_spring(m, area->piece);
    return l->spec.over == ISO_OVER_BALLAST ? square * iso_immersed_ballast(m, area->piece) : square;
}

static unsigned area_components(const part_load *l, const iso_area *area)
{
    return l->spec.over == ISO_OVER_SURFACE ? ~0U : area->components;
}

static void add_sums(const pass *p, const iso_area *area, cell_vector sums)
{
    for (int c = 0; c < p->load->model->base.components; c++)
        if (area_components(p->load, area) >> c & 1)
            add_to_piece(p, (size_t)area->piece, c, area_scale(p->load, area), sums[c]);
}

static iso_status add_area(const pass *p, const iso_area *area, iso_error *err)
{
    const part_load *l = p->load;
    if (l->uniform && !l->spec.inward) {
        add_uniform(p, (size_t)area->piece, area->moments, area_components(l, area), area_scale(l, area));
        return ISO_OK;
    }
    cell_vector sums = {{0}};
    for (size_t f = 0; f < area->count; f++) {
        const iso_fragment *fragment = &l->model->basis.pieces.fragments.items[area->fragments[f]];
        for (int k = 1; k + 1 < fragment->corner_count; k++) {
            const iso_status status = add_triangle(p, fragment, k, &WHOLE_TRIANGLE, 1, sums, err);
            if (status != ISO_OK) return status;
        }
    }
    add_sums(p, area, sums);
    return ISO_OK;
}

static iso_status redo_triangle(const pass *p, const iso_divided_cell *divided, iso_error *err)
{
    const part_load *l = p->load;
    const iso_fan_place *place = &l->fans.places[divided->chart];
    const iso_fragment *fragment = &l->model->basis.pieces.fragments.items[place->fragment];
    cell_vector sums = {{0}};
    iso_status status = add_triangle(p, fragment, place->k, &WHOLE_TRIANGLE, -1, sums, err);
    if (status != ISO_OK) return status;
    for (const iso_leaf *leaf = divided->leaves; leaf < divided->leaves + divided->count; leaf++) {
        if (leaf->vanishes) continue;
        if ((status = add_triangle(p, fragment, place->k, &leaf->box, 1, sums, err)) != ISO_OK) return status;
    }
    add_sums(p, &l->model->surfaces[l->spec.condition].areas[place->owner], sums);
    return status;
}

typedef struct {
    const pass *pass;
    const int *cell;
    cell_vector sums;
} finer_piece;

static void add_inner_point(void *context, const double local[3], double weight)
{
    finer_piece *piece = context;
    iso_error ignored; /* a finer rule may hit a pole */
    add_point(piece->pass, piece->cell, local, (const double[]){1, 0, 0}, weight, piece->sums, &ignored);
}

/* Lines through a sliver would give it a load out of all proportion to its mass, so it keeps its interpolant. */
static iso_status redo_piece(const pass *p, const iso_divided_cell *divided, iso_error *err)
{
    static const double SLIVER = 1e-3;
    const iso_pieces *pieces = &p->load->model->basis.pieces;
    const size_t piece = divided->chart;
    const bool whole = pieces->items[piece].cut == ISO_WHOLE;
    iso_chords chords;
    if (!whole && (iso_piece_moments(pieces, piece)[0] < SLIVER || !iso_chords_init(&chords, pieces, piece)))
        return ISO_OK;
    finer_piece finer = {.pass = p, .cell = pieces->items[piece].cell};
    for (const iso_leaf *leaf = divided->leaves; leaf < divided->leaves + divided->count; leaf++) {
        if (leaf->vanishes) continue;
        if (whole)
            iso_whole_box_visit(&leaf->box, add_inner_point, &finer);
        else
            iso_chords_visit(&chords, &leaf->box, add_inner_point, &finer);
    }
    for (int c = 0; c < p->load->model->base.components; c++)
        add_to_piece(p, piece, c, volume_scale(p->load, piece), finer.sums[c]);
    return add_piece(p, piece, -volume_scale(p->load, piece), err);
}

static bool is_on_volume(const part_load *l)
{
    return l->spec.over == ISO_OVER_BODY || l->spec.over == ISO_OVER_MASS;
}

static iso_status redo_narrow_features(const pass *p, iso_error *err)
{
    const iso_divided_cell *cells;
    size_t count = 0;
    iso_status status = p->load->search ? iso_search_run(p->load->search, p->time, &cells, &count, err) : ISO_OK;
    if (status != ISO_OK) return status;
    for (size_t k = 0; k < count; k++)
        if ((status = (is_on_volume(p->load) ? redo_piece : redo_triangle)(p, &cells[k], err)) != ISO_OK) break;
    return status;
}

static iso_status integrate(const pass *p, iso_error *err)
{
    const iso_integral_spec *spec = &p->load->spec;
    if (is_on_volume(p->load)) return add_volume(p, err);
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
    for (int c = 0; c < model->components && c < 3 && l->uniform; c++) {
        const iso_component_function *f = &l->function[l->spec.inward ? 0 : c];
        const iso_status status = iso_component_value(f, l->model->grid.origin, time, &p.factor[c], err);
        if (status != ISO_OK) return status;
        p.factor[c] *= factor;
    }
    if (!l->unit) {
        const iso_status status = redo_narrow_features(&p, err);
        return status != ISO_OK || (l->search && iso_search_found_zero(l->search)) ? status : integrate(&p, err);
    }
    for (size_t f = 0; f < model->functions; f++)
        for (int c = 0; c < ISO_MAX_DIM && c < model->components; c++)
            vector[place_of(l, f, c)] += p.factor[c] * l->unit[place_of(l, f, c)];
    return ISO_OK;
}

static iso_status find_spots(iso_integral *self, double until, iso_spots *spots, iso_error *err)
{
    const part_load *l = (part_load *)self;
    return l->search ? iso_search_spots(l->search, until, spots, err) : ISO_OK;
}

static void release(iso_integral *self)
{
    part_load *l = (part_load *)self;
    iso_components_release(l->function, ISO_MAX_DIM);
    iso_search_free(l->search);
    free(l->fans.places);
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

static iso_status list_fans(part_load *l, iso_error *err)
{
    const iso_surface *surface = &l->model->surfaces[l->spec.condition];
    iso_fans *fans = &l->fans;
    *fans = (iso_fans){.pieces = &l->model->basis.pieces, .gauss = l->line_points};
    for (const iso_area *area = surface->areas; area < surface->areas + surface->count; area++) {
        for (const int *f = area->fragments; f < area->fragments + area->count; f++) {
            for (int k = 1; k + 1 < fans->pieces->fragments.items[*f].corner_count; k++) {
                iso_fan_place *places = iso_array_grow(fans->places, fans->count, sizeof *places);
                if (!places) return iso_no_memory(err, "a load");
                fans->places = places;
                places[fans->count++] = (iso_fan_place){*f, k, (int)(area - surface->areas)};
            }
        }
    }
    return ISO_OK;
}

static iso_status watch_for_narrow_features(part_load *l, iso_error *err)
{
    const iso_status status = is_on_volume(l) ? ISO_OK : list_fans(l, err);
    if (status != ISO_OK) return status;
    iso_search_spec search = {.atlas =
                                  is_on_volume(l) ? iso_piece_atlas(&l->model->basis.pieces) : iso_fan_atlas(&l->fans),
                              .doubt = l->spec.doubt};
    for (int c = 0; c < ISO_MAX_DIM; c++) {
        search.function[c] = l->function[c].expression;
        search.text[c] = l->function[c].text;
    }
    return iso_search_create(&search, &l->search, err);
}

iso_status iso_immersed_integral(const iso_model *model, const iso_integral_spec *spec, iso_integral **out,
                                 iso_error *err)
{
    *out = NULL;
    if (spec->over == ISO_OVER_TRACE) return ISO_OK;
    part_load *l = calloc(1, sizeof *l);
    if (!l) return iso_no_memory(err, "a load");
    *l = (part_load){{.add = add, .release = release, .find_spots = find_spots},
                     (const iso_immersed *)model,
                     *spec,
                     .uniform = true};
    iso_status status = iso_components_compile(spec->text, model->components, l->function, err);
    if (status != ISO_OK) goto done;
    for (const iso_component_function *f = l->function; f < l->function + model->components; f++) {
        for (int a = 0; a < 3 && f->text; a++)
            l->uniform &= !iso_expression_uses(f->expression, a);
        l->base.depends_on_time |= f->text && iso_expression_uses(f->expression, TIME);
    }
    tabulate(l);
    if (!l->uniform) status = watch_for_narrow_features(l, err);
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
