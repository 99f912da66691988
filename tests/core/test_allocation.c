/* Fails each of the core's own allocations in turn. A job must then report that, or do without and give the same
 * answer. Under the sanitizers it must also leak nothing. */
#include "tests/support/numerics.h"

#include <stdatomic.h>

static atomic_long countdown; /* the allocation that brings it to zero fails */

#define WRAP(type, name, parameters, arguments)                                                                        \
    type __real_##name parameters;                                                                                     \
    type __wrap_##name parameters                                                                                      \
    {                                                                                                                  \
        return --countdown == 0 ? NULL : __real_##name arguments; /* NOLINT(bugprone-macro-parentheses) */             \
    }
WRAP(void *, malloc, (size_t size), (size))
WRAP(void *, calloc, (size_t count, size_t size), (count, size))
WRAP(void *, realloc, (void *old, size_t size), (old, size))
WRAP(char *, strdup, (const char *text), (text))
WRAP(double *, iso_doubles, (size_t count), (count))

typedef struct {
    iso_geometry *geometry;
    iso_model_spec model;
    iso_method_spec method;
    iso_integration integration;
} job;

static iso_status run(const job *j, double *answer, iso_error *err)
{
    iso_model *model = NULL;
    iso_method *method = NULL;
    iso_spectrum *spectrum = NULL;
    iso_history *history = NULL;
    const iso_dynamics_spec dynamics = {.horizon.end_time = 0.05,
                                        .initial_velocity.space = FUNCTION("1"),
                                        .source = TERMS({.space = FUNCTION("2")}),
                                        .integration = j->integration,
                                        .samples = 2};
    iso_status status = iso_model_create(j->geometry, &j->model, &model, err);
    if (status == ISO_OK) status = iso_method_create(model, &j->method, &method, err);
    if (status == ISO_OK)
        status = iso_method_spectrum(method, &(iso_spectrum_spec){ISO_LOWEST, 2, 1, 0}, &spectrum, err);
    if (status == ISO_OK) status = iso_dynamics_run(method, &dynamics, &history, err);
    if (status == ISO_OK) *answer = history->l2_norm * spectrum->values[1];
    iso_history_free(history);
    iso_spectrum_free(spectrum);
    iso_method_free(method);
    iso_model_free(model);
    return status;
}

static void fail_each_allocation(job j)
{
    iso_error err;
    double expected = NAN;
    countdown = 0;
    expect_ok(run(&j, &expected, &err), &err);
    const long allocations = -countdown;
    assert_true(allocations > 100);
    for (long k = 1; k <= allocations; k++) {
        double answer = NAN;
        countdown = k;
        const iso_status status = run(&j, &answer, &err);
        countdown = 0;
        if (status == ISO_OK)
            assert_within(answer / expected, 1, 1e-6);
        else if (status != ISO_ENOMEM)
            fail_msg("allocation %ld: %s", k, err.message);
    }
    iso_geometry_free(j.geometry);
}

static void global_deflation_by_lanczos(void **state)
{
    (void)state;
    fail_each_allocation(
        (job){shape_named("interval"), spec_of(2, 82, &U0_FIXED), {.bands = {2}, .deflation.rank = 1}, ISO_CENTRAL});
}

static void patches_with_a_driven_side(void **state)
{
    (void)state;
    iso_condition driven = U0_FIXED;
    driven.value = TERMS({.space = FUNCTION("1")});
    fail_each_allocation((job){shape_named("plate-with-hole-two-patches"),
                               spec_of(2, 1, &driven),
                               {.bands = {0, 1}, .deflation = {1, .scope = ISO_SCOPE_PATCH}},
                               ISO_CENTRAL});
}

static void deflation_by_direction(void **state)
{
    (void)state;
    fail_each_allocation((job){
        shape_named("square"), spec_of(2, 2, NULL), {.deflation = {1, .scope = ISO_SCOPE_DIRECTION}}, ISO_CENTRAL});
}

static void the_planner_on_a_trimmed_patch(void **state)
{
    (void)state;
    fail_each_allocation((job){shape_named("rotated-square"), spec_of(1, 3, NULL), {.auto_mass = true}, ISO_CENTRAL});
}

static void superposition(void **state)
{
    (void)state;
    fail_each_allocation((job){shape_named("interval"), spec_of(2, 82, &U0_FIXED), {.unstepped = true}, ISO_MODAL});
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(global_deflation_by_lanczos), cmocka_unit_test(patches_with_a_driven_side),
        cmocka_unit_test(deflation_by_direction), cmocka_unit_test(the_planner_on_a_trimmed_patch),
        cmocka_unit_test(superposition)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
