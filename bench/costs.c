/* Times the loops that core/base/costs.h models, on one thread, and prints each one's time over the model's. A machine
 * that is slower throughout gives one ratio everywhere; a ratio that stands out is a constant to measure again. */
#include "core/algebra/sparse/sparse.h"
#include "core/method/method.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { ROUNDS = 5, RANK = 20 };
static const double ROUND_SECONDS = 0.02;

static void succeed(iso_status status, const iso_error *err)
{
    if (status == ISO_OK) return;
    fprintf(stderr, "costs: %s\n", err->message);
    exit(1);
}

/* One of the three is set. */
typedef struct {
    iso_operator *product;
    iso_solver *solver;
    const iso_modes *modes;
} loop;

static void report(const char *model, const char *what, loop l, size_t n, double modelled)
{
    double *x = iso_doubles(2 * iso_pitch(n)), best = INFINITY;
    if (!x) exit(1);
    double *y = x + iso_pitch(n);
    for (size_t i = 0; i < n; i++)
        x[i] = cos((double)i * (double)i);
    for (int round = 0; round < ROUNDS; round++) {
        const double start = iso_now();
        int calls = 0;
        for (; iso_now() < start + ROUND_SECONDS; calls++) {
            if (l.product) iso_operator_apply(l.product, x, y);
            if (l.solver) l.solver->solve(l.solver, x, y);
            if (l.modes) iso_modes_update(l.modes, l.modes->u, NULL, l.modes->v, x, y);
        }
        best = fmin(best, (iso_now() - start) / calls);
    }
    printf("%-28s %-26s %9zu %12.1f %8.2f\n", model, what, n, 1e9 * best / (double)n, 1e9 * best / modelled);
    free(x);
}

static void report_mass(const char *name, iso_model *model, const char *mass)
{
    iso_error err;
    iso_method_spec spec = {.horizon.end_time = 100};
    iso_method *method;
    succeed(iso_mass_read(mass, model->dim, &spec, &err), &err);
    const iso_mass family = iso_mass_of(&spec, model->dim);
    succeed(iso_method_begin(model, &spec, &family, &method, &err), &err);
    succeed(iso_pencil_factorise(&method->pencil, 1e4, &err), &err);
    iso_solver *solver = method->pencil.solver;
    char what[64];
    snprintf(what, sizeof what, "%s: %s", mass, solver->name);
    report(name, what, (loop){.solver = solver}, model->dofs, solver->cost);
    iso_method_free(method);
}

static void report_others(const char *name, iso_model *model)
{
    iso_error err;
    iso_matrix *matrix;
    iso_operator *sparse;
    succeed(iso_operator_to_matrix(model->stiffness, 0, NULL, &matrix, &err), &err);
    succeed(iso_sparse_operator(&model->machine, matrix, &sparse, &err), &err);
    report(name, "K as a sparse matrix", (loop){.product = sparse}, model->dofs, iso_operator_cost(sparse));
    iso_operator_free(sparse);
    iso_modes modes = {.machine = &model->machine, .n = model->dofs};
    succeed(iso_modes_reserve(&modes, RANK, &err), &err);
    modes.count = RANK;
    report(name, "a term of rank 20", (loop){.modes = &modes}, model->dofs, iso_modes_cost(model->dofs, RANK));
    iso_modes_release(&modes);
}

int main(void)
{
    static const struct {
        const char *shape, *density;
        int subdivisions;
    } cases[] = {{"cube", "1", 30},
                 {"cube", "2 + sin(x + y * z)", 8},
                 {"cube", "2 + sin(x + y * z)", 16},
                 {"cube", "2 + sin(x + y * z)", 30},
                 {"plate-with-hole", "1", 100},
                 {"twisted-box", "1", 14}};
    static const char *const masses[] = {"row-sum", "corrected-1", "block-1", "consistent"};
    const iso_condition fixed = {.type = ISO_DIRICHLET, .selector_count = 1, .on = &(iso_selector){.kind = ISO_ON_ALL}};
    printf("%-28s %-26s %9s %12s %8s\n", "model", "loop", "unknowns", "ns for each", "ratio");
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        const int s = cases[k].subdivisions;
        const iso_model_spec spec = {
            .discretization = {.degree = {2, 2, 2}, .subdivisions = {s, s, s}, .regularity = {1, 1, 1}},
            .physics = {.density = cases[k].density, .stiffness = cases[k].density},
            .condition_count = 1,
            .conditions = &fixed,
            .resources.threads = 1};
        iso_error err;
        iso_geometry *geometry;
        iso_model *model;
        succeed(iso_geometry_builtin(cases[k].shape, NULL, 0, &geometry, &err), &err);
        succeed(iso_model_create(geometry, &spec, &model, &err), &err);
        char name[64];
        snprintf(name, sizeof name, "%s, %s", cases[k].shape, iso_model_describe(model).storage);
        report(name, "K", (loop){.product = model->stiffness}, model->dofs, iso_operator_cost(model->stiffness));
        for (size_t j = 0; j < sizeof masses / sizeof *masses; j++)
            report_mass(name, model, masses[j]);
        report_others(name, model);
        iso_model_free(model);
        iso_geometry_free(geometry);
    }
    return 0;
}
