/* From the description of a mass to its operator. */
#include "core/algebra/sparse/local.h"
#include "core/method/masses/corrected.h"
#include "core/method/masses/families.h"

iso_mass iso_mass_of(const iso_method_spec *spec, int dim)
{
    iso_mass mass = {.corrected = spec->corrected, .corrections = spec->corrected ? spec->corrections : 0};
    for (int a = 0; a < iso_max(dim, 1); a++)
        mass.bands[a] = spec->corrected ? 1 : spec->bands[a];
    return mass;
}

iso_status iso_mass_make(iso_model *model, const iso_mass *mass, iso_operator **out, iso_operator **stiffness,
                         iso_error *err)
{
    const double *sums;
    iso_status status;
    *out = NULL;
    *stiffness = model->stiffness;
    if (mass->corrected || (model->ballast && iso_bands_all(mass->bands, model->dim, 1))) {
        status = mass->corrected ? iso_model_tie(model, stiffness, &sums, err) : iso_model_row_sums(model, &sums, err);
        iso_operator *consistent = model->eased_mass ? model->eased_mass : model->mass;
        const iso_operator *whole = model->eased_mass ? model->eased_ballast : model->ballast;
        if (status == ISO_OK) status = iso_corrected_mass(consistent, sums, whole, mass->corrections, out, err);
    } else {
        status = iso_model_lump(model, mass->bands, out, err);
        if (status == ISO_OK && model->ballast)
            status = iso_operator_sum(*out, model->ballast, ISO_OWNS_MAIN, out, err);
    }
    return status;
}
