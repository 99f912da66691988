/* Patches: validation, evaluation, refinement, point location and folds. */
#include "core/geometry/splines/refine.h"
#include "isodyn/trim.h"
#include "tests/support/gluing.h"

static iso_patch_point at(const iso_geometry *geometry, double u, double v, double w)
{
    iso_patch_point point;
    iso_patch_evaluate(geometry->patches, NUMBERS(u, v, w), &point);
    return point;
}

static void derivatives_match_differences(void **state)
{
    (void)state;
    iso_geometry *magnet = shape_named("magnet");
    uint64_t seed = 1;
    for (int trial = 0; trial < 30; trial++) {
        const double u = iso_random(&seed), v = iso_random(&seed), w = iso_random(&seed), h = 1e-6;
        const iso_patch_point p = at(magnet, u, v, w);
        expect_close(hypot(p.x[0], p.x[1]), 1 + v, 1e-14);
        for (int a = 0; a < 3; a++) {
            const iso_patch_point ahead = at(magnet, u + h * (a == 0), v + h * (a == 1), w + h * (a == 2));
            const iso_patch_point behind = at(magnet, u - h * (a == 0), v - h * (a == 1), w - h * (a == 2));
            expect_close(p.w_gradient[a], (ahead.w - behind.w) / (2 * h), 1e-8);
            for (int c = 0; c < 3; c++)
                expect_close(p.tangent[a][c], (ahead.x[c] - behind.x[c]) / (2 * h), 1e-8);
        }
    }
    iso_geometry_free(magnet);
}

/* The blossoms of u and u^2 at the inner knots give the parabola, whatever the knots. */
static void clamping_keeps_the_map(void **state)
{
    (void)state;
    static const double knots[][9] = {
        {-3, -1, 0, 0.4, 1, 1.5, 2, 2.5, 7}, {0, 0, 0, 0, 1, 2, 2, 2, 2}, {0, 0, 0, 1, 1, 1, 2, 2, 2}};
    for (size_t k = 0; k < COUNT(knots); k++) {
        test_patch parabola = {1, {2}, .knot_count = {9}};
        memcpy(parabola.knots, knots[k], sizeof knots[k]);
        for (int i = 0; i < 6; i++) {
            parabola.points[i][0] = (knots[k][i + 1] + knots[k][i + 2]) / 2;
            parabola.points[i][1] = knots[k][i + 1] * knots[k][i + 2];
        }
        iso_geometry *geometry = geometry_of(&parabola, 1);
        const iso_patch_spec view = iso_geometry_patch(geometry, 0);
        assert_true(view.space_dim == 2 && !view.weights);
        assert_true(view.knots[0][0] == 0 && view.knots[0][3] > 0 && view.knots[0][view.knot_count[0] - 1] == 2);
        for (int i = 0; i <= 20; i++) {
            expect_close(at(geometry, i / 10.0, 0, 0).x[0], i / 10.0, 1e-14);
            expect_close(at(geometry, i / 10.0, 0, 0).x[1], i * i / 100.0, 1e-14);
        }
        iso_geometry_free(geometry);
    }
}

static double spline_at(const iso_basis *basis, const double *coefficients, double u)
{
    double values[ISO_MAX_ORDER], sum = 0;
    const int span = iso_basis_span(basis, u);
    iso_basis_evaluate(basis, span, u, values, NULL);
    for (int i = 0; i <= basis->degree; i++)
        sum += values[i] * coefficients[span - basis->degree + i];
    return sum;
}

/* Knots at the tenths: C^continuity at 0.3, and simple at the others if `fine`. */
static iso_basis tenths(int degree, int continuity, bool fine, double *knots)
{
    int n = 0;
    for (int k = 0; k <= 10; k++)
        for (int r = k % 10 == 0 ? degree + 1 : k == 3 ? degree - continuity : fine; r > 0; r--)
            knots[n++] = k / 10.0;
    return (iso_basis){degree, n - degree - 1, knots};
}

static void refinement_keeps_the_spline(void **state)
{
    (void)state;
    uint64_t seed = 2;
    for (int p = 1; p <= 6; p++) {
        for (int q = p; q <= ISO_MAX_DEGREE; q++) {
            double knots[2][40], coarse[8];
            const iso_basis from = tenths(p, p - 1, false, knots[0]), to = tenths(q, p - 1, true, knots[1]);
            for (size_t i = 0; i < COUNT(coarse); i++)
                coarse[i] = iso_random(&seed);
            double *fine = iso_refine(&from, &to, 1, 1, coarse);
            for (int i = 0; i <= 37; i++)
                expect_close(spline_at(&to, fine, i / 37.0), spline_at(&from, coarse, i / 37.0), 1e-14);
            free(fine);
        }
    }
}

static void expect_bad_patch(test_patch bad, const char *pointer, const char *words)
{
    iso_geometry *geometry;
    iso_error err;
    expect_refusal(try_geometry((test_patch[]){rectangle(0, 0, 1, 1), bad}, 2, &geometry, &err), &err, pointer, words);
    assert_null(geometry);
}

