/* Corrected masses and their ties, against dense solves and closed forms. */
#include "core/base/random.h"
#include "tests/support/numerics.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *const MASSES[] = {"corrected-0", "corrected-1", "corrected-2", "corrected-3", "corrected-4"};
static const iso_condition CUT_FIXED = {
    .type = ISO_DIRICHLET, .selector_count = 1, .on = &(iso_selector){.kind = ISO_ON_CUT}};

/* The eigenvalues of (a, b) lie in [least, 1]. */
static void expect_between(size_t n, const double *a, const double *b, double least)
{
    double *values = dense_spectrum(n, a, b, NULL);
    assert_true(values[0] >= least - 1e-9);
    assert_true(values[n - 1] <= 1 + 1e-9);
    free(values);
}

static iso_model *random_model(uint64_t *seed, int trial)
{
    const bool cut = trial % 2, held = trial / 2 % 2;
    const int dim = cut ? 2 : 1 + trial % 3;
    iso_model_spec spec = spec_of(random_between(seed, 1, dim == 3 ? 2 : 3), cut ? 6 : 4 - dim,
                                  !held ? NULL
                                  : cut ? &CUT_FIXED
                                        : &U0_FIXED);
    if (dim == 2 && trial % 3 == 0) spec.physics = ELASTIC;
    spec.physics.density = "1 + x * x";
    spec.resources.threads = 1 + trial % 2;
    return model_of(cut ? random_trim(seed, &(double){0}) : random_patch(seed, dim, dim, true), spec);
}

static void masses_lie_between_the_consistent_and_the_lumped_one(void **state)
{
    (void)state;
    uint64_t seed = 5;
    for (int trial = 0; trial < 12; trial++) {
        iso_model *model = random_model(&seed, trial);
        const size_t n = model->dofs;
        iso_method *lumped = method_of(model, MASSES[0]);
        double *m = dense_of(model->mass), *d = dense_of(lumped->mass);
        double *ballast = model->ballast ? dense_of(model->ballast) : zeros(n * n);
        iso_add(n * n, 1, ballast, m);
        for (int k = 1; k < (int)COUNT(MASSES); k++) {
            iso_method *method = method_of(model, MASSES[k]);
            double *p = dense_of(method->mass);
            expect_between(n, m, p, 0);
            expect_between(n, p, d, 1.0 / (k + 1));
            double *expected = undeflated_spectrum(method, NULL), *low = spectrum_of(method, ISO_LOWEST, 3, 1e-9);
            assert_within(method->info.lambda_max / expected[n - 1], 1, 1e-6);
            for (int j = 0; j < 3; j++)
                assert_within(low[j], expected[j], 1e-8 * expected[j] + 1e-11 * expected[n - 1]);
            free(p);
            free(expected);
            free(low);
            iso_method_free(method);
        }
        free(m);
        free(d);
        free(ballast);
        iso_method_free(lumped);
        free_model(model);
    }
}

/* P^-1 b is the sum over j of (I - D^-1 M)^j D^-1 b. */
static void the_inverse_is_its_series(void **state)
{
    (void)state;
    uint64_t seed = 6;
    iso_model *model = model_of(random_patch(&seed, 2, 2, true), spec_of(3, 4, &U0_FIXED));
    const size_t n = model->dofs;
    double *m = dense_of(model->mass), *b = random_vector(&seed, n), *d = zeros(n), *term = zeros(n), *sum = zeros(n),
           *x = zeros(n);
    for (size_t i = 0; i < n * n; i++)
        d[i / n] += m[i];
    for (size_t i = 0; i < n; i++)
        term[i] = b[i] / d[i];
    for (size_t k = 0; k < COUNT(MASSES); k++) {
        iso_error err;
        iso_method *method = method_of(model, MASSES[k]);
        expect_ok(iso_method_solve(method, b, x, &err), &err);
        iso_add(n, 1, term, sum);
        expect_same_vector(n, x, sum, 1e-13);
        double *image = dense_product(n, m, term);
        for (size_t i = 0; i < n; i++)
            term[i] -= image[i] / d[i];
        free(image);
        iso_method_free(method);
    }
    double *arrays[] = {m, b, d, term, sum, x};
    for (size_t k = 0; k < COUNT(arrays); k++)
        free(arrays[k]);
    free_model(model);
}

