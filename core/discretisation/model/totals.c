/* Areas and masses. The functions sum to one, so each is the sum of a field of integrals. */
#include "core/discretisation/model/model.h"

#include <stdlib.h>

iso_status iso_model_integrate(const iso_model *model, const iso_integral_spec *spec, double factor, double *vector,
                               iso_error *err)
{
    iso_integral *integral = NULL;
    iso_status status = model->kind->integral(model, spec, &integral, err);
    if (status == ISO_OK && integral) status = integral->add(integral, 0, factor, vector, err);
    if (integral) integral->release(integral);
    return status;
}

static iso_status add_unit_integral(const iso_model *model, iso_measure over, size_t condition, double factor,
                                    double *field, iso_error *err)
{
    const iso_integral_spec spec = {.over = over, .condition = condition, .text = {"1"}, .on_field = true};
    return iso_model_integrate(model, &spec, factor, field, err);
}

static double sum_of(const double *values, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += values[i];
    return sum;
}

iso_status iso_model_area(const iso_model *model, size_t condition, double *area, iso_error *err)
{
    double *field = iso_doubles(iso_model_field_size(model));
    if (!field) return iso_no_memory(err, "an area");
    const iso_status status = add_unit_integral(model, ISO_OVER_SURFACE, condition, 1, field, err);
    *area = sum_of(field, model->functions);
    free(field);
    if (status != ISO_OK || *area > 0) return status;
    iso_error_set(err, "/on", "what is selected has no area, so nothing can be spread over it");
    return iso_within(err, ISO_EINPUT, "/boundary/%zu", condition);
}

static iso_status weigh(iso_model *model, double *field, iso_error *err)
{
    iso_status status = add_unit_integral(model, ISO_OVER_MASS, 0, 1, field, err);
    if (status != ISO_OK) return status;
    for (size_t k = 0; k < model->condition_count; k++) {
        double area;
        if (model->conditions[k].type != ISO_PAYLOAD) continue;
        status = iso_model_area(model, k, &area, err);
        if (status == ISO_OK)
            status = add_unit_integral(model, ISO_OVER_SURFACE, k, model->conditions[k].mass / area, field, err);
        if (status != ISO_OK) return status;
    }
    return ISO_OK;
}

iso_status iso_model_masses(iso_model *model, const double **masses, iso_error *err)
{
    *masses = model->function_masses;
    if (*masses) return ISO_OK;
    double *field = iso_doubles(iso_model_field_size(model));
    const iso_status status = field ? weigh(model, field, err) : iso_no_memory(err, "the masses");
    if (status == ISO_OK)
        *masses = model->function_masses = field;
    else
        free(field);
    return status;
}

iso_status iso_model_total_mass(iso_model *model, double *mass, iso_error *err)
{
    if (!model->space_dim || model->stage != ISO_ASSEMBLED)
        return iso_refuse(err, "", "only an assembled model with a geometry has a total mass");
    const double *masses;
    const iso_status status = iso_model_masses(model, &masses, err);
    if (status == ISO_OK) *mass = sum_of(masses, model->functions);
    return status;
}
