/* The smoother of a stiffness. Rough combinations of B-splines are nearly dependent, above all in small pieces, and the
 * diagonal alone would leave them almost untouched. An approximate inverse on each function's nearest neighbours undoes
 * that. It is taken of the scalar form with the mean modulus, which serves all components. */
#include "core/algebra/multigrid/multigrid.h"
#include "core/discretisation/immersed/forms/form.h"

#include <stdlib.h>
#include <string.h>

/* A function's neighbours within REACH along each axis that come before it in the grid's order, and itself. */
enum { REACH = 2, ACROSS = 2 * REACH + 1, SLOTS = (ACROSS * ACROSS * ACROSS + 1) / 2, PATTERN = 14, EMPTY = -1 };

typedef struct {
    int neighbour[SLOTS];
    double value[SLOTS];
} row;

typedef struct {
    int (*place)[3]; /* of each function in the grid */
    row *rows;
    iso_entries spilled; /* where a slit puts two copies in one slot */
    iso_matrix *rest;
} stencil;

static void add_entry(void *context, int i, int j, double value)
{
    stencil *s = context;
    int slot = 0;
    for (int a = 2; a >= 0; a--) {
        const int offset = s->place[i][a] - s->place[j][a];
        if (abs(offset) > REACH) return;
        slot = slot * ACROSS + offset;
    }
    row *r = &s->rows[slot < 0 ? j : i];
    const int other = slot < 0 ? i : j;
    slot = abs(slot);
    if (r->neighbour[slot] == EMPTY) r->neighbour[slot] = other;
    if (r->neighbour[slot] == other)
        r->value[slot] += value;
    else
        iso_entries_add(&s->spilled, i, j, value);
}

static double entry(const stencil *s, int later, int earlier, int slot)
{
    const row *r = &s->rows[later];
    if (r->neighbour[slot] == earlier) return r->value[slot];
    const int column = later < earlier ? later : earlier;
    for (long e = s->rest->start[column]; e < s->rest->start[column + 1]; e++)
        if (s->rest->row[e] == later + earlier - column) return s->rest->value[e];
    return 0;
}

static void append_row(const stencil *s, int f, iso_csr *factor)
{
    int *function = factor->column + factor->start[f], slot[PATTERN], count = 0;
    double a[PATTERN][ISO_MAX_PATTERN];
    for (int k = 0; k < PATTERN; k++) { /* the first half of the 3 by 3 by 3 box around it */
        slot[count] = ((1 - k / 9) * ACROSS + 1 - k / 3 % 3) * ACROSS + 1 - k % 3;
        function[count] = s->rows[f].neighbour[slot[count]];
        count += function[count] != EMPTY;
    }
    for (int i = 0; i < count; i++)
        for (int j = 0; j <= i; j++)
            a[i][j] = entry(s, function[i], function[j], slot[j] - slot[i]);
    iso_inverse_row(count, a, factor->value + factor->start[f]);
    factor->start[f + 1] = factor->start[f] + (size_t)count;
}

static iso_status factor_of(const iso_grid_form *scalar, stencil *s, iso_csr *out, iso_error *err)
{
    const size_t count = scalar->basis->count;
    for (size_t f = 0; f < count; f++) {
        memset(s->rows[f].neighbour, EMPTY, sizeof s->rows[f].neighbour);
        memset(s->rows[f].value, 0, sizeof s->rows[f].value);
        s->rows[f].neighbour[0] = (int)f;
    }
    iso_form_visit(scalar, add_entry, s);
    iso_status status = iso_matrix_from_entries(count, &s->spilled, &s->rest, err);
    if (status == ISO_OK) status = iso_csr_init(out, count, count, PATTERN * count, err);
    if (status != ISO_OK) goto done;
    for (size_t f = 0; f < count; f++)
        append_row(s, (int)f, out);
done:
    iso_matrix_free(s->rest);
    return status;
}

/* A support that holds only some components makes them differ. */
static bool treats_components_alike(const iso_grid_form *form)
{
    for (const iso_cell_term *term = form->terms; term < form->terms + form->term_count; term++)
        for (int c = 1; c < form->components && !term->gradients; c++)
            if (term->scale[c] != term->scale[0]) return false;
    return true;
}

static void take_component(const iso_grid_form *form, int c, iso_cell_term *terms)
{
    for (size_t t = 0; t < form->term_count; t++) {
        const double *scale = form->terms[t].scale;
        terms[t] = form->terms[t];
        if (form->components > 1) terms[t].scale[0] = terms[t].gradients ? (4 * scale[0] + scale[1]) / 3 : scale[c];
    }
}

iso_status iso_form_smoother(const iso_operator *stiffness, double *diagonal, iso_solver **out, iso_error *err)
{
    const iso_grid_form *form = iso_form_of(stiffness);
    const int count = treats_components_alike(form) ? 1 : form->components;
    iso_csr factors[ISO_MAX_DIM] = {{0}};
    iso_grid_form scalar = *form;
    scalar.components = 1;
    scalar.diagonal = diagonal;
    scalar.terms = malloc(form->term_count * sizeof *scalar.terms);
    stencil s = {.place = form->basis->places, .rows = malloc(form->basis->count * sizeof *s.rows)};
    iso_status status = scalar.terms && s.rows ? ISO_OK : iso_no_memory(err, "a smoother");
    *out = NULL;
    if (status != ISO_OK) goto done;
    for (int c = 0; c < count; c++) {
        take_component(form, c, scalar.terms);
        if ((status = factor_of(&scalar, &s, &factors[c], err)) != ISO_OK) goto done;
    }
done:
    free(scalar.terms);
    free(s.rows);
    if (status == ISO_OK) return iso_factored_smoother(stiffness->machine, form->components, factors, count, out, err);
    for (int c = 0; c < count; c++)
        iso_csr_release(&factors[c]);
    return status;
}
