/* Central differences: stability, order, energy, and what is recorded. */
#include "tests/support/numerics.h"

static iso_history *history_of(iso_method *method, iso_dynamics_spec spec)
{
    iso_history *history;
    iso_error err;
    expect_ok(iso_dynamics_run(method, &spec, &history, &err), &err);
    return history;
}

static void the_critical_step_is_sharp(void **state)
{
    (void)state;
    static const char *const masses[] = {"consistent", "block-2", "block-1", "banded-2", "row-sum"};
    uint64_t seed = 1;
    for (int trial = 0; trial < 40; trial++) {
        const bool trimmed = trial % 4 == 3;
        const int dim = trimmed ? 2 : 1 + trial % 4;
        double area;
        iso_geometry *geometry = trimmed ? random_trim(&seed, &area) : random_patch(&seed, dim, dim, true);
        iso_model_spec spec = spec_of(random_between(&seed, 1, 3), trimmed ? 9 : 4 - dim, trimmed ? NULL : &U0_FIXED);
        if (dim == 2 && trial % 3 == 0) spec.physics = ELASTIC;
        iso_model *model = model_of(geometry, spec);
        iso_method *method = method_of(model, masses[trial % 5]);
        assert_within(growth(method, 0.99, 300), 0.5, 0.5 + 1e-6); /* from rest, no mode ever exceeds its start */
        assert_true(growth(method, 1.01, 300) > 1e20);
        iso_method_free(method);
        free_model(model);
    }
}

/* Only the stiffness term shortens the step, and its limit is sharp too. */
static void the_damped_step_is_stable(void **state)
{
    (void)state;
    static const char *const masses[] = {"consistent", "block-1", "banded-2", "row-sum", "corrected-1"};
    uint64_t seed = 2;
    for (int trial = 0; trial < 40; trial++) {
        iso_model_spec spec = spec_of(random_between(&seed, 2, 3), 3, trial % 3 ? &U0_FIXED : NULL);
        if (trial % 7 < 3) spec.physics = ELASTIC;
        iso_model *model = model_of(random_patch(&seed, 2, 2, true), spec);
        iso_method *method = method_with(model, masses[trial % 5], (iso_method_spec){.deflation.rank = trial / 20 * 4});
        const double omega = sqrt(iso_method_describe(method).lambda_max), size = pow(10, random_between(&seed, -2, 1));
        const iso_damping kinds[] = {{.mass = size * omega},
                                     {.stiffness = size / omega},
                                     {.mass = omega / 10, .stiffness = size / omega},
                                     {.ratio = fmin(size, 1), .modes = 5}};
        const iso_damping damping = kinds[trial % 4];
        const double xi = damping.stiffness * omega / 2;
        assert_within(iso_dynamics_critical_step(method, &damping) * omega / 2, sqrt(1 + xi * xi) - xi, 1e-12);
        assert_within(damped_growth(method, damping, 0.99, 1000), 0.5, 0.5 + 1e-6);
        if (trial % 4 == 1) assert_true(damped_growth(method, damping, 1.02, 2000) > 1e6);
        iso_method_free(method);
        free_model(model);
    }
}

/* The space holds the exact solution, so all the error is that of the time steps. It must fall fourfold when they are
 * halved, in the L2 norm and at a probe, whose last component moves as amplitude * sin(3t + 1). */
static void expect_second_order(iso_model *model, iso_dynamics_spec spec, double amplitude)
{
    iso_method *method = method_of(model, "consistent");
    const int components = model->components;
    double errors[2][3] = {{0}};
    spec.probe_count = 1;
    spec.probes = NUMBERS(0.7, 0.4, 0);
    spec.samples = 21;
    for (int level = 0; level < 2; level++) {
        spec.horizon = (iso_horizon){.end_time = 1, .time_step = 0.005 / (1 + level)};
        iso_history *h = history_of(method, spec);
        assert_int_equal(h->steps, 200 * (1 + level));
        for (size_t k = 0; k < h->sample_count; k++) {
            const size_t at = (k + 1) * components - 1;
            const double phase = 3 * h->time[k] + 1;
            const double now[] = {h->error[k], h->displacement[at] - amplitude * sin(phase),
                                  h->velocity[at] - 3 * amplitude * cos(phase)};
            for (int e = 0; e < 3; e++)
                errors[level][e] = fmax(errors[level][e], fabs(now[e]));
        }
        iso_history_free(h);
    }
    for (int e = 0; e < 3; e++) {
        assert_within(errors[1][e], 0, 1e-4);
        assert_within(log2(errors[0][e] / errors[1][e]), 2, 0.1);
    }
    iso_method_free(method);
    free_model(model);
}

