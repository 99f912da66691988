#include "core/discretisation/glued/assembly/domain.h"

#include "core/base/numbers.h"

#include <stdlib.h>

/* The basis at every point. An element's span is found at its middle point, so round-off cannot pick a neighbour. */
static bool tabulate(const iso_axis *axis, const iso_basis *basis, iso_table *table)
{
    const size_t order = table->order = basis->degree + 1;
    table->first = calloc(axis->points, sizeof *table->first);
    table->shape[0] = calloc(2 * order * axis->points, sizeof(double));
    if (!table->first || !table->shape[0]) return false;
    table->shape[1] = table->shape[0] + order * axis->points;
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
    axis->u = calloc(axis->points, 2 * sizeof *axis->u);
    axis->weight = axis->u ? axis->u + axis->points : NULL;
    return axis->u;
}

static bool lay_along(iso_axis *axis, const iso_basis *basis, int gauss)
{
    if (!allocate_points(axis, iso_basis_breaks(basis, NULL), gauss)) return false;
    double nodes[ISO_MAX_GAUSS + 2], weights[ISO_MAX_GAUSS + 2];
    iso_gauss(gauss, nodes, weights);
    for (int span = basis->degree, q = 0; span < basis->count; span++) {
        const double left = basis->knots[span], length = basis->knots[span + 1] - left;
        if (length > axis->widest) axis->widest = length;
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
    if (!allocate_points(axis, 1, 1)) return false;
    if (!tabulate(axis, &(iso_basis){0, 1, knots}, &axis->solution) || !axis->solution.first) return false;
    axis->u[0] = basis->knots[far_end ? basis->count : 0];
    axis->weight[0] = 1;
    axis->solution.first[0] = far_end ? basis->count - 1 : 0;
    return true;
}

iso_status iso_domain_init(iso_domain *domain, const iso_space *space, iso_side where, int extra, iso_error *err)
{
    const iso_geometry *geometry = space->geometry;
    *domain = (iso_domain){.patch = where.patch,
                           .side = where.side,
                           .dim = geometry->dim,
                           .space_dim = geometry->space_dim,
                           .height = geometry->height,
                           .geometry = geometry,
                           .map = &geometry->patches[where.patch],
                           .space = &space->patches[where.patch]};
    const iso_basis *basis = domain->space->basis;
    int gauss[ISO_MAX_DIM];
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        iso_axis *axis = &domain->axis[a];
        const bool across = a >= domain->dim || (where.side != ISO_WHOLE_PATCH && where.side / 2 == a);
        gauss[a] = a < domain->dim ? iso_min(domain->space->quadrature[a] + extra, ISO_MAX_GAUSS) : 1;
        domain->functions[a] = basis[a].count;
        if (!(across ? lay_across(axis, &basis[a], where.side == 2 * a + 1) : lay_along(axis, &basis[a], gauss[a])) ||
            !tabulate(axis, &domain->map->basis[a], &axis->map))
            return iso_no_memory(err, "quadrature tables");
    }
    if (!iso_geometry_trim_of(geometry, where.patch)) return ISO_OK;
    const iso_status status = where.side == ISO_WHOLE_PATCH
                                  ? iso_cut_create(geometry, where.patch, basis, gauss, &domain->cut, err)
                                  : iso_cut_create_side(geometry, where, basis, gauss, &domain->cut, err);
    return status == ISO_OK ? ISO_OK : iso_within(err, status, "/geometry");
}

static void release_table(iso_table *table)
{
    free(table->first);
    free(table->shape[0]);
}

void iso_domain_release(iso_domain *domain)
{
    for (iso_axis *axis = domain->axis; axis < domain->axis + ISO_MAX_DIM; axis++) {
        free(axis->u);

        release_table(&axis->solution);
        release_table(&axis->map);
    }
    iso_cut_free(domain->cut);
    *domain = (iso_domain){0};
}

iso_status iso_domains_create(const iso_space *space, int extra, iso_domain **out, iso_error *err)
{
    const size_t count = space->geometry->patch_count;
    iso_domain *domains = calloc(count, sizeof *domains);
    iso_status status = domains ? ISO_OK : iso_no_memory(err, "quadrature tables");
    if (status != ISO_OK) goto done;
    for (size_t p = 0; p < count; p++)
        if ((status = iso_domain_init(&domains[p], space, (iso_side){(int)p, ISO_WHOLE_PATCH}, extra, err)) != ISO_OK)
            goto done;
done:
    if (status != ISO_OK) iso_domains_free(domains, count);
    *out = status == ISO_OK ? domains : NULL;
    return status;
}

void iso_domains_free(iso_domain *domains, size_t count)
{
    for (size_t k = 0; domains && k < count; k++)
        iso_domain_release(&domains[k]);
    free(domains);
}

iso_box iso_domain_elements(const iso_domain *domain)
{
    return (iso_box){{0}, {domain->axis[0].elements, domain->axis[1].elements, domain->axis[2].elements}};
}

iso_box iso_domain_slab(const iso_domain *domain, int parts, int part)
{
    iso_box slab = iso_domain_elements(domain);
    const int last = domain->dim - 1;
    const long count = slab.size[last];
    slab.first[last] = (int)(count * part / parts);
    slab.size[last] = (int)(count * (part + 1) / parts) - slab.first[last];
    return slab;
}

iso_box iso_domain_functions(const iso_domain *domain, iso_box elements)
{
    iso_box functions;
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        const iso_axis *axis = &domain->axis[a];
        functions.first[a] = iso_first_function(axis, elements.first[a]);
        functions.size[a] = iso_first_function(axis, elements.first[a] + elements.size[a] - 1) + axis->solution.order -
                            functions.first[a];
    }
    return functions;
}

iso_cell_state iso_domain_state(const iso_domain *domain, const int *element)
{
    if (!domain->cut) return ISO_CELL_INSIDE;
    const iso_box all = iso_domain_elements(domain);
    return domain->cut->state[iso_box_index(&all, element)];
}

double iso_domain_point_count(const iso_domain *domain)
{
    return (double)domain->axis[0].points * domain->axis[1].points * domain->axis[2].points;
}

double *iso_domain_weights(const iso_domain *domain, iso_box box)
{
    double *weights = iso_doubles(iso_volume(box.size));
    if (!weights) return NULL;
    ISO_FOR_BOX (i, box)
        weights[iso_box_index(&box, i)] = domain->space->weights[iso_flat(domain->functions, i[0], i[1], i[2])];
    return weights;
}
