/* Gluing: what is joined, that the numbering is continuous, and that nothing is left apart in silence. */
#include "tests/support/gluing.h"

/* Checks the counts and the continuity, and frees the space. */
static void expect_glued(iso_space *space, size_t interfaces, size_t functions, double jump)
{
    if (space->warnings.count) fail_msg("%s", space->warnings.items[0].message);
    assert_int_equal(space->interface_count, interfaces);
    assert_int_equal(space->function_count, functions);
    expect_close(largest_jump(space), 0, jump);
    free_space(space);
}

/* The unit cube at x = 1, with its direction a along the axis order[a], backwards where bit a of `flips` is set. */
static test_patch turned_neighbour(int dim, const int *order, int flips)
{
    double origin[3] = {1, 0, 0}, edges[3][3] = {{0}};
    for (int a = 0; a < dim; a++) {
        origin[order[a]] += flips >> a & 1;
        edges[a][order[a]] = flips >> a & 1 ? -1 : 1;
    }
    return parallelepiped(dim, origin, (const double(*)[3])edges);
}

/* Only the first patch has inner knots, in different places along y and z, so a wrong orientation cannot fit. */
static void every_orientation_is_continuous(void **state)
{
    (void)state;
    static const int orders[6][3] = {{0, 1, 2}, {1, 0, 2}, {0, 2, 1}, {2, 0, 1}, {1, 2, 0}, {2, 1, 0}};
    static const int order_count[] = {0, 1, 2, 6};
    static const size_t functions[] = {0, 7, 7 * 8, 7 * 8 * 8};
    for (int dim = 1; dim <= 3; dim++) {
        for (int k = 0; k < order_count[dim] << dim; k++) {
            test_patch patches[2] = {turned_neighbour(dim, orders[0], 0),
                                     turned_neighbour(dim, orders[k >> dim], k % (1 << dim))};
            for (int i = 0; i < 8; i++)
                patches[0].points[i][0] -= 1;
            for (int a = 1; a < dim; a++)
                add_linear_knots(&patches[0], a, 1, NUMBERS(0.1 + 0.1 * a));
            expect_glued(space_of(geometry_of(patches, 2), uniform_spec(2, 2)), 1, functions[dim], 1e-12);
        }
    }
}

static void knots_and_degrees_travel_along_a_chain(void **state)
{
    (void)state;
    test_patch patches[] = {rectangle(0, 0, 1, 1), rectangle(1, 1, 2, 0),
                            parallelepiped(2, NUMBERS(2, 0, 0), (const double[][3]){{0, 1}, {1, 0}})};
    add_linear_knots(&patches[0], 1, 1, NUMBERS(0.3));
    memcpy(patches[1].knots[1], NUMBERS(-5, -5, 7, 7), 4 * sizeof(double));
    iso_model_spec spec = uniform_spec(2, 1);
    spec.discretization.degree[0] = 3;
    iso_space *space = space_of(geometry_of(patches, 3), spec);
    assert_int_equal(space->patches[0].basis[1].degree, 3);
    assert_int_equal(space->patches[0].quadrature[1], 4);
    expect_close(space->patches[1].basis[1].knots[4], -5 + 12 * 0.7, 1e-14);
    expect_close(space->patches[2].basis[0].knots[6], 0.3, 1e-15);
    expect_glued(space, 2, 7 * (4 + 4 + 3 - 2), 1e-12);
}

static void rounded_knots_are_the_same_knots(void **state)
{
    (void)state;
    test_patch patches[] = {rectangle(0, 0, 1, 1), rectangle(1, 1, 2, 0)};
    add_linear_knots(&patches[0], 1, 1, NUMBERS(1.0 / 3));
    add_linear_knots(&patches[1], 1, 1, NUMBERS(2.0 / 3));
    patches[1].knots[1][2] = 0.66667;
    iso_space *space = space_of(geometry_of(patches, 2), uniform_spec(1, 5));
    assert_true(space->patches[0].basis[1].knots[6] == 1.0 / 3 && space->patches[1].basis[1].knots[6] == 0.66667);
    expect_glued(space, 1, 11 * 11, 1e-12);
}