static void second_order_with_a_source(void **state)
{
    (void)state;
    iso_model_spec model = spec_of(2, 3, &ALL_FIXED);
    model.physics = (iso_physics){.density = "2", .stiffness = "3"};
    const char *force = "6*(x*(1-x) + y*(1-y)) - 18*x*(1-x)*y*(1-y)";
    iso_dynamics_spec spec = {.initial_displacement.space = FUNCTION("x*(1-x)*y*(1-y)*sin(1)"),
                              .initial_velocity.space = FUNCTION("3*x*(1-x)*y*(1-y)*cos(1)"),
                              .source = TERMS({.space = FUNCTION(force), .time = "sin(3*t + 1)"}),
                              .exact = FUNCTION("x*(1-x)*y*(1-y)*sin(3*t + 1)")};
    expect_second_order(model_of(shape_named("square"), model), spec, 0.21 * 0.24);
    spec.source = TERMS({.space = FUNCTION("6*(x*(1-x) + y*(1-y))*sin(3*t + 1)")},
                        {.space = FUNCTION("-18*x*(1-x)*y*(1-y)"), .time = "sin(3*t + 1)"});
    expect_second_order(model_of(shape_named("square"), model), spec, 0.21 * 0.24);
}

static void second_order_with_a_driven_boundary(void **state)
{
    (void)state;
    iso_condition driven = ALL_FIXED;
    driven.value = TERMS({.space = FUNCTION("1 + x^2 + x*y"), .time = "sin(3*t + 1)"});
    const iso_dynamics_spec spec = {.initial_displacement.space = FUNCTION("(1 + x^2 + x*y)*sin(1)"),
                                    .initial_velocity.space = FUNCTION("3*(1 + x^2 + x*y)*cos(1)"),
                                    .source =
                                        TERMS({.space = FUNCTION("-2 - 9*(1 + x^2 + x*y)"), .time = "sin(3*t + 1)"}),
                                    .exact = FUNCTION("(1 + x^2 + x*y)*sin(3*t + 1)")};
    expect_second_order(model_of(shape_named("square"), spec_of(2, 3, &driven)), spec, 1.77);
    iso_geometry *grid = shape_with("patch-grid", (iso_parameter){"patches", 2, {2, 2}});
    expect_second_order(model_of(grid, spec_of(2, 1, &driven)), spec, 1.77);
}

/* With lambda = mu = 1, the displacement (y, x + 2y) has the stresses xx = 2, yy = 6 and xy = 2. */
static void second_order_with_tractions(void **state)
{
    (void)state;
    const char *time = "sin(3*t + 1)";
    const iso_condition *conditions = (const iso_condition[]){
        {ISO_DIRICHLET, 1, ON_SIDE(0), 1, .value = TERMS({.space = FUNCTION("y"), .time = time})},
        {ISO_NEUMANN, 1, ON_SIDE(0), 2, .value = TERMS({.space = FUNCTION("-2"), .time = time})},
        {ISO_NEUMANN, 1, ON_SIDE(1), 0, .value = TERMS({.space = FUNCTION("2"), .time = time})},
        {ISO_NEUMANN, 1, ON_SIDE(2), 0, .value = TERMS({.space = FUNCTION("-2", "-6"), .time = time})},
        {ISO_NEUMANN, 1, ON_SIDE(3), 0, .value = TERMS({.space = FUNCTION("2*sin(3*t + 1)", "6*sin(3*t + 1)")})}};
    iso_model_spec model = spec_of(2, 2, conditions);
    model.condition_count = 5;
    model.physics = (iso_physics){ISO_ELASTICITY, .young = "2.5", .poisson = "0.25"};
    const iso_dynamics_spec spec = {.initial_displacement.space = FUNCTION("y*sin(1)", "(x + 2*y)*sin(1)"),
                                    .initial_velocity.space = FUNCTION("3*y*cos(1)", "3*(x + 2*y)*cos(1)"),
                                    .source = TERMS({.space = FUNCTION("-9*y", "-9*(x + 2*y)"), .time = time}),
                                    .exact = FUNCTION("y*sin(3*t + 1)", "(x + 2*y)*sin(3*t + 1)")};
    expect_second_order(model_of(shape_named("square"), model), spec, 1.5);
}

