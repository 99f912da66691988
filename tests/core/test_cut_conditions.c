/* Conditions on cuts: their quadrature against areas and the divergence theorem, and what they select. */
#include "core/base/random.h"
#include "tests/support/numerics.h"

#include <math.h>
#include <stdlib.h>

#define ON_CUT(text)                                                                                                   \
    .selector_count = 1, .on = &(iso_selector)                                                                         \
    {                                                                                                                  \
        .kind = ISO_ON_CUT, .where = (text)                                                                            \
    }

/* The integral of a function over what a condition selects, or of the function times the inward normal's x. */
static double integral(const iso_model *model, iso_measure over, size_t condition, const char *text, bool inward)
{
    iso_integral *g;
    iso_error err;
    double *field = zeros(iso_model_field_size(model)), sum = 0;
    const iso_integral_spec spec = {over, condition, {text}, inward, .on_field = true};
    expect_ok(model->kind->integral(model, &spec, &g, &err), &err);
    expect_ok(g->add(g, 0, 1, field, &err), &err);
    g->release(g);
    for (size_t i = 0; i < model->functions; i++)
        sum += field[i];
    free(field);
    return sum;
}

static iso_model *loaded(iso_geometry *geometry, int cells, const iso_condition *condition)
{
    return model_of(geometry, spec_of(2, cells, condition));
}

/* For a body clear of the patch's sides, the integral of x n_x over the cut is its measure. */
static void expect_cut(iso_geometry *geometry, int cells, double area, double tolerance)
{
    const iso_condition flux = {.type = ISO_NEUMANN, ON_CUT(NULL)};
    iso_model *model = loaded(geometry, cells, &flux);
    if (area > 0) assert_within(integral(model, ISO_OVER_SURFACE, 0, "1", false) / area, 1, tolerance);
    assert_within(-integral(model, ISO_OVER_SURFACE, 0, "x", true) / model->measure, 1, tolerance);
    free_model(model);
}

static void loops_have_their_lengths(void **state)
{
    (void)state;
    uint64_t seed = 3;
    for (int trial = 0; trial < 20; trial++) {
        double v[2 * 9], length = 0;
        const size_t count = random_between(&seed, 3, 9);
        const iso_loop_spec star = random_star(&seed, count, (double[]){0.5, 0.5}, 0.45, v);
        for (size_t k = 0, before = count - 1; k < count; before = k++)
            length += hypot(v[2 * k] - v[2 * before], v[2 * k + 1] - v[2 * before + 1]);
        expect_cut(trimmed_unit(2, (iso_trim_spec){.outer = &star}), 3 + trial, length, 1e-9);
    }
    expect_cut(trimmed_unit(2, (iso_trim_spec){.outer = &CIRCLE(0.5, 0.5, 0.4), HOLES(CIRCLE(0.52, 0.51, 0.003))}), 10,
               2 * M_PI * 0.403, 1e-8);
    /* On knot lines, where no element is cut; and 1e-10 of an element beyond them. */
    expect_cut(trimmed_unit(2, (iso_trim_spec){.outer = &RECTANGLE(0.2, 0.3, 0.7, 0.9)}), 10, 2.2, 1e-9);
    expect_cut(trimmed_unit(2, (iso_trim_spec){.outer = &RECTANGLE(0.2 - 1e-11, 0.3, 0.7 + 1e-11, 0.9)}), 10, 2.2,
               1e-9);
    /* Holes that overlap, and share a stretch of their edges. */
    expect_cut(
        trimmed_unit(2, (iso_trim_spec){.outer = &RECTANGLE(0.1, 0.1, 0.9, 0.9),
                                        HOLES(RECTANGLE(0.23, 0.23, 0.53, 0.43), RECTANGLE(0.41, 0.23, 0.71, 0.61))}),
        7, 3.2 + 2 * (0.48 + 0.38), 1e-3);
    expect_cut(trimmed_unit(2, (iso_trim_spec){.outer = &CIRCLE(0.5, 0.5, 0.4), .level_set = "x - 0.5"}), 7,
               0.4 * M_PI + 0.8, 1e-5);
}

