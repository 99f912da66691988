/* Every kind of solver undoes a product, on one thread and on two. */
#include "tests/support/numerics.h"

/* The error is measured in the norm of P, which is what a cut cell's tiny entries leave well posed. */
static void expect_inverse(iso_operator *p, iso_solver *solver, uint64_t *seed)
{
    const size_t n = p->n;
    double *x = random_vector(seed, n), *b = zeros(n), *solution = random_vector(seed, n);
    iso_operator_apply(p, x, b);
    const double size = iso_dot(n, x, b);
    assert_true(solver->solve(solver, b, solution));
    iso_add(n, -1, x, solution);
    iso_operator_apply(p, solution, b);
    assert_within(sqrt(fabs(iso_dot(n, solution, b)) / size), 0, 1e-9);
    free(x);
    free(b);
    free(solution);
}

/* Frees the geometry. */
static void expect_solver(const char *kind, iso_geometry *geometry, iso_model_spec spec, const char *mass,
                          double solves)
{
    uint64_t seed = 1;
    for (spec.resources.threads = 1; spec.resources.threads <= 2; spec.resources.threads++) {
        iso_model *model = model_of(geometry, spec);
        int bands[ISO_MAX_DIM];
        iso_operator *p;
        iso_solver *solver;
        iso_error err;
        expect_ok(iso_mass_bands(mass, model->dim, bands, &err), &err);
        expect_ok(iso_model_lump(model, bands, &p, &err), &err);
        expect_ok(iso_solver_create(p, solves, &solver, &err), &err);
        assert_string_equal(solver->name, kind);
        expect_inverse(p, solver, &seed);
        expect_inverse(p, solver, &seed); /* nothing is left over from the first */
        iso_solver_free(solver);
        iso_operator_free(p);
        iso_model_free(model);
    }
    iso_geometry_free(geometry);
}

static iso_model_spec elastic_spec(int degree, int subdivisions)
{
    iso_model_spec spec = spec_of(degree, subdivisions, &U0_FIXED);
    spec.physics = ELASTIC;
    return spec;
}

static void diagonal(void **state)
{
    (void)state;
    expect_solver("diagonal", shape_named("disk"), spec_of(2, 71, &ALL_FIXED), "row-sum", 1e4);
    expect_solver("diagonal", shape_with("annulus", (iso_parameter){"radii", 2, {0, 1}}), spec_of(3, 3, NULL),
                  "row-sum", 1e4);
}

static void kronecker(void **state)
{
    (void)state;
    expect_solver("kronecker", shape_named("interval"), spec_of(8, 37, NULL), "consistent", 1e4);
    expect_solver("kronecker", shape_named("square"), spec_of(3, 91, &U0_FIXED), "block-1", 1e4);
    expect_solver("kronecker", shape_named("magnet"), spec_of(2, 17, &ALL_FIXED), "consistent", 1e4);
    expect_solver("kronecker", shape_named("cube"), elastic_spec(3, 2), "banded-2", 1e4);
}

static void bands(void **state)
{
    (void)state;
    uint64_t seed = 2;
    expect_solver("band", random_patch(&seed, 2, 2, true), spec_of(3, 45, &ALL_FIXED), "block-1", 1e4);
    expect_solver("band", random_patch(&seed, 3, 3, true), elastic_spec(2, 3), "hierarchical-1", 1e4);
    expect_solver("band", random_patch(&seed, 3, 3, true), spec_of(2, 5, NULL), "hierarchical-2", 1e4);
    expect_solver("band", shape_named("rotated-square"), spec_of(3, 50, NULL), "block-1", 1e4);
}

static void bands_with_a_schur_complement(void **state)
{
    (void)state;
    expect_solver("band+schur", shape_named("plate-with-hole-two-patches"), spec_of(3, 61, NULL), "block-1", 1e4);
    expect_solver("band+schur", shape_named("patch-grid"), elastic_spec(3, 15), "block-1", 1e4);
    expect_solver("band+schur", shape_named("annulus"), spec_of(3, 20, &ALL_FIXED), "block-1", 1e4);
}

static void sparse_cholesky(void **state)
{
    (void)state;
    expect_solver("cholmod", shape_named("rotated-square"), spec_of(2, 60, NULL), "consistent", 1e4);
    expect_solver("cholmod", trimmed_unit(3, (iso_trim_spec){.level_set = "x - 0.93"}), spec_of(2, 8, NULL),
                  "consistent", 1e4);
}

static void conjugate_gradients(void **state)
{
    (void)state;
    uint64_t seed = 3;
    expect_solver("pcg", random_patch(&seed, 2, 2, true), spec_of(3, 40, &ALL_FIXED), "consistent", 2);
    expect_solver("pcg", random_patch(&seed, 3, 3, false), elastic_spec(2, 4), "consistent", 2);
    expect_solver("pcg", shape_named("twisted-box"), spec_of(2, 9, NULL), "consistent", 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(diagonal),        cmocka_unit_test(kronecker),
        cmocka_unit_test(bands),           cmocka_unit_test(bands_with_a_schur_complement),
        cmocka_unit_test(sparse_cholesky), cmocka_unit_test(conjugate_gradients)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
