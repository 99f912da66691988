/* The stiffness and the mass of parts: the fast product against the cells' matrices, and both against closed forms. */
#include "core/discretisation/immersed/forms/slabs.h"
#include "tests/support/solids.h"

static const carving FORK = {BLOCK(7, 3, 2.5), WITHOUT({{2, 1.4, -1}, {8, 1.45, 4}})};
static const iso_physics WAVE = {.density = "2", .stiffness = "3"};

typedef struct {
    const double *x;
    double *y, *diagonal;
} plain_product;

static void add_entry(void *context, int i, int j, double value)
{
    plain_product *p = context;
    p->y[i] += value * p->x[j];
    if (i != j) p->y[j] += value * p->x[i];
    if (i == j) p->diagonal[i] += value;
}

static void expect_plain_twin(iso_operator *a, uint64_t *seed)
{
    double *x = random_vector(seed, a->n), *y = zeros(a->n), *diagonal = iso_operator_diagonal(a);
    plain_product plain = {x, zeros(a->n), zeros(a->n)};
    iso_operator_visit(a, add_entry, &plain);
    iso_operator_apply(a, x, y);
    expect_same_vector(a->n, y, plain.y, 1e-12);
    expect_same_vector(a->n, diagonal, plain.diagonal, 1e-13);
    free(x);
    free(y);
    free(diagonal);
    free(plain.y);
    free(plain.diagonal);
}

static void every_kernel_agrees_with_the_cells_matrices(void **state)
{
    (void)state;
    uint64_t seed = 3;
    const iso_kernel_set sets[] = {ISO_KERNELS_PORTABLE, ISO_KERNELS_AVX2, ISO_KERNELS_AVX512};
    const iso_physics graded = {ISO_ELASTICITY, .density = "2+sin(x)", .young = "5+cos(y)",
                                .poisson = "0.2+0.1*sin(z)"};
    for (size_t trial = 0; trial < 8 * COUNT(sets); trial++) {
        const bool elastic = trial % 2, cubic = trial % 8 >= 6;
        /* A solid that is turned about one axis or none is cut into prisms. */
        const placement about_y = {{{0.6, 0, 0.8}, {0, 1, 0}, {-0.8, 0, 0.6}}, {0}};
        const placement where = trial % 8 < 2 ? UNMOVED : trial % 8 < 4 ? about_y : random_placement(&seed, 1);
        const iso_condition held = {ISO_DIRICHLET, 1, &(iso_selector){.kind = ISO_ON_FACE},
                                    .components = elastic ? 5 : 0};
        iso_model_spec spec = grid_spec(cubic ? 1.5 : 0.55, 2 + cubic, elastic ? graded : WAVE, &held);
        spec.resources =
            (iso_resources){.threads = 1 + trial % 3 / 2, .kernels = sets[trial / 8], .eager_threads = true};
        iso_machine machine;
        iso_error err;
        if (iso_machine_init(&machine, &spec.resources, &err) != ISO_OK) continue;
        iso_geometry *part = carved_part(&FORK, &where);
        iso_model *model = part_model(part, spec);
        expect_plain_twin(model->stiffness, &seed);
        expect_plain_twin(model->mass, &seed);
        iso_model_free(model);
        iso_geometry_free(part);
    }
}

/* The cut cells of a chain then differ by a factor. The grid is so large that the kernels fetch ahead. */
static void a_graded_modulus_on_a_fine_grid_agrees_with_the_cells_matrices(void **state)
{
    (void)state;
    uint64_t seed = 10;
    const iso_physics graded = {ISO_ELASTICITY, .density = "3", .young = "5+cos(x+y+z)", .poisson = "0.3"};
    const placement where = random_placement(&seed, 1);
    iso_geometry *part = carved_part(&FORK, &where);
    iso_model_spec spec = grid_spec(0.18, 2, graded, NULL);
    spec.resources.threads = 1;
    iso_model *model = part_model(part, spec);
    assert_true(model->functions > 16000);
    expect_plain_twin(model->stiffness, &seed);
    expect_plain_twin(model->mass, &seed);
    iso_model_free(model);
    iso_geometry_free(part);
}

static bool count_cells(void *count, const iso_slab_plan *plan)
{
    *(int *)count += plan->count * plan->length;
    return true;
}

static double share_in_slabs(const iso_operator *a)
{
    const iso_grid_form *form = iso_form_of(a);
    const iso_packing all = {.end_piece = (int)form->basis->pieces.count, .lanes = 4};
    int count = 0;
    assert_true(iso_find_slabs(form, all, count_cells, &count));
    return count / (double)all.end_piece;
}

