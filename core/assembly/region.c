#include "core/assembly/region.h"

#include "core/base/numbers.h"

#include <stdlib.h>

/* The basis at every point. An element's span is found at its middle point, so round-off cannot pick a neighbour. */
static bool tabulate(const iso_axis *axis, const iso_basis *basis, iso_table *table)
{
    const size_t order = table->order = basis->degree + 1;
    table->first = calloc(axis->points, sizeof *table->first);
    table->shape[0] = iso_doubles(axis->points * order);
    table->shape[1] = iso_doubles(axis->points * order);
    if (!table->first || !table->shape[0] || !table->shape[1]) return false;
    for (int q = 0; q < axis->points; q++) {
        const int span = iso_basis_span(basis, axis->u[q - q % axis->gauss + axis->gauss / 2]);
        table->first[q] = span - basis->degree;
        iso_basis_evaluate(basis, span, axis->u[q], table->shape[0] + q * order, table->shape[1] + q * order);
    }
    return true;
}

static bool allocate_points(iso_axis *axis, int elements, int gauss)
{
    axis->elements = elements;
    axis->gauss = gauss;
    axis->points = elements * gauss;
    axis->u = iso_doubles(axis->points);
    axis->weight = iso_doubles(axis->points);
    return axis->u && axis->weight;
}

static bool lay_along(iso_axis *axis, const iso_basis *basis, int gauss)
{
    if (!allocate_points(axis, iso_basis_breaks(basis, NULL), gauss)) return false;
    double nodes[ISO_MAX_GAUSS + 2], weights[ISO_MAX_GAUSS + 2];
    iso_gauss(gauss, nodes, weights);
    for (int span = basis->degree, q = 0; span < basis->count; span++) {
        const double left = basis->knots[span], length = basis->knots[span + 1] - left;
        for (int k = 0; length > 0 && k < gauss; k++, q++) {
            axis->u[q] = left + length * nodes[k];
            axis->weight[q] = length * weights[k];
        }
    }
    return tabulate(axis, basis, &axis->solution);
}

/* The knots are clamped, so at an end one function is 1 and the others vanish. */
static bool lay_across(iso_axis *axis, const iso_basis *basis, bool far_end)
{
    double knots[] = {0, 1};
    if (!allocate_points(axis, 1, 1) || !tabulate(axis, &(iso_basis){0, 1, knots}, &axis->solution)) return false;
    axis->u[0] = basis->knots[far_end ? basis->count : 0];
    axis->weight[0] = 1;
    axis->solution.first[0] = far_end ? basis->count - 1 : 0;
    return true;
}

iso_status iso_region_init(iso_region *region, const iso_space *space, iso_side where, int extra, iso_error *err)
{
    const iso_geometry *geometry = space->geometry;
    *region = (iso_region){.patch = where.patch,
                           .side = where.side,
                           .dim = geometry->dim,
                           .space_dim = geometry->space_dim,
                           .map = &geometry->patches[where.patch],
                           .space = &space->patches[where.patch]};
    const iso_basis *basis = region->space->basis;
    int gauss[ISO_MAX_DIM];
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        iso_axis *axis = &region->axis[a];
        const bool across = a >= region->dim || (where.side != ISO_WHOLE_PATCH && where.side / 2 == a);
        gauss[a] = a < region->dim ? iso_min(region->space->quadrature[a] + extra, ISO_MAX_GAUSS) : 1;
        region->functions[a] = basis[a].count;
        if (!(across ? lay_across(axis, &basis[a], where.side == 2 * a + 1) : lay_along(axis, &basis[a], gauss[a])) ||
            !tabulate(axis, &region->map->basis[a], &axis->map))
            return iso_no_memory(err, "quadrature tables");
    }
    if (!iso_geometry_trim_of(geometry, where.patch)) return ISO_OK;
    const iso_status status = where.side == ISO_WHOLE_PATCH
                                  ? iso_cut_create(geometry, where.patch, basis, gauss, &region->cut, err)
                                  : iso_cut_create_side(geometry, where, basis, gauss, &region->cut, err);
    return status == ISO_OK ? ISO_OK : iso_within(err, status, "/geometry");
}

static void release_table(iso_table *table)
{
    free(table->first);
    free(table->shape[0]);
    free(table->shape[1]);
}

void iso_region_release(iso_region *region)
{
    for (iso_axis *axis = region->axis; axis < region->axis + ISO_MAX_DIM; axis++) {
        free(axis->u);
        free(axis->weight);
        release_table(&axis->solution);
        release_table(&axis->map);
    }
    iso_cut_free(region->cut);
    *region = (iso_region){0};
}

iso_status iso_regions_create(const iso_space *space, int extra, iso_region **out, iso_error *err)
{
    const size_t count = space->geometry->patch_count;
    iso_region *regions = calloc(count, sizeof *regions);
    iso_status status = regions ? ISO_OK : iso_no_memory(err, "quadrature tables");
    for (size_t p = 0; status == ISO_OK && p < count; p++)
        status = iso_region_init(&regions[p], space, (iso_side){(int)p, ISO_WHOLE_PATCH}, extra, err);
    if (status != ISO_OK) iso_regions_free(regions, count);
    *out = status == ISO_OK ? regions : NULL;
    return status;
}

void iso_regions_free(iso_region *regions, size_t count)
{
    for (size_t k = 0; regions && k < count; k++)
        iso_region_release(&regions[k]);
    free(regions);
}

iso_box iso_region_elements(const iso_region *region)
{
    return (iso_box){{0}, {region->axis[0].elements, region->axis[1].elements, region->axis[2].elements}};
}

iso_box iso_region_slab(const iso_region *region, int parts, int part)
{
    iso_box slab = iso_region_elements(region);
    const int last = region->dim - 1;
    const long count = slab.size[last];
    slab.first[last] = (int)(count * part / parts);
    slab.size[last] = (int)(count * (part + 1) / parts) - slab.first[last];
    return slab;
}

iso_box iso_region_functions(const iso_region *region, iso_box elements)
{
    iso_box functions;
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        const iso_axis *axis = &region->axis[a];
        functions.first[a] = iso_first_function(axis, elements.first[a]);
        functions.size[a] = iso_first_function(axis, elements.first[a] + elements.size[a] - 1) + axis->solution.order -
                            functions.first[a];
    }
    return functions;
}

iso_cell_state iso_region_state(const iso_region *region, const int *element)
{
    if (!region->cut) return ISO_CELL_INSIDE;
    const iso_box all = iso_region_elements(region);
    return region->cut->state[iso_box_index(&all, element)];
}

double iso_region_point_count(const iso_region *region)
{
    return (double)region->axis[0].points * region->axis[1].points * region->axis[2].points;
}

double *iso_region_weights(const iso_region *region, iso_box box)
{
    double *weights = iso_doubles(iso_volume(box.size));
    if (!weights) return NULL;
    ISO_FOR_BOX (i, box)
        weights[iso_box_index(&box, i)] = region->space->weights[iso_flat(region->functions, i[0], i[1], i[2])];
    return weights;
}
