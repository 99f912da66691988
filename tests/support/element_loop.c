#include "tests/support/element_loop.h"

#include "core/base/expression.h"
#include "tests/support/gluing.h"

enum { DENSITY, STIFFNESS, YOUNG, POISSON, COEFFICIENTS };
enum { MOST_FUNCTIONS = (ISO_MAX_DEGREE + 1) * (ISO_MAX_DEGREE + 1) * (ISO_MAX_DEGREE + 1) };

typedef struct {
    int unknown[3];
    double value, gradient[3];
} shape_function;

typedef struct {
    const iso_model *model;
    const double *x;
    double *stiffness_x, *mass_x, measure;
    iso_expression *coefficients[COEFFICIENTS];
    size_t patch;
    int count;
    shape_function functions[MOST_FUNCTIONS];
} loop;

/* The recurrence of Cox and de Boor, and the derivative that follows from it. u lies on no knot. */
static void b_splines(const iso_basis *basis, double u, int *first, double *values, double *slopes)
{
    const double *t = basis->knots;
    int span = basis->degree;
    while (t[span + 1] < u)
        span++;
    *first = span - basis->degree;
    memset(values, 0, (basis->degree + 2) * sizeof *values);
    values[basis->degree] = 1;
    slopes[0] = 0;
    for (int p = 1; p <= basis->degree; p++) {
        for (int k = 0, i = *first; k <= basis->degree; k++, i++) {
            const double left = values[k] != 0 ? values[k] / (t[i + p] - t[i]) : 0;
            const double right = values[k + 1] != 0 ? values[k + 1] / (t[i + p + 1] - t[i + 1]) : 0;
            values[k] = (u - t[i]) * left + (t[i + p + 1] - u) * right;
            slopes[k] = p * (left - right);
        }
    }
}

static double dot(const double *a, const double *b)
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* The gradients of the parameters, from the inverse of the metric. Returns the root of its determinant. */
static double dual_basis(int dim, const iso_patch_point *at, double dual[3][3])
{
    double g[3][3], cofactor[3][3];
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            g[a][b] = a < dim && b < dim ? dot(at->tangent[a], at->tangent[b]) : a == b;
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            cofactor[a][b] = g[(a + 1) % 3][(b + 1) % 3] * g[(a + 2) % 3][(b + 2) % 3] -
                             g[(a + 1) % 3][(b + 2) % 3] * g[(a + 2) % 3][(b + 1) % 3];
    const double determinant = dot(g[0], cofactor[0]);
    for (int a = 0; a < 3; a++)
        for (int c = 0; c < 3; c++)
            dual[a][c] =
                dot(cofactor[a], NUMBERS(at->tangent[0][c], at->tangent[1][c], at->tangent[2][c])) / determinant;
    return sqrt(determinant);
}

static void evaluate_functions(loop *l, const double *u, const iso_patch_point *at, double dual[3][3])
{
    const iso_model *model = l->model;
    const iso_patch_space *space = &iso_glued_of(model)->space->patches[l->patch];
    double b[3][ISO_MAX_DEGREE + 2], db[3][ISO_MAX_DEGREE + 2];
    int first[3], order[3];
    for (int a = 0; a < 3; a++) {
        b_splines(&space->basis[a], u[a], &first[a], b[a], db[a]);
        order[a] = space->basis[a].degree + 1;
    }
    const iso_box box = iso_box_of(order);
    l->count = 0;
    ISO_FOR_BOX (i, box) {
        const ptrdiff_t local = iso_flat(iso_glued_of(model)->domains[l->patch].functions, first[0] + i[0],
                                         first[1] + i[1], first[2] + i[2]);
        const double b0 = b[0][i[0]], b1 = b[1][i[1]], b2 = b[2][i[2]];
        double slope[] = {db[0][i[0]] * b1 * b2, b0 * db[1][i[1]] * b2, b0 * b1 * db[2][i[2]]};
        shape_function *f = &l->functions[l->count++];
        f->value = b0 * b1 * b2 * (space->weights ? space->weights[local] / at->w : 1);
        for (int a = 0; space->weights && a < 3; a++)
            slope[a] = (space->weights[local] * slope[a] - f->value * at->w_gradient[a]) / at->w;
        for (int c = 0; c < 3; c++) {
            f->gradient[c] = slope[0] * dual[0][c] + slope[1] * dual[1][c] + slope[2] * dual[2][c];
            f->unknown[c] =
                c < model->components
                    ? model->unknown[c * iso_glued_of(model)->space->function_count + space->function[local]]
                    : ISO_ABSENT;
        }
    }
}

