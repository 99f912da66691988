/* Checks the functions that a job gives as loads, boundary values and initial data. */
#include "core/base/expression.h"
#include "core/discretisation/model/model.h"

#include <math.h>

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

static iso_status check_curve(const iso_term *term, iso_error *err)
{
    const iso_curve *curve = &term->curve;
    if ((term->time != NULL) + (curve->half_sine != 0) + (curve->count > 0) > 1)
        return iso_refuse(err, "", "give just one of an expression, a half sine and a table");
    if (!(curve->half_sine >= 0 && isfinite(curve->half_sine)))
        return iso_refuse(err, "/half_sine", "the duration is %g; it must be positive", curve->half_sine);
    for (size_t k = 0; k < curve->count; k++) {
        const double *row = curve->rows + 2 * k;
        if (isfinite(row[0]) && isfinite(row[1]) && (k == 0 || row[0] >= row[-2])) continue;
        iso_error_set(err, "", "row %zu is (%g, %g); a table must be finite, and its times must not fall", k, row[0],
                      row[1]);
        return iso_within(err, ISO_EINPUT, "/table/%zu", k);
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
        status = term->time ? iso_expression_check(term->time, "t", err) : ISO_OK;
        if (status == ISO_OK) status = check_curve(term, err);
        if (status != ISO_OK) return iso_within(err, status, "/%zu/time", k);
    }
    return ISO_OK;
}

static iso_status check_type(const iso_model *model, const iso_condition *condition, iso_error *err)
{
    const bool pressure = condition->type == ISO_PRESSURE, payload = condition->type == ISO_PAYLOAD;
    if (pressure && model->components == 1)
        return iso_refuse(err, "/type",
                          "a pressure needs elasticity; on the wave equation use \"neumann\" or \"force\"");
    if ((pressure || payload) && iso_condition_components(model, condition) != (1U << model->components) - 1)
        return iso_refuse(err, "/components", "a %s acts on all components", pressure ? "pressure" : "mass");
    if (payload && !(condition->mass > 0 && isfinite(condition->mass) && !condition->value.count))
        return iso_refuse(err, "/value", "a payload needs a positive mass, and takes no load");
    for (size_t k = 0; pressure && k < condition->value.count; k++)
        if (condition->value.terms[k].space.count > 1)
            return iso_refuse(err, "/value", "a pressure is one function; for a vector use \"neumann\" or \"force\"");
    return ISO_OK;
}

iso_status iso_condition_check(const iso_model *model, const iso_condition *condition, iso_error *err)
{
    if (condition->components >> model->components)
        return iso_refuse(err, "/components", "the model has %d component%s, counted from 0", model->components,
                          model->components > 1 ? "s" : "");
    iso_status status = check_type(model, condition, err);
    if (status != ISO_OK) return status;
    status = iso_load_check(model, &condition->value, iso_condition_components(model, condition), err);
    return status == ISO_OK ? ISO_OK : iso_within(err, status, "/value");
}
