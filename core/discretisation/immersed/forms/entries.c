/* The entries of a form, from the matrices of its cells. */
#include "core/base/numbers.h"
#include "core/discretisation/immersed/forms/form.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_PAIRS = ISO_MAX_IN_CELL * ISO_MAX_IN_CELL, MOST_IN_BLOCK = 9, EMPTY = -1 };

/* The integrals of the products of two functions of a cell, or of their derivatives a <= b. The pair of the functions
 * (i, j, k) and (i', j', k') has the place [k k'][j j'][i i']. */
typedef struct {
    const double *moments; /* that they were taken with */
    bool gradients;
    double of[6][MOST_PAIRS];
} cell_integrals;

static const int DERIVATIVES[6][2] = {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {1, 2}, {0, 2}};

/* A function's row is the sum of many cells' blocks. The rows of the latest functions are summed here before they are
 * visited. Anything that finds no room is visited at once, since entries at one place add up. */
typedef struct {
    const iso_grid_form *form;
    iso_visitor *visit;
    void *context;
    iso_polynomials products[2][2]; /* by whether each of the two is differentiated */
    int rows, slots;                /* slots: the places that a function's later neighbours have in the grid */
    int in_pairs[ISO_MAX_IN_CELL], in_slots[ISO_MAX_IN_CELL]; /* what each function of a cell adds to those places */
    size_t row_length;
    int *owner, *neighbour; /* [row] and [row][slot] */
    double *blocks;         /* [row][slot][component][component] */
} collector;

#define INLINE static inline __attribute__((always_inline)) /* so that the number of components is a constant */

INLINE void visit_block(const collector *c, int n, int f, int g, const double *block)
{
    for (int i = 0; i < n; i++)
        for (int j = f == g ? i : 0; j < n; j++)
            if (block[n * i + j] != 0) c->visit(c->context, n * g + j, n * f + i, block[n * i + j]);
}

static void empty_row(const collector *c, int row)
{
    for (size_t k = (size_t)row * c->slots; k < (size_t)(row + 1) * c->slots; k++) {
        if (c->neighbour[k] == EMPTY) continue;
        if (c->form->components == 1)
            visit_block(c, 1, c->owner[row], c->neighbour[k], c->blocks + k);
        else
            visit_block(c, 3, c->owner[row], c->neighbour[k], c->blocks + 9 * k);
        c->neighbour[k] = EMPTY;
    }
    memset(c->blocks + (size_t)row * c->row_length, 0, c->row_length * sizeof *c->blocks);
}

/* Where the slots of a function's row start. */
static size_t claim_row(const collector *c, int f)
{
    if (!c->rows) return 0;
    const int row = f % c->rows;
    if (c->owner[row] != f) empty_row(c, row);
    c->owner[row] = f;
    return (size_t)row * c->slots;
}

static void integrate(const collector *c, const iso_cell_term *term, cell_integrals *out)
{
    if (out->moments == term->moments && out->gradients == term->gradients) return;
    out->moments = term->moments;
    out->gradients = term->gradients;
    const int count = !term->gradients ? 1 : c->form->components == 1 ? 3 : 6;
    for (int k = 0; k < count; k++) {
        const int a = term->gradients ? DERIVATIVES[k][0] : -1, b = term->gradients ? DERIVATIVES[k][1] : -1;
        iso_integrate_products(c->form->basis->pieces.order, term->moments, &c->products[a == 0][b == 0],
                               &c->products[a == 1][b == 1], &c->products[a == 2][b == 2], out->of[k]);
    }
}

/* Adds the block of one pair. For v along a and u along b, the elastic form is
 *     lambda v,a u,b + mu v,b u,a + [a = b] mu grad v . grad u. */
