/* Every way of assembling and storing K and M, against a plain element loop. */
#include "tests/support/element_loop.h"
#include "tests/support/numerics.h"

#include <omp.h>

static const iso_physics GRADED = {.density = "2 + sin(3*x + y*z)", .stiffness = "1 + exp(x*y - z)"};
static const iso_physics SOLID = {ISO_ELASTICITY, "2 + x*y/99", .young = "3 + cos(x + 2*y + z)",
                                  .poisson = "0.3 + sin(x)/9"};

/* The fast product, and the entries that solvers and exports are given. */
static void expect_product(iso_operator *a, const double *x, const double *expected)
{
    double *y = zeros(a->n);
    iso_operator_apply(a, x, y);
    expect_same_vector(a->n, y, expected, 1e-11);
    iso_matrix *matrix;
    iso_error err;
    expect_ok(iso_operator_to_matrix(a, 0, NULL, &matrix, &err), &err);
    iso_matrix_apply(matrix, x, y);
    expect_same_vector(a->n, y, expected, 1e-11);
    iso_matrix_free(matrix);
    free(y);
}

/* `storage` is that of K. Frees the geometry. */
static void expect_element_loop(iso_geometry *geometry, iso_model_spec spec, iso_physics physics, const char *storage)
{
    spec.physics = physics;
    iso_model *model = model_of(geometry, spec);
    const iso_model_info info = iso_model_describe(model);
    assert_string_equal(info.storage, storage);
    assert_int_equal(info.threads,
                     iso_min(spec.resources.threads, iso_min(omp_get_num_procs(), omp_get_thread_limit())));
    uint64_t seed = info.dofs;
    double *x = random_vector(&seed, info.dofs), *stiffness_x = zeros(info.dofs), *mass_x = zeros(info.dofs);
    assert_within(element_loop(model, x, stiffness_x, mass_x), info.measure, 1e-11 * info.measure);
    expect_product(model->stiffness, x, stiffness_x);
    expect_product(model->mass, x, mass_x);
    free(x);
    free(stiffness_x);
    free(mass_x);
    free_model(model);
}

static iso_model_spec random_spec(uint64_t *seed, int dim, int least_degree, int most_degree)
{
    const iso_condition *conditions[] = {NULL, &U0_FIXED, &ALL_FIXED};
    iso_model_spec spec = spec_of(1, 1, conditions[random_between(seed, 0, 2)]);
    iso_discretization *d = &spec.discretization;
    for (int a = 0; a < dim; a++) {
        d->degree[a] = random_between(seed, least_degree, most_degree);
        d->subdivisions[a] = random_between(seed, 1, dim == 3 ? 2 : 5);
        d->regularity[a] = random_between(seed, ISO_SMOOTHEST, d->degree[a] - 1);
        d->quadrature[a] = d->degree[a] + random_between(seed, 1, 2);
    }
    return spec;
}

static void curves_surfaces_and_solids(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int trial = 0; trial < 48; trial++) {
        const int dim = 1 + trial % 3, space_dim = random_between(&seed, dim, 3);
        const bool rational = trial % 4 > 1;
        iso_model_spec spec = random_spec(&seed, dim, trial % 4 == 3 ? 2 : 1, dim == 3 ? 3 : ISO_MAX_DEGREE);
        spec.discretization.rational = trial % 4 == 3;
        spec.resources.ignore_separability = dim == 1;
        expect_element_loop(random_patch(&seed, dim, space_dim, rational), spec, GRADED, "stencil");
    }
}

static void every_degree_with_every_set_of_kernels(void **state)
{
    (void)state;
    uint64_t seed = 2;
    for (iso_kernel_set set = ISO_KERNELS_AVX512; set <= ISO_KERNELS_PORTABLE; set++) {
        iso_error err;
        if (iso_machine_init(&(iso_machine){0}, &(iso_resources){.kernels = set}, &err) != ISO_OK) continue;
        for (int degree = 1; degree <= ISO_MAX_DEGREE; degree++) {
            iso_model_spec spec = spec_of(degree, 3, NULL);
            spec.resources.kernels = set;
            expect_element_loop(random_patch(&seed, 2, 2, true), spec, degree % 2 ? GRADED : SOLID, "stencil");
            expect_element_loop(shape_named("annulus"), spec, (iso_physics){0}, "kronecker");
        }
    }
    expect_element_loop(shape_named("cube"), spec_of(ISO_MAX_DEGREE, 1, NULL), SOLID, "stencil");
}

static void elasticity(void **state)
{
    (void)state;
    uint64_t seed = 3;
    const iso_condition roller = {.selector_count = 1, .on = ON_SIDE(3), .components = 2};
    for (int trial = 0; trial < 12; trial++) {
        const int dim = 2 + trial % 2;
        iso_model_spec spec = random_spec(&seed, dim, 2, dim == 3 ? 2 : 5);
        iso_physics physics = SOLID;
        physics.plane_stress = trial % 4 == 0;
        spec.discretization.rational = trial % 3 == 0;
        if (!spec.conditions) spec.conditions = &roller;
        spec.condition_count = 1;
        expect_element_loop(random_patch(&seed, dim, dim, true), spec, physics, "stencil");
    }
}