static void bad_patches_are_refused_at_their_field(void **state)
{
    (void)state;
    const test_patch good = rectangle(1, 0, 2, 1);
    test_patch bad = good;
    bad.knots[1][2] = -0.5;
    expect_bad_patch(bad, "/patches/1/knots/1/2", "-0.5 follows 0");
    bad.knots[1][2] = 0;
    expect_bad_patch(bad, "/patches/1/knots/1", "empty parameter range");
    bad = good;
    bad.degree[0] = 2;
    expect_bad_patch(bad, "/patches/1/knots/0", "at least 6 knots");
    bad.degree[0] = 0;
    expect_bad_patch(bad, "/patches/1/degree/0", "is 0");
    bad = good;
    bad.weights[3] = -2;
    expect_bad_patch(bad, "/patches/1/weights/3", "-2");
    bad.points[2][1] = NAN;
    expect_bad_patch(bad, "/patches/1/control_points/2/1", "nan");
    bad = good;
    add_linear_knots(&bad, 0, 2, NUMBERS(0.5, 0.5));
    bad.points[2][0] += 0.01;
    expect_bad_patch(bad, "/patches/1/knots/0/2", "discontinuous");
    bad = good;
    bad.dim = 1;
    expect_bad_patch(bad, "/patches/1/degree", "the same number");
}

static void points_are_located(void **state)
{
    (void)state;
    static const char *const names[] = {"magnet", "plate-with-hole", "disk", "annulus", "stretched-square"};
    uint64_t seed = 3;
    for (size_t k = 0; k < COUNT(names); k++) {
        iso_geometry *geometry = shape_named(names[k]);
        for (int trial = 0; trial < 300; trial++) {
            double u[3], found[3] = {0};
            for (int a = 0; a < 3; a++) { /* often on a side, a corner or the middle knot, or very near one */
                const double t = iso_random(&seed), kind = iso_random(&seed), mark = floor(3 * t) / 2;
                u[a] = kind < 0.3 ? mark : kind < 0.5 ? fabs(mark - 1e-3 * t) : t;
            }
            const iso_patch_point point = at(geometry, u[0], u[1], u[2]);
            expect_close(iso_patch_locate(geometry->patches, point.x, found), 0, 1e-11);
            expect_close(iso_vec_distance(at(geometry, found[0], found[1], found[2]).x, point.x), 0, 1e-11);
        }
        iso_geometry_free(geometry);
    }
}

static void outside_points_get_their_distance(void **state)
{
    (void)state;
    iso_geometry *ring = shape_named("annulus");
    uint64_t seed = 4;
    for (int trial = 0; trial < 200; trial++) {
        const double radius = 0.2 + 6 * iso_random(&seed), angle = 7 * iso_random(&seed), z = trial % 2;
        double u[2];
        const double distance =
            iso_patch_locate(ring->patches, NUMBERS(radius * cos(angle), radius * sin(angle), z), u);
        expect_close(distance, hypot(fmax(0, fabs(radius - 1.5) - 0.5), z), 1e-9);
    }
    iso_geometry_free(ring);
}

/* x' = (u - centre)^2 - depth, so the cubic doubles back exactly when depth > 0, over a width of 2 sqrt(depth).
 * It is extruded to `dim` directions, and tilted out of its own space if `tilt` is not 0. */
static test_patch kinked(int dim, double centre, double depth, double tilt)
{
    test_patch patch = parallelepiped(dim, NUMBERS(0, 0, 0), (const double[][3]){{0}, {0}, {0}});
    const double slopes[3] = {centre * centre, centre * (centre - 1), (1 - centre) * (1 - centre)};
    patch.degree[0] = 3;
    patch.knot_count[0] = 8;
    memcpy(patch.knots[0], NUMBERS(0, 0, 0, 0, 1, 1, 1, 1), 8 * sizeof(double));
    for (int i = 0; i < 2 << dim; i++) {
        const double x = i % 4 ? patch.points[i - 1][0] + (slopes[i % 4 - 1] - depth) / 3 : 0;
        memcpy(patch.points[i], NUMBERS(x, i >> 2 & 1, (i >> 3) + tilt * x), sizeof patch.points[i]);
    }
    return patch;
}

static void small_folds_are_found(void **state)
{
    (void)state;
    uint64_t seed = 6;
    for (int trial = 0; trial < 100; trial++) {
        const int dim = 1 + trial % 5 % 3;
        const double centre = 0.03 + 0.94 * iso_random(&seed), tilt = trial % 5 < 3 ? 0 : 0.7;
        const test_patch folded = kinked(dim, centre, 1e-5, tilt), sound = kinked(dim, centre, -1e-5, tilt);
        expect_no_space(geometry_of(&folded, 1), uniform_spec(2, 2), "/geometry/patches/0", "Jacobian");
        free_space(space_of(geometry_of(&sound, 1), uniform_spec(2, 2)));
    }
}

