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
    free(form->piece_costs);
    *form = (iso_grid_form){0};
}

typedef struct {
    iso_operator base;
    iso_grid_form form;
    iso_form_product *product;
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
    return iso_form_of(self)->cost;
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
iso_effort iso_grid_factor_effort(const iso_grid_basis *basis, int components)
{
    const double n = (double)basis->count * components, entries = pair_count(basis) * components * components;
    const double dissected = ISO_GRID_FILL * basis->degree * basis->degree * sqrt((double)basis->pieces.count);
    const double row = components * fmin(dissected, (basis->degree + 1) * basis->section);
    return iso_factor_effort(n, entries, n * fmin(row, (n + 1) / 2));
}

static iso_effort cholesky_effort(const iso_operator *self)
{
    return iso_grid_factor_effort(iso_form_of(self)->basis, iso_form_of(self)->components);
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
                                       .solver = iso_form_mass_solver,
                                       .solver_effort = iso_form_mass_effort,
                                       .release = release};

iso_status iso_form_operator(iso_grid_form *form, const iso_machine *machine, iso_operator **out, iso_error *err)
{
    iso_form_price(form);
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
                        .owners = 1};
    *form = (iso_grid_form){0};
    a->product = iso_form_product_create(&a->form, machine);
    return iso_operator_hand_over(&a->base, a->product ? ISO_OK : iso_no_memory(err, "the matrices"), out);
}
