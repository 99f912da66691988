/* Checks the boundary conditions, and finds the condition that fixes each side. */
#include "core/discretisation/glued/cuts.h"
#include "core/discretisation/glued/glued.h"

#include <math.h>
#include <stdlib.h>

static iso_status check_condition(const iso_glued *m, const iso_condition *condition, iso_selection *selection,
                                  iso_error *err)
{
    for (size_t k = 0; k < condition->selector_count; k++)
        if (condition->type == ISO_DIRICHLET && condition->on[k].kind == ISO_ON_ALL && m->space->geometry->trims &&
            !iso_condition_names_cut(condition))
            return iso_refuse(err, "/on",
                              "\"all\" takes in the cut edges of this trimmed model, which it does not fix; name "
                              "them as \"cut\", and the uncut sides by name, such as [\"cut\", \"u0\", \"v1\"]");
    const iso_status status = iso_condition_check(&m->base, condition, err);
    if (status != ISO_OK) return status;
    return iso_space_select(m->space, condition, &selection->sides, &selection->count, err);
}

/* Where two Dirichlet conditions name one side, the later one holds. */
static iso_status fix_sides(iso_glued *m, size_t index, iso_error *err)
{
    const iso_selection *selection = &m->selections[index];
    const unsigned chosen = iso_condition_components(&m->base, &m->base.conditions[index]);
    const bool zero = iso_load_is_zero(&m->base.conditions[index].value);
    bool warned = false;
    for (const iso_side *side = selection->sides; side < selection->sides + selection->count; side++) {
        for (int c = 0; c < m->base.components; c++) {
            if (!(chosen >> c & 1)) continue;
            int *fixed_by = &m->patches[side->patch].dirichlet[side->side][c];
            if (!warned && *fixed_by != ISO_NO_CONDITION &&
                !(zero && iso_load_is_zero(&m->base.conditions[*fixed_by].value))) {
                warned = true;
                const iso_status status =
                    iso_warn(&m->base.warnings, err, "condition-overridden",
                             "boundary conditions %d and %zu both fix side %s of patch %d; the later one holds",
                             *fixed_by, index, iso_side_name(side->side), side->patch);
                if (status != ISO_OK) return status;
            }
            *fixed_by = (int)index;
        }
    }
    return ISO_OK;
}

static iso_status warn_of_idle_load(iso_glued *m, size_t index, iso_error *err)
{
    const iso_selection *selection = &m->selections[index];
    const unsigned chosen = iso_condition_components(&m->base, &m->base.conditions[index]);
    for (const iso_side *side = selection->sides; side < selection->sides + selection->count; side++) {
        unsigned unfixed = chosen;
        for (int c = 0; c < m->base.components; c++)
            if (m->patches[side->patch].dirichlet[side->side][c] != ISO_NO_CONDITION) unfixed &= ~(1U << c);
        if (!unfixed)
            return iso_warn(&m->base.warnings, err, "load-on-fixed-side",
                            "boundary condition %zu loads side %s of patch %d, which is fixed; it has no effect there",
                            index, iso_side_name(side->side), side->patch);
    }
    return ISO_OK;
}

static iso_status warn_of_free_cuts(iso_glued *m, size_t index, iso_error *err)
{
    for (size_t k = 0; m->space->geometry->trims && k < m->base.conditions[index].selector_count; k++)
        if (m->base.conditions[index].on[k].kind == ISO_ON_ALL && !iso_condition_names_cut(&m->base.conditions[index]))
            return iso_warn(&m->base.warnings, err, "cut-edges-unloaded",
                            "boundary condition %zu acts on what is left of the patches' sides; cut edges take no load "
                            "unless it names \"cut\" too",
                            index);
    return ISO_OK;
}

iso_status iso_glued_read_conditions(iso_glued *m, iso_error *err)
{
    const size_t patches = m->space->geometry->patch_count;
    m->selections = calloc(m->base.condition_count + 1, sizeof *m->selections);
    m->patches = calloc(patches, sizeof *m->patches);
    if (!m->selections || !m->patches) return iso_no_memory(err, "boundary conditions");
    for (size_t p = 0; p < patches; p++)
        for (int k = 0; k < ISO_SIDES * ISO_MAX_DIM; k++)
            m->patches[p].dirichlet[k / ISO_MAX_DIM][k % ISO_MAX_DIM] = ISO_NO_CONDITION;

    for (size_t k = 0; k < m->base.condition_count; k++) {
        iso_status status = check_condition(m, &m->base.conditions[k], &m->selections[k], err);
        if (status != ISO_OK) return iso_within(err, status, "/boundary/%zu", k);
        if (m->base.conditions[k].type == ISO_DIRICHLET) status = fix_sides(m, k, err);
        if (status == ISO_OK) status = iso_glued_review_selectors(m, k, err);
        if (status != ISO_OK) return status;
    }
    for (size_t k = 0; k < m->base.condition_count; k++) {
        if (m->base.conditions[k].type == ISO_DIRICHLET || iso_load_is_zero(&m->base.conditions[k].value)) continue;
        iso_status status = warn_of_idle_load(m, k, err);
        if (status == ISO_OK) status = warn_of_free_cuts(m, k, err);
        if (status != ISO_OK) return status;
    }
    return ISO_OK;
}
