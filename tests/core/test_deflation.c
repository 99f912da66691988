/* Deflation in every scope and target, against dense solves. */
#include "tests/support/numerics.h"

static const char *const MASSES[] = {"consistent", "block-1", "row-sum", "banded-2"};

static iso_method *deflated(iso_model *model, const char *mass, iso_deflation deflation)
{
    deflation.g = "sqrt(lambda/cutoff) - 1";
    return method_with(model, mass, (iso_method_spec){.deflation = deflation});
}

static double *pencil_spectrum(iso_method *method)
{
    double *k = dense_of_pencil(&method->pencil, iso_pencil_stiffness);
    double *p = dense_of_pencil(&method->pencil, iso_pencil_mass);
    double *values = dense_spectrum(method->pencil.n, k, p, NULL);
    free(k);
    free(p);
    return values;
}

/* The reported spectra and the step belong to the pencil that the time loop uses. */
static void expect_faithful_reports(iso_method *method, const double *values, double tolerance)
{
    const size_t n = method->pencil.n, count = n < 12 ? n : 12;
    double *lowest = spectrum_of(method, ISO_LOWEST, count, 0), *highest = spectrum_of(method, ISO_HIGHEST, count, 0);
    expect_same_spectrum(count, lowest, values, 1e-6);
    expect_same_spectrum(count, highest, values + n - count, fmax(tolerance, 1e-6));
    const double excess = iso_method_describe(method).lambda_max / values[n - 1] - 1;
    assert_within(excess, fmax(tolerance, 1e-6) / 2, fmax(tolerance, 1e-6) / 2 + 1e-9);
    assert_true(growth(method, 0.99, 150) < 10);
    assert_true(growth(method, 1.01, 150) > 1e6);
    free(lowest);
    free(highest);
}

/* Each old eigenvector is one of the new pencil, whose mass for it is that which the target prescribes. */
static void expect_eigenvectors(iso_method *method, const double *vectors, const double *before, const double *after)
{
    const size_t n = method->pencil.n;
    const iso_target target = iso_method_describe(method).target;
    double *ku = zeros(n), *pu = zeros(n), *solved = zeros(n);
    for (size_t j = 0; j < n; j++) {
        const double *u = vectors + j * n, ratio = before[j] > after[j] ? before[j] / after[j] : 1;
        iso_pencil_stiffness(&method->pencil, u, ku);
        iso_pencil_mass(&method->pencil, u, pu);
        assert_within(iso_dot(n, u, pu),
                      pow(ratio, target == ISO_TARGET_MASS      ? 1
                                 : target == ISO_TARGET_GENERAL ? 0.5
                                                                : 0),
                      1e-6 * ratio);
        iso_pencil_solve(&method->pencil, ku, solved);
        iso_add(n, after[n - 1] - after[j], u, solved);
        iso_scale(n, 1 / after[n - 1], solved);
        expect_same_vector(n, solved, u, 1e-6);
    }
    free(ku);
    free(pu);
    free(solved);
}

static void expect_global_deflation(iso_model *model, const char *mass, iso_deflation deflation)
{
    iso_method *method = deflated(model, mass, deflation);
    const iso_method_info info = iso_method_describe(method);
    const size_t n = model->dofs, rank = deflation.rank;
    const double tolerance = fmax(deflation.tolerance, 1e-8);
    double *vectors = zeros(n * n), *before = undeflated_spectrum(method, vectors), *expected = zeros(n);
    for (size_t j = 0; j < n; j++)
        expected[j] = fmin(before[j], before[n - 1 - rank]);
    assert_int_equal(info.outlier_count, rank);
    expect_same_spectrum(rank, info.outliers, before + n - rank, tolerance);
    assert_within(info.cutoff / expected[n - 1], 1, tolerance);
    assert_within(info.step_gain / sqrt(before[n - 1] / expected[n - 1]), 1, tolerance + 1e-6);

    double *after = pencil_spectrum(method);
    expect_same_spectrum(n, after, expected, 2 * tolerance);
    expect_faithful_reports(method, after, tolerance);
    if (deflation.tolerance <= 1e-10) expect_eigenvectors(method, vectors, before, expected);
    free(vectors);
    free(before);
    free(expected);
    free(after);
    iso_method_free(method);
}

