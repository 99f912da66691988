#include "core/discretisation/glued/assembly/batch.h"

#include "core/base/numbers.h"

#include <stdio.h>
#include <stdlib.h>

/* Points of a tile in direction 0, and in the other two together: long enough for vectors, small enough for cache. */
enum { TILE_LENGTH = 96, TILE_SECTION = 64 };
enum { POINT_ARRAYS = 3 + 2 + 3 * ISO_OPERATORS + 2 + 3 * ISO_MAX_DIM + 1 + ISO_MAX_DIM };

static double *take(double **next, size_t count)
{
    *next += count;
    return *next - count;
}

static void carve(iso_batch *b, size_t work, size_t shapes)
{
    double *next = b->memory;
    for (int i = 0; i < 3; i++) {
        b->x[i] = take(&next, b->capacity);
        b->dw[i] = take(&next, b->capacity);
        for (int a = 0; a < ISO_MAX_DIM; a++)
            b->tangent[a][i] = take(&next, b->capacity);
        for (int a = 0; a < ISO_OPERATORS; a++)
            b->gradient[i][a] = take(&next, b->capacity);
    }
    b->measure = take(&next, b->capacity);
    b->denominator = take(&next, b->capacity);
    b->w = take(&next, b->capacity);
    for (int k = 0; k < 2; k++) {
        b->spare[k] = take(&next, b->capacity);
        b->work[k] = take(&next, work);
    }
    for (int a = 0; a < ISO_OPERATORS; a++)
        b->shape[a] = take(&next, shapes);
}

iso_status iso_batch_attach(iso_batch *b, const iso_domain *domain, iso_error *err)
{
    const iso_axis *axis = domain->axis;
    const int wanted[] = {TILE_LENGTH / axis[0].gauss, iso_max(TILE_SECTION / (axis[1].gauss * axis[2].gauss), 2), 1};
    size_t points = 1, work = 1, local = 1;
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        b->tile[a] = iso_max(iso_min(wanted[a], axis[a].elements), 1);
        points *= (size_t)b->tile[a] * axis[a].gauss;
        work *= (size_t)b->tile[a] * iso_max(axis[a].gauss, iso_max(axis[a].solution.order, axis[a].map.order));
        local *= axis[a].solution.order;
    }
    b->domain = domain;
    const bool has_cells = domain->cut || b->scattered;
    b->capacity = iso_pitch(has_cells && points < ISO_CUT_POINTS ? ISO_CUT_POINTS : points);
    work = iso_round_up(work, ISO_LANES);
    const size_t shapes = has_cells ? ISO_CUT_POINTS * local : 0;
    const size_t size = POINT_ARRAYS * b->capacity + 2 * work + ISO_OPERATORS * shapes;
    if (size > b->memory_size) {
        free(b->memory);
        b->memory = iso_doubles(size);
        b->memory_size = b->memory ? size : 0;
        if (!b->memory) return iso_no_memory(err, "quadrature points");
    }
    carve(b, work, shapes);
    return ISO_OK;
}

void iso_batch_release(iso_batch *batch)
{
    free(batch->memory);
}

static iso_box elements_of(const iso_domain *domain, iso_box points)
{
    iso_box elements;
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        const int gauss = domain->axis[a].gauss;
        elements.first[a] = points.first[a] / gauss;
        elements.size[a] = (points.first[a] + points.size[a] - 1) / gauss + 1 - elements.first[a];
    }
    return elements;
}

static void set_weights(iso_batch *b)
{
    const iso_axis *axis = b->domain->axis;
    const int *first = b->points.first, *size = b->points.size;
    for (int q0 = 0; q0 < size[0]; q0++) {
        for (int q2 = 0; q2 < size[2]; q2++) {
            double *line = b->measure + iso_batch_index(b, q0, 0, q2);
            const double outer = axis[0].weight[first[0] + q0] * axis[2].weight[first[2] + q2];
#pragma omp simd
            for (int q1 = 0; q1 < size[1]; q1++)
                line[q1] = outer * axis[1].weight[first[1] + q1];
        }
    }
}

/* A tile of a trimmed patch holds whole elements. Those that are cut have rules of their own. */
static void clear_trimmed_weights(iso_batch *b, iso_box elements)
{
    const iso_axis *axis = b->domain->axis;
    const iso_box nodes = {{0}, {axis[0].gauss, axis[1].gauss, axis[2].gauss}};
    ISO_FOR_BOX (e, elements) {
        if (iso_domain_state(b->domain, e) == ISO_CELL_INSIDE) continue;
        double *corner = b->measure + iso_batch_index(b, (e[0] - elements.first[0]) * nodes.size[0],
                                                      (e[1] - elements.first[1]) * nodes.size[1], 0);
        ISO_FOR_BOX (q, nodes)
            corner[iso_batch_index(b, q[0], q[1], q[2])] = 0;
    }
}

iso_status iso_batch_load(iso_batch *b, iso_box points, iso_error *err)
{
    const iso_box elements = elements_of(b->domain, points);
    b->cell = NULL;
    b->points = points;
    b->count = iso_volume(points.size);
    b->functions = iso_domain_functions(b->domain, elements);
    set_weights(b);
    if (b->domain->cut) clear_trimmed_weights(b, elements);
    iso_batch_map_tile(b);
    return iso_batch_metric(b, err);
}