static void level_sets_have_their_areas(void **state)
{
    (void)state;
    static const struct {
        int dim, cells;
        const char *text;
        double area, tolerance;
    } shapes[] = {
        {1, 5, "abs(x - 0.5) - 0.3", 2, 1e-12},
        {2, 9, "sqrt((x - 0.5)^2 + (y - 0.47)^2) - 0.4", 0.8 * M_PI, 1e-7},
        {2, 10, "max(abs(x - 0.5) - 0.3, abs(y - 0.5) - 0.2)", 2, 1e-6},
        {2, 7, "abs(x - 0.5) + abs(y - 0.5) - 0.37", 4 * M_SQRT2 * 0.37, 1e-5},
        {2, 7, "abs(x - 0.5) < 0.31 && abs(y - 0.5) < 0.22 ? -1 : 1", 2.12, 1e-5},
        {3, 5, "(x - 0.5)^2 + (y - 0.48)^2 + (z - 0.51)^2 - 0.16", 0.64 * M_PI, 1e-4},
        {3, 4, "max(abs(x - 0.5) - 0.25, abs(y - 0.5) - 0.33, abs(z - 0.5) - 0.2)", 2 * (0.33 + 0.2 + 0.264), 1e-3},
    };
    for (size_t k = 0; k < COUNT(shapes); k++)
        expect_cut(trimmed_unit(shapes[k].dim, (iso_trim_spec){.level_set = shapes[k].text}), shapes[k].cells,
                   shapes[k].area, shapes[k].tolerance);
}

static void a_curved_map_keeps_the_divergence_theorem(void **state)
{
    (void)state;
    uint64_t seed = 4;
    for (int trial = 0; trial < 4; trial++) {
        iso_geometry *geometry = random_patch(&seed, 2, 2, true);
        apply_trim(geometry, (iso_trim_spec){.outer = &CIRCLE(0.5, 0.5, 0.3 + 0.04 * trial)});
        expect_cut(geometry, 8, 0, 1e-6);
    }
}

/* A loop along a side of the patch is that side, and no cut. */
static void an_expression_selects_part_of_a_cut(void **state)
{
    (void)state;
    const iso_condition whole = {.type = ISO_NEUMANN, ON_CUT(NULL)}, left = {.type = ISO_NEUMANN, ON_CUT("x < 0.3")};
    iso_model *model = loaded(trimmed_unit(2, (iso_trim_spec){.outer = &RECTANGLE(0, 0, 1, 0.55)}), 6, &whole);
    assert_within(integral(model, ISO_OVER_SURFACE, 0, "1", false), 1, 1e-8);
    assert_within(integral(model, ISO_OVER_SURFACE, 0, "abs(x - 0.4) < 0.001 ? 1 : 0", false), 0.002, 1e-5);
    free_model(model);
    model = loaded(trimmed_unit(2, (iso_trim_spec){.outer = &CIRCLE(0.5, 0.5, 0.4)}), 7, &left);
    assert_within(integral(model, ISO_OVER_SURFACE, 0, "1", false), 0.8 * M_PI / 3, 1e-5);
    free_model(model);
    model = loaded(trimmed_unit(3, (iso_trim_spec){.level_set = "(x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2 - 0.16"}), 6,
                   &left);
    assert_within(integral(model, ISO_OVER_SURFACE, 0, "1", false) / (2 * M_PI * 0.4 * 0.2), 1, 5e-3);
    free_model(model);
}

static void expect_refused(iso_geometry *geometry, const iso_condition *condition, const char *pointer,
                           const char *words)
{
    iso_model *model;
    iso_error err;
    const iso_model_spec spec = spec_of(2, 5, condition);
    expect_refusal(iso_model_create(geometry, &spec, &model, &err), &err, pointer, words);
    iso_geometry_free(geometry);
}

static void a_selector_that_finds_nothing_is_refused(void **state)
{
    (void)state;
    const iso_trim_spec disk = {.outer = &CIRCLE(0.5, 0.5, 0.4)};
    expect_refused(identity_patch(2, 0, 1), &(iso_condition){ON_CUT(NULL)}, "/boundary/0/on", "no trim");
    expect_refused(trimmed_unit(2, (iso_trim_spec){.level_set = "x - 2"}), &(iso_condition){ON_CUT(NULL)},
                   "/boundary/0/on", "selects nothing");
    expect_refused(trimmed_unit(2, disk), &(iso_condition){ON_CUT("x > 0.95")}, "/boundary/0/on/cut",
                   "selects nothing");
    expect_refused(trimmed_unit(2, disk), &(iso_condition){ON_CUT("sqrt(x - 0.5)")}, "/boundary/0/on/cut",
                   "not a number");
    expect_refused(trimmed_unit(2, disk), &ALL_FIXED, "/boundary/0/on", "\"cut\"");
}