static void a_union_with_slivers_is_reported(void **state)
{
    (void)state;
    test_patch patches[] = {rectangle(0, 0, 1, 1), rectangle(1, 0, 2, 1)};
    add_linear_knots(&patches[0], 1, 1, NUMBERS(0.5001));
    iso_space *space = space_of(geometry_of(patches, 2), uniform_spec(2, 2));
    assert_true(has_warning(&space->warnings, "thin-elements", "direction v"));
    free_space(space);
}

static iso_geometry *ring_from(double inner)
{
    iso_geometry *geometry;
    iso_error err;
    expect_ok(iso_geometry_builtin("annulus", &(iso_parameter){"radii", 2, {inner, 2}}, 1, &geometry, &err), &err);
    return geometry;
}

static void seams_and_poles_are_merged(void **state)
{
    (void)state;
    iso_model_spec spec = uniform_spec(2, 3); /* 17 by 5 functions */
    for (int rational = 0; rational < 2; rational++) {
        spec.discretization.rational = rational;
        expect_glued(space_of(ring_from(1), spec), 1, 16 * 5, 1e-12);
        iso_space *disk = space_of(ring_from(0), spec);
        assert_true(disk->collapsed_count == 1 && disk->collapsed[0].side == 2 && disk->outer_count == 1);
        expect_glued(disk, 1, 16 * 4 + 1, 1e-12);
    }
    iso_space *pinhole = space_of(ring_from(1e-6), spec);
    assert_true(pinhole->outer_count == 2 && has_warning(&pinhole->warnings, "near-gap", "v0 of patch 0 collapses"));
    free_space(pinhole);
    spec.no_glue = true;
    expect_glued(space_of(ring_from(1), spec), 0, 17 * 5, 0);
}

static void faces_collapse_to_curves_and_points(void **state)
{
    (void)state;
    test_patch solid = parallelepiped(3, NUMBERS(0, 0, 0), (const double[][3]){{1}, {0, 1}, {0, 0, 1}});
    solid.points[5][0] = solid.points[7][0] = 0;
    expect_glued(space_of(geometry_of(&solid, 1), uniform_spec(2, 2)), 0, 48 + 4, 0);
    solid.points[6][1] = solid.points[7][1] = 0;
    expect_glued(space_of(geometry_of(&solid, 1), uniform_spec(2, 2)), 0, 48 + 1, 0);
}

/* The band meets itself backwards, so a knot at 0.3 across it needs one at 0.7. */
static void a_moebius_band_gets_symmetric_knots(void **state)
{
    (void)state;
    test_patch band = rectangle(0, 0, 1, 1);
    add_linear_knots(&band, 0, 3, NUMBERS(0.25, 0.5, 0.75));
    for (int i = 0; i < 10; i++) {
        const double phi = M_PI / 2 * (i % 5), s = i < 5 ? -0.3 : 0.3, radius = 2 + s * cos(phi / 2);
        memcpy(band.points[i], NUMBERS(radius * cos(phi), radius * sin(phi), s * sin(phi / 2)), sizeof band.points[i]);
    }
    add_linear_knots(&band, 1, 1, NUMBERS(0.3));
    expect_glued(space_of(geometry_of(&band, 1), uniform_spec(1, 1)), 1, 4 * 4, 1e-12);
}

static void three_sheets_or_rods_meet(void **state)
{
    (void)state;
    for (int dim = 1; dim <= 2; dim++) {
        test_patch star[3];
        for (int k = 0; k < 3; k++)
            star[k] = parallelepiped(dim, NUMBERS(0, 0, k == 1 && dim == 2),
                                     (const double[][3]){{cos(2 * k), sin(2 * k)}, {0, 0, k == 1 ? -1 : 1}});
        expect_glued(space_of(geometry_of(star, 3), uniform_spec(2, 2)), 2, dim == 1 ? 10 : 40, 1e-12);
    }
}