/* The bar is longer than a slab may be. It has a step, and a slit that ends part of the way along it. */
static void slabs_agree_with_the_cells_matrices(void **state)
{
    (void)state;
    uint64_t seed = 8;
    const carving bar = {BLOCK(20.1, 3, 3.3), WITHOUT({{9, 1.4, -1}, {21, 1.45, 4}}, {{-1, -1, 2.1}, {4.2, 4, 4}})};
    const iso_kernel_set sets[] = {ISO_KERNELS_PORTABLE, ISO_KERNELS_AVX2, ISO_KERNELS_AVX512};
    const placement turns[] = {UNMOVED,
                               {{{0, 0.6, 0.8}, {1, 0, 0}, {0, 0.8, -0.6}}, {0}},
                               {{{0, 0.6, 0.8}, {0, -0.8, 0.6}, {1, 0, 0}}, {0}},
                               {{{0.6, 0.8, 0}, {-0.8, 0.6, 0}, {0, 0, 1}}, {0}}};
    for (size_t trial = 0; trial < COUNT(turns) * COUNT(sets); trial++) {
        const iso_condition held = {ISO_DIRICHLET, 1, &(iso_selector){.kind = ISO_ON_FACE}, .components = 5};
        iso_model_spec spec = grid_spec(0.4 + 0.1 * iso_random(&seed), 2, STEEL, &held);
        spec.resources = (iso_resources){.threads = 1 + trial % 2, .kernels = sets[trial % 3], .eager_threads = true};
        iso_machine machine;
        iso_error err;
        if (iso_machine_init(&machine, &spec.resources, &err) != ISO_OK) continue;
        iso_geometry *part = carved_part(&bar, &turns[trial / 3]);
        iso_model *model = part_model(part, spec);
        assert_true(share_in_slabs(model->stiffness) > 0.7 && share_in_slabs(model->mass) > 0.7);
        expect_plain_twin(model->stiffness, &seed);
        expect_plain_twin(model->mass, &seed);
        iso_model_free(model);
        iso_geometry_free(part);
    }
}

static double energy_of(iso_operator *a, const double *u)
{
    double *image = zeros(a->n);
    iso_operator_apply(a, u, image);
    const double energy = iso_dot(a->n, u, image);
    free(image);
    return energy;
}

/* No force, to the round-off of a whole function's stiffness, and the mass and the inertia of the solid itself. */
static void expect_rigid_mode(const iso_model *model, const placement *where, int axis, bool turning)
{
    double gradient[3][3] = {{0}}, offset[3];
    for (int a = 0; a < 3; a++) {
        if (turning)
            iso_vec_cross(UNMOVED.turn[a], NUMBERS(where->turn[0][axis], where->turn[1][axis], where->turn[2][axis]),
                          gradient[a]);
        offset[a] = turning ? -iso_vec_dot(gradient[a], where->shift) : where->turn[a][axis];
    }
    double *u = linear_vector(model, offset, gradient), *force = zeros(model->dofs);
    iso_operator_apply(model->stiffness, u, force);
    for (size_t i = 0; i < model->dofs; i++)
        expect_close(force[i] / 210e9, 0, 1e-11);
    double inertia = turning ? 0 : carved_moment(&FORK, (int[3]){0});
    for (int a = 0; a < 3 && turning; a++)
        if (a != axis) inertia += carved_moment(&FORK, (int[]){2 * (a == 0), 2 * (a == 1), 2 * (a == 2)});
    expect_close(energy_of(model->mass, u) / (7850 * inertia), 1, 1e-10);
    free(u);
    free(force);
}

static void rigid_modes_hold_however_the_solid_is_placed(void **state)
{
    (void)state;
    uint64_t seed = 4;
    for (int trial = 0; trial < 12; trial++) {
        const placement where = trial < 2 ? UNMOVED : random_placement(&seed, 100);
        iso_geometry *part = carved_part(&FORK, &where);
        iso_model *model =
            part_model(part, grid_spec(trial < 2 ? 0.5 : 0.5 + iso_random(&seed), 2 + trial % 2, STEEL, NULL));
        for (int mode = 0; mode < 6; mode++)
            expect_rigid_mode(model, &where, mode % 3, mode >= 3);
        iso_model_free(model);
        iso_geometry_free(part);
    }
}