/* On a curved rational map with knots of its own, and with knots that repeat. */
static void rigid_motions_feel_no_ties(void **state)
{
    (void)state;
    uint64_t seed = 7;
    for (int trial = 0; trial < 8; trial++) {
        const int dim = trial < 7 ? 2 : 3, rigid = dim == 2 ? 3 : 6;
        iso_geometry *geometry = trial % 2 ? random_patch(&seed, dim, dim, true) : random_trim(&seed, &(double){0});
        if (trial % 2) apply_trim(geometry, (iso_trim_spec){.level_set = "0.21 - abs(x + 0.4 * y + 0.3 * z) / 2"});
        iso_model_spec spec = spec_of(dim == 2 ? 2 + trial / 2 % 2 : 2, dim == 3 ? 2 : trial % 2 ? 3 : 9, NULL);
        spec.physics = ELASTIC;
        spec.discretization.rational = true;
        if (trial == 2 || trial == 4) spec.discretization.regularity[0] = trial / 2 % 2;
        iso_model *model = model_of(geometry, spec);
        iso_method *tied = method_of(model, "corrected-0"), *plain = method_of(model, "row-sum");
        double *with = undeflated_spectrum(tied, NULL), *without = undeflated_spectrum(plain, NULL), lift = 0;
        for (int k = 0; k < rigid; k++)
            assert_within(with[k], 0, 1e-11 * with[model->dofs - 1]);
        for (size_t k = 0; k < model->dofs; k++)
            lift = fmax(lift, with[k] - without[k]);
        assert_true(lift > 1e-3 * tied->pencil.typical);
        free(with);
        free(without);
        iso_method_free(tied);
        iso_method_free(plain);
        free_model(model);
    }
}

/* An edge or a corner reaches into the next cells by a random power of ten. */
static void the_step_is_long_and_stable_on_any_cut(void **state)
{
    (void)state;
    enum { CELLS = 8 };
    uint64_t seed = 8;
    for (int trial = 0; trial < 36; trial++) {
        const double h = 1.0 / CELLS, over = h * pow(10, trial < 6 ? -10 : -10 * iso_random(&seed)),
                     slant = trial % 4 ? iso_random(&seed) * h : 0;
        const iso_loop_spec loop = trial % 5 == 4
                                       ? CIRCLE(0.5, 0.5, 3 * h + over)
                                       : POLYGON(h - over, 2 * h - over, 7 * h + over, 2 * h - over + slant,
                                                 7 * h + over - slant, 6 * h + over, h + slant, 6 * h + over);
        iso_model_spec spec = spec_of(1 + trial % 3, CELLS, trial / 3 % 2 ? &CUT_FIXED : NULL);
        if (trial / 6 % 2) spec.physics = ELASTIC;
        const double speed = trial / 6 % 2 ? sqrt(2 * 0.7 / (1.3 * 0.4)) : 1;
        iso_model *model = model_of(trimmed_unit(2, (iso_trim_spec){.outer = &loop}), spec);
        iso_method *method = method_of(model, "corrected-1");
        double *values = undeflated_spectrum(method, NULL);
        assert_true(method->info.lambda_max >= values[model->dofs - 1] * (1 - 1e-12));
        assert_true(iso_method_describe(method).critical_time_step >= 0.55 * h / speed);
        assert_true(growth(method, 0.99, 300) < 20);
        assert_true(growth(method, 1.01, 300) > 1e6);
        free(values);
        iso_method_free(method);
        free_model(model);
    }
}

static double frequency_error(iso_geometry *geometry, iso_model_spec spec, const char *mass, int mode, double exact)
{
    iso_model *model = model_of(geometry, spec);
    iso_method *method = method_of(model, mass);
    double *values = spectrum_of(method, ISO_LOWEST, mode + 1, 1e-12);
    const double error = fabs(sqrt(values[mode]) / exact - 1);
    free(values);
    iso_method_free(method);
    free_model(model);
    return error;
}

/* In the interior k corrections give the order 2k + 2, up to the splines' own 2p. The few functions at an end err by
 * their distance from a straight line, which is h^2 at a free end and h at a fixed one: orders 5 and 3. */
