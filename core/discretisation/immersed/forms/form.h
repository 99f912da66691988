/* A symmetric bilinear form on the functions of a grid, kept as the terms that make it up and never as a matrix.
 * Unknown components * f + c is component c of function f. */
#ifndef ISO_FORM_H
#define ISO_FORM_H

#include "core/algebra/operators/operator.h"
#include "core/discretisation/immersed/basis/basis.h"
#include "core/discretisation/immersed/kernels/kernels.h"

/* An integral over a piece, or over some of its surface, in the local coordinates of its cell. */
typedef struct {
    int piece;
    bool gradients;        /* whether it is a stiffness or a mass */
    const double *moments; /* of what it is taken over; they outlive the form */
    /* Of a stiffness, mu and lambda, or the wave's stiffness alone. Of a mass, a factor for each component. */
    double scale[ISO_CELL_SCALES];
    iso_cell_sort sort;  /* iso_form_add_term sets this, */
    unsigned extrusions; /* and the bits of the axes along which it has one cross-section */
} iso_cell_term;

/* weight (g'u)^2 for each component, where g takes the highest difference along a line of degree + 2 functions. */
typedef struct {
    int piece; /* the lower of the two that the line joins */
    int function[ISO_MAX_ALONG + 1];
    double weight;
} iso_tie;

typedef struct {
    const iso_grid_basis *basis;
    int components;
    size_t term_count, tie_count;
    iso_cell_term *terms;
    iso_tie *ties;
    double *diagonal;          /* one more term, with a number for each function; may be NULL */
    double cost, *piece_costs; /* of a product on one thread, in model nanoseconds; iso_form_price sets them */
    bool failed;               /* an addition found no memory; iso_form_operator reports it */
} iso_grid_form;

void iso_form_add_term(iso_grid_form *form, iso_cell_term term);
void iso_term_classify(const iso_grid_form *form, iso_cell_term *term);
void iso_form_add_tie(iso_grid_form *form, iso_tie tie);
void iso_form_release(iso_grid_form *form);

/* Takes what the form holds, even on failure. */
iso_status iso_form_operator(iso_grid_form *form, const iso_machine *machine, iso_operator **out, iso_error *err);
/* Gives such an operator one more owner, who must free it too. */
iso_operator *iso_form_operator_share(iso_operator *a);
/* The form of such an operator. */
const iso_grid_form *iso_form_of(const iso_operator *a);

/* Call it once the form is complete; iso_form_operator does so. */
void iso_form_price(iso_grid_form *form);
/* Outside a slab. */
double iso_term_cost(const iso_grid_form *form, const iso_cell_term *term);

/* As in iso_operator_kind. */
void iso_form_visit(const iso_grid_form *form, iso_visitor *visit, void *context);
void iso_form_add_diagonal(const iso_grid_form *form, double *diagonal);
/* Of a mass that is the same for all components, for each function. */
void iso_form_add_row_sums(const iso_grid_form *form, double *sums);
/* Adds what a visit brings to a list. */
void iso_form_collect(const iso_grid_form *form, iso_entries *entries);
iso_status iso_form_matrix(const iso_grid_form *form, iso_matrix **out, iso_error *err);

/* What a sparse Cholesky factorisation would cost. */
iso_effort iso_grid_factor_effort(const iso_grid_basis *basis, int components);
/* As `solver` and `solver_effort` in iso_operator_kind. */
iso_status iso_form_mass_solver(iso_operator *mass, double solves, iso_solver **out, iso_error *err);
iso_effort iso_form_mass_effort(const iso_operator *mass, double solves);

/* A multigrid smoother for the operator of a stiffness, or a preconditioner for a mass. `diagonal` takes the place of
 * the form's own. */
iso_status iso_form_smoother(const iso_operator *stiffness, double *diagonal, iso_solver **out, iso_error *err);

/* The form, arranged for the kernels and the threads of a machine. */
typedef struct iso_form_product iso_form_product;
/* NULL means no memory. */
iso_form_product *iso_form_product_create(const iso_grid_form *form, const iso_machine *machine);
void iso_form_product_apply(iso_form_product *product, const double *x, double *y);
void iso_form_product_free(iso_form_product *product);

static inline bool iso_term_is_whole(const iso_grid_form *form, const iso_cell_term *term)
{
    return term->moments == form->basis->pieces.whole;
}

#endif
