/* Masses that are singular in double precision: on the tips of a trim, and with too few Gauss points. */
#include "tests/support/numerics.h"

/* A square on its corner, whose four tips reach just through the middle of an element's edge. */
static void tips_leave_every_method_usable(void **state)
{
    (void)state;
    static const char *const masses[] = {"consistent", "block-2", "block-1"};
    for (int trial = 0; trial < 9; trial++) {
        const double r = 0.35 + (double[]){1e-4, 1e-5, 1e-7}[trial / 3], c = 0.45;
        const iso_loop_spec outline = POLYGON(c + r, c, c, c + r, c - r, c, c, c - r);
        iso_model *model =
            model_of(trimmed_unit(2, (iso_trim_spec){.outer = &outline}), spec_of(3 + trial % 2, 10, NULL));
        iso_method *method =
            method_with(model, masses[trial % 3], (iso_method_spec){.deflation.rank = trial % 4 ? 0 : 30});
        assert_true(has_warning(&method->warnings, "dependent-functions", "slivers"));
        assert_true(growth(method, 0.99, 200) < 1.01);
        assert_true(growth(method, 1.01, 200) > 1e6);
        double *lowest = spectrum_of(method, ISO_LOWEST, 4, 0), expected[] = {0, 1, 1, 2};
        iso_scale(4, M_PI * M_PI / (2 * r * r), expected);
        if (trial % 3 == 0) expect_same_spectrum(4, lowest, expected, 1e-4);
        assert_true(lowest[0] == 0 && lowest[3] < 1.0001 * expected[3]);
        free(lowest);
        iso_method_free(method);
        free_model(model);
    }
}

static void ordinary_cuts_are_left_alone(void **state)
{
    (void)state;
    iso_model *model =
        model_of(trimmed_unit(2, (iso_trim_spec){.level_set = "x + y - 1.2 - 1e-6"}), spec_of(3, 10, NULL));
    assert_int_equal(model->dependent, 0);
    free_model(model);
}

/* A direction with more functions than Gauss points has a singular mass, whatever round-off makes of it. */
static void too_few_gauss_points_never_pass_in_silence(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int trial = 0; trial < 60; trial++) {
        const int dim = 1 + trial % 4 / 3, degree = random_between(&seed, 1, 4);
        const bool singular = trial % 5;
        iso_model_spec spec = spec_of(degree + !singular, random_between(&seed, 2, 5), NULL);
        spec.discretization.quadrature[0] = degree + !singular;
        spec.discretization.regularity[0] = singular ? 0 : ISO_SMOOTHEST;
        iso_model *model = model_of(random_patch(&seed, dim, dim, true), spec);
        assert_true(has_warning(&model->warnings, "reduced-quadrature", "too low"));
        iso_method *method;
        iso_error err;
        const iso_status status = try_method(model, "consistent", (iso_method_spec){0}, &method, &err);
        if (singular) {
            expect_refusal(status, &err, "/mass", "degree + 1 quadrature points");
            method = method_of(model, "row-sum");
            iso_history *history;
            const iso_dynamics_spec run = {.horizon.end_time = 1, .initial_velocity.space = FUNCTION("x")};
            expect_refusal(iso_dynamics_run(method, &run, &history, &err), &err, "/initial_velocity", "singular");
        } else {
            expect_ok(status, &err);
        }
        iso_method_free(method);
        free_model(model);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(tips_leave_every_method_usable),
                                       cmocka_unit_test(ordinary_cuts_are_left_alone),
                                       cmocka_unit_test(too_few_gauss_points_never_pass_in_silence)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
