/* Lumping against its definition, and the theorems about it. */
#include "tests/support/numerics.h"

/* From the smallest mass to the largest: each chain is in the Loewner order. */
static const char *const CHAINS[][6] = {{"consistent", "block-3", "block-2", "block-1", "hierarchical-2", "row-sum"},
                                        {"consistent", "block-3", "banded-3", "banded-2", "banded-1", "row-sum"}};

static double *lumped(const iso_model *model, const int *bands)
{
    iso_operator *p;
    iso_error err;
    expect_ok(iso_model_lump(model, bands, &p, &err), &err);
    double *dense = dense_of(p);
    iso_operator_free(p);
    return dense;
}

/* Adds W fold(W^-1 M W^-1) W for one component of a single patch. Entries of absent functions count as zero. */
static void add_folded(const iso_model *model, int component, const double *m, const int *bands, double *p)
{
    const size_t n = model->dofs;
    const iso_box box = iso_box_of(iso_glued_of(model)->domains->functions);
    const int *unknown = model->unknown + component * iso_glued_of(model)->space->function_count;
    const double *w = iso_bands_all(bands, model->dim, 1) ? NULL : iso_glued_of(model)->space->patches->weights;
    ISO_FOR_BOX (i, box) {
        ISO_FOR_BOX (j, box) {
            const ptrdiff_t row = iso_box_index(&box, i), from = iso_box_index(&box, j);
            if (unknown[row] < 0 || unknown[from] < 0 || m[unknown[row] * n + unknown[from]] == 0) continue;
            int moved[ISO_MAX_DIM];
            for (int a = 0; a < ISO_MAX_DIM; a++)
                moved[a] = bands[a] && abs(i[a] - j[a]) >= bands[a] ? i[a] : j[a];
            const ptrdiff_t to = iso_box_index(&box, moved);
            assert_true(unknown[to] >= 0);
            p[unknown[row] * n + unknown[to]] += m[unknown[row] * n + unknown[from]] * (w ? w[to] / w[from] : 1);
        }
    }
}

static void expect_definition(iso_model *model, uint64_t *seed)
{
    const size_t n = model->dofs;
    double *m = dense_of(model->mass);
    for (int trial = 0; trial < 4; trial++) {
        int bands[ISO_MAX_DIM] = {0};
        for (int a = 0; a < model->dim; a++)
            bands[a] = trial ? random_between(seed, 0, 3) : 1;
        double *p = lumped(model, bands), *expected = zeros(n * n);
        for (int c = 0; c < model->components; c++)
            add_folded(model, c, m, bands, expected);
        expect_same_vector(n * n, p, expected, 1e-13);
        free(p);
        free(expected);
    }
    free(m);
    free_model(model);
}

static void lumping_follows_its_definition(void **state)
{
    (void)state;
    uint64_t seed = 1;
    const iso_condition roller = {.selector_count = 1, .on = ON_SIDE(1), .components = 1};
    const iso_condition *conditions[] = {NULL, &roller, &ALL_FIXED, &U0_FIXED};
    for (int trial = 0; trial < 24; trial++) {
        const int dim = 1 + trial % 3;
        iso_model_spec spec = spec_of(random_between(&seed, 2, 6 - dim), 4 - dim, conditions[trial % 4]);
        spec.discretization.rational = trial % 5 == 0;
        if (dim == 2 && trial % 2) spec.physics = ELASTIC;
        expect_definition(model_of(random_patch(&seed, dim, dim, true), spec), &seed);
    }
    expect_definition(model_of(shape_named("magnet"), spec_of(2, 3, &U0_FIXED)), &seed);
    expect_definition(model_of(shape_named("square"), spec_of(3, 15, &ALL_FIXED)), &seed);
    for (int trial = 0; trial < 6; trial++) {
        double area;
        expect_definition(model_of(random_trim(&seed, &area), spec_of(1 + trial % 3, 7, NULL)), &seed);
    }
}

static void expect_symmetric_with_total(size_t n, const double *p, double total)
{
    double sum = 0;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            assert_within(p[i * n + j], p[j * n + i], 1e-13 * sqrt(p[i * n + i] * p[j * n + j]));
            sum += p[i * n + j];
        }
    }
    assert_within(sum, total, 1e-9 * total);
}

