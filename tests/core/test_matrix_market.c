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
        "1 1 4\n2 2 5\n1 3 -1\n3 3 6\n",
        "** from another code\n3 3 6.0E+00\n3 1 -1.0E+00\n1 3 -1.0E+00\n1 1 4\n2 2 5",
        "3 3 4\n1 1 4\n3 1 -1\n2 2 5\n3 3 6\n",
        "1,1,4\r\n3, 1, -1\r\n2,2,5.0\r\n3,3,6\r\n",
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
        {BANNER "coordinate real general\n2 2 1\n1 2 3\n", "only the upper triangle"},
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
        {"stiffness\n", "%%MatrixMarket"},
        {"0 0 1\n", "count from 1"},
        {"1 1 1\n2000000000 1 1\n", "line 2: the matrix has 2000000000 rows"},
        {"1,1, 1,1, 5.0\n", "FORMAT=COORDINATE"},
        {"1 1 0,5\n", "with a point"},
        {"0,5\n", "with a point"},
        {"1\n2 3\n", "line 2: expected one entry"},
        {"1 1 4\n2 1 1\n1 2 1\n3 1 1\n2 3 1\n", "not symmetric"},
    };
    for (size_t k = 0; k < COUNT(cases); k++) {
        iso_matrix *a;
        iso_error err;
        expect_refusal(iso_matrix_read(cases[k][0], strlen(cases[k][0]), &a, &err), &err, "", cases[k][1]);
        assert_null(a);
    }
}

static void one_column_is_a_diagonal(void **state)
{
    (void)state;
    static const char *const files[] = {"4\n0\n6\n", BANNER "array real general\n3 1\n4\n0\n6\n",
                                        BANNER "coordinate real general\n1 3 2\n1 3 6\n1 1 4\n"};
    for (size_t k = 0; k < COUNT(files); k++) {
        iso_matrix *a;
        iso_error err;
        double y[3];
        expect_ok(iso_matrix_read(files[k], strlen(files[k]), &a, &err), &err);
        assert_int_equal(iso_matrix_size(a), 3);
        iso_matrix_apply(a, NUMBERS(1, 10, 100), y);
        assert_memory_equal(y, NUMBERS(4, 0, 600), sizeof y);
        iso_matrix_free(a);
    }
}

static void the_rounding_shows_in_the_digits(void **state)
{
    (void)state;
    const struct {
        const char *column;
        double error; /* of an entry of 2 */
    } cases[] = {{"1.055160e+06\n5.275799D-01\n", 5e-7},
                 {"35.2483\n0.0175\n", 5e-6},
                 {"0.000433\n2.021048\n", 5e-7},
                 {"0.10000000149011612\n", 0x1p-23},
                 {"0.1\n2.25\n1e6\n", 0},
                 {"4.000000e+01\n1.234500e+02\n", 0},
                 {"3145728.0\n0.078125\n", 0},
                 {"0.03333333333333333\n", 0},
                 {"1/3\n0.12345\n", 0},
                 {"0.250000\n0.100000\n", 0}};
    for (size_t k = 0; k < COUNT(cases); k++) {
        iso_matrix *a;
        iso_error err;
        expect_ok(iso_matrix_read(cases[k].column, strlen(cases[k].column), &a, &err), &err);
        if (fabs(iso_rounding_error(a->rounding, 2) - cases[k].error) > 1e-15)
            fail_msg("%s is misjudged", cases[k].column);
        iso_matrix_free(a);
    }
}

static void mutated_files_are_read_or_refused(void **state)
{
    (void)state;
    static const char *const samples[] = {
        BANNER "coordinate real general\n3 3 5\n1 1 4.12345\n3 1 -1\n1 3 -1\n2 2 5\n3 3 6\n",
        BANNER "array real symmetric\n3 3\n4 0 -1\n5 0\n6\n", "1 1 4.12345e0\n1 2 -1\n2 2 5\n2 3 -1\n3 3 6\n",
        "1,1,4\n2,1,1\n2,2,5\n", "4\n5.00001\n6\n"};
    static const char replacements[] = "0123456789-.e \n,;%";
    uint64_t seed = 3;
    int models = 0;
    for (int trial = 0; trial < 5000; trial++) {
        char text[200];
        const size_t size = (size_t)snprintf(text, sizeof text, "%s", samples[trial % COUNT(samples)]);
        for (int k = 0; k <= trial % 3; k++)
            text[(size_t)(iso_random(&seed) * (double)size)] =
                replacements[(size_t)(iso_random(&seed) * (sizeof replacements - 1))];
        iso_matrix *a;
        iso_model *model = NULL;
        iso_error err = {"", ""};
        iso_status status = iso_matrix_read(text, size, &a, &err);
        if (status == ISO_OK)
            status = iso_model_from_matrices(a, a, NULL, 0, &(iso_resources){.threads = 1, .memory_limit = 1e9}, &model,
                                             &err);
        assert_true(status == ISO_OK || (status == ISO_EINPUT && err.message[0]));
        models += status == ISO_OK;
        iso_model_free(model);
        iso_matrix_free(a);
    }
    assert_true(models > 300 && models < 4000);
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
        cmocka_unit_test(every_form_gives_one_matrix),       cmocka_unit_test(bad_matrices_are_refused),
        cmocka_unit_test(one_column_is_a_diagonal),          cmocka_unit_test(the_rounding_shows_in_the_digits),
        cmocka_unit_test(mutated_files_are_read_or_refused), cmocka_unit_test(writing_and_reading_keeps_every_bit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
