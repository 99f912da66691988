/* Checks the boundary conditions and the loads, and finds the condition that fixes each side. */
#include "core/base/expression.h"
#include "core/discretisation/model/model.h"

#include <math.h>
#include <stdlib.h>

unsigned iso_condition_components(const iso_model *model, const iso_condition *condition)
{
    return condition->components ? condition->components : (1U << model->components) - 1;
}

static bool is_zero(const char *text)
{
    iso_expression *e;
    iso_error ignored; /* a faulty text is reported where it is checked */
    const bool zero = iso_expression_create(text, ISO_POSITION_TIME, &e, &ignored) == ISO_OK &&
                      iso_expression_is_constant(e) && iso_expression_value(e, NULL) == 0;
    iso_expression_free(e);
    return zero;
}

bool iso_load_is_zero(const iso_load *load)
{
    for (const iso_term *term = load->terms; term < load->terms + load->count; term++) {
        if (term->values) return false;
        for (int c = 0; c < term->space.count; c++)
            if (!is_zero(term->space.component[c])) return false;
    }
    return true;
}

iso_status iso_function_spread(const iso_model *model, const iso_function *f, unsigned chosen,
                               const char *text[ISO_MAX_DIM], iso_error *err)
{
    if (f->count > 1 && f->count != model->components && f->count != __builtin_popcount(chosen))
        return iso_refuse(err, "", "there are %d entries, and the model has %d component%s", f->count,
                          model->components, model->components > 1 ? "s" : "");
    if (f->count && !model->space)
        return iso_refuse(err, "",
                          "a model made of matrices has no positions; give an array with a value for each unknown");
    for (int c = 0, next = 0; c < ISO_MAX_DIM; c++) {
        text[c] = NULL;
        if (!f->count || !(chosen >> c & 1)) continue;
        const int entry = f->count == 1 ? 0 : f->count == model->components ? c : next++;
        const iso_status status = iso_expression_check(f->component[entry], ISO_POSITION_TIME, err);
        if (status != ISO_OK) return f->count > 1 ? iso_within(err, status, "/%d", entry) : status;
        if (!is_zero(f->component[entry])) text[c] = f->component[entry];
    }
    return ISO_OK;
}

iso_status iso_load_check(const iso_model *model, const iso_load *load, unsigned chosen, iso_error *err)
{
    for (size_t k = 0; k < load->count; k++) {
        const iso_term *term = &load->terms[k];
        const char *text[ISO_MAX_DIM];
        iso_status status = iso_function_spread(model, &term->space, chosen, text, err);
        if (status == ISO_OK && term->values && model->space)
            status = iso_refuse(err, "", "values for each unknown need a model made of matrices; give a function");
        if (status != ISO_OK) return iso_within(err, status, "/%zu/space", k);
        if (term->time) status = iso_expression_check(term->time, "t", err);
        if (status != ISO_OK) return iso_within(err, status, "/%zu/time", k);
    }
    return ISO_OK;
}

static iso_status check_condition(const iso_model *m, const iso_condition *condition, iso_selection *selection,
                                  iso_error *err)
{
    if (condition->components >> m->components)
        return iso_refuse(err, "/components", "the model has %d component%s, counted from 0", m->components,
                          m->components > 1 ? "s" : "");
    for (size_t k = 0; k < condition->selector_count; k++)
        if (condition->type == ISO_DIRICHLET && condition->on[k].kind == ISO_ON_ALL && m->space->geometry->trims)
            return iso_refuse(err, "/on",
                              "\"all\" takes in the cut edges of this trimmed model, which are free and cannot be "
                              "fixed; name the uncut sides instead, such as [\"u0\", \"v1\"]");
    const iso_status status = iso_load_check(m, &condition->value, iso_condition_components(m, condition), err);
    if (status != ISO_OK) return iso_within(err, status, "/value");
    return iso_space_select(m->space, condition, &selection->sides, &selection->count, err);
}

