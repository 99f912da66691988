/* Quadrature on patches trimmed by loops, against closed forms. */
#include "tests/support/trimmed.h"

#include <stdio.h>
#include <string.h>

static cut_totals inside(iso_loop_spec outer, int cells)
{
    return integrate_unit(2, (iso_trim_spec){.outer = &outer}, (cut_request){.cells = cells});
}

static double area_of(iso_trim_spec trim, int cells)
{
    return integrate_unit(2, trim, (cut_request){.cells = cells}).measure;
}

/* The part of a disk beyond a line at a distance from its centre. */
static double segment_area(double radius, double distance)
{
    return radius * radius * acos(distance / radius) - distance * sqrt(radius * radius - distance * distance);
}

static double lens_area(double r, double s, double distance)
{
    if (distance >= r + s) return 0;
    if (distance <= fabs(r - s)) return M_PI * fmin(r, s) * fmin(r, s);
    const double to_chord = (distance * distance + r * r - s * s) / (2 * distance);
    return segment_area(r, to_chord) + segment_area(s, distance - to_chord);
}

static iso_loop_spec chain(const iso_patch_spec *curves, size_t count)
{
    return (iso_loop_spec){.kind = ISO_LOOP_CURVES, .count = count, .curves = curves};
}

static iso_patch_spec bezier(int degree, const double *points, const double *weights)
{
    static const double knots[] = {0, 0, 0, 0, 1, 1, 1, 1};
    return (iso_patch_spec){1, 2, {degree}, {2 * degree + 2}, {knots + 3 - degree}, degree + 1, points, weights};
}

static void random_polygons_are_exact(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int trial = 0; trial < 200; trial++) {
        double vertices[2 * 22];
        const iso_loop_spec star = random_star(&seed, 3 + trial % 20, (double[]){0.5, 0.5}, 0.5, vertices);
        const int gauss = 1 + trial % 4, a = 2 * gauss - 1, b = 2 * gauss - 1 - trial % 2;
        const cut_request request = {1 + trial % 13, gauss, {a, b}};
        const double moment = polygon_moment(&star, a, b);
        assert_within(integrate_unit(2, (iso_trim_spec){.outer = &star}, request).moment, moment, 1e-13 * moment);
        assert_within(integrate_unit(2, (iso_trim_spec){HOLES(star)}, request).moment, 1.0 / (a + 1) / (b + 1) - moment,
                      1e-14);
    }
}

/* Vertices on a lattice put edges along knot lines and each other, and through vertices of the mesh. A patch that is
 * left with A, or with A and not B, or with A and B, must add up. */
static void degenerate_overlaps_add_up(void **state)
{
    (void)state;
    uint64_t seed = 2;
    for (int trial = 0; trial < 300; trial++) {
        double vertices[2][6];
        iso_loop_spec loops[2];
        for (int k = 0; k < 2; k++) {
            loops[k] = (iso_loop_spec){.kind = ISO_LOOP_POLYGON, .count = 3, .vertices = vertices[k]};
            do
                for (int i = 0; i < 6; i++)
                    vertices[k][i] = floor(6 * iso_random(&seed)) / 5;
            while (polygon_moment(&loops[k], 0, 0) < 1e-3);
        }
        if (trial % 3 == 0) loops[1] = CIRCLE(vertices[1][0], vertices[1][1], 0.2 + vertices[1][2] / 2);
        iso_geometry *both = trimmed_unit(2, (iso_trim_spec){.outer = &loops[0]});
        apply_trim(both, (iso_trim_spec){.outer = &loops[1]});
        const double common = integrate_cut(both, WHOLE_PATCH, (cut_request){.cells = 10}).measure;
        iso_geometry_free(both);
        assert_within(common + area_of((iso_trim_spec){.outer = &loops[0], HOLES(loops[1])}, 3),
                      polygon_moment(&loops[0], 0, 0), 1e-11);
    }
}

