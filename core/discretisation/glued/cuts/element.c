#include "core/discretisation/glued/cuts/element.h"

#include "core/discretisation/glued/space/evaluate.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void iso_element_bound(const iso_domain *domain, const int *index, iso_element *out)
{
    *out =
        (iso_element){.functions = iso_domain_functions(domain, (iso_box){{index[0], index[1], index[2]}, {1, 1, 1}})};
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        const iso_basis *basis = &domain->space->basis[a];
        out->span[a] = out->functions.first[a] + basis->degree;
        out->box.low[a] = basis->knots[out->span[a]];
        out->box.high[a] = basis->knots[out->span[a] + 1];
    }
}

/* The cut cells are listed with the first direction fastest. */
static int by_place(const void *index, const void *cell)
{
    const int *a = index, *b = ((const iso_cut_cell *)cell)->cell;
    return a[2] != b[2] ? a[2] - b[2] : a[1] != b[1] ? a[1] - b[1] : a[0] - b[0];
}

/* The centre of a whole element, and the heaviest point of a cut one's rule. Returns the measure that is left. */
static double choose_point(const iso_domain *domain, const int *index, const iso_bounds *box, double u[3])
{
    const iso_cut *cut = domain->cut;
    double kept = 1;
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        u[a] = (box->low[a] + box->high[a]) / 2;
        if (a < domain->dim) kept *= box->high[a] - box->low[a];
    }
    if (iso_domain_state(domain, index) != ISO_CELL_CUT) return kept;
    const iso_rule *rule =
        &((const iso_cut_cell *)bsearch(index, cut->cells, cut->cut_count, sizeof *cut->cells, by_place))->rule;
    size_t heaviest = 0;
    kept = 0;
    for (size_t q = 0; q < rule->count; q++) {
        kept += rule->weights[q];
        if (rule->weights[q] > rule->weights[heaviest]) heaviest = q;
    }
    memcpy(u, rule->points[heaviest], sizeof *rule->points);
    return kept;
}

iso_status iso_element_measure(const iso_glued *m, const iso_domain *domain, const int *index, iso_material *material,
                               iso_element *out, iso_error *err)
{
    double u[3], one = 1;
    iso_site site;
    iso_element_bound(domain, index, out);
    out->kept = choose_point(domain, index, &out->box, u);
    out->jacobian = iso_space_site(m->space, domain->patch, out->span, u, &site);
    for (int a = 0; a < domain->dim; a++)
        iso_add(3, 1 / (out->box.high[a] - out->box.low[a]), site.dual[a], out->slope[a]);
    const iso_batch point = {.kernels = m->base.machine.kernels,
                             .gradients = true,
                             .domain = domain,
                             .capacity = 1,
                             .count = 1,
                             .x = {site.x, site.x + 1, site.x + 2},
                             .measure = &one};
    const iso_status status = iso_material_evaluate(material, &point, err);
    if (status != ISO_OK) return status;
    out->density = *material->rho;
    out->modulus = m->base.components > 1 ? *material->lambda + 2 * *material->mu : *material->mu;
    return ISO_OK;
}

double iso_element_size(const iso_element *e, const double direction[3])
{
    double square = 0;
    for (int a = 0; a < ISO_MAX_DIM; a++)
        square += pow(iso_dot(3, e->slope[a], direction), 2);
    return 1 / sqrt(square);
}
