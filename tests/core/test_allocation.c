/* Fails each of the core's own allocations in turn. A job must then report that, or do without and give the same
 * answer. Under the sanitizers it must also leak nothing. */
#include "core/geometry/patches/geometry.h"
#include "core/method/method.h"
#include "tests/support/solids.h"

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

/* Only what a part has of its own: its cells and slabs, the solvers of its masses, and its multigrid cycle. */
static iso_status build_part(const job *j, double *answer, iso_error *err)
{
    enum { MOST = 1000 };
    iso_model *model = NULL;
    iso_method *method = NULL;
    iso_solver *solvers[3] = {NULL};
    const iso_mass mass = iso_mass_of(&j->method, 3);
    iso_status status = iso_model_create(j->geometry, &j->model, &model, err);
    if (status == ISO_OK) status = iso_method_begin(model, &j->method, &mass, &method, err);
    if (status == ISO_OK) status = iso_solver_create(method->mass, 1, &solvers[0], err);
    if (status == ISO_OK) model->machine.memory = 0; /* which rules out the larger factorisations */
    if (status == ISO_OK) status = iso_solver_create(model->mass, 1, &solvers[1], err);
    if (status == ISO_OK) model->machine.memory = 1e6;
    if (status == ISO_OK) status = model->kind->preconditioner(model, 0, &solvers[2], err);
    *answer = 1;
    for (size_t k = 0; k < COUNT(solvers); k++) {
        double x[MOST];
        if (status == ISO_OK && model->dofs <= MOST && solvers[k]->solve(solvers[k], model->sums, x))
            *answer *= iso_dot(model->dofs, model->sums, x);
        iso_solver_free(solvers[k]);
    }
    iso_method_free(method);
    iso_model_free(model);
    return status;
}

static void fail_each_allocation(job j)
{
    iso_error err;
    double expected = NAN;
    iso_status (*attempt)(const job *, double *, iso_error *) = j.geometry->solid ? build_part : run;
    countdown = 0;
    expect_ok(attempt(&j, &expected, &err), &err);
    const long allocations = -countdown;
    assert_true(allocations > 100);
    for (long k = 1; k <= allocations; k++) {
        double answer = NAN;
        countdown = k;
        const iso_status status = attempt(&j, &answer, &err);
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

static void a_part_with_a_support_and_a_payload(void **state)
{
    (void)state;
    const iso_condition conditions[] = {{ISO_DIRICHLET, 1, NEAR(0, 0.5, 0.5), .components = 0},
                                        {ISO_PAYLOAD, 1, NEAR(2.9, 0.5, 0.5), .mass = 100}};
    job j = {carved_part(&(carving){BLOCK(2.9, 0.9, 0.9)}, &UNMOVED), grid_spec(0.5, 2, STEEL, conditions),
             .method = {.corrected = true, .corrections = 1}};
    j.model.condition_count = 2;
    fail_each_allocation(j);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(global_deflation_by_lanczos),
                                       cmocka_unit_test(patches_with_a_driven_side),
                                       cmocka_unit_test(deflation_by_direction),
                                       cmocka_unit_test(the_planner_on_a_trimmed_patch),
                                       cmocka_unit_test(superposition),
                                       cmocka_unit_test(a_part_with_a_support_and_a_payload)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