/* Where two Dirichlet conditions name one side, the later one holds. */
static iso_status fix_sides(iso_model *m, size_t index, iso_error *err)
{
    const iso_selection *selection = &m->selections[index];
    const unsigned chosen = iso_condition_components(m, &m->conditions[index]);
    const bool zero = iso_load_is_zero(&m->conditions[index].value);
    bool warned = false;
    for (const iso_side *side = selection->sides; side < selection->sides + selection->count; side++) {
        for (int c = 0; c < m->components; c++) {
            if (!(chosen >> c & 1)) continue;
            int *fixed_by = &m->patches[side->patch].dirichlet[side->side][c];
            if (!warned && *fixed_by != ISO_NO_CONDITION &&
                !(zero && iso_load_is_zero(&m->conditions[*fixed_by].value))) {
                warned = true;
                const iso_status status =
                    iso_warn(&m->warnings, err, "condition-overridden",
                             "boundary conditions %d and %zu both fix side %s of patch %d; the later one holds",
                             *fixed_by, index, iso_side_name(side->side), side->patch);
                if (status != ISO_OK) return status;
            }
            *fixed_by = (int)index;
        }
    }
    return ISO_OK;
}

static iso_status warn_of_idle_load(iso_model *m, size_t index, iso_error *err)
{
    const iso_selection *selection = &m->selections[index];
    const unsigned chosen = iso_condition_components(m, &m->conditions[index]);
    for (const iso_side *side = selection->sides; side < selection->sides + selection->count; side++) {
        unsigned unfixed = chosen;
        for (int c = 0; c < m->components; c++)
            if (m->patches[side->patch].dirichlet[side->side][c] != ISO_NO_CONDITION) unfixed &= ~(1U << c);
        if (!unfixed)
            return iso_warn(&m->warnings, err, "load-on-fixed-side",
                            "boundary condition %zu loads side %s of patch %d, which is fixed; it has no effect there",
                            index, iso_side_name(side->side), side->patch);
    }
    return ISO_OK;
}

static iso_status warn_of_free_cuts(iso_model *m, size_t index, iso_error *err)
{
    for (size_t k = 0; m->space->geometry->trims && k < m->conditions[index].selector_count; k++)
        if (m->conditions[index].on[k].kind == ISO_ON_ALL)
            return iso_warn(&m->warnings, err, "cut-edges-unloaded",
                            "boundary condition %zu acts on what is left of the patches' sides; cut edges take no load",
                            index);
    return ISO_OK;
}

iso_status iso_model_read_conditions(iso_model *m, iso_error *err)
{
    const size_t patches = m->space->geometry->patch_count;
    m->selections = calloc(m->condition_count + 1, sizeof *m->selections);
    m->patches = calloc(patches, sizeof *m->patches);
    if (!m->selections || !m->patches) return iso_no_memory(err, "boundary conditions");
    for (size_t p = 0; p < patches; p++)
        for (int k = 0; k < ISO_SIDES * ISO_MAX_DIM; k++)
            m->patches[p].dirichlet[k / ISO_MAX_DIM][k % ISO_MAX_DIM] = ISO_NO_CONDITION;

    iso_status status = ISO_OK;
    for (size_t k = 0; status == ISO_OK && k < m->condition_count; k++) {
        status = check_condition(m, &m->conditions[k], &m->selections[k], err);
        if (status != ISO_OK) return iso_within(err, status, "/boundary/%zu", k);
        if (m->conditions[k].type == ISO_DIRICHLET) status = fix_sides(m, k, err);
    }
    for (size_t k = 0; status == ISO_OK && k < m->condition_count; k++) {
        if (m->conditions[k].type != ISO_NEUMANN || iso_load_is_zero(&m->conditions[k].value)) continue;
        status = warn_of_idle_load(m, k, err);
        if (status == ISO_OK) status = warn_of_free_cuts(m, k, err);
    }
    return status;
}