static void random_patches(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int trial = 0; trial < 12; trial++) {
        const int dim = 1 + trial / 4;
        iso_model_spec spec = spec_of(dim == 3 ? 2 : 3, (int[]){50, 4, 1}[dim - 1], trial % 3 ? &U0_FIXED : NULL);
        if (dim == 3) spec.physics = ELASTIC;
        iso_model *model = model_of(random_patch(&seed, dim, dim, true), spec);
        expect_global_deflation(model, MASSES[trial % 4],
                                (iso_deflation){random_between(&seed, 1, 15), .target = ISO_TARGET_MASS + trial % 3,
                                                .tolerance = (double[]){1e-12, 1e-3, 1e-10, 1e-2, 1e-11}[trial % 5]});
        free_model(model);
    }
}

/* Their eigenvalues come in twos, threes and sixes, so most of these ranks cut a cluster. */
static void squares_and_cubes(void **state)
{
    (void)state;
    for (int dim = 2; dim <= 3; dim++) {
        iso_model *model =
            model_of(shape_named(dim == 2 ? "square" : "cube"), spec_of(3, dim == 2 ? 10 : 4, &ALL_FIXED));
        for (int rank = 1; rank <= 21; rank += 1 + rank / 5)
            expect_global_deflation(
                model, MASSES[rank % 4],
                (iso_deflation){rank, .target = ISO_TARGET_MASS + rank % 3, .tolerance = rank % 2 ? 1e-3 : 1e-11});
        free_model(model);
    }
}

static void ranks_up_to_the_largest_possible(void **state)
{
    (void)state;
    for (int fixed = 0; fixed < 2; fixed++) {
        iso_model *model = model_of(shape_named("plate-with-hole"), spec_of(2, 5, fixed ? &U0_FIXED : NULL));
        const int most = (int)model->dofs - (fixed ? 1 : 2);
        expect_global_deflation(model, "block-1", (iso_deflation){most, .tolerance = 1e-7});
        expect_global_deflation(model, "row-sum",
                                (iso_deflation){most - 3, .target = ISO_TARGET_STIFFNESS, .tolerance = 1e-7});
        char words[64];
        snprintf(words, sizeof words, "largest possible rank is %d", most);
        iso_method *method;
        iso_error err;
        expect_refusal(try_method(model, "block-1", (iso_method_spec){.deflation.rank = most + 1}, &method, &err), &err,
                       "/deflation/rank", words);
        free_model(model);
    }
}

/* A strip 1e-9 wide beyond a knot line gives a row of outliers over 1e14 times the cutoff. What is left once they are
 * gone is the spectrum of the rectangle without the strip. */
static void outliers_of_a_sliver(void **state)
{
    (void)state;
    enum { RANK = 18 };
    iso_model *clean = model_of(trimmed_unit(2, (iso_trim_spec){.level_set = "x - 0.5"}), spec_of(2, 16, NULL));
    iso_model *cut = model_of(trimmed_unit(2, (iso_trim_spec){.level_set = "x - 0.5 - 1e-9"}), spec_of(2, 16, NULL));
    assert_int_equal(cut->dofs, clean->dofs + RANK);
    iso_method *reference = method_of(clean, "consistent");
    double *expected = undeflated_spectrum(reference, NULL);
    for (iso_target target = ISO_TARGET_MASS; target <= ISO_TARGET_GENERAL; target++) {
        iso_method *method = deflated(cut, "consistent", (iso_deflation){RANK, .target = target});
        const iso_method_info info = iso_method_describe(method);
        assert_true(info.outliers[0] > 1e14 * info.cutoff);
        assert_within(info.lambda_max / expected[clean->dofs - 1], 1, 2e-3);
        double *full = spectrum_of(method, ISO_FULL, 0, 0);
        expect_same_spectrum(clean->dofs - 1, full, expected, 1e-5);
        expect_faithful_reports(method, full, 1e-3);
        free(full);
        iso_method_free(method);
    }
    free(expected);
    iso_method_free(reference);
    free_model(clean);
    free_model(cut);
}

static void by_patch(void **state)
{
    (void)state;
    static const char *const shapes[] = {"plate-with-hole-two-patches", "strip", "twisted-box", "disk"};
    for (int trial = 0; trial < 4; trial++) {
        iso_model_spec spec = spec_of(2, (int[]){7, 2, 1, 9}[trial], trial % 2 ? NULL : &U0_FIXED);
        if (trial == 2) spec.physics = ELASTIC;
        iso_model *model = model_of(shape_named(shapes[trial]), spec);
        iso_method *method = deflated(model, MASSES[trial], (iso_deflation){5, ISO_SCOPE_PATCH, .tolerance = 1e-9});
        const size_t n = model->dofs;
        double *before = undeflated_spectrum(method, NULL), *after = pencil_spectrum(method);
        const size_t rank = 5 * iso_glued_of(model)->space->geometry->patch_count;
        for (size_t j = 0; j < n; j++) { /* a change of this rank, and downwards, interlaces */
            assert_true(after[j] <= before[j] + 1e-10 * before[n - 1]);
            assert_true(after[j] >= (j < rank ? 0 : before[j - rank]) - 1e-10 * before[n - 1]);
        }
        assert_true(after[n - 1] <= iso_method_describe(method).cutoff * (1 + 1e-8));
        assert_true(after[n - 1] < 0.99 * before[n - 1]);
        if (rank == 5) assert_within(after[n - 1] / before[n - 6], 1, 1e-8);
        expect_faithful_reports(method, after, 1e-9);
        free(before);
        free(after);
        iso_method_free(method);
        free_model(model);
    }
}

