/* Models made of another code's matrices. */
#include "tests/support/numerics.h"

static iso_matrix *sparse_of(size_t n, const double *dense)
{
    iso_entries entries = {0};
    for (size_t j = 0; j < n; j++)
        for (size_t i = j; i < n; i++)
            if (dense[j * n + i] != 0) iso_entries_add(&entries, (int)i, (int)j, dense[j * n + i]);
    iso_matrix *matrix;
    iso_error err;
    expect_ok(iso_matrix_from_entries(n, &entries, &matrix, &err), &err);
    return matrix;
}

static iso_status try_import(size_t n, const double *k, const double *m, const size_t *shape, int dim, iso_model **out,
                             iso_error *err)
{
    iso_matrix *stiffness = sparse_of(n, k), *mass = sparse_of(n, m);
    const iso_status status =
        iso_model_from_matrices(stiffness, mass, shape, dim, &(iso_resources){.threads = 1}, out, err);
    iso_matrix_free(stiffness);
    iso_matrix_free(mass);
    return status;
}

static iso_model *imported(size_t n, const double *k, const double *m, const size_t *shape, int dim)
{
    iso_model *model;
    iso_error err;
    expect_ok(try_import(n, k, m, shape, dim, &model, &err), &err);
    return model;
}

static void a_patch_gives_the_same_spectra_as_its_matrices(void **state)
{
    (void)state;
    static const char *const masses[] = {"consistent", "block-2", "block-1", "banded-2", "row-sum"};
    uint64_t seed = 1;
    for (int dim = 2; dim <= 3; dim++) {
        iso_model *patch = model_of(random_patch(&seed, dim, dim, true), spec_of(2, dim == 2 ? 4 : 1, &U0_FIXED));
        const size_t side = iso_glued_of(patch)->domains->functions[0], n = patch->dofs;
        double *k = dense_of(patch->stiffness), *m = dense_of(patch->mass);
        iso_model *models[] = {patch, imported(n, k, m, (size_t[]){side - 1, side, side}, dim)};
        for (size_t mass = 0; mass < COUNT(masses); mass++) {
            double *spectra[2];
            for (int j = 0; j < 2; j++) {
                iso_method *method =
                    method_with(models[j], masses[mass], (iso_method_spec){.deflation = {4, .tolerance = 1e-10}});
                spectra[j] = spectrum_of(method, ISO_FULL, 0, 0);
                iso_method_free(method);
            }
            expect_same_spectrum(n, spectra[1], spectra[0], 1e-8);
            free(spectra[0]);
            free(spectra[1]);
        }
        free(k);
        free(m);
        free_model(models[0]);
        free_model(models[1]);
    }
}

static void row_sums_are_of_absolute_values(void **state)
{
    (void)state;
    iso_model *model = imported(2, NUMBERS(6, 0, 0, 1), NUMBERS(2, -1, -1, 3), NULL, 0);
    iso_method *method = method_of(model, "row-sum");
    double *values = spectrum_of(method, ISO_FULL, 0, 0);
    expect_same_spectrum(2, values, NUMBERS(0.25, 2), 1e-14);
    free(values);
    iso_method_free(method);
    free_model(model);
}

/* With a step of 1, the scheme turns u'' + u = 0 through a sixth of a circle each step. */
static void one_unknown_oscillates(void **state)
{
    (void)state;
    iso_model *model = imported(1, NUMBERS(4), NUMBERS(4), NULL, 0);
    iso_method *method = method_of(model, "auto");
    const iso_dynamics_spec spec = {
        .horizon = {6, 0, 1}, .initial_displacement.values = NUMBERS(2), .probe_count = 1, .probes = NUMBERS(0, 0, 0)};
    iso_history *h;
    iso_error err;
    expect_ok(iso_dynamics_run(method, &spec, &h, &err), &err);
    assert_within(iso_method_describe(method).critical_time_step, 2, 1e-12);
    expect_same_vector(7, h->displacement, NUMBERS(2, 1, -1, -2, -1, 1, 2), 1e-14);
    assert_within(h->l2_norm, 4, 1e-13);
    iso_history_free(h);
    iso_method_free(method);
    free_model(model);
}

/* Masses of which only three pairs are joined by springs. */
static void a_search_may_reach_into_the_null_space(void **state)
{
    (void)state;
    enum { N = 150 };
    double *k = zeros(N * N), *m = zeros(N * N);
    for (int i = 0; i < N; i++)
        m[i * N + i] = 1;
    for (int i = 6; i + 1 < N; i++) /* without any coupling they would count as fixed */
        m[i * N + i + 1] = 0.25;
    for (int i = 0; i < 6; i += 2) {
        k[i * N + i] = k[(i + 1) * N + i + 1] = 1 + i;
        k[i * N + i + 1] = -1 - i;
    }
    iso_model *model = imported(N, k, m, NULL, 0);
    iso_method *method = method_of(model, "consistent"), *deflated;
    double *highest = spectrum_of(method, ISO_HIGHEST, 6, 0);
    expect_same_spectrum(6, highest, NUMBERS(0, 0, 0, 2, 6, 10), 1e-9);
    iso_error err;
    expect_refusal(try_method(model, "consistent", (iso_method_spec){.deflation.rank = 5}, &deflated, &err), &err,
                   "/deflation/rank", "largest possible rank is 2");
    free(highest);
    free(k);
    free(m);
    iso_method_free(method);
    free_model(model);
}

static void unfit_matrices_are_refused(void **state)
{
    (void)state;
    const double unit[] = {1, 0, 0, 1}, indefinite[] = {1, 2, 2, 1};
    iso_model *model;
    iso_error err;
    expect_refusal(try_import(2, indefinite, unit, NULL, 0, &model, &err), &err, "/matrices/stiffness", "indefinite");
    expect_refusal(try_import(2, NUMBERS(0, 0, 0, 0), unit, NULL, 0, &model, &err), &err, "/matrices/stiffness",
                   "zero");
    expect_refusal(try_import(2, unit, indefinite, NULL, 0, &model, &err), &err, "/matrices/mass", "indefinite");
    expect_refusal(try_import(2, unit, NUMBERS(1, 1, 1, 1), NULL, 0, &model, &err), &err, "/matrices/mass", "singular");
    expect_refusal(try_import(2, unit, unit, (size_t[]){2, 2}, 2, &model, &err), &err, "/matrices/shape", "holds 4");

    const double skew_blocks[] = {4, 0, 0, 1, 0, 4, 2, 0, 0, 2, 4, 0, 1, 0, 0, 4};
    model = imported(4, skew_blocks, skew_blocks, (size_t[]){2, 2}, 2);
    iso_method *method;
    expect_refusal(try_method(model, "block-1", (iso_method_spec){0}, &method, &err), &err, "/mass", "unsymmetric");
    free_model(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_patch_gives_the_same_spectra_as_its_matrices),
        cmocka_unit_test(row_sums_are_of_absolute_values), cmocka_unit_test(one_unknown_oscillates),
        cmocka_unit_test(a_search_may_reach_into_the_null_space), cmocka_unit_test(unfit_matrices_are_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
