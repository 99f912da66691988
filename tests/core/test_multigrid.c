/* The multigrid cycle of spline models, against dense solves. */
#include "core/algebra/spectra/block.h"
#include "core/discretisation/glued/multigrid.h"
#include "tests/support/numerics.h"

#include <math.h>
#include <stdlib.h>

static const char *const GLUED_SHAPES[] = {"patch-grid", "twisted-box", "plate-with-hole", "annulus"};

static iso_model *random_model(uint64_t *seed, int trial)
{
    const bool glued = trial % 3 == 0;
    const int dim = 2 + trial % 2;
    iso_geometry *geometry = glued ? shape_named(GLUED_SHAPES[trial / 3 % 4]) : random_patch(seed, dim, dim, true);
    const int subdivisions = geometry->dim == 3 || geometry->patch_count > 4 ? 3 : random_between(seed, 5, 7);
    iso_model_spec spec = spec_of(2, subdivisions, trial % 4 < 2 ? NULL : glued ? &ALL_FIXED : &U0_FIXED);
    if (geometry->dim == 2 && trial % 5 < 3) spec.physics = ELASTIC;
    spec.discretization.rational = !glued && trial % 4 == 2;
    spec.physics.density = "1 + x * x";
    return model_of(geometry, spec);
}

static iso_solver *cycle_of(iso_model *model, double shift)
{
    iso_solver *cycle;
    iso_error err;
    expect_ok(iso_glued_preconditioner(model, shift, &cycle, &err), &err);
    return cycle;
}

static void the_block_iteration_finds_the_lowest_modes_with_a_cycle(void **state)
{
    (void)state;
    enum { WANTED = 8, MOST_TURNS = 30 };
    uint64_t seed = 3;
    for (int trial = 0; trial < 12; trial++) {
        iso_error err;
        iso_model *model = random_model(&seed, trial);
        iso_method *method = method_of(model, "consistent");
        iso_pencil *pencil = &method->pencil;
        iso_solver *cycle = cycle_of(model, iso_eigen_shift(pencil));
        iso_modes modes = {.machine = pencil->machine, .n = pencil->n};
        double *expected = undeflated_spectrum(method, NULL);
        const long before = pencil->iterations;
        expect_ok(iso_block_lowest(pencil, cycle, WANTED, 1e-8, &modes, &err), &err);
        assert_in_range(pencil->iterations - before, 1, MOST_TURNS * iso_block_width(WANTED));
        for (int k = 0; k < WANTED; k++)
            assert_within(modes.values[k], expected[k], 1e-7 * expected[WANTED - 1]);
        free(expected);
        iso_modes_release(&modes);
        iso_solver_free(cycle);
        iso_method_free(method);
        free_model(model);
    }
}

/* With the cycle B, the eigenvalues of (K B K, K) are those of B K. */
static void a_cycle_is_symmetric_and_near_the_inverse_at_any_degree_and_size(void **state)
{
    (void)state;
    static const int SIZES[][2] = {{2, 4}, {2, 9}, {3, 7}, {5, 6}};
    for (size_t trial = 0; trial < COUNT(SIZES); trial++) {
        uint64_t seed = 4;
        iso_model *model =
            model_of(random_patch(&seed, 2, 2, true), spec_of(SIZES[trial][0], SIZES[trial][1], &ALL_FIXED));
        const size_t n = model->dofs;
        iso_solver *cycle = cycle_of(model, 0);
        double *k = dense_of(model->stiffness), *kbk = zeros(n * n), *transposed = zeros(n * n), *x = zeros(n);
        for (size_t j = 0; j < n; j++) {
            assert_true(cycle->solve(cycle, k + j * n, x));
            iso_operator_apply(model->stiffness, x, kbk + j * n);
        }
        for (size_t i = 0; i < n * n; i++)
            transposed[i] = kbk[i % n * n + i / n];
        expect_same_vector(n * n, transposed, kbk, 1e-9);
        double *values = dense_spectrum(n, kbk, k, NULL);
        assert_true(values[0] > 0.5 && values[n - 1] < 1.5);
        double *arrays[] = {k, kbk, transposed, x, values};
        for (size_t j = 0; j < COUNT(arrays); j++)
            free(arrays[j]);
        iso_solver_free(cycle);
        free_model(model);
    }
}

/* Where the knots are nested, a coarse function is a fine one too, and has the same mass. The maps are affine, so both
 * quadratures are exact. */
static void prolongation_keeps_a_function(void **state)
{
    (void)state;
    uint64_t seed = 5;
    for (int degree = 1; degree <= 4; degree++) {
        iso_error err;
        const iso_condition *held = degree % 2 ? &ALL_FIXED : NULL;
        iso_model *coarse = model_of(shape_named("patch-grid"), spec_of(degree, 2, held));
        iso_model *fine = model_of(shape_named("patch-grid"), spec_of(degree, 2 * (2 + degree % 2), held));
        iso_csr transfer = {0};
        expect_ok(iso_glued_prolongation(iso_glued_of(coarse), iso_glued_of(fine), &transfer, &err), &err);
        double *x = random_vector(&seed, coarse->dofs), *y = zeros(fine->dofs), *image = zeros(fine->dofs);
        for (size_t i = 0; i < fine->dofs; i++)
            y[i] = iso_csr_row(&transfer, i, x);
        iso_operator_apply(coarse->mass, x, image);
        const double expected = iso_dot(coarse->dofs, x, image);
        iso_operator_apply(fine->mass, y, image);
        assert_within(iso_dot(fine->dofs, y, image), expected, 1e-12 * expected);
        free(x);
        free(y);
        free(image);
        iso_csr_release(&transfer);
        free_model(coarse);
        free_model(fine);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_block_iteration_finds_the_lowest_modes_with_a_cycle),
        cmocka_unit_test(a_cycle_is_symmetric_and_near_the_inverse_at_any_degree_and_size),
        cmocka_unit_test(prolongation_keeps_a_function),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
