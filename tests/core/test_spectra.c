/* The ends of a spectrum and the whole of it, against closed forms and dense solves. */
#include "tests/support/numerics.h"

/* Linear elements on the unit box: each eigenvalue is a sum of one for each direction, so most are repeated. */
static double *linear_spectrum(int dim, int cells, bool fixed, size_t n)
{
    double *values = zeros(n);
    const size_t side = fixed ? cells - 1 : cells + 1;
    for (size_t i = 0; i < n; i++) {
        for (size_t a = 0, rest = i; a < (size_t)dim; a++, rest /= side) {
            const double c = cos(M_PI * (double)(rest % side + fixed) / cells);
            values[i] += 6.0 * cells * cells * (1 - c) / (2 + c);
        }
    }
    sort_ascending(n, values);
    return values;
}

static void expect_ends(iso_method *method, const double *expected, size_t count, double tolerance)
{
    const size_t n = method->pencil.n;
    double *lowest = spectrum_of(method, ISO_LOWEST, count, tolerance);
    double *highest = spectrum_of(method, ISO_HIGHEST, count, tolerance);
    expect_same_spectrum(count, lowest, expected, tolerance);
    expect_same_spectrum(count, highest, expected + n - count, tolerance);
    const double excess = iso_method_describe(method).lambda_max / expected[n - 1] - 1;
    assert_within(excess, 0.5e-6, 0.5e-6 + 1e-10);
    free(lowest);
    free(highest);
}

static void expect_full(iso_method *method, const double *expected)
{
    double *full = spectrum_of(method, ISO_FULL, 0, 0);
    expect_same_spectrum(method->pencil.n, full, expected, 1e-8);
    free(full);
}

static void closed_forms_with_repeated_eigenvalues(void **state)
{
    (void)state;
    static const struct {
        const char *shape;
        int cells;
        size_t count;
    } cases[] = {{"interval", 2, 1}, {"interval", 650, 5}, {"square", 4, 9}, {"square", 24, 110}, {"cube", 8, 30}};
    for (size_t k = 0; k < 2 * COUNT(cases); k++) {
        const bool fixed = k % 2;
        iso_model *model =
            model_of(shape_named(cases[k / 2].shape), spec_of(1, cases[k / 2].cells, fixed ? &ALL_FIXED : NULL));
        iso_method *method = method_of(model, "consistent");
        double *expected = linear_spectrum(model->dim, cases[k / 2].cells, fixed, model->dofs);
        expect_ends(method, expected, cases[k / 2].count + !fixed, 1e-8);
        if (fixed) expect_full(method, expected);
        free(expected);
        iso_method_free(method);
        free_model(model);
    }
}

static void random_patches_with_every_mass(void **state)
{
    (void)state;
    static const char *const masses[] = {"consistent", "block-2", "block-1", "banded-2", "row-sum"};
    uint64_t seed = 1;
    for (int trial = 0; trial < 15; trial++) {
        const int dim = 1 + trial % 3;
        iso_model_spec spec =
            spec_of(random_between(&seed, 2, 5 - dim), (int[]){60, 4, 1}[dim - 1], trial % 2 ? &U0_FIXED : NULL);
        if (dim == 3 || (dim == 2 && trial % 4 == 1)) spec.physics = ELASTIC;
        iso_model *model = model_of(random_patch(&seed, dim, dim, true), spec);
        iso_method *method = method_of(model, masses[trial % 5]);
        double *expected = undeflated_spectrum(method, NULL);
        expect_ends(method, expected, 12, 1e-7);
        expect_full(method, expected);
        free(expected);
        iso_method_free(method);
        free_model(model);
    }
}

