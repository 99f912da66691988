/* Meshes cover the right measure, have the right borders, and sample fields correctly. */
#include "core/discretisation/glued/drawing/mesh.h"
#include "tests/support/trimmed.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    iso_geometry *geometry;
    iso_space *space;
    iso_mesh *mesh;
    iso_mesh_info info;
} drawing;

enum { ANY_SIDE = -3 };

/* Takes the geometry over. */
static drawing draw(iso_geometry *geometry, int subdivisions, iso_mesh_spec spec)
{
    const iso_model_spec model = {.discretization = {.degree = {2, 2, 2},
                                                     .subdivisions = {subdivisions, subdivisions, subdivisions},
                                                     .regularity = {ISO_SMOOTHEST, ISO_SMOOTHEST, ISO_SMOOTHEST},
                                                     .rational = geometry->patches[0].rational}};
    drawing d = {.geometry = geometry};
    iso_error err;
    if (iso_space_create(geometry, &model, 1e8, &d.space, &err) != ISO_OK ||
        iso_space_number(d.space, &err) != ISO_OK || iso_mesh_of_space(d.space, 2, &spec, &d.mesh, &err) != ISO_OK)
        fail_msg("%s", err.message);
    d.info = iso_mesh_describe(d.mesh);
    return d;
}

static void discard(drawing *d)
{
    iso_mesh_free(d->mesh);
    iso_space_free(d->space);
    iso_geometry_free(d->geometry);
}

static double triple(const double a[3], const double b[3], const double c[3])
{
    double sum = 0;
    for (int i = 0; i < 3; i++)
        sum += a[i] * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3]);
    return sum;
}

/* Signed for tetrahedra, and for triangles, which lie in the plane z = 0. */
static double simplex_measure(const drawing *d, const int *points, int corners)
{
    double e[3][3] = {{0}, {0}, {0, 0, 1}};
    for (int k = 1; k < corners; k++)
        for (int c = 0; c < 3; c++)
            e[k - 1][c] = d->info.points[3 * points[k] + c] - d->info.points[3 * points[0] + c];
    if (corners < 3) return corners == 1 ? 1 : hypot(e[0][0], e[0][1]);
    return triple(e[0], e[1], e[2]) / (corners == 3 ? 2 : 6);
}

static double measure_of(const drawing *d, const iso_cells *cells, int side)
{
    double total = 0;
    for (size_t i = 0; i < cells->count; i++) {
        const double measure = simplex_measure(d, cells->points + i * cells->corners, cells->corners);
        assert_true(measure > 0);
        if (side == ANY_SIDE || cells->side[i] == side) total += measure;
    }
    return total;
}

/* By the divergence theorem: right only if the skin is closed and faces outwards. */
static double enclosed_volume(const drawing *d)
{
    double volume = 0;
    for (size_t i = 0; i < d->info.cells.count; i++) {
        const int *corner = d->info.cells.points + 3 * i;
        double p[3][3];
        for (int k = 0; k < 9; k++)
            p[k / 3][k % 3] = d->info.points[3 * corner[k / 3] + k % 3] + 1 + k % 3;
        volume += triple(p[0], p[1], p[2]) / 6;
    }
    return volume;
}

static void boxes_have_their_sides(void **state)
{
    (void)state;
    for (int dim = 1; dim <= 3; dim++) {
        drawing d = draw(identity_patch(dim, 1, 3), 3, (iso_mesh_spec){.max_points = 2000});
        assert_int_equal(d.info.cells.corners, dim + 1);
        assert_within(measure_of(&d, &d.info.cells, ISO_NO_SIDE), pow(2, dim), 1e-11);
        for (int side = 0; side < 2 * dim; side++)
            assert_within(measure_of(&d, &d.info.borders, side), dim == 3 ? 0 : dim, 1e-13);
        discard(&d);
    }
    drawing d = draw(identity_patch(3, 1, 3), 3, (iso_mesh_spec){.skin = true});
    assert_within(enclosed_volume(&d), 8, 1e-11);
    for (size_t k = 0; k < 3 * d.info.cells.count; k++) {
        const int side = d.info.cells.side[k / 3];
        assert_within(d.info.points[3 * d.info.cells.points[k] + side / 2], side % 2 ? 3 : 1, 1e-14);
    }
    discard(&d);
}