static void a_uniform_strain_has_its_energy(void **state)
{
    (void)state;
    uint64_t seed = 5;
    const double gradient[3][3] = {{1, 2, 0}, {-1, 3, 4}, {2, 0, -2}}, mu = 210e9 / 2.6, lambda = 1.5 * mu;
    const double strain_squared = 1 + 9 + 4 + (1 + 16 + 4) / 2.0, trace = 2, volume = carved_moment(&FORK, (int[3]){0});
    for (int trial = 0; trial < 4; trial++) {
        const placement where = random_placement(&seed, 1);
        const bool elastic = trial % 2;
        iso_geometry *part = carved_part(&FORK, &where);
        iso_model *model = part_model(part, grid_spec(0.8, 2 + trial / 2, elastic ? STEEL : WAVE, NULL));
        double *u = linear_vector(model, NUMBERS(0, 0, 0), gradient);
        const double density = elastic ? 2 * mu * strain_squared + lambda * trace * trace : 3 * (1 + 4);
        expect_close(energy_of(model->stiffness, u) / (density * volume), 1, 1e-10);
        free(u);
        iso_model_free(model);
        iso_geometry_free(part);
    }
}

static double *transferred(const iso_model *from, const iso_model *to, const double *u)
{
    iso_csr matrix;
    iso_error err;
    expect_ok(iso_grid_transfer(&iso_immersed_of(from)->basis, &iso_immersed_of(to)->basis, 3, &matrix, &err), &err);
    double *v = zeros(to->dofs);
    for (size_t i = 0; i < to->dofs; i++)
        v[i] = iso_csr_row(&matrix, i, u);
    iso_csr_release(&matrix);
    return v;
}

/* A random field jumps across the slit, so it would show a copy taken from the wrong side. */
static iso_model *coarsened(const iso_model *fine)
{
    iso_immersed *coarse;
    iso_error err;
    expect_ok(iso_immersed_coarsen(iso_immersed_of(fine), &coarse, &err), &err);
    return &coarse->base;
}

static double value_on(const iso_model *model, const double *u, int triangle, const double *x)
{
    const iso_immersed *m = iso_immersed_of(model);
    iso_probe at;
    double value = 0;
    iso_immersed_evaluate(m, iso_piece_at(&m->basis.pieces, x, triangle), x, &at);
    for (int k = 0; k < at.count; k++)
        value += at.value[k] * u[3 * (size_t)at.function[k]];
    return value;
}

/* At random points of the surface, the slit's walls included. */
static void expect_same_field(const iso_model *one, const double *u, const iso_model *other, const double *v)
{
    const iso_solid *solid = iso_immersed_of(one)->solid;
    uint64_t seed = 7;
    for (size_t k = 0; k < 20 * solid->triangle_count; k++) {
        const int t = (int)(k / 20), *corner = solid->triangles[t];
        const double r = iso_random(&seed), s = (1 - r) * iso_random(&seed);
        double x[3];
        for (int a = 0; a < 3; a++)
            x[a] = r * solid->vertices[corner[0]][a] + s * solid->vertices[corner[1]][a] +
                   (1 - r - s) * solid->vertices[corner[2]][a];
        expect_close(value_on(other, v, t, x), value_on(one, u, t, x), 1e-9);
    }
}

static void a_nested_grid_holds_every_field_and_any_grid_the_linear_ones(void **state)
{
    (void)state;
    uint64_t seed = 6;
    const double gradient[3][3] = {{1, 2, 0}, {-1, 3, 4}, {2, 0, -2}};
    for (int trial = 0; trial < 6; trial++) {
        const placement where = trial < 2 ? UNMOVED : random_placement(&seed, 1);
        const int degree = 2 + trial % 2;
        iso_geometry *part = carved_part(&FORK, &where);
        iso_model *nested = part_model(part, grid_spec(0.5, degree, STEEL, NULL)), *coarse = coarsened(nested);
        iso_model *other = part_model(part, grid_spec(0.73, 2, STEEL, NULL));
        double *u = random_vector(&seed, coarse->dofs), *v = transferred(coarse, nested, u);
        expect_same_field(coarse, u, nested, v);
        free(u);
        free(v);
        u = linear_vector(coarse, NUMBERS(1, 2, 3), gradient);
        v = transferred(coarse, other, u);
        double *expected = linear_vector(other, NUMBERS(1, 2, 3), gradient);
        expect_same_vector(other->dofs, v, expected, 1e-8);
        free(u);
        free(v);
        free(expected);
        iso_model_free(coarse);
        iso_model_free(nested);
        iso_model_free(other);
        iso_geometry_free(part);
    }
}