static void every_rigid_mode_of_loose_parts_is_zero(void **state)
{
    (void)state;
    iso_model_spec spec = spec_of(2, 1, NULL);
    spec.physics = ELASTIC;
    spec.no_glue = true;
    iso_model *model = model_of(shape_named("patch-grid"), spec);
    iso_method *method = method_of(model, "block-1");
    double *lowest = spectrum_of(method, ISO_LOWEST, 50, 0), *expected = undeflated_spectrum(method, NULL);
    for (int k = 0; k < 3 * 16; k++)
        assert_true(lowest[k] == 0);
    expect_same_spectrum(50, lowest, expected, 1e-6);
    free(lowest);
    free(expected);
    iso_method_free(method);
    free_model(model);
}

static void units_do_not_matter(void **state)
{
    (void)state;
    static const double sides[] = {1e-9, 1e9};
    for (size_t k = 0; k < COUNT(sides); k++) {
        iso_model *model = model_of(shape_with("square", (iso_parameter){"side", 1, {sides[k]}}), spec_of(1, 14, NULL));
        iso_method *method = method_of(model, "consistent");
        double *expected = linear_spectrum(2, 14, false, model->dofs);
        iso_scale(model->dofs, 1 / (sides[k] * sides[k]), expected);
        expect_ends(method, expected, 8, 1e-8);
        expect_full(method, expected);
        free(expected);
        iso_method_free(method);
        free_model(model);
    }
}

/* With no memory to factorise K, only the mirrored spectrum can give the answer. */
static void lowest_without_a_factorisation(void **state)
{
    (void)state;
    enum { CELLS = 14, WANTED = 11 };
    for (int fixed = 0; fixed < 2; fixed++) {
        iso_model *model = model_of(shape_named("cube"), spec_of(1, CELLS, fixed ? &ALL_FIXED : NULL));
        iso_method *method = method_of(model, "consistent");
        model->machine.memory = 32.0 * (double)model->dofs * (WANTED + 12);
        assert_true(isinf(iso_eigen_lowest_cost(&method->pencil, WANTED, 0)));
        double *lowest = spectrum_of(method, ISO_LOWEST, WANTED, 0);
        double *expected = linear_spectrum(3, CELLS, fixed, model->dofs);
        expect_same_spectrum(WANTED, lowest, expected, 1e-6);
        assert_true(fixed || lowest[0] == 0);
        free(lowest);
        free(expected);
        iso_method_free(method);
        free_model(model);
    }
}

/* A cut 1e-11 past a knot puts one eigenvalue 1e16 times above the others, which are those of the uncut bar. */
static void a_sliver_leaves_the_low_end_accurate(void **state)
{
    (void)state;
    iso_model *model =
        model_of(trimmed_unit(1, (iso_trim_spec){.level_set = "x - 0.5 - 1e-11"}), spec_of(1, 200, NULL));
    iso_method *method = method_of(model, "consistent");
    double *expected = linear_spectrum(1, 100, false, 101);
    double *full = spectrum_of(method, ISO_FULL, 0, 0), *lowest = spectrum_of(method, ISO_LOWEST, 6, 0);
    double *highest = spectrum_of(method, ISO_HIGHEST, 6, 0);
    iso_scale(101, 4, expected);
    assert_int_equal(model->dofs, 102);
    expect_same_spectrum(101, full, expected, 1e-6);
    expect_same_spectrum(6, lowest, expected, 1e-6);
    expect_same_spectrum(5, highest, expected + 96, 1e-6);
    assert_within(highest[5], 3e22, 1e19);
    free(expected);
    free(full);
    free(lowest);
    free(highest);
    iso_method_free(method);
    free_model(model);
}

