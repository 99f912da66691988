#include "tests/support/numerics.h"

#include "core/analysis/stepping/stepper.h"

#include <lapacke.h>

static const iso_selector ALL = {.kind = ISO_ON_ALL}, U0 = {.kind = ISO_ON_NAME};
const iso_condition ALL_FIXED = {.selector_count = 1, .on = &ALL}, U0_FIXED = {.selector_count = 1, .on = &U0};

double *zeros(size_t n)
{
    double *x = iso_doubles(n);
    if (!x) abort();
    return x;
}

double *random_vector(uint64_t *seed, size_t n)
{
    double *x = zeros(n);
    for (size_t i = 0; i < n; i++)
        x[i] = 2 * iso_random(seed) - 1;
    return x;
}

int random_between(uint64_t *seed, int least, int most)
{
    return least + (int)(iso_random(seed) * (most - least + 1));
}

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

void sort_ascending(size_t n, double *values)
{
    qsort(values, n, sizeof *values, ascending);
}

void expect_same_vector(size_t n, const double *values, const double *expected, double tolerance)
{
    double largest = 0;
    for (size_t i = 0; i < n; i++)
        largest = fmax(largest, fabs(expected[i]));
    for (size_t i = 0; i < n; i++)
        if (!(fabs(values[i] - expected[i]) <= tolerance * largest))
            fail_msg("entry %zu of %zu is %.17g instead of %.17g", i, n, values[i], expected[i]);
}

void expect_same_spectrum(size_t n, const double *values, const double *expected, double tolerance)
{
    for (size_t i = 0; i < n; i++) {
        const double size = fabs(expected[i]) < 1e-11 * expected[n - 1] ? expected[n - 1] : expected[i];
        if (!(fabs(values[i] - expected[i]) <= tolerance * size))
            fail_msg("eigenvalue %zu of %zu is %.17g instead of %.17g", i, n, values[i], expected[i]);
    }
}

iso_geometry *random_patch(uint64_t *seed, int dim, int space_dim, bool rational)
{
    test_patch patch = {.dim = dim};
    for (int a = 0; a < dim; a++) {
        patch.degree[a] = 2;
        patch.knot_count[a] = 7;
        memcpy(patch.knots[a], NUMBERS(-1, -1, -1, iso_random(seed), 2, 2, 2), 7 * sizeof(double));
    }
    const double hand = iso_random(seed) < 0.5 ? 1 : -1;
    for (int i = 0; i < 1 << 2 * dim; i++) {
        for (int c = 0; c < space_dim; c++)
            patch.points[i][c] = (c ? 1 : hand) * ((i >> 2 * c & 3) + 0.25 * iso_random(seed)) / 3;
        patch.weights[i] = rational ? 0.85 + 0.3 * iso_random(seed) : 1;
    }
    return geometry_of(&patch, 1);
}

iso_geometry *random_trim(uint64_t *seed, double *area)
{
    double vertices[2 * 9];
    const double centre[] = {0.45 + 0.1 * iso_random(seed), 0.45 + 0.1 * iso_random(seed)};
    const double radius = 0.25 + 0.19 * iso_random(seed);
    const bool round = iso_random(seed) < 0.5, hole = iso_random(seed) < 0.5;
    const iso_loop_spec loop = round ? CIRCLE(centre[0], centre[1], radius)
                                     : random_star(seed, random_between(seed, 4, 9), centre, radius, vertices);
    const double enclosed = round ? M_PI * radius * radius : fabs(polygon_moment(&loop, 0, 0));
    *area = hole ? 1 - enclosed : enclosed;
    return trimmed_unit(2, hole ? (iso_trim_spec){.holes = &loop, .hole_count = 1} : (iso_trim_spec){.outer = &loop});
}

iso_geometry *shape_with(const char *name, iso_parameter parameter)
{
    iso_geometry *geometry;
    iso_error err;
    expect_ok(iso_geometry_builtin(name, &parameter, 1, &geometry, &err), &err);
    return geometry;
}

iso_model_spec spec_of(int degree, int subdivisions, const iso_condition *condition)
{
    iso_model_spec spec = uniform_spec(degree, subdivisions);
    spec.conditions = condition;
    spec.condition_count = condition != NULL;
    spec.resources.threads = 1;
    spec.resources.eager_threads = true; /* so that a small model on two threads really is split */
    return spec;
}

iso_model *model_of(iso_geometry *geometry, iso_model_spec spec)
{
    iso_model *model;
    iso_error err;
    expect_ok(iso_model_create(geometry, &spec, &model, &err), &err);
    return model;
}

void free_model(iso_model *model)
{
    iso_geometry *geometry = iso_glued_of(model) ? (iso_geometry *)iso_glued_of(model)->space->geometry : NULL;
    iso_model_free(model);
    iso_geometry_free(geometry);
}