/* With no Poisson contraction, a block on rollers at both ends has the modes of a bar, and slides freely across. */
static void rollers_hold_one_component(void **state)
{
    (void)state;
    const iso_condition rollers[] = {{.type = ISO_DIRICHLET, ON_CUT("abs(x - 0.5) > 0.3699"), .components = 1},
                                     {.type = ISO_DIRICHLET, ON_CUT("x < 0.5"), .components = 2}};
    for (size_t count = 1; count <= 2; count++) {
        iso_model_spec spec = spec_of(2, 30, rollers);
        spec.condition_count = count;
        spec.physics = (iso_physics){.equation = ISO_ELASTICITY, .young = "1", .poisson = "0"};
        iso_model *model =
            model_of(trimmed_unit(2, (iso_trim_spec){.outer = &RECTANGLE(0.13, 0.41, 0.87, 0.59)}), spec);
        iso_method *method = method_of(model, "corrected-2");
        double *values = spectrum_of(method, ISO_LOWEST, 5, 1e-6), nearest = INFINITY;
        assert_true(count == 1 ? values[0] == 0 && values[1] > 0 : values[0] > 0);
        for (int k = 0; k < 5; k++)
            nearest = fmin(nearest, fabs(sqrt(values[k]) * 0.74 / M_PI - 1));
        assert_true(nearest < 3e-3);
        free(values);
        iso_method_free(method);
        free_model(model);
    }
}

static void the_later_condition_holds(void **state)
{
    (void)state;
    const iso_condition both[] = {{.type = ISO_DIRICHLET, ON_CUT(NULL), .value = TERMS({.space = FUNCTION("1")})},
                                  {.type = ISO_DIRICHLET, ON_CUT("y < 0.5")}};
    iso_model_spec spec = spec_of(2, 9, both);
    spec.condition_count = 2;
    iso_model *model = model_of(trimmed_unit(2, (iso_trim_spec){.outer = &CIRCLE(0.5, 0.5, 0.4)}), spec);
    assert_true(has_warning(&model->warnings, "condition-overridden", "0 and 1"));
    for (size_t k = 0; k < 2; k++)
        assert_within(integral(model, ISO_OVER_SPRING, k, "1", false) / (9 * ISO_SPRING), 0.4 * M_PI, 1e-5);
    free_model(model);
}

static void a_payload_on_a_cut_adds_its_mass(void **state)
{
    (void)state;
    const iso_condition payload = {.type = ISO_PAYLOAD, ON_CUT("x > 0.5"), .mass = 3};
    iso_model *model = loaded(trimmed_unit(2, (iso_trim_spec){.outer = &CIRCLE(0.5, 0.5, 0.4)}), 8, &payload);
    double *m = dense_of(model->mass), total = 0;
    for (size_t i = 0; i < model->dofs * model->dofs; i++)
        total += m[i];
    assert_within(total, 3 + 0.16 * M_PI, 1e-9);
    free(m);
    free_model(model);
}

static void a_patch_that_is_trimmed_away_is_dropped(void **state)
{
    (void)state;
    iso_geometry *geometry = geometry_of((test_patch[]){rectangle(0, 0, 1, 1), rectangle(1, 0, 2, 1)}, 2);
    for (int patch = 0; patch < 2; patch++)
        apply_trim(geometry, (iso_trim_spec){.patch = patch, .level_set = "x - 0.77"});
    iso_model *model = model_of(geometry, spec_of(2, 8, &U0_FIXED));
    assert_true(has_warning(&model->warnings, "patch-trimmed-away", "patch 1"));
    assert_within(model->measure, 0.77, 1e-12);
    iso_method *method = method_of(model, "consistent");
    double *values = spectrum_of(method, ISO_LOWEST, 1, 1e-8);
    assert_within(sqrt(values[0]), M_PI / 2 / 0.77, 1e-4);
    free(values);
    iso_method_free(method);
    free_model(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(loops_have_their_lengths),
        cmocka_unit_test(level_sets_have_their_areas),
        cmocka_unit_test(a_curved_map_keeps_the_divergence_theorem),
        cmocka_unit_test(an_expression_selects_part_of_a_cut),
        cmocka_unit_test(a_selector_that_finds_nothing_is_refused),
        cmocka_unit_test(rollers_hold_one_component),
        cmocka_unit_test(the_later_condition_holds),
        cmocka_unit_test(a_payload_on_a_cut_adds_its_mass),
        cmocka_unit_test(a_patch_that_is_trimmed_away_is_dropped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
