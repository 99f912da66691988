/* Payloads: masses that are spread over sides. They join the mass matrices of their patches, and are lumped with them.
 */
#include "core/discretisation/glued/assembly/assembly.h"
#include "core/discretisation/glued/cuts.h"
#include "core/discretisation/glued/glued.h"

#include <stdlib.h>

bool iso_glued_has_payload(const iso_glued *m)
{
    for (size_t k = 0; k < m->base.condition_count; k++)
        if (m->base.conditions[k].type == ISO_PAYLOAD) return true;
    return false;
}

static void add_block(const iso_block *side, double factor, iso_block *patch)
{
    const iso_stencil *from = side->stencil;
    iso_stencil *to = patch->stencil;
    const iso_box shared = iso_box_meet(side->box, patch->box);
    for (int d = 0; d < from->diagonal_count; d++) {
        const int *shift = from->diagonals[d].shift;
        const int diagonal = to->main[0][0] + iso_stencil_rank(to, shift[0], shift[1], shift[2]);
        ISO_FOR_BOX (i, shared)
            if (iso_box_contains(&shared, (int[]){i[0] + shift[0], i[1] + shift[1], i[2] + shift[2]}))
                *iso_stencil_at(to, diagonal, iso_box_index(&patch->box, i)) +=
                    factor * *iso_stencil_at(from, d, iso_box_index(&side->box, i));
    }
}

/* The integrals of B_i B_j over a side. */
static iso_status assemble_side(const iso_glued *m, iso_side side, iso_block *block, iso_error *err)
{
    iso_domain domain;
    iso_status status = iso_domain_init(&domain, m->space, side, 0, err);
    if (status != ISO_OK) goto done;
    *block = (iso_block){.patch = side.patch, .box = iso_domain_functions(&domain, iso_domain_elements(&domain))};
    const iso_assembly job = {.domain = &domain,
                              .physics = &(iso_physics){0},
                              .box = block->box,
                              .components = 1,
                              .kernels = m->base.machine.kernels,
                              .threads = 1};
    status = iso_assemble(&job, block, NULL, &(double){0}, err);
done:
    iso_domain_release(&domain);
    return status;
}

static iso_status add_payload(iso_glued *m, size_t condition, iso_error *err)
{
    const iso_selection *selection = &m->selections[condition];
    iso_patchwise *sides = iso_patchwise_create(&m->base.machine, 0, selection->count);
    double area;
    iso_status status = sides ? iso_model_area(&m->base, condition, &area, err) : iso_no_memory(err, "a payload");
    if (status != ISO_OK) goto done;
    for (size_t k = 0; k < selection->count; k++) {
        iso_block *side = &sides->blocks[sides->block_count++];
        if ((status = assemble_side(m, selection->sides[k], side, err)) != ISO_OK) goto done;
        for (iso_block *patch = m->mass->blocks; patch < m->mass->blocks + m->mass->block_count; patch++)
            if (patch->patch == side->patch && !patch->borrowed)
                add_block(side, m->base.conditions[condition].mass / area, patch);
    }
    if (selection->cut) status = iso_glued_load_cut(m, selection->cut, m->base.conditions[condition].mass / area, err);
done:
    iso_operator_free((iso_operator *)sides);
    return status;
}

iso_status iso_glued_add_payloads(iso_glued *m, iso_error *err)
{
    for (size_t k = 0; k < m->base.condition_count; k++) {
        const iso_status status = m->base.conditions[k].type == ISO_PAYLOAD ? add_payload(m, k, err) : ISO_OK;
        if (status != ISO_OK) return status;
    }
    return ISO_OK;
}