/* The cut meets a driven side just past a knot, and rises from there, so a function with next to no trace on that side
 * has weight in the domain. The wave runs along the cut. */
static void a_driven_side_may_end_in_a_sliver(void **state)
{
    (void)state;
    static const char *const cuts[] = {"y - 0.7 - 1e-9 - 0.1*x", "y - 0.7 - 1e-3 - 0.1*x"};
    const iso_selector sides[] = {*ON_SIDE(0), *ON_SIDE(1), *ON_SIDE(2)};
    const iso_function wave = FUNCTION("sin(4*(x + 0.1*y) - 4*sqrt(1.01)*t)");
    const iso_condition driven = {.selector_count = COUNT(sides), .on = sides, .value = TERMS({.space = wave})};
    for (size_t k = 0; k < COUNT(cuts); k++) {
        iso_model *model = model_of(trimmed_unit(2, (iso_trim_spec){.level_set = cuts[k]}), spec_of(3, 10, &driven));
        iso_method *method = method_of(model, "consistent");
        iso_history *h = history_of(
            method, (iso_dynamics_spec){.horizon.end_time = 0.2,
                                        .initial_displacement.space = wave,
                                        .initial_velocity.space = FUNCTION("-4*sqrt(1.01)*cos(4*(x + 0.1*y))"),
                                        .exact = wave,
                                        .samples = 2});
        assert_within(h->l2_error, 0, 2e-4);
        iso_history_free(h);
        iso_method_free(method);
        free_model(model);
    }
}

static void an_unstable_run_gives_no_result(void **state)
{
    (void)state;
    iso_model *model = model_of(shape_named("disk"), spec_of(2, 6, NULL));
    iso_method *method = method_of(model, "block-1");
    method->info.lambda_max /= 2; /* as if the bound had failed */
    const iso_dynamics_spec spec = {.horizon.end_time = 30 * iso_method_describe(method).critical_time_step,
                                    .initial_displacement.space = FUNCTION("exp(3*x)")};
    iso_history *history;
    iso_error err;
    assert_int_equal(iso_dynamics_run(method, &spec, &history, &err), ISO_ENUMERIC);
    assert_non_null(strstr(err.message, "unstable"));
    iso_method_free(method);
    free_model(model);
}

static void energy_is_conserved(void **state)
{
    (void)state;
    const struct {
        const char *shape, *mass;
        int subdivisions;
        iso_deflation deflation;
    } cases[] = {{"disk", "consistent", 8, {0}},
                 {"disk", "block-1", 70, {0}},
                 {"plate-with-hole", "block-1", 8, {.rank = 10}},
                 {"plate-with-hole", "row-sum", 8, {10, .target = ISO_TARGET_GENERAL, .g = "2"}},
                 {"strip", "block-2", 2, {3, .scope = ISO_SCOPE_PATCH}},
                 {"cube", "consistent", 3, {1, .scope = ISO_SCOPE_DIRECTION}},
                 {"rotated-square", "consistent", 20, {.rank = 30}}};
    for (size_t k = 0; k < COUNT(cases); k++) {
        iso_model_spec spec = spec_of(2, cases[k].subdivisions, NULL);
        spec.resources.threads = 2;
        iso_model *model = model_of(shape_named(cases[k].shape), spec);
        iso_method *method = method_with(model, cases[k].mass, (iso_method_spec){.deflation = cases[k].deflation});
        iso_history *h = history_of(
            method, (iso_dynamics_spec){.horizon.end_time = 100 * iso_method_describe(method).critical_time_step,
                                        .initial_displacement.space = FUNCTION("x"),
                                        .initial_velocity.space = FUNCTION("2")});
        assert_within(h->energy[0] / model->measure, (1 + 4) / 2.0, 0.25); /* less what the step itself takes */
        for (size_t j = 0; j < h->sample_count; j++)
            assert_within(h->energy[j] / h->energy[0], 1, 1e-10);
        iso_history_free(h);
        iso_method_free(method);
        free_model(model);
    }
}

