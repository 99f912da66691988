#include "core/base/matrix.h"
#include "tests/support/gluing.h"

#include <stdio.h>
#include <unistd.h>

#define BANNER "%%MatrixMarket matrix "

static void every_form_gives_one_matrix(void **state)
{
    (void)state;
    static const char *const files[] = {
        BANNER "coordinate real symmetric\n% note\n\n3 3 4\n1 1 4\n3 1 -1\n2 2 5\n3 3 6\n",
        BANNER "coordinate integer symmetric\r\n3 3 4\r\n3 3 6\r\n1 3 -1\r\n2 2 5\r\n1 1 4",
        BANNER "Coordinate REAL general\n3 3 6\n1 1 1.5\n1 1 2.5D0\n3 1 -1\n1 3 -1\n2 2 5\n3 3 6\n",
        BANNER "array real general\n3 3\n4\n0\n-1\n0\n5\n0\n-1\n0\n6\n",
        "\ufeff" BANNER "array real symmetric\n3 3\n4 0 -1\n5 0\n6\n",
    };
    for (size_t k = 0; k < COUNT(files); k++) {
        iso_matrix *a;
        iso_error err;
        double y[3];
        expect_ok(iso_matrix_read(files[k], strlen(files[k]), &a, &err), &err);
        assert_int_equal(iso_matrix_size(a), 3);
        iso_matrix_apply(a, NUMBERS(1, 10, 100), y);
        assert_memory_equal(y, NUMBERS(-96, 50, 599), sizeof y);
        iso_matrix_free(a);
    }
}

static void bad_matrices_are_refused(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {BANNER "coordinate real general\n2 2 2\n2 1 1\n1 2 1.5\n", "entry (2, 1) is 1, but (1, 2) is 1.5"},
        {BANNER "coordinate real general\n2 2 1\n1 2 3\n", "not symmetric"},
        {BANNER "coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1\n", "has both (2, 1) and (1, 2)"},
        {BANNER "coordinate complex general\n1 1 1\n1 1 1 0\n", "\"complex\""},
        {BANNER "coordinate real general\n2 3 0\n", "square"},
        {BANNER "coordinate real general\n2 2 1\n0 1 1\n", "line 3: there is no entry (0, 1)"},
        {BANNER "coordinate real general\n2 2 2\n1 1\n2 2 1\n", "line 3: expected a row"},
        {BANNER "coordinate real general\n1 1 1\n1 1 1e999\n", "finite"},
        {BANNER "coordinate real general\n2 2 1\n1 1 1\n2 2 1\n", "line 4: the file goes on"},
        {BANNER "coordinate real general\n2000000000 2000000000 1\n1 1 1\n", "most rows are empty"},
        {BANNER "coordinate real general\n2000000000 2000000000 9000000000\n1 1 1\n", "ends after 1 of"},
        {BANNER "array real general\n2000000000 2000000000\n1\n", "ends after 1 of"},
        {"2 2 0\n", "%%MatrixMarket"},
    };
    for (size_t k = 0; k < COUNT(cases); k++) {
        iso_matrix *a;
        iso_error err;
        expect_refusal(iso_matrix_read(cases[k][0], strlen(cases[k][0]), &a, &err), &err, "", cases[k][1]);
        assert_null(a);
    }
}

/* Random values of every size, with the neighbours of powers of ten and of two, where digits are hardest. */
static double awkward_value(int k, uint64_t *seed)
{
    const double r = iso_random(seed) - 0.5, exponent = floor((k % 8 == 7 ? 600 : 90) * (iso_random(seed) - 0.5));
    switch (k % 4) {
    case 0: return nextafter(pow(10, exponent), r * INFINITY);
    case 1: return nextafter(pow(2, exponent), r * INFINITY);
    case 2: return r < -0.4 ? 0 : pow(10, exponent);
    default: return r * pow(10, exponent);
    }
}

static void writing_and_reading_keeps_every_bit(void **state)
{
    (void)state;
    enum { N = 300 };
    static char text[N * N * 20];
    iso_entries entries = {0};
    iso_matrix *a, *b;
    iso_error err;
    uint64_t seed = 8;
    for (int i = 0; i < N; i++)
        for (int j = 0; j <= i; j++)
            iso_entries_add(&entries, i, j, awkward_value(j, &seed));
    expect_ok(iso_matrix_from_entries(N, &entries, &a, &err), &err);

    char path[] = P_tmpdir "/isodyn-matrix-XXXXXX";
    const int descriptor = mkstemp(path);
    expect_ok(iso_matrix_write(a, path, &err), &err);
    const ssize_t size = read(descriptor, text, sizeof text);
    close(descriptor);
    unlink(path);
    expect_ok(iso_matrix_read(text, (size_t)size, &b, &err), &err);
    assert_memory_equal(a->start, b->start, (N + 1) * sizeof *a->start);
    assert_memory_equal(a->row, b->row, a->start[N] * sizeof *a->row);
    assert_memory_equal(a->value, b->value, a->start[N] * sizeof *a->value);
    assert_int_equal(iso_matrix_write(a, P_tmpdir, &err), ISO_EIO);
    iso_matrix_free(a);
    iso_matrix_free(b);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_form_gives_one_matrix),
        cmocka_unit_test(bad_matrices_are_refused),
        cmocka_unit_test(writing_and_reading_keeps_every_bit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