iso_status try_method(iso_model *model, const char *mass, iso_method_spec spec, iso_method **out, iso_error *err)
{
    spec.auto_mass = !strcmp(mass, "auto");
    expect_ok(iso_mass_read(mass, model->dim, &spec, err), err);
    return iso_method_create(model, &spec, out, err);
}

iso_method *method_with(iso_model *model, const char *mass, iso_method_spec spec)
{
    iso_method *method;
    iso_error err;
    expect_ok(try_method(model, mass, spec, &method, &err), &err);
    return method;
}

iso_method *method_of(iso_model *model, const char *mass)
{
    return method_with(model, mass, (iso_method_spec){0});
}

double *spectrum_of(iso_method *method, iso_spectrum_part part, size_t count, double tolerance)
{
    iso_spectrum *spectrum;
    iso_error err;
    expect_ok(iso_method_spectrum(method, &(iso_spectrum_spec){part, count, 0, tolerance}, &spectrum, &err), &err);
    assert_int_equal(spectrum->count, part == ISO_FULL ? method->pencil.n : count);
    double *values = spectrum->values;
    spectrum->values = NULL;
    iso_spectrum_free(spectrum);
    return values;
}

double *dense_of_pencil(iso_pencil *p, void (*apply)(iso_pencil *, const double *, double *))
{
    double *dense = zeros(p->n * p->n), *unit = zeros(p->n);
    for (size_t j = 0; j < p->n; j++) {
        unit[j] = 1;
        apply(p, unit, dense + j * p->n);
        unit[j] = 0;
    }
    free(unit);
    return dense;
}

double *dense_of(iso_operator *a)
{
    return dense_of_pencil(&(iso_pencil){.n = a->n, .mass = a}, iso_pencil_mass);
}

double *dense_product(size_t n, const double *a, const double *x)
{
    double *y = zeros(n);
    for (size_t j = 0; j < n; j++)
        iso_add(n, x[j], a + j * n, y);
    return y;
}

double *dense_spectrum(size_t n, const double *a, const double *b, double *vectors)
{
    double *left = zeros(n * n), *right = zeros(n * n), *values = zeros(n);
    memcpy(left, a, n * n * sizeof *a);
    memcpy(right, b, n * n * sizeof *b);
    const int size = (int)n;
    assert_int_equal(
        LAPACKE_dsygvd(LAPACK_COL_MAJOR, 1, vectors ? 'V' : 'N', 'L', size, left, size, right, size, values), 0);
    if (vectors) memcpy(vectors, left, n * n * sizeof *left);
    free(left);
    free(right);
    return values;
}

double *undeflated_spectrum(iso_method *method, double *vectors)
{
    double *k = dense_of(method->stiffness), *p = dense_of(method->mass);
    double *values = dense_spectrum(method->pencil.n, k, p, vectors);
    free(k);
    free(p);
    return values;
}

static double mass_norm(iso_method *method, const double *x, double *work)
{
    iso_pencil_mass(&method->pencil, x, work);
    return sqrt(iso_dot(method->pencil.n, x, work));
}

double growth(iso_method *method, double share_of_critical_step, size_t steps)
{
    return damped_growth(method, (iso_damping){0}, share_of_critical_step, steps);
}

double damped_growth(iso_method *method, iso_damping damping, double share_of_critical_step, size_t steps)
{
    const size_t n = method->pencil.n;
    uint64_t seed = 11;
    double *start = random_vector(&seed, n), *work = zeros(n), largest = 0;
    for (size_t i = 0; i < n; i++)
        start[i] /= sqrt(method->pencil.mass_diagonal[i]);
    iso_stepper stepper;
    iso_loading loading;
    iso_modes modes = {.machine = method->pencil.machine, .n = n};
    iso_error err;
    const double dt = share_of_critical_step * iso_dynamics_critical_step(method, &damping);
    expect_ok(iso_loading_init(&loading, method->model, &(iso_dynamics_spec){0}, false, &err), &err);
    if (damping.ratio > 0)
        expect_ok(iso_elastic_modes(method, iso_damped_mode_count(&damping), 1e-6, "", &modes, &err), &err);
    expect_ok(iso_stepper_init(&stepper, method, &loading, &damping, &modes, dt, steps, &err), &err);
    memcpy(stepper.now.displacement, start, n * sizeof *start);
    expect_ok(iso_stepper_start(&stepper, &err), &err);
    for (size_t step = 0; step < steps; step++) {
        iso_stepper_leave(&stepper, NULL);
        expect_ok(iso_stepper_arrive(&stepper, &err), &err);
        const double norm = mass_norm(method, stepper.now.displacement, work);
        largest = isnan(norm) ? INFINITY : fmax(largest, norm);
    }
    largest /= mass_norm(method, start, work);
    iso_stepper_release(&stepper);
    iso_loading_release(&loading);
    iso_modes_release(&modes);
    free(start);
    free(work);
    return largest;
}