/* Lumping keeps the total mass, and deflation the rigid mode, so every method falls as t^2 / 2. */
static void a_free_body_falls_rigidly(void **state)
{
    (void)state;
    static const char *const masses[] = {"consistent", "block-1", "row-sum"};
    iso_model_spec spec = spec_of(2, 10, NULL);
    spec.physics.density = "4";
    iso_model *model = model_of(trimmed_unit(2, (iso_trim_spec){.level_set = "x + y - 1.2 - 1e-9"}), spec);
    for (int k = 0; k < 6; k++) {
        const iso_deflation deflation = {14, .target = ISO_TARGET_MASS + k % 2};
        iso_method *method = method_with(model, masses[k / 2], (iso_method_spec){.deflation = deflation});
        iso_history *h = history_of(method, (iso_dynamics_spec){.horizon.end_time = 2,
                                                                .initial_velocity.space = FUNCTION("1"),
                                                                .source = TERMS({.space = FUNCTION("4")}),
                                                                .exact = FUNCTION("t + t^2/2"),
                                                                .samples = 2});
        assert_within(h->l2_norm, 4 * sqrt(model->measure), 1e-6);
        assert_within(h->l2_error, 0, 1e-6);
        iso_history_free(h);
        iso_method_free(method);
    }
    free_model(model);
}

static void samples_snapshots_and_references(void **state)
{
    (void)state;
    iso_model *model = model_of(shape_named("square"), spec_of(1, 2, NULL));
    iso_method *method = method_of(model, "row-sum");
    iso_dynamics_spec spec = {.horizon = {.end_time = 1, .time_step = 0.1},
                              .initial_velocity.space = FUNCTION("3"),
                              .snapshots = 3,
                              .samples = 4,
                              .keep_states = true};
    iso_history *first = history_of(method, spec);
    assert_int_equal(first->sample_count, 4);
    expect_same_vector(4, first->time, NUMBERS(0, 0.4, 0.8, 1), 1e-15);
    expect_same_vector(3, first->snapshot_time, NUMBERS(0, 0.5, 1), 1e-15);
    for (size_t i = 0; i < 3 * model->dofs; i++)
        assert_within(first->snapshots[i], 3 * first->snapshot_time[i / model->dofs], 1e-12);
    spec.reference = first;
    spec.initial_velocity.space = FUNCTION("4");
    iso_history *second = history_of(method, spec);
    expect_same_vector(4, second->reference_error, first->time, 1e-12);
    expect_same_vector(4, second->reference_norm, NUMBERS(0, 1.2, 2.4, 3), 1e-12);
    iso_history_free(first);
    iso_history_free(second);
    iso_method_free(method);
    free_model(model);
}

static void bad_runs_are_refused(void **state)
{
    (void)state;
    iso_model *model = model_of(shape_named("square"), spec_of(2, 2, &ALL_FIXED));
    iso_method *method = method_of(model, "block-1");
    const iso_horizon one = {.end_time = 1};
    const struct {
        iso_dynamics_spec spec;
        const char *pointer, *words;
    } cases[] = {{{.horizon = {1, 0, 1.01 * iso_method_describe(method).critical_time_step}}, "/time_step", "critical"},
                 {{.horizon = {1, 1.01, 0}}, "/safety", "above 1"},
                 {{.horizon.end_time = 1e15}, "/end_time", "steps"},
                 {{one, .initial_velocity.space = FUNCTION("sqrt(x - 0.5)")}, "/initial_velocity", "finite"},
                 {{one, .source = TERMS({.space = FUNCTION("1"), .time = "log(0.5 - t)"})}, "/source/0/time", "finite"},
                 {{one, .exact = FUNCTION("1/t")}, "/exact", "finite"},
                 {{one, .probe_count = 1, .probes = NUMBERS(1.01, 0, 0)}, "/probes/0", "outside"}};
    for (size_t k = 0; k < COUNT(cases); k++) {
        iso_history *history;
        iso_error err;
        expect_refusal(iso_dynamics_run(method, &cases[k].spec, &history, &err), &err, cases[k].pointer,
                       cases[k].words);
        assert_null(history);
    }
    iso_method_free(method);
    free_model(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_critical_step_is_sharp),
                                       cmocka_unit_test(second_order_with_a_source),
                                       cmocka_unit_test(second_order_with_a_driven_boundary),
                                       cmocka_unit_test(second_order_with_tractions),
                                       cmocka_unit_test(a_driven_side_may_end_in_a_sliver),
                                       cmocka_unit_test(energy_is_conserved),
                                       cmocka_unit_test(an_unstable_run_gives_no_result),
                                       cmocka_unit_test(a_free_body_falls_rigidly),
                                       cmocka_unit_test(samples_snapshots_and_references),
                                       cmocka_unit_test(bad_runs_are_refused),
                                       cmocka_unit_test(the_damped_step_is_stable)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
