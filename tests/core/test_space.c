/* Discretisation, the choice of sides, and the built-in shapes. */
#include "tests/support/gluing.h"

/* The plate has one C1 knot along u. */
static void a_geometry_knot_gets_the_lesser_continuity(void **state)
{
    (void)state;
    static const int cases[][3] = {/* degree, regularity, functions */
                                   {4, ISO_SMOOTHEST, 5 + 3 + 4 * 1},
                                   {4, 2, 5 + 3 + 4 * 2},
                                   {4, 0, 5 + 4 + 4 * 4},
                                   {1, ISO_SMOOTHEST, 2 + 1 + 4 * 1}};
    for (size_t k = 0; k < COUNT(cases); k++) {
        iso_model_spec spec = uniform_spec(cases[k][0], 3);
        spec.discretization.regularity[0] = cases[k][1];
        iso_space *space = space_of(shape_named("plate-with-hole"), spec);
        assert_int_equal(space->patches[0].basis[0].count, cases[k][2]);
        assert_int_equal(iso_basis_breaks(&space->patches[0].basis[0], NULL), 6);
        for (size_t i = 0; i < space->function_count; i++)
            assert_int_equal(space->patches[0].function[i], i);
        free_space(space);
    }
}

static void impossible_discretisations_are_refused(void **state)
{
    (void)state;
    expect_no_space(shape_named("cube"), uniform_spec(9, 1), "/discretization/degree", "is 9");
    expect_no_space(shape_named("cube"), uniform_spec(2, 0), "/discretization/subdivisions", "is 0");
    expect_no_space(shape_named("cube"), uniform_spec(2, 2000000000), "/discretization", "too large");
    iso_model_spec spec = uniform_spec(2, 2);
    spec.discretization.rational = true;
    expect_no_space(shape_named("magnet"), spec, "/discretization/degree", "which is 3");
    spec.discretization.regularity[1] = 2;
    expect_no_space(shape_named("square"), spec, "/discretization/regularity", "0 to 1");
}

static iso_status count_sides(const iso_space *space, const iso_selector *on, size_t n, size_t *count, iso_error *err)
{
    iso_side *sides;
    const iso_status status =
        iso_space_select(space, &(iso_condition){.selector_count = n, .on = on}, &sides, count, err);
    free(sides);
    return status;
}

static void sides_are_selected(void **state)
{
    (void)state;
    static const struct {
        iso_selector on[2];
        size_t selectors, sides;
    } good[] = {
        {{{.kind = ISO_ON_ALL}}, 1, 16},
        {{{ISO_ON_NAME, .side = {0, 3}}}, 1, 4},
        {{{ISO_ON_SIDE, .side = {3, 1}}, {ISO_ON_NAME, .side = {0, 1}}}, 2, 4},
        {{{ISO_ON_WHERE, .where = "x == 1"}}, 1, 4},
        {{{ISO_ON_WHERE, .where = "x < 0.6"}}, 1, 8},
        {{{ISO_ON_WHERE, .where = "abs(x - 0.1) > 0.02"}}, 1, 14},
    };
    static const struct {
        iso_selector on;
        const char *pointer, *words;
    } bad[] = {
        {{ISO_ON_SIDE, .side = {0, 1}}, "/on", "glued to side u0 of patch 1"},
        {{ISO_ON_SIDE, .side = {16, 0}}, "/on/patch", "0 to 15"},
        {{ISO_ON_NAME, .side = {0, 4}}, "/on", "no side w0"},
        {{ISO_ON_WHERE, .where = "x > 5"}, "/on/where", "selects no side"},
        {{ISO_ON_WHERE, .where = "sqrt(x - 2)"}, "/on/where", "not a number"},
        {{ISO_ON_NUMBER, .number = 1}, "/on/boundary", "numbers none"},
    };
    iso_space *space = space_of(shape_named("patch_grid"), uniform_spec(1, 1));
    iso_error err;
    size_t count;
    for (size_t k = 0; k < COUNT(good); k++) {
        expect_ok(count_sides(space, good[k].on, good[k].selectors, &count, &err), &err);
        assert_int_equal(count, good[k].sides);
    }
    for (size_t k = 0; k < COUNT(bad); k++)
        expect_refusal(count_sides(space, &bad[k].on, 1, &count, &err), &err, bad[k].pointer, bad[k].words);
    expect_refusal(count_sides(space, (iso_selector[]){good[0].on[0], bad[0].on}, 2, &count, &err), &err, "/on/1",
                   "glued");
    free_space(space);
}

