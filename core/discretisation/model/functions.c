/* Checks the functions that a job gives as loads, boundary values and initial data. */
#include "core/base/expression.h"
#include "core/discretisation/model/model.h"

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
    if (f->count && !model->space_dim)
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
        if (status == ISO_OK && term->values && model->space_dim)
            status = iso_refuse(err, "", "values for each unknown need a model made of matrices; give a function");
        if (status != ISO_OK) return iso_within(err, status, "/%zu/space", k);
        if (term->time) status = iso_expression_check(term->time, "t", err);
        if (status != ISO_OK) return iso_within(err, status, "/%zu/time", k);
    }
    return ISO_OK;
}

iso_status iso_condition_check(const iso_model *model, const iso_condition *condition, iso_error *err)
{
    if (condition->components >> model->components)
        return iso_refuse(err, "/components", "the model has %d component%s, counted from 0", model->components,
                          model->components > 1 ? "s" : "");
    const iso_status status = iso_load_check(model, &condition->value, iso_condition_components(model, condition), err);
    return status == ISO_OK ? ISO_OK : iso_within(err, status, "/value");
}