INLINE void add_pair(const iso_cell_term *restrict term, int n, const cell_integrals *restrict integrals, int pair,
                     int reverse, double *restrict block)
{
    const double(*of)[MOST_PAIRS] = integrals->of;
    const double mu = term->scale[0], lambda = term->scale[1];
    /* NOLINTBEGIN(clang-analyzer-core.*): `integrate` has filled what this term reads. */
    if (!term->gradients) {
        for (int a = 0; a < n; a++)
            block[4 * a] += term->scale[a] * of[0][pair];
        return;
    }
    const double laplace = mu * (of[0][pair] + of[1][pair] + of[2][pair]);
    if (n == 1) *block += laplace;
#pragma GCC unroll 3
    for (int k = 3; k < 6 && n > 1; k++) {
        const int a = DERIVATIVES[k][0], b = DERIVATIVES[k][1];
        block[4 * (k - 3)] += laplace + (lambda + mu) * of[k - 3][pair];
        block[3 * a + b] += lambda * of[k][pair] + mu * of[k][reverse];
        block[3 * b + a] += lambda * of[k][reverse] + mu * of[k][pair];
    }
    /* NOLINTEND(clang-analyzer-core.*) */
}

INLINE void add_term(const collector *c, int n, const iso_cell_term *term, const cell_integrals *integrals)
{
    const int *f = iso_piece_functions(c->form->basis, (size_t)term->piece);
    const int count = c->form->basis->in_cell, along = c->form->basis->along;
    for (int i = 0; i < count; i++) {
        const size_t row = claim_row(c, f[i]) - (size_t)c->in_slots[i];
        const int place = c->in_pairs[i];
        for (int j = i; j < count; j++) {
            const size_t slot = row + (size_t)c->in_slots[j];
            const int pair = along * place + c->in_pairs[j], reverse = along * c->in_pairs[j] + place;
            if (c->rows && (c->neighbour[slot] == f[j] || c->neighbour[slot] == EMPTY)) {
                c->neighbour[slot] = f[j];
                add_pair(term, n, integrals, pair, reverse, c->blocks + slot * n * n);
                continue;
            }
            double block[MOST_IN_BLOCK] = {0};
            add_pair(term, n, integrals, pair, reverse, block);
            visit_block(c, n, f[i], f[j], block);
        }
    }
}

static void add_terms(collector *c)
{
    const iso_grid_form *form = c->form;
    const int n = form->basis->along, width = 2 * n - 1;
    for (int k = 0; k < form->basis->in_cell; k++) {
        const int x = k % n, y = k / n % n, z = k / n / n;
        c->in_pairs[k] = (z * n * n + y) * n * n + x;
        c->in_slots[k] = (z * width + y) * width + x;
    }
    cell_integrals of_cut, of_whole;
    of_cut.moments = of_whole.moments = NULL;
    of_cut.gradients = of_whole.gradients = false;
    for (const iso_cell_term *term = form->terms; term < form->terms + form->term_count; term++) {
        cell_integrals *integrals = iso_term_is_whole(form, term) ? &of_whole : &of_cut;
        integrate(c, term, integrals);
        if (form->components == 1)
            add_term(c, 1, term, integrals);
        else
            add_term(c, 3, term, integrals);
    }
}

static void visit_each_component(const collector *c, int f, int g, double value)
{
    for (int n = c->form->components, k = 0; k < n; k++)
        c->visit(c->context, n * g + k, n * f + k, value);
}

/* Rows for all the functions between the first and the last of any one piece. */
static void allocate_rows(collector *c)
{
    const iso_grid_basis *basis = c->form->basis;
    const int width = 2 * basis->degree + 1;
    int rows = 1;
    for (size_t k = 0; k < c->form->term_count; k++) {
        const int *f = iso_piece_functions(basis, (size_t)c->form->terms[k].piece);
        rows = iso_max(rows, abs(f[basis->in_cell - 1] - f[0]) + basis->in_cell);
    }
    c->slots = (width * width * width + 1) / 2;
    const size_t places = (size_t)rows * c->slots;
    c->owner = malloc((places + (size_t)rows) * sizeof *c->owner);
    c->row_length = (size_t)c->slots * c->form->components * c->form->components;
    c->blocks = iso_doubles(rows * c->row_length);
    if (!c->owner || !c->blocks) return;
    c->rows = rows;
    c->neighbour = c->owner + rows;
    for (size_t k = 0; k < places + (size_t)rows; k++)
        c->owner[k] = EMPTY;
}