static void random_circles_overlap(void **state)
{
    (void)state;
    uint64_t seed = 3;
    for (int trial = 0; trial < 200; trial++) {
        iso_loop_spec c[2];
        for (int k = 0; k < 2; k++)
            c[k] = CIRCLE(0.3 + 0.4 * iso_random(&seed), 0.3 + 0.4 * iso_random(&seed), 0.3 * iso_random(&seed));
        const double r = c[0].radius, s = c[1].radius;
        const double lens = lens_area(r, s, hypot(c[0].center[0] - c[1].center[0], c[0].center[1] - c[1].center[1]));
        const int cells = 1 + trial % 17;
        assert_within(area_of((iso_trim_spec){.outer = &c[0], HOLES(c[1])}, cells), M_PI * r * r - lens, 1e-11);
        assert_within(area_of((iso_trim_spec){HOLES(c[0], c[1])}, cells), 1 - M_PI * (r * r + s * s) + lens, 1e-11);
    }
}

static void a_disk_has_its_moments(void **state)
{
    (void)state;
    iso_geometry *geometry = identity_patch(2, -1, 1);
    apply_trim(geometry, (iso_trim_spec){.outer = &CIRCLE(0, 0, 0.8)});
    for (int cells = 1; cells < 30; cells += 3) /* the integral of cos^4 sin^4 is 3 pi / 64 */
        assert_within(integrate_cut(geometry, WHOLE_PATCH, (cut_request){cells, 3, {4, 4}}).moment,
                      3 * M_PI / 64 * pow(0.8, 10) / 10, 1e-10);
    iso_geometry_free(geometry);
}

static void knot_lines_cut_no_cell(void **state)
{
    (void)state;
    for (int cells = 10; cells <= 490; cells *= 7) {
        const cut_totals totals = inside(RECTANGLE(0.3, 0.6, 0.7, 0.1), cells);
        assert_int_equal(totals.cut, 0);
        assert_int_equal(totals.inside, cells * cells / 5);
    }
    assert_int_equal(inside(RECTANGLE(0, 0, 1, 1), 7).inside, 49);
    const cut_totals diagonal = inside(POLYGON(0, 0, 1, 0, 0, 1), 10);
    assert_int_equal(diagonal.cut, 10);
    assert_within(diagonal.least_share, 0.5, 1e-14);
}

static void slivers_are_kept(void **state)
{
    (void)state;
    const cut_totals strips = inside(RECTANGLE(0.3 - 1e-9, 0.2, 0.7, 0.6 + 1e-9), 10);
    assert_int_equal(strips.cut, 8); /* their common corner is 1e-16 of its cell */
    assert_within(strips.least_share, 1e-8, 2e-15);
    assert_int_equal(inside(RECTANGLE(0.3 + 1e-9, 0.2, 0.7, 0.6), 10).cut, 4);
    assert_int_equal(inside(POLYGON(0, 0, 1 + 1e-9, 0, 0, 1 + 1e-9), 10).cut, 10);
    const cut_totals corners = inside(POLYGON(0, 0, 1 + 1e-7, 0, 0, 1 + 1e-7), 10);
    assert_int_equal(corners.cut, 19);
    assert_within(corners.least_share, 0.5e-12, 1e-19);
}

static void tangents_leave_nothing_beyond(void **state)
{
    (void)state;
    const cut_totals touching = inside(CIRCLE(0.45, 0.45, 0.15), 10);
    assert_int_equal(touching.inside + touching.cut, 9);
    assert_within(touching.measure, M_PI * 0.0225, 1e-13);
    const cut_totals caps = inside(CIRCLE(0.45, 0.45, 0.15 + 1e-9), 10);
    assert_int_equal(caps.inside + caps.cut, 13);
    assert_within(caps.least_share / (100 * 4.0 / 3 * sqrt(0.3) * pow(1e-9, 1.5)), 1, 1e-5);
    const iso_loop_spec disk = CIRCLE(0.5, 0.5, 0.4);
    assert_within(area_of((iso_trim_spec){.outer = &disk, HOLES(CIRCLE(0.62, 0.66, 0.2))}, 3), M_PI * 0.12, 1e-11);
    assert_within(area_of((iso_trim_spec){HOLES(disk, disk)}, 7), 1 - M_PI * 0.16, 1e-11);
    assert_true(area_of((iso_trim_spec){.outer = &disk, HOLES(disk)}, 7) == 0);
}