static void the_first_frequency_converges(void **state)
{
    (void)state;
    static const double free_orders[] = {2, 4, 5, 5, 5}, fixed_orders[] = {2, 3, 3, 3, 3};
    for (size_t k = 0; k < COUNT(MASSES); k++) {
        for (int fixed = 0; fixed < 2; fixed++) {
            double errors[2];
            for (int fine = 0; fine < 2; fine++)
                errors[fine] =
                    frequency_error(identity_patch(1, 0, 1), spec_of(3, 64 << fine, fixed ? &ALL_FIXED : NULL),
                                    MASSES[k], !fixed, M_PI);
            assert_within(log2(errors[0] / errors[1]), (fixed ? fixed_orders : free_orders)[k], 0.2);
        }
    }
}

/* The springs act as a soft layer h / ISO_SPRING thick, which lowers the frequency by that share of the radius. What is
 * left is the mass's error, of order 2 or better. */
static void a_fixed_circle_converges(void **state)
{
    (void)state;
    const double radius = 0.43, exact = 2.404825557695773 / radius;
    for (size_t k = 0; k < COUNT(MASSES); k++) {
        double errors[2], rests[2];
        for (int fine = 0; fine < 2; fine++) {
            const int cells = 30 << fine;
            errors[fine] = frequency_error(trimmed_unit(2, (iso_trim_spec){.outer = &CIRCLE(0.503, 0.498, radius)}),
                                           spec_of(2, cells, &CUT_FIXED), MASSES[k], 0, exact);
            rests[fine] = fabs(errors[fine] - 1 / (ISO_SPRING * cells * radius));
        }
        assert_true(log2(errors[0] / errors[1]) > 0.95);
        assert_true(k ? rests[1] < 0.05 * errors[1] : log2(rests[0] / rests[1]) > 1.8);
    }
}

/* A function's support is cut to a sliver at many of these angles. */
static void ties_leave_no_false_mode_on_a_turned_square(void **state)
{
    (void)state;
    for (int trial = 0; trial < 8; trial++) {
        const int degree = 2 + trial % 2;
        iso_model *model = model_of(shape_with("rotated-square", (iso_parameter){"angle", 1, {0.1 + 0.2 * trial}}),
                                    spec_of(degree, 40, NULL));
        iso_method *method = method_of(model, MASSES[degree - 1]);
        assert_int_equal(method->warnings.count, 0);
        double *values = spectrum_of(method, ISO_LOWEST, 11, 1e-6);
        static const double squares[] = {0, 1, 1, 2, 4, 4, 5, 5, 8, 9, 9};
        for (size_t k = 1; k < COUNT(squares); k++)
            assert_within(sqrt(values[k] / squares[k]) / (M_PI / 0.4), 1, 0.01);
        free(values);
        iso_method_free(method);
        free_model(model);
    }
}

/* The lowest eigenvalue of corrected-1 whose mode is mostly the lumping's own mass. */
static double first_false_value(iso_geometry *geometry, iso_model_spec spec)
{
    iso_model *model = model_of(geometry, spec);
    iso_method *method = method_of(model, MASSES[1]);
    const size_t n = model->dofs;
    double *modes = zeros(n * n), *image = zeros(n), *values = undeflated_spectrum(method, modes), found = NAN;
    for (size_t k = 0; k < n && isnan(found); k++) {
        iso_operator_apply(model->mass, modes + k * n, image);
        if (iso_dot(n, modes + k * n, image) < ISO_FALSE_MODE) found = values[k];
    }
    free(modes);
    free(image);
    free(values);
    iso_method_free(method);
    free_model(model);
    return found;
}

/* On an endless quadratic grid the lowest false mode is the checkerboard. Over the row sums it has the mass
 * m = (2/15)^dim and the stiffness 10 dim m / h^2, which one correction multiplies by 2 - m. A cut may lower its
 * frequency by a twentieth, since it leaves the pattern's ends free. */
