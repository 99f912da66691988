/* The automatic choice of mass and rank. */
#include "tests/support/numerics.h"

static iso_method *planned(iso_model *model, const char *mass, double accuracy, double end_time)
{
    return method_with(
        model, mass,
        (iso_method_spec){.accuracy = accuracy, .deflation.rank = ISO_AUTO_RANK, .horizon.end_time = end_time});
}

/* In the ten frequencies after the rigid modes, by dense solves. */
static double true_error(iso_method *method, const double *consistent, int rigid)
{
    double *values = undeflated_spectrum(method, NULL), error = 0;
    for (int k = rigid; k < rigid + 10; k++)
        error = fmax(error, fabs(1 - sqrt(values[k] / consistent[k])));
    free(values);
    return error;
}

static void the_choice_meets_the_accuracy(void **state)
{
    (void)state;
    uint64_t seed = 1;
    int lumped = 0;
    for (int trial = 0; trial < 9; trial++) {
        const int dim = 1 + trial % 3;
        const double accuracy = (double[]){0.003, 0.1, 0.4}[trial / 3];
        iso_model_spec spec = spec_of(2, (int[]){70, 5, 2}[dim - 1], trial % 2 ? &U0_FIXED : NULL);
        if (trial == 4) spec.physics = ELASTIC;
        const int rigid = trial % 2 ? 0 : trial == 4 ? 3 : 1;
        iso_model *model = model_of(random_patch(&seed, dim, dim, true), spec);
        iso_method *consistent = method_of(model, "consistent"), *chosen = planned(model, "auto", accuracy, 1e4);
        double *exact = undeflated_spectrum(consistent, NULL);
        const iso_method_info info = iso_method_describe(chosen);
        assert_true(true_error(chosen, exact, rigid) <= accuracy);
        lumped += strcmp(info.mass, "consistent") != 0;
        for (const iso_candidate *c = info.candidates; c < info.candidates + info.candidate_count; c++) {
            assert_int_equal(!strcmp(c->verdict, "chosen"), !strcmp(c->mass, info.mass));
            if (isnan(c->error)) continue;
            iso_method *other = method_of(model, c->mass);
            const double error = true_error(other, exact, rigid);
            assert_true(c->error <= error + 1e-4 && (c->error_is_lower_bound || c->error >= error - 1e-4));
            if (!strcmp(c->verdict, "inaccurate")) assert_true(error > accuracy);
            iso_method_free(other);
        }
        free(exact);
        iso_method_free(consistent);
        iso_method_free(chosen);
        free_model(model);
    }
    assert_in_range(lumped, 3, 8);
}

static void the_choice_is_the_same_every_time(void **state)
{
    (void)state;
    iso_model *models[2];
    iso_method *methods[2];
    iso_method_info info[2];
    for (int k = 0; k < 2; k++) {
        models[k] = model_of(shape_named("plate-with-hole"), spec_of(3, 12, &ALL_FIXED));
        methods[k] = planned(models[k], "auto", 0.1, 60);
        info[k] = iso_method_describe(methods[k]);
    }
    assert_string_equal(info[0].reason, info[1].reason);
    assert_int_equal(info[0].rank, info[1].rank);
    assert_true(info[0].lambda_max == info[1].lambda_max);
    for (size_t k = 0; k < info[0].candidate_count; k++)
        assert_memory_equal(&info[0].candidates[k].cost, &info[1].candidates[k].cost, sizeof(double));
    for (int k = 0; k < 2; k++) {
        iso_method_free(methods[k]);
        free_model(models[k]);
    }
}

static void only_a_long_run_is_deflated(void **state)
{
    (void)state;
    iso_model *model = model_of(shape_named("plate-with-hole"), spec_of(3, 16, &ALL_FIXED));
    static const double end_times[] = {0, 0.05, 600};
    for (size_t k = 0; k < COUNT(end_times); k++) {
        iso_method *method = planned(model, "block-1", 0, end_times[k]);
        const iso_method_info info = iso_method_describe(method);
        assert_int_equal(info.rank > 0, end_times[k] > 1);
        if (info.rank) assert_true(info.iteration_ratio < 0.5 && info.break_even_time < end_times[k]);
        assert_true(growth(method, 0.99, 100) < 2);
        iso_method_free(method);
    }
    free_model(model);
}

static void false_modes_are_reported_and_never_chosen(void **state)
{
    (void)state;
    for (int trial = 0; trial < 3; trial++) {
        iso_model *model = model_of(shape_with("rotated-square", (iso_parameter){"angle", 1, {0.5 + 0.2 * trial}}),
                                    spec_of(2, 40, NULL));
        iso_method *row_sum = method_of(model, "row-sum"), *chosen = planned(model, "auto", 0.95, 100);
        assert_true(has_warning(&row_sum->warnings, "spurious-low-modes", "mass makes up none here"));
        iso_spectrum *s;
        iso_error err;
        expect_ok(iso_method_spectrum(chosen, &(iso_spectrum_spec){.count = 11}, &s, &err), &err);
        for (size_t k = 0; k < s->count; k++)
            assert_true(s->fidelity[k] >= ISO_FALSE_MODE);
        assert_within(s->values[1] / pow(M_PI / 0.4, 2), 1, 0.1);
        assert_false(has_warning(&chosen->warnings, "spurious-low-modes", ""));
        iso_spectrum_free(s);
        iso_method_free(row_sum);
        iso_method_free(chosen);
        free_model(model);
    }
}

/* Blocks make up modes at a cut just past a knot line, and not at one through the middle of the elements. */
static void a_look_along_the_cut_tells_them_apart(void **state)
{
    (void)state;
    static const char *const cuts[] = {"y - 0.9 - 0.5/80", "y - 0.9 - 1e-6/80"};
    for (int k = 0; k < 2; k++) {
        iso_model *model = model_of(trimmed_unit(2, (iso_trim_spec){.level_set = cuts[k]}), spec_of(3, 80, NULL));
        iso_method *method;
        iso_error err;
        expect_ok(iso_method_begin(model, &(iso_method_spec){0}, &(iso_mass){.bands = {0, 1}}, &method, &err), &err);
        assert_int_equal(iso_cuts_are_harmless(method, 1), k == 0);
        iso_low_modes low;
        expect_ok(iso_low_modes_find(method, 2, 1e-2, &low, &err), &err);
        assert_int_equal(iso_first_false_mode(&low) < 0, k == 0);
        iso_low_modes_release(&low);
        iso_method_free(method);
        free_model(model);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_choice_meets_the_accuracy), cmocka_unit_test(the_choice_is_the_same_every_time),
        cmocka_unit_test(a_look_along_the_cut_tells_them_apart), cmocka_unit_test(only_a_long_run_is_deflated),
        cmocka_unit_test(false_modes_are_reported_and_never_chosen)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