void iso_form_visit(const iso_grid_form *form, iso_visitor *visit, void *context)
{
    const int degree = form->basis->degree;
    const iso_polynomials splines[] = {iso_spline_polynomials(degree, false), iso_spline_polynomials(degree, true)};
    collector c = {.form = form, .visit = visit, .context = context};
    for (int k = 0; k < 4; k++)
        c.products[k / 2][k % 2] = iso_polynomial_products(&splines[k / 2], &splines[k % 2], false);
    allocate_rows(&c);
    add_terms(&c);
    for (int row = 0; row < c.rows; row++)
        empty_row(&c, row);
    free(c.owner);
    free(c.blocks);

    for (const iso_tie *tie = form->ties; tie < form->ties + form->tie_count; tie++)
        for (int i = 0; i < degree + 2; i++)
            for (int j = i; j < degree + 2; j++)
                visit_each_component(&c, tie->function[i], tie->function[j],
                                     tie->weight * iso_difference_weight(degree, i) * iso_difference_weight(degree, j));
    for (size_t f = 0; form->diagonal && f < form->basis->count; f++)
        visit_each_component(&c, (int)f, (int)f, form->diagonal[f]);
}

/* The integrals of the squares of a cell's functions, then of their three derivatives. */
typedef double cell_squares[4][ISO_MAX_IN_CELL];

static void integrate_squares(int order, const double *moments, const iso_polynomials squares[2], bool gradients,
                              cell_squares out)
{
    for (int a = gradients ? 0 : -1; a < (gradients ? 3 : 0); a++)
        iso_integrate_products(order, moments, &squares[a == 0], &squares[a == 1], &squares[a == 2], out[a + 1]);
}

void iso_form_add_diagonal(const iso_grid_form *form, double *diagonal)
{
    const iso_grid_basis *basis = form->basis;
    const int n = form->components, order = basis->pieces.order;
    iso_polynomials squares[2];
    for (int slope = 0; slope < 2; slope++) {
        const iso_polynomials splines = iso_spline_polynomials(basis->degree, slope);
        squares[slope] = iso_polynomial_products(&splines, &splines, true);
    }
    cell_squares whole, cut = {{0}};
    integrate_squares(order, basis->pieces.whole, squares, false, whole);
    integrate_squares(order, basis->pieces.whole, squares, true, whole);
    for (const iso_cell_term *term = form->terms; term < form->terms + form->term_count; term++) {
        if (!iso_term_is_whole(form, term)) integrate_squares(order, term->moments, squares, term->gradients, cut);
        double(*of)[ISO_MAX_IN_CELL] = iso_term_is_whole(form, term) ? whole : cut;
        const double mu = term->scale[0], own = n == 1 ? 0 : mu + term->scale[1];
        const int *f = iso_piece_functions(basis, (size_t)term->piece);
        for (int k = 0; k < basis->in_cell; k++)
            for (int c = 0; c < n; c++)
                diagonal[n * f[k] + c] += term->gradients ? mu * (of[1][k] + of[2][k] + of[3][k]) + own * of[c + 1][k]
                                                          : term->scale[c] * of[0][k];
    }
    for (const iso_tie *tie = form->ties; tie < form->ties + form->tie_count; tie++)
        for (int k = 0; k < basis->degree + 2; k++)
            for (int c = 0; c < n; c++)
                diagonal[n * tie->function[k] + c] += tie->weight * pow(iso_difference_weight(basis->degree, k), 2);
    for (size_t i = 0; form->diagonal && i < n * basis->count; i++)
        diagonal[i] += form->diagonal[i / n];
}

void iso_form_add_row_sums(const iso_grid_form *form, double *sums)
{
    const iso_grid_basis *basis = form->basis;
    const iso_polynomials splines = iso_spline_polynomials(basis->degree, false);
    double whole[ISO_MAX_IN_CELL], cut[ISO_MAX_IN_CELL];
    iso_integrate_products(basis->pieces.order, basis->pieces.whole, &splines, &splines, &splines, whole);
    for (const iso_cell_term *term = form->terms; term < form->terms + form->term_count; term++) {
        const double *integrals = iso_term_is_whole(form, term) ? whole : cut;
        if (integrals == cut)
            iso_integrate_products(basis->pieces.order, term->moments, &splines, &splines, &splines, cut);
        for (int k = 0; k < basis->in_cell; k++)
            sums[iso_piece_functions(basis, (size_t)term->piece)[k]] += term->scale[0] * integrals[k];
    }
    if (form->diagonal) iso_add(basis->count, 1, form->diagonal, sums);
}