/* With no fixed side the constant is an eigenvector of any two masses, so the largest ratio is exactly 1. */
static void expect_chains(iso_model *model, double total)
{
    const size_t n = model->dofs;
    for (size_t chain = 0; chain < COUNT(CHAINS); chain++) {
        double *smaller = NULL;
        for (size_t k = 0; k < COUNT(*CHAINS); k++) {
            int bands[ISO_MAX_DIM];
            iso_error err;
            if (iso_mass_bands(CHAINS[chain][k], model->dim, bands, &err) != ISO_OK) continue; /* one direction */
            double *p = lumped(model, bands);
            expect_symmetric_with_total(n, p, total);
            if (smaller) {
                double *ratios = dense_spectrum(n, smaller, p, NULL);
                assert_within(ratios[n - 1], 1, 1e-7);
                free(ratios);
            }
            free(smaller);
            smaller = p;
        }
        free(smaller);
    }
    free_model(model);
}

static void masses_of_random_patches_are_ordered(void **state)
{
    (void)state;
    uint64_t seed = 2;
    for (int trial = 0; trial < 12; trial++) {
        const int dim = 1 + trial % 3;
        iso_model_spec spec = spec_of(random_between(&seed, 1, dim == 3 ? 2 : 4), dim == 3 ? 1 : 3, NULL);
        spec.physics.density = "2.5";
        iso_model *model = model_of(random_patch(&seed, dim, random_between(&seed, dim, 3), trial % 2), spec);
        expect_chains(model, 2.5 * model->measure);
    }
}

static void masses_of_glued_patches_are_ordered(void **state)
{
    (void)state;
    iso_geometry *geometries[] = {shape_named("plate-with-hole-two-patches"), shape_named("annulus"),
                                  shape_with("annulus", (iso_parameter){"radii", 2, {0, 1}})};
    for (size_t k = 0; k < COUNT(geometries); k++) {
        iso_model *model = model_of(geometries[k], spec_of(3, 2, NULL));
        expect_chains(model, model->measure);
    }
}

static void masses_of_random_trims_are_ordered(void **state)
{
    (void)state;
    uint64_t seed = 3;
    for (int trial = 0; trial < 16; trial++) {
        double area;
        iso_model *model =
            model_of(random_trim(&seed, &area), spec_of(1 + trial % 3, random_between(&seed, 4, 8), NULL));
        expect_chains(model, area);
    }
}

static void names_and_bands_agree(void **state)
{
    (void)state;
    static const struct {
        const char *name;
        int bands[ISO_MAX_DIM];
    } masses[] = {{"consistent", {0, 0, 0}},  {"block-2", {0, 0, 2}},     {"block-1", {0, 0, 1}},
                  {"corrected-0", {1, 1, 1}}, {"corrected-4", {1, 1, 1}}, {"hierarchical-2", {0, 1, 1}},
                  {"banded-3", {3, 3, 3}},    {"row-sum", {1, 1, 1}}};
    int bands[ISO_MAX_DIM];
    char name[ISO_MASS_NAME];
    iso_error err;
    for (size_t k = 0; k < COUNT(masses); k++) {
        iso_method_spec spec;
        expect_ok(iso_mass_read(masses[k].name, 3, &spec, &err), &err);
        const iso_mass mass = iso_mass_of(&spec, 3);
        assert_memory_equal(mass.bands, masses[k].bands, sizeof bands);
        iso_mass_name(&mass, 3, name);
        assert_string_equal(name, masses[k].name);
    }
    expect_ok(iso_mass_bands("hierarchical-1", 3, bands, &err), &err);
    assert_memory_equal(bands, ((int[]){0, 0, 1}), sizeof bands);
    iso_mass_name(&(iso_mass){.bands = {2, 0, 1}}, 3, name);
    assert_string_equal(name, "bands-2-0-1");
    static const char *const wrong[] = {
        "",           "block-",      "block-0", "block--1", "block-1x", "banded-99999999999", "corrected-5",
        "corrected-", "corrected-01"};
    for (size_t k = 0; k < COUNT(wrong); k++)
        expect_refusal(iso_mass_bands(wrong[k], 2, bands, &err), &err, "", "is no mass");
    expect_refusal(iso_mass_bands("hierarchical-3", 2, bands, &err), &err, "", "the model has 2");
    expect_refusal(iso_mass_bands("block-1", 0, bands, &err), &err, "", "`shape`");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lumping_follows_its_definition), cmocka_unit_test(masses_of_random_patches_are_ordered),
        cmocka_unit_test(masses_of_glued_patches_are_ordered), cmocka_unit_test(masses_of_random_trims_are_ordered),
        cmocka_unit_test(names_and_bands_agree)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
