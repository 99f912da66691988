/* The frequencies of parts, against fitted patches and against beams. */
#include "core/method/method.h"
#include "core/planner/grid/trial.h"
#include "isodyn/grid.h"
#include "tests/support/solids.h"

enum { RIGID = 6, JUDGED = 6 };

/* Frees the model. */
static double *lowest_frequencies(iso_model *model, const char *mass, size_t count, double *step)
{
    iso_method *method = method_of(model, mass);
    double *values = spectrum_of(method, ISO_LOWEST, count, 1e-4);
    for (size_t k = 0; k < count; k++)
        values[k] = sqrt(values[k]);
    if (step) *step = iso_method_describe(method).critical_time_step;
    iso_method_free(method);
    iso_model_free(model);
    return values;
}

/* A block as one fitted patch of quartics, which has these frequencies to 0.02%. */
static double *fitted_block(void)
{
    iso_geometry *box = shape_with("box", (iso_parameter){"size", 3, {5, 2, 1.2}});
    iso_model_spec spec = spec_of(4, 2, NULL);
    spec.discretization.subdivisions[0] = 6;
    spec.physics = STEEL;
    double *frequencies = lowest_frequencies(part_model(box, spec), "consistent", RIGID + JUDGED, NULL);
    iso_geometry_free(box);
    return frequencies;
}

static double worst_error(const double *frequencies, const double *expected)
{
    double error = 0;
    for (int k = 0; k < RIGID; k++)
        assert_true(frequencies[k] == 0);
    for (int k = RIGID; k < RIGID + JUDGED; k++)
        error = fmax(error, fabs(frequencies[k] / expected[k] - 1));
    return error;
}

static void frequencies_hold_to_the_estimate_however_the_solid_is_placed(void **state)
{
    (void)state;
    uint64_t seed = 10;
    double *expected = fitted_block();
    for (int trial = 0; trial < 4; trial++) {
        const placement where = trial ? random_placement(&seed, 1000) : UNMOVED;
        const iso_model_spec spec = grid_spec(0, 2, STEEL, NULL);
        iso_geometry *part = carved_part(&(carving){BLOCK(5, 2, 1.2)}, &where);
        iso_model *model;
        iso_grid_report report;
        iso_error err;
        expect_ok(iso_part_model(part, &spec, &(iso_grid_spec){.accuracy = 0.02}, &model, &report, &err), &err);
        double *frequencies = lowest_frequencies(model, "consistent", RIGID + JUDGED, NULL);
        assert_true(report.error_estimate <= 0.02);
        assert_true(worst_error(frequencies, expected) <= 2 * report.error_estimate);
        free(frequencies);
        iso_geometry_free(part);
    }
    free(expected);
}

/* The ties leave no false mode, and the step is that of an uncut grid, whatever slivers the turn makes. */
static void a_corrected_mass_keeps_the_frequencies_and_a_long_step(void **state)
{
    (void)state;
    uint64_t seed = 11;
    const double cell = 0.25, wave_speed = sqrt(210e9 * 0.7 / (1.3 * 0.4) / 7850);
    double *expected = fitted_block(), step;
    for (int trial = 0; trial < 2; trial++) {
        const placement where = random_placement(&seed, 1000);
        iso_geometry *part = carved_part(&(carving){BLOCK(5, 2, 1.2)}, &where);
        iso_model *model = part_model(part, grid_spec(cell, 2, STEEL, NULL));
        double *frequencies = lowest_frequencies(model, "corrected-2", RIGID + JUDGED, &step);
        assert_true(worst_error(frequencies, expected) < 0.01);
        assert_true(step > 0.6 * cell / wave_speed);
        free(frequencies);
        iso_geometry_free(part);
    }
    free(expected);
}

/* The payload weighs a hundred times what the cells under it do. Lumped, it would rattle on them in false low modes. */
static void a_heavy_payload_makes_up_no_modes(void **state)
{
    (void)state;
    uint64_t seed = 13;
    const placement where = random_placement(&seed, 1);
    iso_selector ends[] = {{.kind = ISO_ON_NEAR}, {.kind = ISO_ON_NEAR}};
    place(&where, NUMBERS(0, 1, 0.6), ends[0].point);
    place(&where, NUMBERS(5, 1, 0.6), ends[1].point);
    const iso_condition conditions[] = {{ISO_DIRICHLET, 1, ends, .components = 0},
                                        {ISO_PAYLOAD, 1, ends + 1, .mass = 100 * 7850 * 2 * 1.2 * 0.3}};
    iso_geometry *part = carved_part(&(carving){BLOCK(5, 2, 1.2)}, &where);
    iso_model_spec spec = grid_spec(0.3, 2, STEEL, conditions);
    spec.condition_count = 2;
    double step, *expected = lowest_frequencies(part_model(part, spec), "consistent", 8, NULL);
    double *frequencies = lowest_frequencies(part_model(part, spec), "corrected-1", 8, &step);
    for (int k = 0; k < 8; k++)
        expect_close(frequencies[k] / expected[k], 1, 0.005);
    assert_true(step > 0.6 * 0.3 / sqrt(210e9 * 0.7 / (1.3 * 0.4) / 7850));
    free(expected);
    free(frequencies);
    iso_geometry_free(part);
}

static iso_method *planned_method(iso_model *model, const iso_method_spec *spec)
{
    iso_method *method;
    iso_error err;
    expect_ok(iso_method_create(model, spec, &method, &err), &err);
    assert_non_null(strstr(iso_method_describe(method).mass, "corrected"));
    return method;
}