/* A quarter ring between two radii, with its weights scaled. */
static test_patch quarter_ring(double inner, double outer, double scale)
{
    return (test_patch){2,
                        {2, 1},
                        {6, 4},
                        {{0, 0, 0, 1, 1, 1}, {0, 0, 1, 1}},
                        {{inner, 0}, {inner, inner}, {0, inner}, {outer, 0}, {outer, outer}, {0, outer}},
                        {scale, scale * M_SQRT1_2, scale, scale, scale * M_SQRT1_2, scale}};
}

static void rational_bases_conform_or_are_refused(void **state)
{
    (void)state;
    iso_model_spec spec = uniform_spec(3, 4);
    spec.discretization.rational = true;
    const test_patch rings[] = {quarter_ring(1, 2, 1), quarter_ring(2, 3, 5)};
    iso_space *space = space_of(geometry_of(rings, 2), spec);
    expect_close(basis_sum(space, 1, NUMBERS(0.37, 0.81)), 1, 1e-14);
    expect_glued(space, 1, 7 * 13, 1e-12);

    /* The straight side y = t, written as t (1 + t) / (1 + t). */
    const test_patch pair[] = {rectangle(0, 0, 1, 1),
                               {2,
                                {1, 2},
                                {4, 6},
                                {{0, 0, 1, 1}, {0, 0, 0, 1, 1, 1}},
                                {{1, 0}, {2, 0}, {1, 1.0 / 3}, {2, 1.0 / 3}, {1, 1}, {2, 1}},
                                {1, 1, 1.5, 1.5, 2, 2}}};
    expect_no_space(geometry_of(pair, 2), spec, "/discretization/basis", "not proportional");
    expect_glued(space_of(geometry_of(pair, 2), uniform_spec(3, 4)), 1, 7 * 13, 1e-12);
}

static void expect_contact(test_patch first, test_patch second, const char *words)
{
    const test_patch patches[] = {first, second};
    iso_model_spec spec = uniform_spec(1, 1);
    expect_no_space(geometry_of(patches, 2), spec, "/geometry", words);
    spec.no_glue = true;
    free_space(space_of(geometry_of(patches, 2), spec));
}

static void contacts_that_do_not_match_are_refused(void **state)
{
    (void)state;
    const test_patch square = rectangle(0, 0, 1, 1);
    expect_contact(square, rectangle(1, 0, 2, 0.5), "side u1 of patch 0 and side u0 of patch 1");
    expect_contact(square, rectangle(1, 0.6, 2, 0.601), "T-junction");
    expect_contact(square, rectangle(1, 0.95, 2, 2), "T-junction");
    const double cube[][3] = {{1}, {0, 1}, {0, 0, 1}}, fin[][3] = {{0, 1}, {0, 0, 1}};
    expect_contact(parallelepiped(3, NUMBERS(0, 0, 0), cube), parallelepiped(3, NUMBERS(0.9, -0.8, 1), cube),
                   "T-junction");
    expect_contact(square, parallelepiped(2, NUMBERS(0.4, 0, 0), fin), "inside of patch 0");
    expect_contact(parallelepiped(1, NUMBERS(0, 0, 0), cube), parallelepiped(1, NUMBERS(0.4, 0, 0), fin),
                   "inside of patch 0");

    test_patch uneven = quarter_ring(2, 3, 1);
    for (int i = 0; i < 6; i++)
        uneven.weights[i] *= pow(1.5, i % 3); /* the same arc, at another speed */
    expect_contact(quarter_ring(1, 2, 1), uneven, "different parametrisations");
}

