/* Loads that are narrower than a cell keep their total and their place, on patches, trimmed patches and parts. */
#include "core/discretisation/features/search.h"
#include "core/discretisation/glued/assembly/charts.h"
#include "tests/support/solids.h"

enum { TEXT = 200 };

static double *field_of(const iso_model *model, iso_integral_spec spec, double time)
{
    iso_integral *integral;
    iso_error err;
    double *field = zeros(iso_model_field_size(model));
    spec.on_field = true;
    expect_ok(model->kind->integral(model, &spec, &integral, &err), &err);
    expect_ok(integral->add(integral, time, 1, field, &err), &err);
    integral->release(integral);
    return field;
}

/* The functions sum to one. No doubt may be left. */
static double total_at(const iso_model *model, iso_measure over, const char *text, double time)
{
    iso_doubt doubt = {0};
    double *field = field_of(model, (iso_integral_spec){over, .text = {text}, .doubt = &doubt}, time), sum = 0;
    for (size_t i = 0; i < model->functions; i++)
        sum += field[i];
    free(field);
    if (doubt.share > 0.01) fail_msg("%s leaves a doubt of %g", text, doubt.share);
    return sum;
}

static void expect_total(const iso_model *model, iso_measure over, const char *text, double expected, double tolerance)
{
    const double total = total_at(model, over, text, 0.5);
    if (!(fabs(total / expected - 1) < tolerance)) fail_msg("%s has the total %.8g, not %.8g", text, total, expected);
}

static double between(uint64_t *seed, double low, double high)
{
    return low + (high - low) * iso_random(seed);
}

/* A Gaussian of unit integral in `dim` dimensions, among the first `count` coordinates. */
static const char *bell(char *text, const double *centre, int count, int dim, double width)
{
    int used = snprintf(text, TEXT, "%.17g*exp(-(0", pow(width * sqrt(M_PI), -dim));
    for (int a = 0; a < count; a++)
        used += snprintf(text + used, TEXT - used, "+(%c-%.17g)^2", "xyz"[a], centre[a]);
    snprintf(text + used, TEXT - used, ")/%.17g)", width * width);
    return text;
}

static iso_geometry *shape(const char *name)
{
    iso_geometry *geometry;
    iso_error err;
    expect_ok(iso_geometry_builtin(name, NULL, 0, &geometry, &err), &err);
    return geometry;
}

static void a_narrow_bell_acts_as_a_point_force_on_any_patch(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int trial = 0; trial < 12; trial++) {
        const int dim = 1 + trial % 3;
        iso_geometry *geometry = random_patch(&seed, dim, dim, trial % 2);
        iso_model_spec spec = spec_of(random_between(&seed, 2, 4), random_between(&seed, 1, 4), NULL);
        spec.discretization.rational = trial % 4 == 1;
        iso_model *model = model_of(geometry, spec);
        double u[3];
        for (int a = 0; a < dim; a++)
            u[a] = iso_patch_parameter(geometry->patches, a, between(&seed, 0.1, 0.9));
        iso_patch_point at;
        iso_patch_evaluate(geometry->patches, u, &at);
        char text[TEXT];
        const iso_integral_spec load = {ISO_OVER_BODY,
                                        .text = {bell(text, at.x, dim, dim, pow(10, between(&seed, -6, -3)))}};
        double *field = field_of(model, load, 0), *expected = zeros(model->functions);
        iso_probe probe;
        iso_error err;
        expect_ok(model->kind->locate(model, at.x, &probe, &err), &err);
        for (int k = 0; k < probe.count; k++)
            expected[probe.function[k]] = probe.value[k];
        expect_same_vector(model->functions, field, expected, 1e-3);
        free(field);
        free(expected);
        free_model(model);
    }
}