/* A unit square or cube with one corner, or edge, pushed in to (reach, reach). With s the sum of the first two
 * parameters, counted from the opposite corner, its Jacobian is 1 - (1 - reach) s. */
static test_patch dented(int dim, int corner, double reach, double tilt)
{
    test_patch patch = parallelepiped(dim, NUMBERS(0, 0, 0), (const double[][3]){{1}, {0, 1}, {0, 0, 1}});
    for (int i = 0; i < 1 << dim; i++) {
        for (int c = 0; c < 2 && i % 4 == corner; c++)
            patch.points[i][c] = corner >> c & 1 ? reach : 1 - reach;
        patch.points[i][2] += tilt * patch.points[i][0];
    }
    return patch;
}

/* The folded share is (2 - 1 / (1 - reach))^2 / 2: 2e-4 for the first reach, and 3e-3 for the second. */
static void shallow_folds_pass_with_a_warning(void **state)
{
    (void)state;
    for (int trial = 0; trial < 12; trial++) {
        const int dim = trial < 8 ? 2 : 3, corner = trial % 4;
        const double tilt = trial < 4 ? 0.7 : 0;
        const test_patch shallow = dented(dim, corner, 0.495, tilt), deep = dented(dim, corner, 0.48, tilt);
        iso_space *space = space_of(geometry_of(&shallow, 1), uniform_spec(2, 2));
        assert_int_equal(space->patches[0].orientation, 1);
        assert_true(has_warning(&space->warnings, "shallow-fold", corner & 1 ? "parameters (0.9" : "parameters (0.0"));
        free_space(space);
        expect_no_space(geometry_of(&deep, 1), uniform_spec(2, 2), "/geometry/patches/0", "Jacobian");
    }
}

static void creases_pass_but_reversals_and_degenerate_maps_do_not(void **state)
{
    (void)state;
    test_patch vee = {1, {1}, {5}, {{0, 0, 0.5, 1, 1}}, .points = {{0, 0, 0}, {1, 1, 1}, {0, 0.3, 0}}};
    free_space(space_of(geometry_of(&vee, 1), uniform_spec(1, 1)));
    memcpy(vee.points[2], NUMBERS(0.3, 0.3, 0.3), sizeof vee.points[2]);
    expect_no_space(geometry_of(&vee, 1), uniform_spec(1, 1), "/geometry/patches/0", "Jacobian of patch 0 reverses");
    const test_patch line = parallelepiped(2, NUMBERS(1, 0, 0), (const double[][3]){{0.1, 0.2, 0.3}, {0.3, 0.6, 0.9}});
    expect_no_space(geometry_of(&line, 1), uniform_spec(1, 1), "/geometry/patches/0", "Jacobian of patch 0 is zero");
}

static void handedness_is_reported(void **state)
{
    (void)state;
    const test_patch patches[] = {rectangle(0, 0, 1, 1), rectangle(2, 0, 1, 1)};
    iso_space *space = space_of(geometry_of(patches, 2), uniform_spec(1, 1));
    assert_int_equal(space->geometry->space_dim, 2);
    assert_int_equal(space->patches[0].orientation, 1);
    assert_int_equal(space->patches[1].orientation, -1);
    free_space(space);
}

/* The Jacobian of this dart is 1 - 0.7 (u + v). */
static void a_fold_that_is_trimmed_away_passes(void **state)
{
    (void)state;
    test_patch dart = rectangle(0, 0, 1, 1);
    dart.points[3][0] = dart.points[3][1] = 0.3;
    for (int reaches_fold = 0; reaches_fold < 2; reaches_fold++) {
        iso_geometry *geometry = geometry_of(&dart, 1);
        const iso_loop_spec loop = {ISO_LOOP_CIRCLE, .center = {0.5, 0.5}, .radius = reaches_fold ? 0.49 : 0.25};
        iso_error err;
        expect_ok(iso_geometry_trim(geometry, &(iso_trim_spec){.outer = &loop}, &err), &err);
        if (reaches_fold)
            expect_no_space(geometry, uniform_spec(2, 4), "/geometry/patches/0", "Jacobian");
        else
            free_space(space_of(geometry, uniform_spec(2, 4)));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(derivatives_match_differences),
        cmocka_unit_test(clamping_keeps_the_map),
        cmocka_unit_test(refinement_keeps_the_spline),
        cmocka_unit_test(bad_patches_are_refused_at_their_field),
        cmocka_unit_test(points_are_located),
        cmocka_unit_test(outside_points_get_their_distance),
        cmocka_unit_test(small_folds_are_found),
        cmocka_unit_test(shallow_folds_pass_with_a_warning),
        cmocka_unit_test(creases_pass_but_reversals_and_degenerate_maps_do_not),
        cmocka_unit_test(handedness_is_reported),
        cmocka_unit_test(a_fold_that_is_trimmed_away_passes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
