/* Quadrature on patches trimmed by level sets, against closed forms. */
#include "tests/support/trimmed.h"

#include <stdio.h>
#include <string.h>

static cut_totals negative_part(int dim, const char *level_set, int cells)
{
    return integrate_unit(dim, (iso_trim_spec){.level_set = level_set}, (cut_request){.cells = cells});
}

#define assert_measure(dim, level_set, cells, expected, relative)                                                      \
    assert_within(negative_part(dim, level_set, cells).measure / (expected), 1, relative)

static double factorial(int n)
{
    return tgamma(n + 1);
}

/* Over the unit simplex, u^a v^b w^c integrates to a! b! c! / (a + b + c + dim)!. */
static void planes_are_exact(void **state)
{
    (void)state;
    const iso_trim_spec corner = {.level_set = "x / 0.93 + y / 0.71 + z / 0.82 - 1"};
    const double legs[] = {0.93, 0.71, 0.82};
    for (int dim = 1; dim <= 3; dim++)
        for (int gauss = 1; gauss <= 3; gauss++) {
            const int n = 2 * gauss - 1;
            double moment = 1 / factorial(dim * (n + 1));
            for (int a = 0; a < dim; a++)
                moment *= factorial(n) * pow(legs[a], n + 1);
            assert_within(integrate_unit(dim, corner, (cut_request){gauss, gauss, {n, n, n}}).moment / moment, 1,
                          1e-12);
        }
}

static void random_disks_and_balls(void **state)
{
    (void)state;
    uint64_t seed = 5;
    for (int trial = 0; trial < 60; trial++) {
        const int dim = trial % 5 ? 2 : 3;
        double c[3];
        for (int a = 0; a < 3; a++)
            c[a] = a < dim ? 0.4 + 0.2 * iso_random(&seed) : 0;
        const double r = 0.01 + 0.39 * iso_random(&seed);
        char text[200];
        snprintf(text, sizeof text, "sqrt((x - %.17g)^2 + (y - %.17g)^2 + (z - %.17g)^2) - %.17g", c[0], c[1], c[2], r);
        const double measure = dim == 2 ? M_PI * r * r : 4 * M_PI / 3 * r * r * r;
        const cut_totals totals =
            integrate_unit(dim, (iso_trim_spec){.level_set = text}, (cut_request){1 + trial % 9, 3, {2}});
        assert_within(totals.measure / measure, 1, dim == 2 ? 1e-10 : 1e-6);
        assert_within(totals.moment / measure, c[0] * c[0] + r * r / (dim + 2), dim == 2 ? 1e-10 : 1e-6);
    }
}

/* With g Gauss points the whole cells converge at order 2g. The test integrates those exactly, which leaves the cut
 * cells, whose share of the domain gives one order more. */
static void curved_cuts_converge_at_the_order_of_the_rule(void **state)
{
    (void)state;
    const iso_trim_spec quarters[] = {{.level_set = "x^2 + y^2 - 0.81"}, {.outer = &CIRCLE(0, 0, 0.9)}};
    const double moment = 35 * M_PI / 65536 * pow(0.9, 18) / 18; /* cos^8 sin^8 over a quarter turn */
    for (int k = 0; k < 2; k++)
        for (int gauss = 1; gauss <= 3; gauss++) {
            const double coarse = integrate_unit(2, quarters[k], (cut_request){4, gauss, {8, 8}}).moment - moment;
            const double fine = integrate_unit(2, quarters[k], (cut_request){32, gauss, {8, 8}}).moment - moment;
            assert_true(log(fabs(coarse / fine)) / log(8) > 2 * gauss);
        }
}

