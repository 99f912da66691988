/* Each set of kernels that the processor has, against the reference, at sizes around the vector widths. Whole buffers
 * are compared, so a write past the end of an operand shows. */
#include "tests/support/numerics.h"

enum { ROOM = 2048 };
static const int LENGTHS[] = {1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 32, 33, 39, 64, 65, 101};

/* The same input, and an output for the reference and for the set on trial. */
typedef struct {
    const iso_kernels *kernels[2];
    uint64_t seed;
    double *a, *x, *y[2];
} trial;

static int begin(void **state)
{
    static trial t;
    t = (trial){{&iso_kernels_reference, *state}, .seed = 1};
    t.a = random_vector(&t.seed, 8 * ROOM);
    t.x = random_vector(&t.seed, ROOM);
    t.y[0] = random_vector(&t.seed, ROOM);
    t.y[1] = memcpy(zeros(ROOM), t.y[0], ROOM * sizeof(double));
    *state = &t;
    return 0;
}

static int end(void **state)
{
    trial *t = *state;
    free(t->a);
    free(t->x);
    free(t->y[0]);
    free(t->y[1]);
    return 0;
}

static void expect_agreement(trial *t)
{
    expect_same_vector(ROOM, t->y[1], t->y[0], 1e-13);
    for (size_t i = 0; i < ROOM; i++)
        t->y[0][i] = t->y[1][i] = iso_random(&t->seed);
}

static void stencil_product(void **state)
{
    trial *t = *state;
    enum { PITCH = 512, MARGIN = 64 };
    for (int tile = ISO_LANES; tile <= ISO_MAX_TILE; tile *= 2) {
        for (int width = 1; width <= ISO_MAX_RUN; width++) {
            const iso_run runs[] = {{width, 0, 0, 0},   {ISO_MAX_RUN + 1 - width, 0, 0, 11},
                                    {width, 0, 2, -13}, {3, 1, 1, 1},
                                    {width, 1, 2, -2},  {1, 2, 2, 97}};
            for (int k = 0; k < 2; k++)
                t->kernels[k]->stencil(runs, COUNT(runs), tile, t->a, t->x + MARGIN, t->y[k] + MARGIN, PITCH);
            expect_agreement(t);
        }
    }
}

static void operations_on_rows(void **state)
{
    trial *t = *state;
    for (const int *length = LENGTHS; length < LENGTHS + COUNT(LENGTHS); length++) {
        for (int count = 1; count <= 17; count++) {
            const iso_rows rows = {t->a + 1, *length + 3, count};
            for (int add = 0; add < 2; add++) {
                for (int k = 0; k < 2; k++)
                    t->kernels[k]->combine(rows, t->x, *length, t->y[k] + 3, add);
                expect_agreement(t);
            }
            for (int k = 0; k < 2; k++) /* in place, on the last row */
                t->kernels[k]->combine((iso_rows){t->y[k], *length, count}, t->x, *length,
                                       t->y[k] + (count - 1) * *length, false);
            expect_agreement(t);
            for (int k = 0; k < 2; k++)
                t->kernels[k]->dots(rows, t->x + 1, *length, t->y[k] + 1);
            expect_agreement(t);
            for (int k = 0; k < 2; k++)
                t->y[k][0] = t->kernels[k]->push(t->x, count, t->a + 1, t->x + 2, *length, t->y[k] + 1);
            expect_agreement(t);
            for (int k = 0; k < 2; k++)
                t->kernels[k]->transpose(rows, *length, t->y[k] + 1, count + 2);
            expect_agreement(t);
        }
    }
}

static void band_product_along_lines(void **state)
{
    trial *t = *state;
    for (const int *n = LENGTHS; n < LENGTHS + COUNT(LENGTHS); n++) {
        const int pitch = (int)iso_round_up(*n, ISO_LANES), count = 1 + 2 * random_between(&t->seed, 0, ISO_MAX_DEGREE);
        double *diagonals = zeros(count * pitch);
        for (int k = 0; k < count; k++)
            memcpy(diagonals + k * pitch, t->a + k * pitch, *n * sizeof *diagonals);
        for (int lines = 1; lines <= 9; lines++) {
            for (int k = 0; k < 2; k++)
                t->kernels[k]->along((iso_rows){diagonals, pitch, count}, *n, lines, t->x + 1, t->y[k] + 1);
            expect_agreement(t);
        }
        free(diagonals);
    }
}

