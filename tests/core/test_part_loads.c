/* Integrals over a part and its faces, and its points, against closed forms. */
#include "tests/support/solids.h"

static const carving ANGLE = {BLOCK(4, 3, 2), WITHOUT({{1.3, 0.9, -1}, {5, 4, 3}})};
static const double NO_GRADIENT[3][3], POSITION[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};

static double *integral_of(const iso_model *model, iso_integral_spec spec, double time)
{
    iso_integral *integral;
    iso_error err;
    double *vector = zeros(model->dofs);
    expect_ok(model->kind->integral(model, &spec, &integral, &err), &err);
    expect_ok(integral->add(integral, time, 1, vector, &err), &err);
    integral->release(integral);
    return vector;
}

/* The work of a load on the displacement offset + gradient x. */
static double work_of(const iso_model *model, iso_integral_spec spec, const double *offset, const double gradient[][3])
{
    double *load = integral_of(model, spec, 2), *u = linear_vector(model, offset, gradient);
    const double work = iso_dot(model->dofs, load, u);
    free(load);
    free(u);
    return work;
}

static void loads_on_the_volume_are_exact_for_polynomials(void **state)
{
    (void)state;
    iso_geometry *part = carved_part(&ANGLE, &UNMOVED);
    for (int degree = 2; degree <= 3; degree++) {
        iso_model *model = part_model(part, grid_spec(0.47, degree, STEEL, NULL));
        const iso_integral_spec body = {ISO_OVER_BODY, .text = {NULL, "t*x^2*y*z^2", NULL}};
        expect_close(work_of(model, body, NUMBERS(0, 0, 0), POSITION) / carved_moment(&ANGLE, (int[]){2, 2, 2}), 2,
                     1e-10);
        const iso_integral_spec weight = {ISO_OVER_MASS, .text = {"3", NULL, "t^2"}};
        expect_close(work_of(model, weight, NUMBERS(1, 1, 1), NO_GRADIENT) / (7850 * part->solid->volume), 7, 1e-10);
        iso_model_free(model);
    }
    iso_geometry_free(part);
}

/* By the divergence theorem, a pressure p all over does the work -integral of div(p u). */
static void a_pressure_obeys_the_divergence_theorem(void **state)
{
    (void)state;
    uint64_t seed = 8;
    const iso_condition all = {ISO_PRESSURE, 1, &(iso_selector){.kind = ISO_ON_ALL}, .components = 0};
    for (int trial = 0; trial < 4; trial++) {
        const placement where = trial < 2 ? UNMOVED : random_placement(&seed, 1);
        iso_geometry *part = carved_part(&ANGLE, &where);
        iso_model *model = part_model(part, grid_spec(0.5, 2 + trial % 2, STEEL, &all));
        const double volume = part->solid->volume;
        const iso_integral_spec even = {ISO_OVER_SURFACE, .text = {"t"}, .inward = true};
        const iso_integral_spec rising = {ISO_OVER_SURFACE, .text = {"z"}, .inward = true};
        const iso_integral_spec traction = {ISO_OVER_SURFACE, .text = {NULL, "5"}};
        expect_close(work_of(model, even, NUMBERS(1, 2, 3), POSITION) / volume, -6, 1e-10);
        expect_close(work_of(model, rising, NUMBERS(1, 2, 3), NO_GRADIENT) / volume, -3, 1e-10);
        expect_close(work_of(model, traction, NUMBERS(1, 2, 3), NO_GRADIENT) / part->solid->area, 10, 1e-10);
        iso_model_free(model);
        iso_geometry_free(part);
    }
}

static void expect_product(iso_operator *a, const double *u, double *expected)
{
    double *image = zeros(a->n);
    iso_operator_apply(a, u, image);
    expect_same_vector(a->n, image, expected, 1e-11);
    free(image);
    free(expected);
}

/* When a support moves rigidly and the body follows, the load that drives it is all that K and the ballast give back.
 * The second condition takes over one component of the first's face. */