static void jumps_and_kinks_keep_their_totals(void **state)
{
    (void)state;
    const iso_condition top = {ISO_NEUMANN, 1, ON_SIDE(3), .components = 0};
    iso_model *model = model_of(shape("square"), spec_of(2, 10, &top));
    expect_total(model, ISO_OVER_SURFACE, "abs(x - 0.53) < 1e-6", 2e-6, 5e-3);
    expect_total(model, ISO_OVER_SURFACE, "max(0, 1 - abs(x - 0.55)/0.001)", 0.001, 1e-4);
    expect_total(model, ISO_OVER_SURFACE, "abs(x - 0.53) < 0.01 ? sqrt(1e-4 - (x - 0.53)^2) : 0", M_PI / 2e4, 1e-4);
    expect_total(model, ISO_OVER_SURFACE, "1/(1 + ((x - 0.53)/1e-5)^2)", M_PI * 1e-5, 1e-3);
    expect_total(model, ISO_OVER_SURFACE, "1/sqrt(x)", 2, 1e-3);
    expect_total(model, ISO_OVER_BODY, "1 + 1e5*(abs(y - 0.53) < 1e-5)", 3, 1e-3);
    expect_total(model, ISO_OVER_BODY, "hypot(x - 0.5, y - 0.53) < 0.001", M_PI * 1e-6, 1e-4);
    expect_total(model, ISO_OVER_BODY, "abs(x - 0.7*y - 0.1) < 0.001", 0.002, 1e-3);
    expect_total(model, ISO_OVER_BODY, "abs(hypot(x - 0.5, y - 0.5) - 0.3) < 0.001", 2 * M_PI * 0.3 * 0.002, 1e-3);
    expect_total(model, ISO_OVER_BODY, "hypot(x - t - 0.03, y - t) < 0.001", M_PI * 1e-6, 5e-3);
    expect_total(model, ISO_OVER_MASS, "(x > 0.531)*(x < 0.532)*sin(pi*y)", 0.002 / M_PI, 1e-4);
    free_model(model);
    model = model_of(shape("cube"), spec_of(2, 6, &top));
    expect_total(model, ISO_OVER_SURFACE, "hypot(x - 0.53, z - 0.2) < 0.002", M_PI * 4e-6, 1e-4);
    expect_total(model, ISO_OVER_BODY, "(x - 0.53)^2 + (y - 0.2)^2 + (z - 0.7)^2 < 1e-4", 4e-6 * M_PI / 3, 1e-3);
    expect_total(model, ISO_OVER_BODY, "abs(z - 0.53) < 1e-4", 2e-4, 1e-3);
    free_model(model);
}

static void smooth_loads_and_jumps_on_knots_are_left_alone(void **state)
{
    (void)state;
    iso_model *model = model_of(shape("square"), spec_of(2, 8, NULL));
    const char *texts[] = {"sin(2*pi*x)*sin(3*pi*y)*cos(t)", "x < 0.375 ? exp(x*y) : 0",
                           "exp(-20*((x-0.4)^2 + (y-t)^2))"};
    for (size_t k = 0; k < COUNT(texts); k++) {
        iso_expression *f;
        iso_search *search;
        iso_error err;
        const iso_divided_cell *cells;
        size_t count;
        expect_ok(iso_expression_create(texts[k], ISO_POSITION_TIME, &f, &err), &err);
        const iso_search_spec spec = {.atlas = iso_domain_atlas(iso_glued_of(model)->domains, 1), .function = {f}};
        expect_ok(iso_search_create(&spec, &search, &err), &err);
        expect_ok(iso_search_run(search, 0.3, &cells, &count, &err), &err);
        if (count) fail_msg("%s divides %zu cells", texts[k], count);
        iso_search_free(search);
        iso_expression_free(f);
    }
    free_model(model);
}

