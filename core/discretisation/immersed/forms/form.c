/* A form as an operator. */
#include "core/discretisation/immersed/forms/form.h"

#include "core/algebra/sparse/sparse.h"
#include "core/base/array.h"
#include "core/base/numbers.h"

void iso_form_add_term(iso_grid_form *form, iso_cell_term term)
{
    iso_cell_term *terms = form->failed ? NULL : iso_array_grow(form->terms, form->term_count, sizeof *terms);
    form->failed = !terms;
    if (!terms) return;
    form->terms = terms;
    iso_term_classify(form, &term);
    terms[form->term_count++] = term;
}

void iso_form_add_tie(iso_grid_form *form, iso_tie tie)
{
    iso_tie *ties = form->failed ? NULL : iso_array_grow(form->ties, form->tie_count, sizeof *ties);
    form->failed = !ties;
    if (!ties) return;
    form->ties = ties;
    ties[form->tie_count++] = tie;
}

void iso_form_release(iso_grid_form *form)
{
    free(form->terms);
    free(form->ties);
    free(form->diagonal);
    *form = (iso_grid_form){0};
}

double iso_term_cost(const iso_grid_form *form, const iso_cell_term *term)
{
    const double elastic = term->gradients ? ISO_NS_CELL_STIFFNESS[term->sort] : ISO_NS_CELL_MASS[term->sort];
    return elastic * (form->components == 1 ? ISO_SCALAR_CELL_RATIO : 1) *
           (form->basis->degree == 3 ? ISO_CUBIC_CELL_RATIO : 1);
}

double iso_form_cost(const iso_grid_form *form)
{
    double cost =
        ISO_NS_TIE * (double)form->tie_count + ISO_NS_STENCIL_ROW * (double)form->basis->count * form->components;
    for (const iso_cell_term *term = form->terms; term < form->terms + form->term_count; term++)
        cost += iso_term_cost(form, term);
    return cost;
}

typedef struct {
    iso_operator base;
    iso_grid_form form;
    iso_form_product *product;
    double cost;
    int owners;
} form_operator;

const iso_grid_form *iso_form_of(const iso_operator *a)
{
    return &((const form_operator *)a)->form;
}

iso_operator *iso_form_operator_share(iso_operator *a)
{
    ((form_operator *)a)->owners++;
    return a;
}

static void apply(iso_operator *self, const double *x, double *y)
{
    iso_form_product_apply(((form_operator *)self)->product, x, y);
}

static void add_diagonal(const iso_operator *self, double *diagonal)
{
    iso_form_add_diagonal(iso_form_of(self), diagonal);
}

static double cost(const iso_operator *self)
{
    return ((const form_operator *)self)->cost;
}

static void visit_entries(const iso_operator *self, iso_visitor *visit, void *context)
{
    iso_form_visit(iso_form_of(self), visit, context);
}

/* The entries in a triangle of the scalar matrix. A function in the interior overlaps (2 p + 1)^3 others. */
static double pair_count(const iso_grid_basis *basis)
{
    return (pow(2 * basis->degree + 1, 3) + 1) / 2 * (double)basis->count;
}

static double entry_count(const iso_operator *self)
{
    const iso_grid_form *form = iso_form_of(self);
    const int line = form->basis->degree + 2;
    return form->components * (pair_count(form->basis) * (self->bends ? form->components : 1) +
                               (double)form->tie_count * line * (line + 1) / 2 + (double)form->basis->count);
}

/* A row of the factor grows with the body's size, and is never longer than a band of p planes of functions. */
static iso_effort factor_effort(const iso_grid_basis *basis, int components)
{
    const double n = (double)basis->count * components, entries = pair_count(basis) * components * components;
    const double dissected = ISO_GRID_FILL * basis->degree * basis->degree * sqrt((double)basis->pieces.count);
    const double row = components * fmin(dissected, (basis->degree + 1) * basis->section);
    return iso_factor_effort(n, entries, n * fmin(row, (n + 1) / 2));
}

static iso_effort cholesky_effort(const iso_operator *self)
{
    return factor_effort(iso_form_of(self)->basis, iso_form_of(self)->components);
}

static iso_effort solver_effort(const iso_operator *self, double solves)
{
    iso_effort effort = factor_effort(iso_form_of(self)->basis, 1);
    (void)solves;
    effort.solve *= iso_form_of(self)->components;
    return effort;
}