static void creases_are_followed(void **state)
{
    (void)state;
    for (int cells = 2; cells <= 8; cells += 5) {
        assert_measure(2, "max(abs(x - 0.51), abs(y - 0.52)) - 0.33", cells, 0.66 * 0.66, 1e-12);
        assert_measure(2, "abs(0.8*x + 0.6*y - 0.71) + abs(0.6*x - 0.8*y + 0.1) - 0.4", cells, 0.32, 1e-9);
        assert_measure(2, "max(abs(y - 0.3*x - 0.31) - 0.1*(x - 0.13), x - 0.87)", cells, 0.074 * 0.74, 1e-8);
        assert_measure(2, "(x - 0.5)^2 + (y - 0.5)^2 < 0.16 ? -1 : 1", cells, M_PI * 0.16, 1e-7);
        assert_measure(3, "max((x - 0.51)^2 + (y - 0.47)^2 - 0.09, abs(z - 0.52) - 0.31)", cells, M_PI * 0.09 * 0.62,
                       1e-5);
    }
    assert_measure(3, "max(abs(2*x + 2*y - z - 1.53), abs(2*x - y + 2*z - 1.5), abs(2*y + 2*z - x - 1.47)) - 0.81", 4,
                   pow(0.54, 3), 1e-5);
}

static void features_smaller_than_a_cell_are_found(void **state)
{
    (void)state;
    assert_measure(1, "abs(x - 0.4321) - 1e-6", 3, 2e-6, 1e-9);
    assert_measure(2, "(x - 0.723)^2 + (y - 0.661)^2 - 1e-8", 10, M_PI * 1e-8, 1e-9);
    assert_measure(2, "1e-4 - (x - 0.75)^2 - (y - 0.65)^2", 10, 1 - M_PI * 1e-4, 1e-13);
    assert_measure(2, "abs(sqrt((x - 0.5)^2 + (y - 0.5)^2) - 0.33) - 1e-4", 10, 4 * M_PI * 0.33e-4, 1e-7);
    assert_measure(3, "(x - 0.513)^2 + (y - 0.47)^2 + (z - 0.523)^2 - 1e-6", 5, 4 * M_PI / 3 * 1e-9, 1e-5);
    assert_measure(3, "abs(z - 0.1*x - 0.4321) - 1e-4", 3, 2e-4, 1e-9);
}

static void round_off_cuts_nothing_and_slivers_stay(void **state)
{
    (void)state;
    for (int dim = 1; dim <= 3; dim++) {
        const size_t layer = (size_t)pow(10, dim - 1);
        const char *const along[] = {"x - 0.3", "0.7 - x", "min(0, x - 0.3)", "abs(x - 0.25) - 0.15"};
        for (int k = 0; k < 4; k++) {
            const cut_totals totals = negative_part(dim, along[k], 10);
            assert_int_equal(totals.cut, 0);
            assert_int_equal(totals.inside, 3 * layer);
        }
        const cut_totals sliver = negative_part(dim, "x - 0.3 - 1e-9", 10);
        assert_int_equal(sliver.cut, layer);
        assert_within(sliver.least_share, 1e-8, 2e-15);
    }
    assert_int_equal(negative_part(2, "x + y - 1", 10).cut, 10);
    const cut_totals touching = negative_part(2, "(x - 0.45)^2 + (y - 0.45)^2 - 0.15^2", 10);
    assert_int_equal(touching.inside + touching.cut, 9);
    const cut_totals caps = negative_part(2, "(x - 0.45)^2 + (y - 0.45)^2 - (0.15 + 1e-9)^2", 10);
    assert_int_equal(caps.inside + caps.cut, 13);
    assert_true(negative_part(3, "0", 4).measure == 0);
    assert_int_equal(negative_part(3, "-1", 4).inside, 64);
}