/* Hooke's law; or for the wave equation, the flux. */
static double stress(const iso_physics *physics, const double *material, double gradient[3][3], int c, int d)
{
    if (physics->equation == ISO_WAVE) return material[STIFFNESS] * gradient[c][d];
    const double young = material[YOUNG], nu = material[POISSON];
    const double lambda = young * nu / ((1 + nu) * (physics->plane_stress ? 1 - nu : 1 - 2 * nu));
    return young / (2 + 2 * nu) * (gradient[c][d] + gradient[d][c]) +
           (c == d) * lambda * (gradient[0][0] + gradient[1][1] + gradient[2][2]);
}

static void add_point(loop *l, const double *u, double weight)
{
    const iso_model *model = l->model;
    iso_patch_point at;
    iso_patch_evaluate(&iso_glued_of(model)->space->geometry->patches[l->patch], u, &at);
    double dual[3][3], material[COEFFICIENTS];
    weight *= dual_basis(model->dim, &at, dual);
    l->measure += weight;
    evaluate_functions(l, u, &at, dual);
    for (int k = 0; k < COEFFICIENTS; k++)
        material[k] = iso_expression_value(l->coefficients[k], at.x);

    double value[3] = {0}, gradient[3][3] = {{0}};
    for (const shape_function *f = l->functions; f < l->functions + l->count; f++) {
        for (int c = 0; c < 3; c++) {
            if (!iso_operator_owns(model->mass, f->unknown[c])) continue;
            value[c] += l->x[f->unknown[c]] * f->value;
            for (int d = 0; d < 3; d++)
                gradient[c][d] += l->x[f->unknown[c]] * f->gradient[d];
        }
    }
    for (int c = 0; c < 3; c++) {
        double row[3];
        for (int d = 0; d < 3; d++)
            row[d] = stress(&model->physics, material, gradient, c, d);
        for (const shape_function *f = l->functions; f < l->functions + l->count; f++) {
            if (!iso_operator_owns(model->mass, f->unknown[c])) continue;
            l->mass_x[f->unknown[c]] += weight * material[DENSITY] * value[c] * f->value;
            l->stiffness_x[f->unknown[c]] += weight * dot(row, f->gradient);
        }
    }
}

static void add_patch(loop *l)
{
    const iso_domain *domain = &iso_glued_of(l->model)->domains[l->patch];
    const iso_axis *axis = domain->axis;
    const iso_box points = iso_box_of((int[]){axis[0].points, axis[1].points, axis[2].points});
    ISO_FOR_BOX (q, points) {
        const int element[] = {q[0] / axis[0].gauss, q[1] / axis[1].gauss, q[2] / axis[2].gauss};
        if (iso_domain_state(domain, element) == ISO_CELL_INSIDE)
            add_point(l, NUMBERS(axis[0].u[q[0]], axis[1].u[q[1]], axis[2].u[q[2]]),
                      axis[0].weight[q[0]] * axis[1].weight[q[1]] * axis[2].weight[q[2]]);
    }
    for (size_t k = 0; domain->cut && k < domain->cut->cut_count; k++) {
        const iso_rule *rule = &domain->cut->cells[k].rule;
        for (size_t q = 0; q < rule->count; q++)
            add_point(l, rule->points[q], rule->weights[q]);
    }
}

double element_loop(const iso_model *model, const double *x, double *stiffness_x, double *mass_x)
{
    loop l = {.model = model, .x = x, .stiffness_x = stiffness_x, .mass_x = mass_x};
    const iso_physics *physics = &model->physics;
    const char *texts[] = {physics->density, physics->stiffness, physics->young, physics->poisson};
    iso_error err;
    for (int k = 0; k < COEFFICIENTS; k++)
        expect_ok(iso_expression_create(texts[k] ? texts[k] : "1", ISO_POSITION, &l.coefficients[k], &err), &err);
    for (; l.patch < iso_glued_of(model)->space->geometry->patch_count; l.patch++)
        add_patch(&l);
    for (int k = 0; k < COEFFICIENTS; k++)
        iso_expression_free(l.coefficients[k]);
    return l.measure;
}