static void polygons_are_covered_exactly(void **state)
{
    (void)state;
    uint64_t seed = 6;
    for (int trial = 0; trial < 30; trial++) {
        double vertices[2 * 34], perimeter = 0;
        const iso_loop_spec star = random_star(&seed, 5 + trial, (double[]){0.5, 0.5}, 0.5, vertices);
        for (size_t i = 0, j = star.count - 1; i < star.count; j = i++)
            perimeter += hypot(vertices[2 * i] - vertices[2 * j], vertices[2 * i + 1] - vertices[2 * j + 1]);
        drawing d = draw(trimmed_unit(2, (iso_trim_spec){HOLES(star)}), 4, (iso_mesh_spec){.max_points = 1000});
        assert_within(measure_of(&d, &d.info.cells, ANY_SIDE), 1 - polygon_moment(&star, 0, 0), 1e-11);
        assert_within(measure_of(&d, &d.info.borders, ISO_CUT_SIDE), perimeter, 1e-11);
        assert_within(measure_of(&d, &d.info.borders, ANY_SIDE), perimeter + 4, 1e-11);
        discard(&d);
    }
}

static void notches_and_tiny_holes_are_drawn(void **state)
{
    (void)state;
    const iso_trim_spec trim = {HOLES(RECTANGLE(0.3, -1, 0.6123, 0.4), CIRCLE(0.7231, 0.6617, 1e-4)),
                                .level_set = "y - 0.9123"};
    drawing d = draw(trimmed_unit(2, trim), 10, (iso_mesh_spec){0});
    assert_within(measure_of(&d, &d.info.cells, ANY_SIDE), 0.9123 - 0.3123 * 0.4 - M_PI * 1e-8, 1e-10);
    assert_within(measure_of(&d, &d.info.borders, ISO_CUT_SIDE), 1 + 0.8 + 0.3123 + 2e-4 * M_PI, 1e-6);
    const double sides[] = {0.9123, 0.9123, 1 - 0.3123, 0};
    for (int side = 0; side < 4; side++)
        assert_within(measure_of(&d, &d.info.borders, side), sides[side], 1e-10);
    discard(&d);
}

static void level_sets_are_cut_on_the_boundary(void **state)
{
    (void)state;
    const iso_trim_spec ball = {.level_set = "x^2 + y^2 + z^2 - 0.64"};
    const double measures[] = {0, 0.8, M_PI * 0.64 / 4, M_PI * 0.512 / 6};
    for (int dim = 1; dim <= 3; dim++) {
        drawing d = draw(trimmed_unit(dim, ball), 10, (iso_mesh_spec){.max_points = 20000});
        assert_within(measure_of(&d, &d.info.cells, ANY_SIDE) / measures[dim], 1, 0.005);
        discard(&d);
    }
    drawing d = draw(trimmed_unit(3, ball), 10, (iso_mesh_spec){.skin = true});
    assert_within(enclosed_volume(&d) / measures[3], 1, 0.002);
    for (size_t k = 0; k < 3 * d.info.cells.count; k++) {
        const double *x = d.info.points + 3 * d.info.cells.points[k];
        const int side = d.info.cells.side[k / 3];
        assert_within(side == ISO_CUT_SIDE ? hypot(hypot(x[0], x[1]), x[2]) - 0.8 : x[side / 2], 0, 1e-9);
    }
    discard(&d);
    d = draw(trimmed_unit(3, (iso_trim_spec){.level_set = "x * (x - 0.3)"}), 10, (iso_mesh_spec){.skin = true});
    assert_within(enclosed_volume(&d), 0.3, 1e-11);
    discard(&d);
}