/* The turns of conjugate gradients in which the preconditioned residual falls a million times. */
static int turns_to_solve(iso_operator *k, iso_solver *cycle, double *r)
{
    double *z = zeros(k->n), *direction = zeros(k->n), first = 0, size = 1;
    int turn = 0;
    for (; turn < 100 && size > 1e-12 * first; turn++) {
        assert_true(cycle->solve(cycle, r, z));
        const double before = size;
        size = iso_dot(k->n, r, z);
        assert_true(size > 0);
        if (!turn) first = size;
        iso_scale(k->n, size / before, direction);
        iso_add(k->n, 1, z, direction);
        iso_operator_apply(k, direction, z);
        iso_add(k->n, -size / iso_dot(k->n, direction, z), z, r);
    }
    free(z);
    free(direction);
    return turn;
}

static void expect_symmetric(iso_solver *solver, size_t n, uint64_t *seed, iso_operator *weight)
{
    double *noise = random_vector(seed, 2 * n), *b = zeros(2 * n), *x = zeros(2 * n);
    for (size_t k = 0; k <= n; k += n) {
        iso_operator_apply(weight, noise + k, b + k);
        assert_true(solver->solve(solver, b + k, x + k));
    }
    expect_close((iso_dot(n, b, x + n) - iso_dot(n, b + n, x)) / iso_dot(n, b, x), 0, 1e-9);
    free(noise);
    free(b);
    free(x);
}

static void the_multigrid_cycle_needs_few_turns_on_any_grid(void **state)
{
    (void)state;
    uint64_t seed = 7;
    const iso_selector faces[] = {{.kind = ISO_ON_FACE}, {.kind = ISO_ON_FACE, .number = 1}};
    const iso_condition held[] = {{.type = ISO_DIRICHLET, .selector_count = 1, .on = faces},
                                  {ISO_DIRICHLET, 1, faces + 1, .components = 2}};
    for (int trial = 0; trial < 4; trial++) {
        const placement where = random_placement(&seed, 1);
        iso_geometry *part = carved_part(&FORK, &where);
        iso_model_spec spec = grid_spec(trial % 2 ? 0.2 : 0.35, 2, trial == 3 ? WAVE : STEEL, held);
        spec.condition_count += trial == 2;
        iso_model *model = part_model(part, spec);
        iso_solver *cycle;
        iso_error err;
        expect_ok(model->kind->preconditioner(model, 0, &cycle, &err), &err);
        assert_string_equal(cycle->name, "multigrid");
        expect_symmetric(cycle, model->dofs, &seed, model->mass);
        double *noise = random_vector(&seed, model->dofs), *load = zeros(model->dofs);
        iso_operator_apply(model->mass, noise, load);
        assert_in_range(turns_to_solve(model->stiffness, cycle, load), 2, 25);
        free(noise);
        free(load);
        iso_solver_free(cycle);
        iso_model_free(model);
        iso_geometry_free(part);
    }
}

static void the_mass_is_solved_directly_or_by_iteration(void **state)
{
    (void)state;
    uint64_t seed = 9;
    for (int trial = 0; trial < 4; trial++) {
        const bool cubic = trial % 2, direct = trial >= 2;
        const placement where = random_placement(&seed, 1);
        iso_geometry *part = carved_part(&FORK, &where);
        iso_model *model = part_model(part, grid_spec(cubic ? 0.5 : 0.3, 2 + cubic, trial == 1 ? WAVE : STEEL, NULL));
        iso_solver *solver;
        iso_error err;
        if (!direct) model->machine.memory = 1e6;
        expect_ok(iso_solver_create(model->mass, 1000, &solver, &err), &err);
        assert_string_equal(solver->name, direct ? "cholmod" : "pcg");
        double *u = random_vector(&seed, model->dofs), *b = zeros(model->dofs), *x = zeros(model->dofs);
        iso_operator_apply(model->mass, u, b);
        assert_true(solver->solve(solver, b, x));
        iso_add(model->dofs, -1, u, x);
        assert_true(energy_of(model->mass, x) < 1e-18 * energy_of(model->mass, u));
        assert_true(energy_of(model->stiffness, x) < 1e-12 * energy_of(model->stiffness, u));
        free(u);
        free(b);
        free(x);
        iso_solver_free(solver);
        iso_model_free(model);
        iso_geometry_free(part);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kernel_agrees_with_the_cells_matrices),
        cmocka_unit_test(a_graded_modulus_on_a_fine_grid_agrees_with_the_cells_matrices),
        cmocka_unit_test(slabs_agree_with_the_cells_matrices),
        cmocka_unit_test(rigid_modes_hold_however_the_solid_is_placed),
        cmocka_unit_test(a_uniform_strain_has_its_energy),
        cmocka_unit_test(a_nested_grid_holds_every_field_and_any_grid_the_linear_ones),
        cmocka_unit_test(the_mass_is_solved_directly_or_by_iteration),
        cmocka_unit_test(the_multigrid_cycle_needs_few_turns_on_any_grid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
