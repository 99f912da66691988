/* What superposition cannot do. */
#include "core/analysis/loads/products.h"
#include "core/analysis/modal/modal.h"

#define REMEDY "\"integrator\": \"central\""

static bool mixes_position_and_time(const iso_function *f)
{
    iso_error ignored; /* any other fault has been refused */
    iso_product_text products[ISO_MOST_PRODUCTS];
    for (int c = 0; c < f->count; c++)
        if (f->component[c] && iso_expression_check(f->component[c], ISO_POSITION, &ignored) != ISO_OK &&
            iso_expression_check(f->component[c], "t", &ignored) != ISO_OK &&
            !iso_split_products(f->component[c], products))
            return true;
    return false;
}

static iso_status check_load(const iso_load *load, iso_error *err)
{
    for (size_t k = 0; k < load->count; k++) {
        if (!mixes_position_and_time(&load->terms[k].space)) continue;
        iso_error_set(
            err, "/space",
            "the modal integrator takes no load that mixes position and time within a factor; write it as terms "
            "with a \"space\" and a \"time\" each, or use " REMEDY);
        return iso_within(err, ISO_EINPUT, "/%zu", k);
    }
    return ISO_OK;
}

iso_status iso_modal_check(const iso_model *model, const iso_dynamics_spec *spec, iso_error *err)
{
    if (spec->reference || spec->keep_states)
        return iso_refuse(err, "/reference",
                          "the modal integrator takes no steps at which methods could be compared; use " REMEDY);
    iso_status status;
    for (size_t k = 0; k < model->condition_count; k++) {
        const iso_condition *condition = &model->conditions[k];
        status = iso_condition_moves(condition)
                     ? iso_refuse(err, "",
                                  "the modal integrator takes no prescribed motion; use " REMEDY
                                  ", or \"base_acceleration\" if all supports move alike")
                     : check_load(&condition->value, err);
        if (status != ISO_OK) return iso_within(err, status, "/boundary/%zu/value", k);
    }
    if ((status = check_load(&spec->source, err)) != ISO_OK) return iso_within(err, status, "/source");
    status = check_load(&spec->gravity, err);
    return status == ISO_OK ? ISO_OK : iso_within(err, status, "/gravity");
}