static void false_modes_of_a_cut_start_where_those_of_the_grid_do(void **state)
{
    (void)state;
    static const char *const SHAPES[] = {
        "sqrt((x - 0.503)^2 + (y - 0.497)^2 + (z - 0.501)^2 * Z) - 0.45",
        "max(abs(0.8 * x + 0.6 * y - 0.7) - 0.35, max(abs(0.6 * x - 0.8 * y + 0.1) - 0.2, Z * abs(z - 0.51) - 0.15))"};
    for (int dim = 2; dim <= 3; dim++) {
        const int cells = dim == 2 ? 12 : 6;
        const double m = pow(2.0 / 15, dim), checkerboard = 10 * dim * m * (2 - m) * cells * cells;
        for (size_t k = 0; k < COUNT(SHAPES); k++) {
            char text[200];
            snprintf(text, sizeof text, "%s", SHAPES[k]);
            *strchr(text, 'Z') = dim == 3 ? '1' : '0';
            iso_geometry *geometry = trimmed_unit(dim, (iso_trim_spec){.level_set = text});
            assert_true(sqrt(first_false_value(geometry, spec_of(2, cells, NULL)) / checkerboard) > 0.95);
        }
    }
}

/* Half a disk moves at the speed 1, so its energy is a quarter of the area. Lumping adds a little along the jump. */
static void rough_initial_data_put_no_energy_on_slivers(void **state)
{
    (void)state;
    iso_error err;
    iso_history *history;
    const iso_trim_spec disk = {.level_set = "sqrt((x - 0.5)^2 + (y - 0.5)^2) - 0.45"};
    iso_model *model = model_of(trimmed_unit(2, disk), spec_of(3, 30, NULL));
    iso_method *method = method_of(model, MASSES[1]);
    const iso_dynamics_spec spec = {.horizon.end_time = 0.1,
                                    .initial_velocity.space = FUNCTION("x + 0.3 * y < 0.65 ? 1 : 0")};
    expect_ok(iso_dynamics_run(method, &spec, &history, &err), &err);
    assert_within(history->energy[0] / (M_PI * 0.45 * 0.45 / 4), 1, 0.1);
    iso_history_free(history);
    iso_method_free(method);
    free_model(model);
}

/* Both targets leave the other eigenvalues alone, and the deflated method conserves its energy. */
static void deflation_and_energy(void **state)
{
    (void)state;
    uint64_t seed = 9;
    for (iso_target target = ISO_TARGET_MASS; target <= ISO_TARGET_STIFFNESS; target++) {
        iso_model *model = model_of(random_trim(&seed, &(double){0}), spec_of(2, 14, &CUT_FIXED));
        const size_t n = model->dofs;
        iso_method *method = method_with(
            model, "corrected-2", (iso_method_spec){.deflation = {.rank = 6, .target = target, .tolerance = 1e-10}});
        double *expected = undeflated_spectrum(method, NULL), *low = spectrum_of(method, ISO_LOWEST, 5, 1e-9);
        assert_within(method->info.lambda_max / expected[n - 7], 1, 1e-5);
        expect_same_spectrum(5, low, expected, 1e-8);
        iso_history *h;
        iso_error err;
        const iso_dynamics_spec spec = {.horizon = {.end_time = 5, .safety = 0.99},
                                        .initial_velocity.space = FUNCTION("x * y")};
        expect_ok(iso_dynamics_run(method, &spec, &h, &err), &err);
        assert_within(h->energy[h->sample_count - 1] / h->energy[0], 1, 1e-10);
        iso_history_free(h);
        free(expected);
        free(low);
        iso_method_free(method);
        iso_method *refused;
        expect_refusal(try_method(model, "corrected-1",
                                  (iso_method_spec){.deflation = {.rank = 2, .scope = ISO_SCOPE_PATCH}}, &refused,
                                  &err),
                       &err, "/deflation/scope", "global scope");
        free_model(model);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(masses_lie_between_the_consistent_and_the_lumped_one),
        cmocka_unit_test(the_inverse_is_its_series),
        cmocka_unit_test(rigid_motions_feel_no_ties),
        cmocka_unit_test(the_step_is_long_and_stable_on_any_cut),
        cmocka_unit_test(the_first_frequency_converges),
        cmocka_unit_test(a_fixed_circle_converges),
        cmocka_unit_test(ties_leave_no_false_mode_on_a_turned_square),
        cmocka_unit_test(false_modes_of_a_cut_start_where_those_of_the_grid_do),
        cmocka_unit_test(rough_initial_data_put_no_energy_on_slivers),
        cmocka_unit_test(deflation_and_energy),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