/* Lumping slows the twisting of a bar that is under two cells thick. The consistent mass would not, but its step is
 * hundreds of times shorter. A chosen grid is made fine enough for another mass, and a given one gets a warning. */
static void an_automatic_mass_keeps_a_long_step_on_a_thin_bar(void **state)
{
    (void)state;
    uint64_t seed = 14;
    const placement where = random_placement(&seed, 1);
    const iso_method_spec automatic = {.auto_mass = true, .horizon = {.end_time = 1, .safety = 0.85}};
    const iso_model_spec spec = grid_spec(0, 2, STEEL, NULL);
    iso_geometry *part = carved_part(&(carving){BLOCK(20, 1.3, 1)}, &where);
    iso_model *given = part_model(part, grid_spec(0.65, 2, STEEL, NULL)), *chosen;
    iso_grid_report report;
    iso_error err;
    const iso_grid_spec goal = {.accuracy = 0.1, .method_count = 1, .methods = &automatic};
    expect_ok(iso_part_model(part, &spec, &goal, &chosen, &report, &err), &err);
    iso_method *warned = planned_method(given, &automatic), *accurate = planned_method(chosen, &automatic);
    assert_true(iso_has_warning(&warned->warnings, "accuracy-not-met"));
    assert_false(iso_has_warning(&accurate->warnings, "accuracy-not-met"));
    iso_method_free(warned);
    iso_method_free(accurate);
    iso_model_free(given);
    iso_model_free(chosen);
    iso_geometry_free(part);
}

/* However short the run, the consistent mass is not worth its factorisation. */
static void a_short_run_takes_a_lumped_mass_too(void **state)
{
    (void)state;
    iso_geometry *part = carved_part(&(carving){BLOCK(5, 2, 1.2)}, &UNMOVED);
    iso_model *model = part_model(part, grid_spec(0.21, 2, STEEL, NULL));
    const iso_method_spec automatic = {.auto_mass = true, .horizon = {.end_time = 1e-7, .safety = 0.85}};
    iso_method_free(planned_method(model, &automatic));
    iso_model_free(model);
    iso_geometry_free(part);
}

/* Of a cantilever that is 1 thick, by Euler and Bernoulli. */
static double cantilever(double length)
{
    return 3.516 * sqrt(210e9 / 7850 / 12) / (length * length);
}

/* The tines are 1 thick and 4 deep, so the two lowest modes bend them towards each other or together. Were they joined,
 * the first would be twice as high and the second gone. A function that reaches the root of the slit covers both, which
 * shortens them by up to three cells. */
static void forks_keep_their_tines_apart(void **state)
{
    (void)state;
    uint64_t seed = 12;
    const double length = 30, root = 1;
    for (int trial = 0; trial < 6; trial++) {
        const double slit = pow(10, -1 - trial % 3);
        const placement where = trial < 3 ? UNMOVED : random_placement(&seed, 100);
        const carving fork = {BLOCK(length, 2 + slit, 4), WITHOUT({{root, 1, -1}, {length + 1, 1 + slit, 5}})};
        iso_selector end = {.kind = ISO_ON_NEAR};
        place(&where, NUMBERS(0, 1, 2), end.point);
        const iso_condition held = {ISO_DIRICHLET, 1, &end, .components = 0};
        iso_geometry *part = carved_part(&fork, &where);
        double *frequencies =
            lowest_frequencies(part_model(part, grid_spec(0.9, 2, STEEL, &held)), "consistent", 2, NULL);
        assert_true(frequencies[0] > cantilever(length));
        assert_true(frequencies[1] < 1.1 * cantilever(length - root - 3 * 0.9));
        free(frequencies);
        iso_geometry_free(part);
    }
}

/* Of a grid of half the cell size with the same frequency, after one whose traction foretells 0.1 for it. */
static double estimate_with_traction(double traction)
{
    double omega = 1, before = 0.1 * pow(2, ISO_GRID_ORDER);
    const iso_trial trials[] = {{.cell_size = 2, .count = 1, .omega = &omega, .traction = &before},
                                {.cell_size = 1, .count = 1, .omega = &omega, .traction = &traction}};
    return iso_grid_error(trials, 2);
}

static void the_grid_before_steadies_the_estimate_but_hides_no_surprise(void **state)
{
    (void)state;
    const double foretold = estimate_with_traction(0.1);
    expect_close(estimate_with_traction(0.081) / foretold, 0.9, 1e-12);
    expect_close(estimate_with_traction(0.121) / foretold, 1.1, 1e-12);
    expect_close(estimate_with_traction(10) / foretold, 100 / 1.15, 1e-12);
    expect_close(estimate_with_traction(0.001) / foretold, 0.0115, 1e-12);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(frequencies_hold_to_the_estimate_however_the_solid_is_placed),
        cmocka_unit_test(a_corrected_mass_keeps_the_frequencies_and_a_long_step),
        cmocka_unit_test(a_heavy_payload_makes_up_no_modes),
        cmocka_unit_test(an_automatic_mass_keeps_a_long_step_on_a_thin_bar),
        cmocka_unit_test(a_short_run_takes_a_lumped_mass_too),
        cmocka_unit_test(the_grid_before_steadies_the_estimate_but_hides_no_surprise),
        cmocka_unit_test(forks_keep_their_tines_apart),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
