/* A glued model taken apart: into its patches, into its directions, and into the rim along its cuts and the rest. */
#include "core/discretisation/glued/glued.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static size_t count_patches(const iso_model *model)
{
    return ((const iso_glued *)model)->stiffness->block_count;
}

static const int *patch_unknowns(const iso_model *model, size_t k, int *patch, size_t *count)
{
    const iso_block *block = &((const iso_glued *)model)->stiffness->blocks[k];
    *patch = block->patch;
    *count = iso_volume(block->box.size) * iso_block_components(block);
    return block->unknown;
}

static iso_status restrict_to(const iso_operator *whole, int patch, const int *number, size_t n, iso_operator **out,
                              iso_error *err)
{
    return iso_patchwise_restrict(iso_patchwise_of(whole), patch, number, n, out, err);
}

static bool has_a_term_for_each_direction(const iso_kronecker *k, int dim)
{
    unsigned seen = 0;
    for (int t = 0; k && t < k->term_count; t++)
        seen |= k->direction[t] == ISO_MIXED_TERM ? ~0U : 1U << k->direction[t];
    return k && k->term_count == dim && seen == (1U << dim) - 1;
}

static const char *inseparable(const iso_model *model, const iso_operator *mass, int size[ISO_MAX_DIM])
{
    const iso_glued *m = (const iso_glued *)model;
    if (m->space->geometry->patch_count > 1) return "this model has several patches";
    if (model->cut) return "this model is trimmed";
    if (model->components > 1) return "elasticity couples the directions";
    if (!mass) return NULL;
    const iso_patchwise *p = iso_patchwise_of(mass);
    if (!p || !iso_patchwise_is_plain(p)) return "this patch is glued to itself or has a collapsed side";
    if (m->space->patches->weights) return "a rational basis is not treated as one";
    const iso_kronecker *product = p->blocks->kronecker;
    if (!product || product->term_count != 1 ||
        !has_a_term_for_each_direction(m->stiffness->blocks->kronecker, model->dim))
        return "this map or these coefficients are no product of one function for each direction";
    memcpy(size, product->size, sizeof product->size);
    return NULL;
}

/* An operator that is one Kronecker product. It takes the factors in `copied` (bits) from a term of `from`, and has
 * the diagonal `weights`, or the number 1, in the other directions. */
static iso_status product_of(const iso_machine *machine, const iso_kronecker *from, int term, unsigned copied,
                             const double *weights, int count, iso_operator **out, iso_error *err)
{
    int size[ISO_MAX_DIM], reach[ISO_MAX_DIM];
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        size[a] = copied >> a & 1 ? from->size[a] : count;
        reach[a] = copied >> a & 1 ? from->reach[a] : 0;
    }
    iso_patchwise *product = iso_patchwise_create(machine, iso_volume(size), 1);
    iso_block *block = product ? &product->blocks[product->block_count++] : NULL;
    if (block)
        *block = (iso_block){.box = iso_box_of(size),
                             .kronecker = iso_kronecker_create(size, reach, 1),
                             .unknown = calloc(iso_volume(size), sizeof(int))};
    const iso_status status = block && block->kronecker && block->unknown ? ISO_OK : iso_no_memory(err, "a deflation");
    if (status != ISO_OK) goto done;
    for (size_t i = 0; i < iso_volume(size); i++)
        block->unknown[i] = (int)i;
    for (int a = 0; a < ISO_MAX_DIM; a++)
        for (int i = 0; i < size[a]; i++)
            for (int d = -reach[a]; d <= reach[a]; d++)
                *iso_factor_at(block->kronecker, 0, a, i, d) = copied >> a & 1 ? *iso_factor_at(from, term, a, i, d)
                                                               : weights       ? weights[i]
                                                                               : 1;
done:
    return iso_patchwise_hand_over(product, status, out, err);
}

/* The same from K's term for direction a, without the fixed sides. */
static iso_status stiffness_product(const iso_model *model, int a, unsigned copied, const double *weights, int count,
                                    iso_operator **out, iso_error *err)
{
    const iso_glued *m = (const iso_glued *)model;
    iso_operator *cropped;
    iso_status status = iso_glued_fold(m, m->stiffness, (int[ISO_MAX_DIM]){0}, &cropped, err);
    if (status != ISO_OK) return status;
    const iso_kronecker *k = iso_patchwise_of(cropped)->blocks->kronecker;
    int term = 0;
    while (k->direction[term] != a)
        term++;
    status = product_of(&model->machine, k, term, copied, weights, count, out, err);
    iso_operator_free(cropped);
    return status;
}

static iso_status line(const iso_model *model, const iso_operator *mass, int a, iso_operator **line_stiffness,
                       iso_operator **line_mass, iso_error *err)
{
    const iso_status status = stiffness_product(model, a, 1U << a, NULL, 1, line_stiffness, err);
    if (status != ISO_OK) return status;
    return product_of(&model->machine, iso_patchwise_of(mass)->blocks->kronecker, 0, 1U << a, NULL, 1, line_mass, err);
}

static iso_status term(const iso_model *model, int a, const double *weights, int count, iso_operator **out,
                       iso_error *err)
{
    return stiffness_product(model, a, ~(1U << a), weights, count, out, err);
}

const iso_patch_operations iso_glued_patch_operations = {count_patches, patch_unknowns, restrict_to,
                                                         inseparable,   line,           term};

static void mark_block(const iso_glued *m, const iso_block *block, unsigned char *marks)
{
    const iso_domain *domain = &m->domains[block->patch];
    for (size_t k = 0; domain->cut && k < domain->cut->cut_count; k++) {
        const int *cell = domain->cut->cells[k].cell;
        iso_box near = iso_domain_functions(domain, (iso_box){{cell[0], cell[1], cell[2]}, {1, 1, 1}});
        for (int a = 0; a < ISO_MAX_DIM; a++) {
            near.first[a] -= near.size[a] - 1;
            near.size[a] = 3 * near.size[a] - 2;
        }
        near = iso_box_meet(near, block->box);
        ISO_FOR_BOX (i, near) {
            const int unknown = block->unknown[iso_box_index(&block->box, i)];
            if (iso_operator_owns(&m->mass->base, unknown)) marks[unknown] = 1;
        }
    }
}

double iso_glued_mark_rim(const iso_model *model, unsigned char *marks)
{
    const iso_glued *m = (const iso_glued *)model;
    double across = pow((double)model->dofs / model->components, 1.0 / model->dim);
    for (const iso_block *block = m->mass->blocks; block < m->mass->blocks + m->mass->block_count; block++) {
        for (int a = 0; a < model->dim; a++)
            across = fmin(across, block->box.size[a]);
        if (marks) mark_block(m, block, marks);
    }
    return across;
}