static void band_products_and_solves_across_lines(void **state)
{
    trial *t = *state;
    for (const int *length = LENGTHS; length < LENGTHS + COUNT(LENGTHS); length++) {
        for (int width = 1; width <= 2 * ISO_MAX_DEGREE + 1; width++) {
            const int lines = random_between(&t->seed, 1, 13), stride = *length + width % 3;
            for (int k = 0; k < 2; k++)
                t->kernels[k]->across((iso_rows){t->a + 1, stride, lines + width - 1}, width, t->x, *length,
                                      t->y[k] + 1);
            expect_agreement(t);
            for (int way = 0; width <= ISO_MAX_DEGREE + 1 && way < 4; way++) {
                const bool backwards = way % 2;
                for (int k = 0; k < 2; k++)
                    t->kernels[k]->substitute(t->y[k] + 1 + backwards * (lines - 1) * stride,
                                              backwards ? -stride : stride, lines, width, t->x, *length,
                                              way / 2 ? t->a : NULL);
                expect_agreement(t);
            }
        }
    }
}

/* Diagonally dominant matrices. Lane k has k rows of padding, and its unknowns lie among those of the others. */
static iso_band_batch random_batch(uint64_t seed, int rows, int width)
{
    const iso_band_batch batch = {rows, width, zeros(rows * (width + 1) * ISO_LANES),
                                  calloc(rows * ISO_LANES, sizeof(int))};
    if (!batch.unknown) abort();
    for (int k = 0; k < rows * ISO_LANES; k++) {
        const int i = k / ISO_LANES, lane = k % ISO_LANES;
        const bool padding = i >= rows - lane;
        double *row = batch.entries + i * (width + 1) * ISO_LANES + lane;
        batch.unknown[k] = padding ? -1 : 3 * k % (101 * ISO_LANES);
        for (int d = 1; !padding && d <= iso_min(i, width); d++)
            row[(width - d) * ISO_LANES] = iso_random(&seed) - 0.5;
        row[width * ISO_LANES] = padding ? 1 : width + 1;
    }
    return batch;
}

static void band_factors_and_solves(void **state)
{
    trial *t = *state;
    for (const int *rows = LENGTHS; rows < LENGTHS + COUNT(LENGTHS); rows++) {
        for (int width = 0; width < iso_min(*rows, 40); width += 1 + width / 9) {
            const iso_band_batch batches[] = {random_batch(width, *rows, width), random_batch(width, *rows, width)};
            double *work = zeros((*rows + width) * ISO_LANES);
            for (int k = 0; k < 2; k++) {
                t->kernels[k]->band_factor(&batches[k]);
                t->kernels[k]->band_solve(&batches[k], width % 2 ? t->x : t->y[k], t->y[k], work);
            }
            expect_same_vector(*rows * (width + 1) * ISO_LANES, batches[1].entries, batches[0].entries, 1e-13);
            expect_agreement(t);
            for (int k = 0; k < 2; k++) {
                free(batches[k].entries);
                free(batches[k].unknown);
            }
            free(work);
        }
    }
}

static void relaxation(void **state)
{
    trial *t = *state;
    for (const int *length = LENGTHS; length < LENGTHS + COUNT(LENGTHS); length++) {
        for (int k = 0; k < 4; k++)
            t->kernels[k % 2]->relax(t->a, t->x, k / 2 ? t->a + 256 : NULL, *length, t->y[k % 2] + (k / 2 ? 256 : 0));
        expect_agreement(t);
    }
}