/* A cantilever of unit length and this depth has its first eigenvalue at 1.875^4 depth^2 / 12. */
static void low_modes_are_right_or_come_with_a_warning(void **state)
{
    (void)state;
    for (int trial = 0; trial < 6; trial++) {
        const double depth = pow(10, -2 - trial % 3);
        iso_model_spec spec = spec_of(3, 40, &U0_FIXED);
        spec.discretization.subdivisions[1] = 1;
        spec.physics = (iso_physics){ISO_ELASTICITY, .young = "1", .poisson = "0"};
        iso_model *model = model_of(shape_with("box", (iso_parameter){"size", 2, {1, depth}}), spec);
        iso_method *method = method_of(model, "consistent");
        double *values = spectrum_of(method, trial < 3 ? ISO_LOWEST : ISO_FULL, 1, 0);
        const bool warned = has_warning(&method->warnings, "low-modes-inexact", "round-off");
        assert_int_equal(warned, trial % 3 > 0);
        if (!warned) assert_within(values[0] / (pow(1.8751, 4) * depth * depth / 12), 1, 3e-4);
        free(values);
        iso_method_free(method);
        free_model(model);
    }
}

static void modes_are_eigenvectors_of_unit_mass(void **state)
{
    (void)state;
    iso_model *model = model_of(shape_named("disk"), spec_of(2, 10, NULL));
    iso_method *method = method_of(model, "block-1");
    const size_t n = model->dofs;
    double *k = dense_of(model->stiffness), *m = dense_of(model->mass), *p = dense_of(method->mass);
    for (iso_spectrum_part part = ISO_LOWEST; part <= ISO_HIGHEST; part++) {
        iso_spectrum *s;
        iso_error err;
        expect_ok(iso_method_spectrum(method, &(iso_spectrum_spec){part, 6, 4, 1e-10}, &s, &err), &err);
        for (size_t j = 1; j < s->mode_count; j++) {
            const double *u = s->modes + j * n;
            double *ku = dense_product(n, k, u), *pu = dense_product(n, p, u), *mu = dense_product(n, m, u);
            assert_within(iso_dot(n, u, pu), 1, 1e-10);
            assert_within(iso_dot(n, u - n, pu), 0, 1e-8);
            if (part == ISO_LOWEST) assert_within(s->fidelity[j], iso_dot(n, u, mu), 1e-12);
            iso_scale(n, s->values[part == ISO_LOWEST ? j : s->count - 1 - j], pu);
            expect_same_vector(n, ku, pu, 1e-6);
            free(ku);
            free(pu);
            free(mu);
        }
        iso_spectrum_free(s);
    }
    free(k);
    free(m);
    free(p);
    iso_method_free(method);
    free_model(model);
}

/* The top eigenvalues of a long rod, or of a large square, lie too close for plain Lanczos to part them soon. */
static void a_crowd_at_the_top_is_bounded_in_few_turns(void **state)
{
    (void)state;
    for (int dim = 1; dim <= 2; dim++) {
        const int cells = dim == 1 ? 20000 : 300;
        iso_geometry *box;
        iso_error err;
        expect_ok(iso_geometry_builtin(dim == 1 ? "interval" : "square", NULL, 0, &box, &err), &err);
        iso_model *model = model_of(box, spec_of(1, cells, &ALL_FIXED));
        iso_method *method = method_of(model, "consistent");
        const double c = cos(M_PI / cells), top = dim * 6.0 * cells * cells * (1 + c) / (2 - c);
        assert_within(iso_method_describe(method).lambda_max / top - 1, 0.5e-6, 0.5e-6 + 1e-10);
        if (dim == 1) assert_in_range(method->pencil.iterations, 1, 500);
        iso_method_free(method);
        free_model(model);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(closed_forms_with_repeated_eigenvalues),
                                       cmocka_unit_test(random_patches_with_every_mass),
                                       cmocka_unit_test(every_rigid_mode_of_loose_parts_is_zero),
                                       cmocka_unit_test(a_crowd_at_the_top_is_bounded_in_few_turns),
                                       cmocka_unit_test(units_do_not_matter),
                                       cmocka_unit_test(lowest_without_a_factorisation),
                                       cmocka_unit_test(a_sliver_leaves_the_low_end_accurate),
                                       cmocka_unit_test(low_modes_are_right_or_come_with_a_warning),
                                       cmocka_unit_test(modes_are_eigenvectors_of_unit_mass)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