static void set_cut_shapes(iso_batch *b, size_t point, const double *u)
{
    double shape[ISO_MAX_DIM][2][ISO_MAX_DEGREE + 1];
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        const iso_basis *basis = &b->domain->space->basis[a];
        shape[a][0][0] = 1;
        shape[a][1][0] = 0;
        if (b->functions.size[a] > 1)
            iso_basis_evaluate(basis, b->functions.first[a] + basis->degree, u[a], shape[a][0], shape[a][1]);
    }
    const int *size = b->functions.size;
    for (int a = b->gradients ? 0 : ISO_VALUE; a < ISO_OPERATORS; a++) {
        if (a >= b->domain->dim && a != ISO_VALUE) continue;
        double *out = b->shape[a] + point * iso_volume(size);
        for (int k = 0; k < size[2]; k++)
            for (int j = 0; j < size[1]; j++)
                for (int i = 0; i < size[0]; i++)
                    *out++ = shape[0][a == 0][i] * shape[1][a == 1][j] * shape[2][a == 2][k];
    }
}

static iso_status load_cut(iso_batch *b, const iso_cut_cell *cell, size_t first, iso_error *err)
{
    b->cell = cell;
    b->count = cell->rule.count - first < ISO_CUT_POINTS ? cell->rule.count - first : ISO_CUT_POINTS;
    b->functions = iso_domain_functions(b->domain, (iso_box){{cell->cell[0], cell->cell[1], cell->cell[2]}, {1, 1, 1}});
    for (size_t q = 0; q < b->count; q++) {
        iso_patch_point at;
        iso_patch_evaluate(b->domain->map, cell->rule.points[first + q], &at);
        b->measure[q] = cell->rule.weights[first + q];
        b->w[q] = at.w;
        for (int i = 0; i < 3; i++) {
            b->x[i][q] = at.x[i];
            b->dw[i][q] = at.w_gradient[i];
            for (int a = 0; a < ISO_MAX_DIM; a++)
                b->tangent[a][i][q] = at.tangent[a][i];
        }
        set_cut_shapes(b, q, cell->rule.points[first + q]);
    }
    return iso_batch_metric(b, err);
}

iso_box iso_batch_tiles(const iso_batch *b, iso_box elements)
{
    iso_box tiles = {{0}, {0}};
    for (int a = 0; a < ISO_MAX_DIM; a++)
        tiles.size[a] = (elements.size[a] + b->tile[a] - 1) / b->tile[a];
    return tiles;
}

iso_box iso_batch_tile_points(const iso_batch *b, iso_box elements, const int *tile)
{
    const iso_box tiles = iso_batch_tiles(b, elements);
    iso_box points;
    for (int a = 0; a < ISO_MAX_DIM; a++) { /* tiles of nearly equal size */
        const long first = (long)elements.size[a] * tile[a] / tiles.size[a];
        const long end = (long)elements.size[a] * (tile[a] + 1) / tiles.size[a];
        points.first[a] = (elements.first[a] + (int)first) * b->domain->axis[a].gauss;
        points.size[a] = (int)(end - first) * b->domain->axis[a].gauss;
    }
    return points;
}

static bool has_whole_element(const iso_domain *domain, iso_box elements)
{
    ISO_FOR_BOX (e, elements)
        if (iso_domain_state(domain, e) == ISO_CELL_INSIDE) return true;
    return false;
}

iso_status iso_batch_sweep(iso_batch *b, iso_box elements, iso_batch_visitor *visit, void *context, iso_error *err)
{
    iso_status status = ISO_OK;
    const iso_box tiles = iso_batch_tiles(b, elements);
    const iso_box turned = {{0}, {tiles.size[2], tiles.size[1], tiles.size[0]}};
    ISO_FOR_BOX (t, turned) { /* direction 2 fastest: successive tiles then share most of their rows */
        const iso_box points = iso_batch_tile_points(b, elements, (int[]){t[2], t[1], t[0]});
        if (!has_whole_element(b->domain, elements_of(b->domain, points))) continue;
        status = iso_batch_load(b, points, err);
        if (status == ISO_OK) status = visit(context, b, err);
        if (status != ISO_OK) return status;
    }
    const iso_cut *cut = b->domain->cut;
    for (size_t k = 0; cut && k < cut->cut_count; k++) {
        if (iso_box_contains(&elements, cut->cells[k].cell))
            status = iso_batch_sweep_cell(b, &cut->cells[k], visit, context, err);
        if (status != ISO_OK) return status;
    }
    return status;
}

iso_status iso_batch_sweep_cell(iso_batch *b, const iso_cut_cell *cell, iso_batch_visitor *visit, void *context,
                                iso_error *err)
{
    iso_status status = ISO_OK;
    for (size_t first = 0; first < cell->rule.count; first += ISO_CUT_POINTS) {
        status = load_cut(b, cell, first, err);
        if (status == ISO_OK) status = visit(context, b, err);
        if (status != ISO_OK) return status;
    }
    return status;
}

iso_place iso_batch_place(const iso_batch *b, size_t point)
{
    iso_place place;
    for (int i = 0, used = 0; i < b->domain->space_dim; i++)
        used += snprintf(place.text + used, sizeof place.text - used, "%s%c = %.6g", i ? ", " : "", "xyz"[i],
                         b -> x[i][point]);
    return place;
}

double iso_batch_measure(const iso_batch *b)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t q = 0; q < b->count; q++)
        sum += b->measure[q];
    return sum;
}