static void one_cell_holds_holes_and_parts(void **state)
{
    (void)state;
    const cut_totals tiny =
        integrate_unit(2, (iso_trim_spec){HOLES(CIRCLE(0.72, 0.66, 1e-4))}, (cut_request){.cells = 10});
    assert_int_equal(tiny.cut, 1);
    assert_within(tiny.measure, 1 - M_PI * 1e-8, 1e-14);
    const iso_trim_spec slots = {
        HOLES(RECTANGLE(0.41, -1, 0.42, 2), RECTANGLE(0.44, -1, 0.47, 2), POLYGON(-1, 0.3, 2, 0.6, 2, 0.61, -1, 0.31))};
    assert_within(area_of(slots, 10), 0.96 * 0.99, 1e-14);
}

static void loops_may_leave_the_patch(void **state)
{
    (void)state;
    assert_within(inside(CIRCLE(0, 1, 0.7), 6).measure, M_PI * 0.49 / 4, 1e-12);
    assert_within(inside(CIRCLE(0.5, 0.5, 0.6), 6).measure, M_PI * 0.36 - 4 * segment_area(0.6, 0.5), 1e-12);
    assert_int_equal(inside(CIRCLE(0.5, 0.5, 1e6), 6).inside, 36);
    assert_true(inside(CIRCLE(3, 0.5, 1), 6).measure == 0);
    iso_geometry *far = identity_patch(2, 1000, 1003);
    apply_trim(far, (iso_trim_spec){.outer = &RECTANGLE(1000.3, 900, 1002.1, 1002.7), HOLES(CIRCLE(1001, 1001, 0.5))});
    const cut_totals totals = integrate_cut(far, WHOLE_PATCH, (cut_request){.cells = 10});
    assert_within(totals.measure, 1.8 * 2.7 - M_PI / 4, 1e-10);
    assert_true(totals.least_share > 1e-6);
    iso_geometry_free(far);
}

static void curves_chain_in_any_order(void **state)
{
    (void)state;
    const double arch[] = {0.1, 0.3, 0.5, 1.1, 0.9, 0.3}, left[] = {0.5, 0.1, 0.3, 0.2, 0.1, 0.3 + 1e-12};
    const double right[] = {0.5, 0.1, 0.9, 0.3};
    const iso_patch_spec curves[] = {bezier(2, arch, NULL), bezier(2, left, NULL), bezier(1, right, NULL)};
    for (int first = 0; first < 3; first++) {
        const iso_patch_spec turned[] = {curves[first], curves[(first + 1) % 3], curves[(first + 2) % 3]};
        assert_within(inside(chain(turned, 3), 1 + 4 * first).measure, 0.8 * 0.4 * 2 / 3 + 0.08, 1e-11);
    }
}

static void curves_may_be_periodic_or_have_cusps(void **state)
{
    (void)state;
    /* The quadratic spline of a square cuts a third of an eighth from each corner. */
    const double knots[] = {0, 1, 2, 3, 4, 5, 6, 7, 8};
    const double diamond[] = {0.5, 0.1, 0.9, 0.5, 0.5, 0.9, 0.1, 0.5, 0.5, 0.1, 0.9, 0.5};
    const iso_patch_spec periodic = {1, 2, {2}, {9}, {knots}, 6, diamond, NULL};
    assert_within(inside(chain(&periodic, 1), 7).measure, 0.32 * 5 / 6, 1e-12);
    const double corner[] = {0.1, 0.9, 0.9, 0.9, 0.9, 0.1}, weights[] = {1, M_SQRT1_2, 1};
    const iso_patch_spec spandrel[] = {bezier(2, corner, weights), bezier(1, corner, NULL),
                                       bezier(1, corner + 2, NULL)};
    assert_within(inside(chain(spandrel, 3), 7).measure, 0.64 * (1 - M_PI / 4), 1e-12);
    /* A cubic that returns to its start covers 3/10 of the triangle of its control points. */
    const iso_patch_spec drop = bezier(3, (double[]){0.1, 0.1, 1.6, 0.3, 0.3, 1.6, 0.1, 0.1}, NULL);
    assert_within(inside(chain(&drop, 1), 4).measure, 0.3 * (2.25 - 0.04) / 2, 1e-11);
}