/* The eigenvalues of a box are sums of those of its edges, and stay so when the edges are deflated. */
static void by_direction(void **state)
{
    (void)state;
    enum { RANK = 2 };
    static const double lengths[] = {1, 0.6, 1.7};
    for (int dim = 2; dim <= 3; dim++) {
        const iso_model_spec spec = spec_of(3, dim == 2 ? 9 : 3, dim == 2 ? &ALL_FIXED : NULL);
        iso_model *edge = model_of(shape_named("interval"), spec);
        iso_model *box =
            model_of(shape_with("box", (iso_parameter){"size", dim, {lengths[0], lengths[1], lengths[2]}}), spec);
        iso_method *line = method_of(edge, "consistent");
        iso_method *method = deflated(box, "consistent", (iso_deflation){RANK, ISO_SCOPE_DIRECTION, .tolerance = 1e-9});
        double *parts = undeflated_spectrum(line, NULL), *expected = zeros(box->dofs), *after = pencil_spectrum(method);
        for (size_t i = 0; i < box->dofs; i++)
            for (size_t a = 0, rest = i; a < (size_t)dim; a++, rest /= edge->dofs)
                expected[i] += fmin(parts[rest % edge->dofs], parts[edge->dofs - 1 - RANK]) / pow(lengths[a], 2);
        sort_ascending(box->dofs, expected);
        expect_same_spectrum(box->dofs, after, expected, 1e-8);
        expect_faithful_reports(method, after, 1e-9);
        free(parts);
        free(expected);
        free(after);
        iso_method_free(line);
        iso_method_free(method);
        free_model(edge);
        free_model(box);
    }
}

static void refusals_give_the_reason(void **state)
{
    (void)state;
    static const struct {
        const char *shape, *mass;
        iso_deflation deflation;
        const char *pointer, *words;
    } cases[] = {
        {"disk", "consistent", {.rank = 1, .scope = ISO_SCOPE_DIRECTION}, "/deflation/scope", "no product"},
        {"strip", "consistent", {.rank = 1, .scope = ISO_SCOPE_DIRECTION}, "/deflation/scope", "several patches"},
        {"annulus", "consistent", {.rank = 1, .scope = ISO_SCOPE_DIRECTION}, "/deflation/scope", "glued to itself"},
        {"square", "block-1", {.rank = 1, .scope = ISO_SCOPE_DIRECTION}, "/deflation/scope", "consistent mass"},
        {"square", "consistent", {.rank = 4, .scope = ISO_SCOPE_DIRECTION}, "/deflation/rank", "rank is 3"},
        {"strip", "block-1", {.rank = 16, .scope = ISO_SCOPE_PATCH}, "/deflation/rank", "patch 0 has 16"},
        {"strip", "block-1", {1, ISO_SCOPE_PATCH, .target = ISO_TARGET_MASS}, "/deflation/target", "global scope"},
        {"square", "block-1", {1, .target = ISO_TARGET_GENERAL, .g = "-1"}, "/deflation/target/g", "above -1"}};
    for (size_t k = 0; k < COUNT(cases); k++) {
        iso_model *model = model_of(shape_named(cases[k].shape), spec_of(2, 2, NULL));
        iso_method *method;
        iso_error err;
        expect_refusal(
            try_method(model, cases[k].mass, (iso_method_spec){.deflation = cases[k].deflation}, &method, &err), &err,
            cases[k].pointer, cases[k].words);
        free_model(model);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(random_patches),
                                       cmocka_unit_test(squares_and_cubes),
                                       cmocka_unit_test(ranks_up_to_the_largest_possible),
                                       cmocka_unit_test(outliers_of_a_sliver),
                                       cmocka_unit_test(by_patch),
                                       cmocka_unit_test(by_direction),
                                       cmocka_unit_test(refusals_give_the_reason)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
