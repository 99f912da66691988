/* The library without the program: how lumping the mass lengthens the stable time step of a fixed square membrane.
 *
 *     cc critical_step.c $(pkg-config --cflags --libs isodyn) -o critical_step */
#include <isodyn.h>

#include <stdio.h>

static iso_status report(iso_model *model, const char *mass, iso_error *err)
{
    iso_method_spec spec = {0};
    iso_method *method = NULL;
    iso_spectrum *lowest = NULL;
    iso_status status = iso_mass_bands(mass, 2, spec.bands, err);
    if (status == ISO_OK) status = iso_method_create(model, &spec, &method, err);
    if (status == ISO_OK)
        status = iso_method_spectrum(method, &(iso_spectrum_spec){.part = ISO_LOWEST, .count = 1}, &lowest, err);
    if (status == ISO_OK)
        printf("%-11s first eigenvalue %.4f, critical step %.5f\n", mass, lowest->values[0],
               iso_method_describe(method).critical_time_step);
    iso_spectrum_free(lowest);
    iso_method_free(method);
    return status;
}

int main(void)
{
    const double knots[] = {0, 0, 1, 1}, corners[] = {0, 0, 1, 0, 0, 1, 1, 1};
    const iso_patch_spec square = {.dim = 2,
                                   .space_dim = 2,
                                   .degree = {1, 1},
                                   .knot_count = {4, 4},
                                   .knots = {knots, knots},
                                   .point_count = 4,
                                   .points = corners};
    const iso_condition fixed = {.type = ISO_DIRICHLET, .selector_count = 1, .on = &(iso_selector){.kind = ISO_ON_ALL}};
    const iso_model_spec spec = {
        .discretization = {.degree = {3, 3}, .subdivisions = {16, 16}, .regularity = {ISO_SMOOTHEST, ISO_SMOOTHEST}},
        .condition_count = 1,
        .conditions = &fixed};

    iso_error err;
    iso_geometry *geometry = NULL;
    iso_model *model = NULL;
    iso_status status = iso_geometry_from_patches(&square, 1, &geometry, &err);
    if (status == ISO_OK) status = iso_model_create(geometry, &spec, &model, &err);
    if (status == ISO_OK) status = report(model, "consistent", &err);
    if (status == ISO_OK) status = report(model, "block-1", &err);
    if (status == ISO_OK) status = report(model, "row-sum", &err);
    if (status != ISO_OK) fprintf(stderr, "%s: %s\n", err.pointer, err.message);
    iso_model_free(model);
    iso_geometry_free(geometry);
    return status != ISO_OK;
}