static void a_repeated_first_vertex_is_harmless(void **state)
{
    (void)state;
    assert_within(inside(POLYGON(0.1, 0.1, 0.9, 0.1, 0.9, 0.1, 0.9, 0.6, 0.1, 0.1), 4).measure, 0.2, 1e-15);
    assert_within(inside(POLYGON(0.1, 0.1, 0.9, 0.1, 0.9, 0.6, 0.1 + 1e-13, 0.1 - 1e-13), 4).measure, 0.2, 1e-12);
}

static void many_vertices_take_few_points(void **state)
{
    (void)state;
    enum { COUNT = 2000 };
    static double vertices[2 * COUNT];
    uint64_t seed = 4;
    const iso_loop_spec star = random_star(&seed, COUNT, (double[]){0.5, 0.5}, 0.5, vertices);
    const cut_totals totals = inside(star, 2);
    assert_within(totals.measure, polygon_moment(&star, 0, 0), 1e-12);
    assert_true(totals.points < 2 * 18 * COUNT);
}

static cut_totals side_of(iso_trim_spec trim, int side)
{
    iso_geometry *geometry = trimmed_unit(2, trim);
    const cut_totals totals = integrate_cut(geometry, side, (cut_request){.cells = 10});
    iso_geometry_free(geometry);
    return totals;
}

static void sides_keep_what_borders_the_domain(void **state)
{
    (void)state;
    const iso_trim_spec triangle = {.outer = &POLYGON(0, 0, 1, 0, 0, 0.73)};
    const iso_trim_spec disk = {.outer = &CIRCLE(0.5, 0.55, 0.5)}, hole = {HOLES(CIRCLE(0.5, 0.55, 0.5))};
    assert_within(side_of(triangle, 0).measure, 0.73, 1e-13);
    assert_int_equal(side_of(triangle, 2).inside, 10);
    assert_true(side_of(triangle, 1).measure == 0 && side_of(triangle, 3).measure == 0);
    for (int side = 0; side < 3; side++) {
        assert_true(side_of(disk, side).measure == 0);
        assert_int_equal(side_of(hole, side).inside, 10);
    }
    assert_within(side_of(disk, 3).measure, 2 * sqrt(0.25 - 0.45 * 0.45), 1e-12);
    assert_within(side_of((iso_trim_spec){HOLES(RECTANGLE(0.6, 0.25, 1, 0.5))}, 1).measure, 0.75, 1e-13);
    assert_true(side_of((iso_trim_spec){.outer = &RECTANGLE(1e-9, 0, 1, 1)}, 0).measure == 0);
    assert_int_equal(side_of((iso_trim_spec){.outer = &RECTANGLE(0, 0, 1e-9, 1)}, 0).inside, 10);
}

static void the_boundary_is_contained(void **state)
{
    (void)state;
    iso_geometry *geometry = trimmed_unit(
        2, (iso_trim_spec){.outer = &POLYGON(0.1, 0.5, 0.9, 0.55, 0.9, 0.6), HOLES(CIRCLE(0.9, 0.6, 0.02))});
    const double points[][2] = {{0.1, 0.5}, {0.5, 0.525}, {0.9, 0.58}, {0.5, 0.525 - 1e-9}, {0.895, 0.59}};
    for (int i = 0; i < 5; i++) {
        bool kept = false;
        iso_error err;
        assert_int_equal(iso_trim_contains(geometry, 0, points[i], &kept, &err), ISO_OK);
        assert_int_equal(kept, i < 3);
    }
    iso_geometry_free(geometry);
}

/* A refused trim leaves the earlier one as it was. */
static void expect_refusal(int dim, iso_trim_spec trim, const char *pointer, const char *words)
{
    iso_geometry *geometry = trimmed_unit(dim, (iso_trim_spec){.level_set = "x - 0.75"});
    iso_error err;
    assert_int_equal(iso_geometry_trim(geometry, &trim, &err), ISO_EINPUT);
    assert_string_equal(err.pointer, pointer);
    if (!strstr(err.message, words)) fail_msg("\"%s\" lacks \"%s\"", err.message, words);
    assert_within(integrate_cut(geometry, WHOLE_PATCH, (cut_request){.cells = 3}).measure, 0.75, 1e-14);
    iso_geometry_free(geometry);
}