/* The twisted box's sections are squares scaled by a quadratic Bezier curve z through three unit vectors, each pi/12
 * from the last; the mean of |z|^2 follows from the Bernstein products. The stretched square loses a parabolic bite at
 * each side of the quadrilateral of its corners. */
static void shapes_have_their_measure(void **state)
{
    (void)state;
    const double section = (8 + 6 * cos(M_PI / 12) + cos(M_PI / 6)) / 15;
    const double bites = 2.0 / 3 * (2 * 0.15 / 2 + 2 * (0.3 * 1.5 - 0.15 * 0.5) / 2);
    const struct {
        const char *name;
        double measure;
        size_t interfaces;
    } shapes[] = {{"interval", 1, 0},
                  {"box", 1, 0},
                  {"square", 1, 0},
                  {"cube", 1, 0},
                  {"annulus", 3 * M_PI, 1},
                  {"disk", M_PI, 0},
                  {"stretched-square", 1.5 - bites, 0},
                  {"plate-with-hole", 16 - M_PI / 4, 0},
                  {"plate-with-hole-two-patches", 16 - M_PI / 4, 1},
                  {"magnet", 3 * M_PI, 0},
                  {"patch-grid", 1, 24},
                  {"strip", 1, 15},
                  {"twisted-box", 3 * section, 2},
                  {"rotated-square", 1, 0}};
    assert_null(iso_builtin_at(COUNT(shapes)));
    for (size_t k = 0; k < COUNT(shapes); k++) {
        assert_string_equal(iso_builtin_at(k)->name, shapes[k].name);
        iso_space *space = space_of(shape_named(shapes[k].name), uniform_spec(2, 2));
        expect_close(geometry_measure(space->geometry), shapes[k].measure, 1e-11);
        assert_int_equal(space->interface_count, shapes[k].interfaces);
        assert_int_equal(space->warnings.count, 0);
        assert_int_equal(iso_geometry_describe(space->geometry).trimmed, k + 1 == COUNT(shapes));
        free_space(space);
    }
}

static void shapes_take_parameters(void **state)
{
    (void)state;
    static const struct {
        const char *name;
        iso_parameter parameter;
        double measure;
    } good[] = {{"box", {"size", 2, {2, 3}}, 6},
                {"annulus", {"angle", 1, {4}}, 6},
                {"patch-grid", {"size", 1, {2}}, 4},
                {"patch-grid", {"patches", 3, {2, 1, 3}}, 1},
                {"twisted-box", {"twist", 1, {0}}, 3}};
    static const struct {
        const char *name;
        iso_parameter parameter;
        const char *pointer, *words;
    } bad[] = {{"torus", {"size", 1, {1}}, "/builtin", "twisted-box, rotated-square"},
               {"annulus", {"a/b", 1, {1}}, "/parameters/a~1b", "it has radii, angle"},
               {"annulus", {"angle", 1, {90}}, "/parameters/angle", "radians"},
               {"magnet", {"radii", 2, {2, 1}}, "/parameters/radii", "inner radius"},
               {"disk", {"radius", 1, {-1}}, "/parameters/radius", "positive"},
               {"box", {"size", 1, {1}}, "/parameters/size", "2 to 3 numbers"},
               {"strip", {"patches", 1, {2.5}}, "/parameters/patches", "whole"},
               {"patch-grid", {"patches", 1, {1e9}}, "/parameters/patches", "the most is"},
               {"rotated-square", {"side", 1, {0.9}}, "/parameters", "outside the unit square"}};
    iso_geometry *geometry;
    iso_error err;
    for (size_t k = 0; k < COUNT(good); k++) {
        expect_ok(iso_geometry_builtin(good[k].name, &good[k].parameter, 1, &geometry, &err), &err);
        expect_close(geometry_measure(geometry), good[k].measure, 1e-11);
        iso_geometry_free(geometry);
    }
    for (size_t k = 0; k < COUNT(bad); k++) {
        expect_refusal(iso_geometry_builtin(bad[k].name, &bad[k].parameter, 1, &geometry, &err), &err, bad[k].pointer,
                       bad[k].words);
        assert_null(geometry);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_geometry_knot_gets_the_lesser_continuity),
        cmocka_unit_test(impossible_discretisations_are_refused),
        cmocka_unit_test(sides_are_selected),
        cmocka_unit_test(shapes_have_their_measure),
        cmocka_unit_test(shapes_take_parameters),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