static void gaps_are_reported_with_their_size(void **state)
{
    (void)state;
    static const struct {
        double gap, top;
        const char *size;
    } cases[] = {{4e-7, 1, "4e-07"}, {-1e-5, 1, "1e-05"}, {1e-3, 1, "0.001"}, {1e-5, 0.5, "1e-05"}};
    for (size_t k = 0; k < COUNT(cases); k++) {
        const test_patch patches[] = {rectangle(0, 0, 1, 1), rectangle(1 + cases[k].gap, 0, 2, cases[k].top)};
        iso_model_spec spec = uniform_spec(1, 1);
        iso_space *space = space_of(geometry_of(patches, 2), spec);
        assert_true(space->interface_count == 0 && has_warning(&space->warnings, "near-gap", cases[k].size));
        free_space(space);
        spec.glue_tolerance = 0.002;
        if (cases[k].top == 1) expect_glued(space_of(geometry_of(patches, 2), spec), 1, 6, 1e-12);
    }
}

static void overlaps_are_reported(void **state)
{
    (void)state;
    const test_patch patches[] = {rectangle(0, 0, 1, 1), rectangle(0.8, 0.3, 2, 2)};
    iso_space *space = space_of(geometry_of(patches, 2), uniform_spec(1, 1));
    assert_true(has_warning(&space->warnings, "overlapping-patches", "inside patch 1"));
    free_space(space);
    for (int tilt = 0; tilt < 2; tilt++) {
        const test_patch twice[] = {parallelepiped(2, NUMBERS(0, 0, 0), (const double[][3]){{1, 0, tilt}, {0, 1}}),
                                    parallelepiped(2, NUMBERS(0, 0, 0), (const double[][3]){{0, 1}, {1, 0, tilt}})};
        space = space_of(geometry_of(twice, 2), uniform_spec(1, 1));
        assert_true(has_warning(&space->warnings, "overlapping-patches", "on top of each other"));
        free_space(space);
    }
}

static void expect_one_contact(const test_patch *patches, size_t count, const char *words)
{
    iso_space *space = space_of(geometry_of(patches, count), uniform_spec(1, 1));
    assert_int_equal(space->warnings.count, 1 + has_warning(&space->warnings, "separate-bodies", "2 bodies"));
    assert_true(has_warning(&space->warnings, "unglued-contact", words));
    free_space(space);
}

static test_patch cube_at(double x, double y, double z)
{
    return parallelepiped(3, NUMBERS(x, y, z), (const double[][3]){{1}, {0, 1}, {0, 0, 1}});
}

static void corners_that_touch_are_reported_unless_joined(void **state)
{
    (void)state;
    test_patch squares[] = {rectangle(0, 0, 1, 1), rectangle(1, 1, 2, 2), rectangle(2, 1, 1, 0)};
    expect_one_contact(squares, 2, "a corner of patch 0 touches patch 1 at (1, 1)");
    expect_glued(space_of(geometry_of(squares, 3), uniform_spec(1, 1)), 2, 8, 1e-12);
    squares[1] = parallelepiped(2, NUMBERS(1, 0, 0), (const double[][3]){{1}, {0.05, 1}});
    expect_one_contact(squares, 2, "at (1, 0)");
    squares[1] = parallelepiped(2, NUMBERS(1, 0.3, 0), (const double[][3]){{1, -1}, {1, 1}});
    expect_one_contact(squares, 2, "a corner of patch 1 touches patch 0 at (1, 0.3)");
    expect_one_contact((const test_patch[]){cube_at(0, 0, 0), cube_at(1, 1, 1)}, 2, "a corner of patch 0");
    squares[1] = parallelepiped(2, NUMBERS(0.5, 0.4, 0), (const double[][3]){{1, 0, 1}, {-1, 0, 1}});
    expect_one_contact(squares, 2, "a corner of patch 1 touches patch 0 at (0.5, 0.4, 0)");
}