static void expect_bad_hole(iso_loop_spec hole, const char *pointer, const char *words)
{
    char full[128];
    snprintf(full, sizeof full, "/trim/1/holes/0/%s", pointer);
    expect_refusal(2, (iso_trim_spec){.outer = &CIRCLE(0.5, 0.5, 0.4), HOLES(hole)}, full, words);
}

static void bad_trims_are_refused(void **state)
{
    (void)state;
    expect_refusal(2, (iso_trim_spec){.patch = 1}, "/trim/1/patch", "no patch 1");
    expect_refusal(3, (iso_trim_spec){.outer = &CIRCLE(0, 0, 1)}, "/trim/1/outer", "solid");
    expect_refusal(1, (iso_trim_spec){HOLES(CIRCLE(0, 0, 1))}, "/trim/1/holes", "curve");
    expect_refusal(2, (iso_trim_spec){.level_set = "x - t"}, "/trim/1/level_set", "t");
    expect_bad_hole(CIRCLE(0.5, 0.5, 0), "circle/radius", "radius is 0");
    expect_bad_hole(CIRCLE(0.5, 0.5, NAN), "circle/radius", "nan");
    expect_bad_hole(CIRCLE(INFINITY, 0.5, 1), "circle/center", "finite");
    expect_bad_hole(POLYGON(0, 0, 1, 1), "polygon", "3 vertices");
    expect_bad_hole(POLYGON(0, 0, 1, 1, NAN, 0), "polygon/2", "finite");
    expect_bad_hole(POLYGON(1, 1, 1, 1, 1, 1), "polygon", "single point");
    expect_bad_hole(POLYGON(0, 0, 1, 1, 0, 0), "polygon", "no area");
    expect_bad_hole(POLYGON(0.1, 0.1, 0.9, 0.9, 0.9, 0.1, 0.1, 0.9), "polygon", "itself at (0.5, 0.5)");
    expect_bad_hole(POLYGON(0, 0, 0.5, 0.5, 1, 1, 1, 0, 0.5, 0.5, 0, 0.8), "polygon", "itself at (0.5, 0.5)");
    expect_bad_hole(POLYGON(0, 0, 1, 0, 0, 1, 0, 0, 1, 0, 0, 1), "polygon", "itself");

    const double knot[] = {0.2, 0.2, 1.5, 1, -0.5, 1, 0.8, 0.2}, base[] = {0.8, 0.2, 0.2, 0.2};
    const iso_patch_spec curl[] = {bezier(3, knot, NULL), bezier(1, base, NULL), bezier(1, knot + 2, NULL)};
    expect_bad_hole(chain(curl, 1), "curves/0", "open: curve 0 ends at (0.8, 0.2)");
    expect_bad_hole(chain(curl, 2), "curves", "itself at (0.5, ");
    expect_bad_hole(chain(curl, 3), "curves", "after 2 of its 3 curves");
    expect_bad_hole(chain(curl, 0), "curves", "at least one");
    iso_patch_spec lifted = bezier(1, (double[]){0, 0, 0, 1, 1, 0.5}, NULL);
    lifted.space_dim = 3;
    expect_bad_hole(chain(&lifted, 1), "curves/0/control_points", "third coordinate 0.5");
    const iso_patch_spec retraced[] = {bezier(2, knot, NULL), bezier(2, knot, NULL)};
    expect_bad_hole(chain(retraced, 2), "curves", "itself");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_polygons_are_exact),
        cmocka_unit_test(degenerate_overlaps_add_up),
        cmocka_unit_test(random_circles_overlap),
        cmocka_unit_test(a_disk_has_its_moments),
        cmocka_unit_test(knot_lines_cut_no_cell),
        cmocka_unit_test(slivers_are_kept),
        cmocka_unit_test(tangents_leave_nothing_beyond),
        cmocka_unit_test(one_cell_holds_holes_and_parts),
        cmocka_unit_test(loops_may_leave_the_patch),
        cmocka_unit_test(curves_chain_in_any_order),
        cmocka_unit_test(curves_may_be_periodic_or_have_cusps),
        cmocka_unit_test(a_repeated_first_vertex_is_harmless),
        cmocka_unit_test(many_vertices_take_few_points),
        cmocka_unit_test(sides_keep_what_borders_the_domain),
        cmocka_unit_test(the_boundary_is_contained),
        cmocka_unit_test(bad_trims_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