static void loops_and_level_sets_combine(void **state)
{
    (void)state;
    iso_geometry *geometry = trimmed_unit(2, (iso_trim_spec){.outer = &CIRCLE(0.5, 0.5, 0.4),
                                                             HOLES(CIRCLE(0.5, 0.5, 0.1)),
                                                             .level_set = "x + 0.3*y - 0.65"});
    assert_within(integrate_cut(geometry, WHOLE_PATCH, (cut_request){.cells = 7}).measure, M_PI * 0.15 / 2, 1e-11);
    apply_trim(geometry, (iso_trim_spec){.level_set = "y - 0.3*x - 0.35"});
    assert_within(integrate_cut(geometry, WHOLE_PATCH, (cut_request){.cells = 20}).measure, M_PI * 0.15 / 4, 1e-11);
    iso_geometry_free(geometry);
}

/* The map (u, v) -> (u, v, u v) is a saddle, and u v < c leaves c (1 - log c) of the unit square. */
static void level_sets_are_read_through_the_map(void **state)
{
    (void)state;
    const double knots[] = {0, 0, 1, 1}, points[] = {0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 1};
    iso_geometry *saddle = NULL;
    iso_error err;
    const iso_patch_spec spec = {2, 3, {1, 1}, {4, 4}, {knots, knots}, 4, points, NULL};
    assert_int_equal(iso_geometry_from_patches(&spec, 1, &saddle, &err), ISO_OK);
    apply_trim(saddle, (iso_trim_spec){.level_set = "z - 0.3"});
    assert_within(integrate_cut(saddle, WHOLE_PATCH, (cut_request){.cells = 5}).measure, 0.3 * (1 - log(0.3)), 1e-11);
    iso_geometry_free(saddle);
}

static double side_measure(int dim, const char *level_set, int side)
{
    iso_geometry *geometry = trimmed_unit(dim, (iso_trim_spec){.level_set = level_set});
    const double measure = integrate_cut(geometry, side, (cut_request){.cells = 5}).measure;
    iso_geometry_free(geometry);
    return measure;
}

static void sides_keep_what_borders_the_domain(void **state)
{
    (void)state;
    for (int dim = 1; dim <= 3; dim++) {
        assert_within(side_measure(dim, "x * (x - 0.5)", 0), 1, 1e-14);
        assert_true(side_measure(dim, "x * (x - 0.5)", 1) == 0);
        assert_true(side_measure(dim, "x * (0.5 - x)", 0) == 0);
    }
    assert_within(side_measure(3, "x^2 + y^2 + z^2 - 0.5", 4), M_PI / 8, 1e-11);
    assert_true(side_measure(3, "x^2 + y^2 + z^2 - 1", 5) == 0);
    assert_true(side_measure(3, "x + y - 1", 1) == 0);
    assert_true(side_measure(2, "(x - 0.5)^2 + (y - 0.5)^2 - 0.25", 2) == 0);
}

static void a_level_set_must_be_finite(void **state)
{
    (void)state;
    iso_geometry *geometry = trimmed_unit(2, (iso_trim_spec){.level_set = "-1"});
    apply_trim(geometry, (iso_trim_spec){.level_set = "sqrt(0.9 - x) - 0.5"});
    iso_cut *cut = NULL;
    iso_error err;
    assert_int_equal(iso_cut_create(geometry, 0, geometry->patches[0].basis, (int[]){2, 2, 1}, &cut, &err), ISO_EINPUT);
    assert_null(cut);
    assert_string_equal(err.pointer, "/trim/1/level_set");
    assert_non_null(strstr(err.message, "not a number at (0.9"));
    iso_geometry_free(geometry);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(planes_are_exact),
        cmocka_unit_test(random_disks_and_balls),
        cmocka_unit_test(curved_cuts_converge_at_the_order_of_the_rule),
        cmocka_unit_test(creases_are_followed),
        cmocka_unit_test(features_smaller_than_a_cell_are_found),
        cmocka_unit_test(round_off_cuts_nothing_and_slivers_stay),
        cmocka_unit_test(loops_and_level_sets_combine),
        cmocka_unit_test(level_sets_are_read_through_the_map),
        cmocka_unit_test(sides_keep_what_borders_the_domain),
        cmocka_unit_test(a_level_set_must_be_finite),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