/* A left-handed quarter ring, between the radii 1 and 2, in one element. */
static iso_geometry *quarter_ring(void)
{
    const double arc[] = {0, 0, 0, 1, 1, 1}, points[] = {1, 0, 1, 1, 0, 1, 2, 0, 2, 2, 0, 2};
    const double weights[] = {1, M_SQRT1_2, 1, 1, M_SQRT1_2, 1};
    const iso_patch_spec spec = {2, 2, {2, 1}, {6, 4}, {arc, arc + 1}, 6, points, weights};
    iso_geometry *geometry = NULL;
    iso_error err;
    assert_int_equal(iso_geometry_from_patches(&spec, 1, &geometry, &err), ISO_OK);
    return geometry;
}

/* In the rational basis, the control points are the coefficients of x and y. */
static void a_coarse_ring_is_round_and_samples_its_own_map(void **state)
{
    (void)state;
    drawing d = draw(quarter_ring(), 1, (iso_mesh_spec){0});
    assert_within(measure_of(&d, &d.info.cells, ANY_SIDE), 0.75 * M_PI, 1e-3);
    assert_int_equal(d.space->function_count, 9);
    const double field[] = {1, 1, 0, 1.5, 1.5, 0, 2, 2, 0, 0, 1, 1, 0, 1.5, 1.5, 0, 2, 2};
    double *values = test_calloc(2 * d.info.point_count, sizeof *values);
    iso_mesh_sample(d.mesh, field, values);
    for (size_t k = 0; k < 2 * d.info.point_count; k++)
        assert_within(values[k], d.info.points[k / 2 * 3 + k % 2], 1e-14);
    test_free(values);
    discard(&d);
}

static void the_budget_holds(void **state)
{
    (void)state;
    const iso_trim_spec trims[] = {{0}, {.level_set = "sin(9*x) + sin(9*y) + sin(9*z) - 1"}};
    for (int k = 0; k < 6; k++) {
        const int dim = k < 2 ? 2 : 3;
        drawing d = draw(trimmed_unit(dim, trims[k % 2]), dim == 2 ? 300 : 50, (iso_mesh_spec){5000, k >= 4});
        assert_in_range(d.info.point_count, 1500, 5000);
        discard(&d);
    }
}

static void a_file_that_cannot_be_written_is_reported(void **state)
{
    (void)state;
    drawing d = draw(identity_patch(1, 0, 1), 2, (iso_mesh_spec){0});
    iso_error err;
    assert_int_equal(iso_mesh_write_vtk(d.mesh, "no such folder/mesh.vtu", NULL, NULL, 0, &err), ISO_EIO);
    assert_non_null(strstr(err.message, "no such folder/mesh.vtu"));
    assert_int_equal(iso_write_vtk_series("no such folder/series.pvd", NULL, NULL, 0, &err), ISO_EIO);
    discard(&d);
}

static void names_stay_text_in_a_file(void **state)
{
    (void)state;
    FILE *file = tmpfile();
    assert_non_null(file);
    char path[32], text[512] = {0};
    snprintf(path, sizeof path, "/dev/fd/%d", fileno(file));
    iso_error err;
    assert_int_equal(iso_write_vtk_series(path, (const char *[]){"a\"/><b&\n.vtu"}, (double[]){0.5}, 1, &err), ISO_OK);
    assert_true(fread(text, 1, sizeof text - 1, file) > 0);
    assert_non_null(strstr(text, "file=\"a&#34;/&#62;&#60;b&#38; .vtu\"/>"));
    fclose(file);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(boxes_have_their_sides),
        cmocka_unit_test(polygons_are_covered_exactly),
        cmocka_unit_test(notches_and_tiny_holes_are_drawn),
        cmocka_unit_test(level_sets_are_cut_on_the_boundary),
        cmocka_unit_test(a_coarse_ring_is_round_and_samples_its_own_map),
        cmocka_unit_test(the_budget_holds),
        cmocka_unit_test(a_file_that_cannot_be_written_is_reported),
        cmocka_unit_test(names_stay_text_in_a_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