static void time_step(void **state)
{
    trial *t = *state;
    for (const int *length = LENGTHS; length < LENGTHS + COUNT(LENGTHS); length++) {
        const size_t first = *length % 3 * ISO_LANES;
        for (int k = 0; k < 2; k++) {
            const iso_step_vectors s = {t->a, t->a + 256, t->x, t->y[k], t->y[k] + 256, t->y[k] + 512};
            const iso_step_sums sums = t->kernels[k]->advance(&s, 0.3, first, first + *length);
            memcpy(t->y[k] + ROOM - 3, &sums, sizeof sums);
        }
        expect_agreement(t);
    }
}

static void fields_at_sites(void **state)
{
    trial *t = *state;
    enum { ROWS = 40, MOST_FUNCTIONS = 72 };
    double alike[ROWS * ISO_SITE_LANES];
    int places[MOST_FUNCTIONS];
    for (int k = 0; k < ROWS * ISO_SITE_LANES; k++)
        alike[k] = t->a[k / ISO_SITE_LANES];
    for (int l = 0; l < MOST_FUNCTIONS; l++)
        places[l] = l * 31 % 101;
    for (int k = 0; k < 66; k++) {
        const iso_site_form mixed = {{2 + k % 5, 1 + k % 4, 1 + k / 18}, 1 + k % 3, k % 2, false};
        const iso_site_form form = k < 54 ? mixed : (iso_site_form){{3, 3, 3}, 1 + k % 3, k % 2, k >= 60};
        for (int set = 0; set < 2; set++)
            t->kernels[set]->sites(&form, form.lone ? alike : t->a, t->a + 7, t->x, places, t->y[set]);
        expect_agreement(t);
    }
}

/* One entry stands out, in each place in turn, and counts only if it is live. */
static void the_entry_above_a_bar(void **state)
{
    trial *t = *state;
    for (size_t length = 1; length < 20; length++)
        for (size_t place = 0; place < length; place++) {
            double u[20] = {0}, v[20] = {0};
            float live[20] = {0};
            u[place] = 1;
            v[place] = -2;
            u[length] = live[length] = 100;
            for (int set = 0; set < 2; set++) {
                live[place] = 0;
                assert_false(t->kernels[set]->exceeds(u, v, 2, live, length, 8));
                live[place] = 1;
                assert_true(t->kernels[set]->exceeds(u, v, 2, live, length, 8));
                assert_false(t->kernels[set]->exceeds(u, v, 2, live, length, 9));
            }
        }
}

static void a_sparse_matrix_on_triples(void **state)
{
    trial *t = *state;
    size_t start[] = {0, 2, 2, 3, 8, 14, 15};
    int column[15];
    for (int e = 0; e < 15; e++)
        column[e] = e * 7 % 11;
    for (int add = 0; add < 2; add++) {
        for (int set = 0; set < 2; set++)
            t->kernels[set]->spread(&(iso_csr){6, 11, start, column, t->a}, 1, 5, t->x, t->y[set], add);
        expect_agreement(t);
    }
}

int main(void)
{
    int failures = 0;
    for (iso_kernel_set set = ISO_KERNELS_AVX512; set <= ISO_KERNELS_PORTABLE; set++) {
        iso_machine machine;
        iso_error err;
        if (iso_machine_init(&machine, &(iso_resources){.kernels = set}, &err) != ISO_OK) {
            print_message("skipped: %s\n", err.message);
            continue;
        }
#define TRIAL(test) cmocka_unit_test_prestate_setup_teardown(test, begin, end, (void *)machine.kernels)
        const struct CMUnitTest tests[] = {TRIAL(stencil_product),
                                           TRIAL(operations_on_rows),
                                           TRIAL(band_product_along_lines),
                                           TRIAL(band_products_and_solves_across_lines),
                                           TRIAL(band_factors_and_solves),
                                           TRIAL(time_step),
                                           TRIAL(relaxation),
                                           TRIAL(fields_at_sites),
                                           TRIAL(the_entry_above_a_bar),
                                           TRIAL(a_sparse_matrix_on_triples)};
        failures += cmocka_run_group_tests_name(machine.kernels->name, tests, NULL, NULL);
    }
    return failures;
}