static void separable_problems(void **state)
{
    (void)state;
    static const char *const shapes[] = {"interval", "square", "cube", "box", "magnet"};
    const iso_physics product = {.density = "(1 + x)*(2 + y^2)*exp(z)", .stiffness = "(2 + sin(x))*(1 + y)"};
    uint64_t seed = 4;
    for (int trial = 0; trial < 20; trial++) {
        iso_geometry *geometry = shape_named(shapes[trial % 5]);
        expect_element_loop(geometry, random_spec(&seed, geometry->dim, 2, geometry->dim == 3 ? 4 : ISO_MAX_DEGREE),
                            trial % 5 < 4 ? product : (iso_physics){0}, "kronecker");
    }
}

/* Neither a faint term nor a small inclusion may be lost to a search for separability. */
static void nearly_separable_problems(void **state)
{
    (void)state;
    static const char *const coefficients[] = {"1 + 1e-8*sin(40*x*y)", "hypot(x - 0.37, y - 0.61) < 0.02 ? 9 : 1"};
    for (size_t k = 0; k < COUNT(coefficients); k++)
        expect_element_loop(shape_named("square"), spec_of(2, 24, NULL),
                            (iso_physics){.density = coefficients[k], .stiffness = coefficients[0]}, "stencil");
}

static void several_patches_seams_and_poles(void **state)
{
    (void)state;
    expect_element_loop(shape_named("patch-grid"), spec_of(3, 2, &ALL_FIXED), GRADED, "stencil");
    expect_element_loop(shape_named("plate-with-hole-two-patches"), spec_of(4, 3, &U0_FIXED), SOLID, "stencil");
    expect_element_loop(shape_named("twisted-box"), spec_of(2, 3, &U0_FIXED), SOLID, "stencil");
    expect_element_loop(shape_with("annulus", (iso_parameter){"radii", 2, {0, 1}}), spec_of(3, 3, NULL), SOLID,
                        "stencil");
    expect_element_loop(shape_with("patch-grid", (iso_parameter){"patches", 2, {2, 2}}), spec_of(2, 22, &U0_FIXED),
                        (iso_physics){0}, "kronecker");
    for (int k = 0; k < 2; k++) /* so many and so small that they are summed */
        expect_element_loop(shape_with("patch-grid", (iso_parameter){"patches", 2, {9, 8}}), spec_of(2, 1, &U0_FIXED),
                            k ? SOLID : GRADED, "stencil");
}

static void cut_cells(void **state)
{
    (void)state;
    uint64_t seed = 5;
    for (int trial = 0; trial < 12; trial++) {
        double area;
        iso_model_spec spec = spec_of(1 + trial % 4, random_between(&seed, 3, 12), NULL);
        expect_element_loop(random_trim(&seed, &area), spec, trial % 3 ? GRADED : SOLID, "stencil");
    }
    for (int dim = 1; dim <= 3; dim++) {
        iso_geometry *geometry = random_patch(&seed, dim, dim, true);
        apply_trim(geometry, (iso_trim_spec){.level_set = "x^2 + y^2 + z^2 - 0.6"});
        iso_model_spec spec = spec_of(2, dim == 3 ? 1 : 4, &U0_FIXED);
        spec.discretization.rational = true;
        expect_element_loop(geometry, spec, dim == 3 ? SOLID : GRADED, "stencil");
    }
}

/* Each has over 20,000 Gauss points or many patches, and a product long enough to be shared. */
static void two_threads(void **state)
{
    (void)state;
    uint64_t seed = 6;
    double area;
    const struct {
        iso_geometry *geometry;
        int degree, subdivisions;
        iso_physics physics;
        const char *storage;
    } cases[] = {{random_patch(&seed, 2, 3, true), 2, 45, GRADED, "stencil"},
                 {random_patch(&seed, 3, 3, false), 2, 5, SOLID, "stencil"},
                 {shape_named("annulus"), 2, 61, {0}, "kronecker"},
                 {shape_named("magnet"), 2, 17, {0}, "kronecker"},
                 {shape_named("patch-grid"), 2, 13, SOLID, "stencil"},
                 {random_trim(&seed, &area), 2, 91, ELASTIC, "stencil"}};
    for (size_t k = 0; k < COUNT(cases); k++) {
        iso_model_spec spec = spec_of(cases[k].degree, cases[k].subdivisions, k < 5 ? &ALL_FIXED : NULL);
        spec.resources.threads = 2;
        expect_element_loop(cases[k].geometry, spec, cases[k].physics, cases[k].storage);
    }
}

static void gauss_rules_are_exact(void **state)
{
    (void)state;
    for (int n = 1; n <= ISO_MAX_GAUSS; n++) {
        double points[ISO_MAX_GAUSS], weights[ISO_MAX_GAUSS];
        iso_gauss(n, points, weights);
        for (int power = 0; power < 2 * n; power++) {
            double sum = 0;
            for (int q = 0; q < n; q++)
                sum += weights[q] * pow(points[q], power);
            assert_within(sum, 1.0 / (power + 1), 1e-14);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(curves_surfaces_and_solids),
                                       cmocka_unit_test(every_degree_with_every_set_of_kernels),
                                       cmocka_unit_test(elasticity),
                                       cmocka_unit_test(separable_problems),
                                       cmocka_unit_test(nearly_separable_problems),
                                       cmocka_unit_test(several_patches_seams_and_poles),
                                       cmocka_unit_test(cut_cells),
                                       cmocka_unit_test(two_threads),
                                       cmocka_unit_test(gauss_rules_are_exact)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