/* A mass is one scalar matrix for all the components. */
typedef struct {
    iso_solver base;
    iso_solver *scalar;
    size_t count;
    int components;
    double *work;
} component_solver;

static bool solve_components(iso_solver *self, const double *b, double *x)
{
    const component_solver *s = (component_solver *)self;
    double *right = s->work, *solution = right + s->count;
    for (int c = 0; c < s->components; c++) {
        for (size_t f = 0; f < s->count; f++)
            right[f] = b[f * s->components + c];
        if (!s->scalar->solve(s->scalar, right, solution)) return false;
        for (size_t f = 0; f < s->count; f++)
            x[f * s->components + c] = solution[f];
    }
    return true;
}

static void release_components(iso_solver *self)
{
    component_solver *s = (component_solver *)self;
    iso_solver_free(s->scalar);
    free(s->work);
    free(s);
}

static void collect(void *entries, int i, int j, double value)
{
    iso_entries_add(entries, i, j, value);
}

void iso_form_collect(const iso_grid_form *form, iso_entries *entries)
{
    entries->failed |= form->failed;
    if (!form->failed) iso_form_visit(form, collect, entries);
}

iso_status iso_form_matrix(const iso_grid_form *form, iso_matrix **out, iso_error *err)
{
    iso_entries entries = {0};
    iso_form_collect(form, &entries);
    return iso_matrix_from_entries(form->basis->count * form->components, &entries, out, err);
}

static iso_status factorise_scalar(const iso_operator *self, iso_solver **out, iso_error *err)
{
    iso_grid_form scalar = *iso_form_of(self);
    iso_matrix *matrix = NULL;
    scalar.components = 1;
    iso_status status = iso_machine_afford(self->machine, factor_effort(scalar.basis, 1).memory,
                                           "a factorisation of the consistent mass", "", err);
    if (status != ISO_OK) return status;
    status = iso_form_matrix(&scalar, &matrix, err);
    if (status == ISO_OK) status = iso_cholesky_solver(self->machine, matrix, out, err);
    iso_matrix_free(matrix);
    return status;
}

static iso_status solver(iso_operator *self, double solves, iso_solver **out, iso_error *err)
{
    const iso_grid_form *form = iso_form_of(self);
    component_solver *s = calloc(1, sizeof *s);
    (void)solves;
    if (!s) return iso_no_memory(err, "a solver");
    *s = (component_solver){{.name = "cholmod", .solve = solve_components, .release = release_components},
                            NULL,
                            form->basis->count,
                            form->components,
                            iso_doubles(2 * form->basis->count)};
    const iso_status status = s->work ? factorise_scalar(self, &s->scalar, err) : iso_no_memory(err, "a solver");
    if (status == ISO_OK) s->base.cost = s->components * s->scalar->cost;
    return iso_solver_hand_over(&s->base, status, out);
}

static void release(iso_operator *self)
{
    form_operator *a = (form_operator *)self;
    if (--a->owners) return;
    iso_form_product_free(a->product);
    iso_form_release(&a->form);
    free(a);
}

static const iso_operator_kind FORM = {.apply = apply,
                                       .add_diagonal = add_diagonal,
                                       .cost = cost,
                                       .visit = visit_entries,
                                       .entry_count = entry_count,
                                       .cholesky_effort = cholesky_effort,
                                       .solver = solver,
                                       .solver_effort = solver_effort,
                                       .release = release};

iso_status iso_form_operator(iso_grid_form *form, const iso_machine *machine, iso_operator **out, iso_error *err)
{
    form_operator *a = form->failed ? NULL : malloc(sizeof *a);
    *out = NULL;
    if (!a) {
        iso_form_release(form);
        return iso_no_memory(err, "the matrices");
    }
    const bool bends = form->components > 1 && form->term_count && form->terms[0].gradients;
    *a =
        (form_operator){{.kind = &FORM, .machine = machine, .n = form->basis->count * form->components, .bends = bends},
                        *form,
                        .cost = iso_form_cost(form),
                        .owners = 1};
    *form = (iso_grid_form){0};
    a->product = iso_form_product_create(&a->form, machine);
    return iso_operator_hand_over(&a->base, a->product ? ISO_OK : iso_no_memory(err, "the matrices"), out);
}