static void a_support_can_move_the_body_rigidly(void **state)
{
    (void)state;
    const iso_condition held[] = {{ISO_DIRICHLET, 1, NEAR(0, 1, 1), .components = 0},
                                  {ISO_DIRICHLET, 1, NEAR(0, 2, 1), .components = 2}};
    iso_geometry *part = carved_part(&ANGLE, &UNMOVED);
    iso_model_spec spec = grid_spec(0.47, 2, STEEL, held);
    spec.condition_count = 2;
    iso_model *model = part_model(part, spec);
    double *u = linear_vector(model, NUMBERS(1, 0, 0), (const double[3][3]){{0}, {0, 0, -1}, {0, 1, 0}});
    for (iso_measure over = ISO_OVER_SPRING; over <= ISO_OVER_BALLAST; over++) {
        double *first = integral_of(model, (iso_integral_spec){over, 0, .text = {"1", "1000", "y"}}, 0);
        double *second = integral_of(model, (iso_integral_spec){over, 1, .text = {NULL, "-z"}}, 0);
        iso_add(model->dofs, 1, second, first);
        expect_product(over == ISO_OVER_SPRING ? model->stiffness : model->ballast, u, first);
        free(second);
    }
    free(u);
    iso_model_free(model);
    iso_geometry_free(part);
}

static void a_payload_and_a_graded_density_are_in_both_masses(void **state)
{
    (void)state;
    const iso_condition payload = {ISO_PAYLOAD, 1, NEAR(4, 0.5, 1), .mass = 11};
    iso_geometry *part = carved_part(&ANGLE, &UNMOVED);
    iso_model *model = part_model(part, grid_spec(0.47, 2, (iso_physics){.density = "1+x"}, &payload));
    const double total = 11 + part->solid->volume + carved_moment(&ANGLE, (int[]){1, 0, 0});
    double *ones = linear_vector(model, NUMBERS(1), NO_GRADIENT), *sums = zeros(model->dofs);
    iso_operator_apply(model->mass, ones, sums);
    expect_close(iso_dot(model->dofs, ones, sums), total, 1e-9);
    expect_same_vector(model->dofs, iso_immersed_of(model)->lumped, sums, 1e-9);
    free(ones);
    free(sums);
    iso_model_free(model);
    iso_geometry_free(part);
}

static void norms_are_exact_for_polynomials(void **state)
{
    (void)state;
    iso_geometry *part = carved_part(&ANGLE, &UNMOVED);
    iso_model *model = part_model(part, grid_spec(0.47, 2, (iso_physics){0}, NULL));
    double *x = linear_vector(model, NUMBERS(0), POSITION);
    iso_gauge *gauge;
    iso_norms norms;
    iso_error err;
    expect_ok(model->kind->gauge(model, (const char *[]){"x + t*y^2"}, &gauge, &err), &err);
    expect_ok(gauge->measure(gauge, x, true, 3, &norms, &err), &err);
    expect_close(norms.field, sqrt(carved_moment(&ANGLE, (int[]){2, 0, 0})), 1e-10);
    expect_close(norms.difference, 3 * sqrt(carved_moment(&ANGLE, (int[]){0, 4, 0})), 1e-9);
    gauge->release(gauge);
    free(x);
    iso_model_free(model);
    iso_geometry_free(part);
}

