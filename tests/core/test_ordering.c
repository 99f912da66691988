/* METIS ends the process when memory runs out, so it must not be called unless there is room for it. */
#include "core/algebra/sparse/sparse.h"
#include "tests/support/numerics.h"

#include <SuiteSparse_config.h>
#include <math.h>
#include <stdlib.h>

enum { SIDE = 28, SIZE = SIDE * SIDE * SIDE };

static size_t refused_size;
static int refusals;

static void *refuse_one_size(size_t size)
{
    refusals += size == refused_size;
    return size == refused_size ? NULL : malloc(size);
}

/* The differences on a cube, whose factor is full enough for CHOLMOD to try METIS. Each row sums to 1. */
static iso_matrix *cube(void)
{
    static const int strides[] = {1, SIDE, SIDE * SIDE};
    iso_entries entries = {0};
    for (int i = 0; i < SIZE; i++) {
        iso_entries_add(&entries, i, i, 1);
        for (int a = 0; a < 3; a++) {
            if (i / strides[a] % SIDE == 0) continue;
            const int j = i - strides[a];
            iso_entries_add(&entries, i, j, -1);
            iso_entries_add(&entries, i, i, 1);
            iso_entries_add(&entries, j, j, 1);
        }
    }
    iso_matrix *matrix;
    iso_error err;
    assert_int_equal(iso_matrix_from_entries(SIZE, &entries, &matrix, &err), ISO_OK);
    return matrix;
}

static void another_ordering_is_taken_when_metis_might_not_fit(void **state)
{
    (void)state;
    static double b[SIZE], x[SIZE];
    iso_matrix *matrix = cube();
    iso_machine machine;
    iso_solver *solver;
    iso_error err;
    assert_int_equal(iso_machine_init(&machine, &(iso_resources){.threads = 1}, &err), ISO_OK);
    const size_t links = 2 * ((size_t)matrix->start[SIZE] - SIZE);
    refused_size = 2 * (10 * links + 50 * (size_t)SIZE + 4096) * sizeof(int); /* twice the bound in cholmod_core.h */
    SuiteSparse_config.malloc_func = refuse_one_size;
    assert_int_equal(iso_cholesky_solver(&machine, matrix, &solver, &err), ISO_OK);
    assert_int_equal(refusals, 1);
    for (int i = 0; i < SIZE; i++)
        b[i] = 1;
    assert_true(solver->solve(solver, b, x));
    for (int i = 0; i < SIZE; i++)
        assert_true(fabs(x[i] - 1) < 1e-12);
    iso_solver_free(solver);
    iso_matrix_free(matrix);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(another_ordering_is_taken_when_metis_might_not_fit)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