static void a_trim_takes_its_share_of_a_narrow_load(void **state)
{
    (void)state;
    const iso_condition top = {ISO_NEUMANN, 1, ON_SIDE(3), .components = 0};
    const iso_loop_spec outline = {ISO_LOOP_POLYGON, 4, NUMBERS(0, 0, 0.53, 0, 0.73, 1, 0, 1), .radius = 0};
    const iso_trim_spec trims[] = {{.level_set = "x - 0.53 - 0.2*y"}, {.outer = &outline}};
    for (size_t k = 0; k < COUNT(trims); k++) {
        iso_geometry *geometry = shape("square");
        iso_error err;
        expect_ok(iso_geometry_trim(geometry, &trims[k], &err), &err);
        iso_model *model = model_of(geometry, spec_of(2, 10, &top));
        char text[TEXT];
        expect_total(model, ISO_OVER_BODY, bell(text, NUMBERS(0.618, 0.44), 2, 2, 1e-3), 0.5, 1e-3);
        expect_total(model, ISO_OVER_BODY, bell(text, NUMBERS(0.61, 0.44), 2, 2, 1e-3), 1, 1e-3);
        expect_total(model, ISO_OVER_SURFACE, "abs(x - 0.7301) < 0.001", 0.0009, 1e-3);
        free_model(model);
    }
}

static void a_part_takes_narrow_loads_inside_and_on_its_faces(void **state)
{
    (void)state;
    uint64_t seed = 5;
    const iso_condition all = {ISO_NEUMANN, 1, &(iso_selector){.kind = ISO_ON_ALL}, .components = 0};
    for (int trial = 0; trial < 3; trial++) {
        const placement where = trial ? random_placement(&seed, 1) : UNMOVED;
        iso_geometry *part = carved_part(&(carving){BLOCK(4, 3, 2), WITHOUT({{1.3, 0.9, -1}, {5, 4, 3}})}, &where);
        iso_model *model = part_model(part, grid_spec(0.47, 2, STEEL, &all));
        const struct {
            double at[3], in_body, on_faces;
        } spots[] = {{{0.7, 1.5, 1}, 1, 0}, {{2, 0.88, 1}, 1, 0}, {{2, 0.9, 1.1}, 0.5, 1}, {{1.3, 0.9, 0.7}, 0.75, 1}};
        for (size_t k = 0; k < COUNT(spots); k++) {
            char text[TEXT];
            double x[3];
            place(&where, spots[k].at, x);
            expect_total(model, ISO_OVER_BODY, bell(text, x, 3, 3, 0.002), spots[k].in_body, 0.02);
            if (spots[k].on_faces) expect_total(model, ISO_OVER_SURFACE, bell(text, x, 3, 2, 0.002), 1, 1e-3);
        }
        if (!trial) expect_total(model, ISO_OVER_SURFACE, "abs(x - 2.1) < 0.005", 0.01 * 5.8, 2e-3);
        if (!trial) expect_total(model, ISO_OVER_BODY, "abs(x - 2.1) < 0.005", 0.01 * 1.8, 2e-3);
        iso_model_free(model);
        iso_geometry_free(part);
    }
}

static bool warns_of_density(const iso_geometry *part, const char *density)
{
    iso_model *model = part_model(part, grid_spec(0.47, 2, (iso_physics){.density = density}, NULL));
    const bool warned = iso_has_warning(&model->warnings, "unresolved-coefficient");
    iso_model_free(model);
    return warned;
}

static void a_part_warns_of_a_coefficient_that_its_cells_miss(void **state)
{
    (void)state;
    iso_geometry *part = carved_part(&(carving){BLOCK(4, 3, 2)}, &UNMOVED);
    assert_true(warns_of_density(part, "abs(x - 2.11) < 0.001 ? 100 : 1"));
    assert_false(warns_of_density(part, "1 + x*y + sin(z)"));
    iso_geometry_free(part);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_narrow_bell_acts_as_a_point_force_on_any_patch),
                                       cmocka_unit_test(jumps_and_kinks_keep_their_totals),
                                       cmocka_unit_test(smooth_loads_and_jumps_on_knots_are_left_alone),
                                       cmocka_unit_test(a_part_warns_of_a_coefficient_that_its_cells_miss),
                                       cmocka_unit_test(a_trim_takes_its_share_of_a_narrow_load),
                                       cmocka_unit_test(a_part_takes_narrow_loads_inside_and_on_its_faces)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