static void separate_bodies_are_counted(void **state)
{
    (void)state;
    const test_patch patches[] = {rectangle(0, 0, 1, 1), rectangle(1, 0, 2, 1), rectangle(3, 0, 4, 1),
                                  rectangle(5, 0, 6, 1)};
    iso_space *space = space_of(geometry_of(patches, 4), uniform_spec(1, 1));
    assert_int_equal(space->warnings.count, 1);
    assert_true(has_warning(&space->warnings, "separate-bodies", "3 bodies"));
    assert_true(has_warning(&space->warnings, "separate-bodies", "patch 2 to patch 0"));
    free_space(space);
}

/* The first two cubes share an edge. The others join both its ends, but not its inside. */
static void edges_that_touch_are_reported_unless_joined(void **state)
{
    (void)state;
    test_patch cubes[8] = {cube_at(0, 0, 0), cube_at(1, 1, 0)};
    for (int k = 0; k < 6; k++)
        cubes[2 + k] = cube_at(k % 3 > 0, k % 3 > 1, k < 3 ? -1 : 1);
    expect_one_contact(cubes, 2, "an edge of patch 0 touches patch 1 at (1, 1, 0.5)");
    expect_one_contact(cubes, 8, "an edge of patch 0 touches patch 1 at (1, 1, 0.5)");
    cubes[2] = parallelepiped(3, NUMBERS(2, 0, 1), (const double[][3]){{0, 0, -1}, {-1}, {0, 1}});
    expect_glued(space_of(geometry_of(cubes, 3), uniform_spec(1, 1)), 2, 16, 1e-12);
}

/* Side v0 runs in along the x axis, round a triangle, and out again. */
static void a_side_that_touches_itself_is_reported(void **state)
{
    (void)state;
    const test_patch grid = {2,
                             {1, 1},
                             {8, 4},
                             {{0, 0, 1, 2, 3, 4, 5, 5}, {0, 0, 1, 1}},
                             .points = {{3, 0},
                                        {1, 0},
                                        {0, 0.5},
                                        {0, -0.5},
                                        {1, 0},
                                        {3, 0}, /* then side v1 */
                                        {3, 2},
                                        {1, 2},
                                        {-1, 2},
                                        {-1, -2},
                                        {1, -2},
                                        {3, -2}}};
    expect_one_contact(&grid, 1, "side v0 of patch 0 touches itself at (2, 0)");
}

static void thin_plates_are_not_contacts(void **state)
{
    (void)state;
    const test_patch layers[] = {rectangle(0, 0, 1, 1e-5), rectangle(0, 1e-5, 1, 2e-5)};
    expect_glued(space_of(geometry_of(layers, 2), uniform_spec(1, 1)), 1, 6, 1e-9);
    iso_model_spec coarse = uniform_spec(1, 1);
    coarse.glue_tolerance = 1e-4;
    expect_no_space(geometry_of(layers, 2), coarse, "/geometry/glue_tolerance", "thinner");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_orientation_is_continuous),
        cmocka_unit_test(knots_and_degrees_travel_along_a_chain),
        cmocka_unit_test(rounded_knots_are_the_same_knots),
        cmocka_unit_test(a_union_with_slivers_is_reported),
        cmocka_unit_test(seams_and_poles_are_merged),
        cmocka_unit_test(faces_collapse_to_curves_and_points),
        cmocka_unit_test(a_moebius_band_gets_symmetric_knots),
        cmocka_unit_test(three_sheets_or_rods_meet),
        cmocka_unit_test(rational_bases_conform_or_are_refused),
        cmocka_unit_test(contacts_that_do_not_match_are_refused),
        cmocka_unit_test(gaps_are_reported_with_their_size),
        cmocka_unit_test(overlaps_are_reported),
        cmocka_unit_test(corners_that_touch_are_reported_unless_joined),
        cmocka_unit_test(separate_bodies_are_counted),
        cmocka_unit_test(edges_that_touch_are_reported_unless_joined),
        cmocka_unit_test(a_side_that_touches_itself_is_reported),
        cmocka_unit_test(thin_plates_are_not_contacts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