static void a_probe_reads_inside_and_on_the_surface_only(void **state)
{
    (void)state;
    iso_geometry *part = carved_part(&ANGLE, &UNMOVED);
    iso_model *model = part_model(part, grid_spec(0.5, 2, (iso_physics){0}, NULL));
    double *u = linear_vector(model, NUMBERS(7), (const double[][3]){{1, 2, 3}});
    const double points[][3] = {{0.3, 2.2, 1.1}, {0, 0, 0}, {4, 0.9, 2}, {1.3, 0.9, 1}, {1, 0.5, 1}};
    iso_probe *probe = malloc(sizeof *probe);
    iso_foot foot;
    iso_error err;
    for (size_t k = 0; k < COUNT(points); k++) {
        double value = 0, slope = 0;
        expect_ok(model->kind->locate(model, points[k], probe, &err), &err);
        for (int i = 0; i < probe->count; i++) {
            value += probe->value[i] * u[probe->function[i]];
            slope += probe->gradient[i][1] * u[probe->function[i]];
        }
        expect_close(value, 7 + iso_vec_dot(points[k], NUMBERS(1, 2, 3)), 1e-12);
        expect_close(slope, 2, 1e-12);
    }
    expect_refusal(model->kind->locate(model, NUMBERS(1.4, 1.1, 1), probe, &err), &err, "", "outside the part");
    expect_ok(model->kind->nearest(model, NUMBERS(1.4, 1.1, 1), 1, &foot, &err), &err);
    expect_same_vector(3, foot.x, NUMBERS(1.3, 1.1, 1), 1e-12);
    free(probe);
    free(u);
    iso_model_free(model);
    iso_geometry_free(part);
}

typedef struct {
    double target[3], nearest, outermost;
} site_record;

static iso_status note_site(void *context, const iso_site *site, iso_error *err)
{
    site_record *r = context;
    (void)err;
    r->nearest = fmin(r->nearest, iso_vec_distance(site->x, r->target));
    r->outermost = fmax(r->outermost, iso_vec_norm(site->x));
    return ISO_OK;
}

static void the_sites_of_peaks_cover_the_surface_and_stay_in_the_body(void **state)
{
    (void)state;
    uint64_t seed = 9;
    iso_geometry *part = ball_part(1, 0, 8);
    iso_model *model = part_model(part, grid_spec(0.3, 2, (iso_physics){0}, NULL));
    for (int trial = 0; trial < 50; trial++) {
        site_record r = {.nearest = INFINITY};
        iso_error err;
        iso_solid_nearest(part->solid, random_placement(&seed, 1).turn[0], r.target);
        expect_ok(model->kind->sites(model, note_site, &r, &err), &err);
        assert_true(r.nearest < 0.6 * 0.3 && r.outermost < 1 + 1e-9); /* about half a cell */
    }
    iso_model_free(model);
    iso_geometry_free(part);
}

static void a_grid_that_cannot_be_used_is_refused(void **state)
{
    (void)state;
    const struct {
        double size;
        int degree;
        const char *pointer, *words;
    } faults[] = {{1e-4, 2, "/discretization/cell_size", "GB of memory"},
                  {1e-200, 2, "/discretization/cell_size", "larger cells"},
                  {50, 2, "/discretization/cell_size", "larger than the whole part"},
                  {-1, 2, "/discretization/cell_size", "positive"},
                  {1, 4, "/discretization/degree", "2 or 3"}};
    iso_geometry *part = carved_part(&ANGLE, &UNMOVED);
    for (size_t k = 0; k < COUNT(faults); k++) {
        const iso_model_spec spec = grid_spec(faults[k].size, faults[k].degree, STEEL, NULL);
        iso_model *model;
        iso_error err;
        expect_refusal(iso_model_create(part, &spec, &model, &err), &err, faults[k].pointer, faults[k].words);
    }
    iso_geometry_free(part);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(loads_on_the_volume_are_exact_for_polynomials),
        cmocka_unit_test(a_pressure_obeys_the_divergence_theorem),
        cmocka_unit_test(a_support_can_move_the_body_rigidly),
        cmocka_unit_test(a_payload_and_a_graded_density_are_in_both_masses),
        cmocka_unit_test(norms_are_exact_for_polynomials),
        cmocka_unit_test(a_probe_reads_inside_and_on_the_surface_only),
        cmocka_unit_test(the_sites_of_peaks_cover_the_surface_and_stay_in_the_body),
        cmocka_unit_test(a_grid_that_cannot_be_used_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
