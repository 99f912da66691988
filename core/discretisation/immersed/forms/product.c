/* The product with a form. Each thread takes a range of the pieces, which use a range of the functions. It copies those
 * into a buffer of its own and sums into another, and a second pass adds up the threads' sums. */
#include "core/base/numbers.h"
#include "core/discretisation/immersed/forms/form.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum { SORTS = 4 }; /* of terms: a stiffness or a mass, on a cut cell or a whole one */

typedef struct {
    int first_piece, end_piece;
    int first, end; /* functions */
    iso_cell_batches batches[SORTS];
    iso_tie_lines lines;
    double *x, *y;
} share;

struct iso_form_product {
    const iso_grid_form *form;
    const iso_machine *machine;
    const iso_cell_kernels *kernels;
    const double *x;
    double *y;
    int parts;
    share shares[];
};

static const iso_cell_kernels *kernels_of(const iso_machine *machine)
{
#ifdef __x86_64__
    if (machine->kernels == &iso_kernels_avx512) return &iso_cell_kernels_avx512;
    if (machine->kernels == &iso_kernels_avx2) return &iso_cell_kernels_avx2;
#endif
    return &iso_cell_kernels_portable;
}

static int sort_of(const iso_grid_form *form, const iso_cell_term *term)
{
    return 2 * term->gradients + (form->basis->degree == 2 && iso_term_is_whole(form, term));
}

static bool holds(const share *s, int piece)
{
    return piece >= s->first_piece && piece < s->end_piece;
}

static bool divide_pieces(iso_form_product *p)
{
    const iso_grid_form *form = p->form;
    const int count = (int)form->basis->pieces.count;
    double *cost = calloc((size_t)count + 1, sizeof *cost), total = 0, so_far = 0;
    if (!cost) return false;
    for (const iso_cell_term *term = form->terms; term < form->terms + form->term_count; term++)
        cost[term->piece] += iso_term_cost(form, term);
    for (int piece = 0; piece < count; piece++)
        total += cost[piece];
    for (int part = 0, piece = 0; part < p->parts; part++) {
        p->shares[part].first_piece = piece;
        while (piece < count && (so_far < total * (part + 1) / p->parts || part + 1 == p->parts))
            so_far += cost[piece++];
        p->shares[part].end_piece = piece;
    }
    free(cost);
    return true;
}

static void include(share *s, const int *functions, int count)
{
    for (int k = 0; k < count; k++) {
        s->first = iso_min(s->first, functions[k]);
        s->end = iso_max(s->end, functions[k] + 1);
    }
}

/* Finds the share's functions, and counts its terms of each sort and its ties. */
static void survey(const iso_grid_form *form, share *s, size_t counts[SORTS])
{
    s->first = INT_MAX;
    for (const iso_cell_term *term = form->terms; term < form->terms + form->term_count; term++) {
        if (!holds(s, term->piece)) continue;
        include(s, iso_piece_functions(form->basis, (size_t)term->piece), form->basis->in_cell);
        counts[sort_of(form, term)]++;
    }
    for (const iso_tie *tie = form->ties; tie < form->ties + form->tie_count; tie++) {
        if (!holds(s, tie->piece)) continue;
        include(s, tie->function, form->basis->degree + 2);
        s->lines.count++;
    }
    s->first = iso_min(s->first, s->end);
}

/* The weights of the slices, from the moments along z: coefficient [n][s] of the result. */
static iso_polynomials slice_rule(int degree)
{
    const int finite = 2 * degree;
    iso_polynomials rule = iso_lagrange_polynomials(finite, ISO_SLICE_HEIGHTS);
    rule.coefficient[rule.count++][finite] =
        1; /* the slice at infinity takes what the others miss of the last moment */
    for (int n = 0; n < finite; n++)
        for (int s = 0; s < finite; s++)
            rule.coefficient[n][finite] -= rule.coefficient[n][s] * pow(ISO_SLICE_HEIGHTS[s], finite);
    return rule;
}

static size_t numbers_in_cell(const iso_grid_form *form, const iso_cell_batches *b)
{
    return ISO_CELL_SCALES + (b->whole ? 0 : iso_moment_count(&form->basis->pieces));
}

/* A lane that gets no term has no weight, and points at the first function. */
static void place_term(const iso_form_product *p, const share *s, const iso_polynomials *rule,
                       const iso_cell_term *term, size_t index)
{
    const iso_grid_basis *basis = p->form->basis;
    const iso_cell_batches *b = &s->batches[sort_of(p->form, term)];
    const int lanes = p->kernels->lanes, order = basis->pieces.order, plane = order * order;
    const int *functions = iso_piece_functions(basis, (size_t)term->piece);
    int *places = b->places + index / lanes * basis->in_cell * lanes + index % lanes;
    double *numbers = b->numbers + index / lanes * numbers_in_cell(p->form, b) * lanes + index % lanes;
    for (int k = 0; k < basis->in_cell; k++)
        places[k * lanes] = (functions[k] - s->first) * iso_buffer_stride(b->components);
    for (int k = 0; k < ISO_CELL_SCALES; k++, numbers += lanes)
        *numbers = term->scale[k];
    for (int slice = 0; slice < order && !b->whole; slice++)
        for (int k = 0; k < plane; k++, numbers += lanes) {
            double weight = 0;
            for (int n = 0; n < order; n++)
                weight += rule->coefficient[n][slice] * term->moments[n * plane + k];
            *numbers = weight;
        }
}

static bool arrange_terms(const iso_form_product *p, share *s, const size_t counts[SORTS])
{
    const iso_grid_form *form = p->form;
    const size_t lanes = (size_t)p->kernels->lanes;
    for (int sort = 0; sort < SORTS; sort++) {
        iso_cell_batches *b = &s->batches[sort];
        const size_t room = iso_round_up(counts[sort], lanes);
        *b = (iso_cell_batches){form->basis->degree, form->components, sort / 2, sort % 2, .count = room / lanes};
        if (!room) continue;
        b->places = calloc(room * form->basis->in_cell, sizeof *b->places);
        b->numbers = iso_doubles(room * numbers_in_cell(form, b));
        if (!b->places || !b->numbers) return false;
    }
    const iso_polynomials rule = slice_rule(form->basis->degree);
    size_t next[SORTS] = {0};
    for (const iso_cell_term *term = form->terms; term < form->terms + form->term_count; term++)
        if (holds(s, term->piece)) place_term(p, s, &rule, term, next[sort_of(form, term)]++);
    return true;
}

static bool arrange_ties(const iso_grid_form *form, share *s)
{
    const int length = form->basis->degree + 2;
    s->lines.degree = form->basis->degree;
    s->lines.components = form->components;
    int *places = s->lines.places = malloc((s->lines.count + 1) * length * sizeof *places);
    double *weights = s->lines.weights = iso_doubles(s->lines.count + 1);
    if (!places || !weights) return false;
    for (const iso_tie *tie = form->ties; tie < form->ties + form->tie_count; tie++) {
        if (!holds(s, tie->piece)) continue;
        *weights++ = tie->weight;
        for (int k = 0; k < length; k++)
            *places++ = (tie->function[k] - s->first) * iso_buffer_stride(form->components);
    }
    return true;
}

static size_t buffer_length(const iso_grid_form *form, const share *s)
{
    return (size_t)(s->end - s->first) * iso_buffer_stride(form->components);
}

static bool arrange(const iso_form_product *p, share *s)
{
    size_t counts[SORTS] = {0};
    survey(p->form, s, counts);
    const size_t pitch = iso_pitch(buffer_length(p->form, s));
    if (!(s->x = iso_doubles(2 * pitch))) return false;
    s->y = s->x + pitch;
    return arrange_terms(p, s, counts) && arrange_ties(p->form, s);
}

iso_form_product *iso_form_product_create(const iso_grid_form *form, const iso_machine *machine)
{
    const int parts = iso_machine_parts(machine, iso_form_cost(form));
    iso_form_product *p = calloc(1, sizeof *p + (size_t)parts * sizeof *p->shares);
    if (!p) return NULL;
    *p = (iso_form_product){form, machine, kernels_of(machine), .parts = parts};
    bool arranged = divide_pieces(p);
    for (int part = 0; part < parts && arranged; part++)
        arranged = arrange(p, &p->shares[part]);
    if (arranged) return p;
    iso_form_product_free(p);
    return NULL;
}

void iso_form_product_free(iso_form_product *product)
{
    for (int part = 0; product && part < product->parts; part++) {
        share *s = &product->shares[part];
        for (int sort = 0; sort < SORTS; sort++) {
            free(s->batches[sort].places);
            free(s->batches[sort].numbers);
        }
        free(s->lines.places);
        free(s->lines.weights);
        free(s->x);
    }
    free(product);
}

static void multiply_share(void *context, int part)
{
    const iso_form_product *p = context;
    const share *s = &p->shares[part];
    const size_t count = (size_t)(s->end - s->first);
    const double *x = p->x + (size_t)s->first * p->form->components;
    if (p->form->components == 1)
        memcpy(s->x, x, count * sizeof *x);
    else
        for (size_t f = 0; f < count; f++)
            memcpy(s->x + 4 * f, x + 3 * f, 3 * sizeof *x);
    memset(s->y, 0, buffer_length(p->form, s) * sizeof *s->y);
    for (int sort = 0; sort < SORTS; sort++)
        p->kernels->cells(&s->batches[sort], s->x, s->y);
    p->kernels->ties(&s->lines, s->x, s->y);
}

static inline __attribute__((always_inline)) void sum_range(const iso_form_product *p, int n, int first, int end)
{
    const double *diagonal = p->form->diagonal, *restrict x = p->x;
    double *restrict y = p->y;
    if (!diagonal) memset(y + (size_t)first * n, 0, (size_t)(end - first) * n * sizeof *y);
    for (size_t f = (size_t)first; diagonal && f < (size_t)end; f++)
#pragma GCC unroll 3
        for (int c = 0; c < n; c++)
            y[n * f + c] = diagonal[f] * x[n * f + c];
    for (const share *s = p->shares; s < p->shares + p->parts; s++) {
        const double *restrict sum = s->y;
        for (ptrdiff_t f = iso_max(first, s->first), last = iso_min(end, s->end); f < last; f++)
#pragma GCC unroll 3
            for (int c = 0; c < n; c++)
                y[n * f + c] += sum[(f - s->first) * iso_buffer_stride(n) + c];
    }
}

static void sum_shares(void *context, int part)
{
    enum { CHUNK = 256 }; /* functions, whose sums stay in the first cache */
    const iso_form_product *p = context;
    const int end = (int)iso_part_start(p->form->basis->count, p->parts, part + 1);
    for (int first = (int)iso_part_start(p->form->basis->count, p->parts, part); first < end; first += CHUNK)
        if (p->form->components == 1)
            sum_range(p, 1, first, iso_min(first + CHUNK, end));
        else
            sum_range(p, 3, first, iso_min(first + CHUNK, end));
}

void iso_form_product_apply(iso_form_product *product, const double *x, double *y)
{
    product->x = x;
    product->y = y;
    iso_pass(product->machine, product->parts, multiply_share, product);
    iso_pass(product->machine, product->parts, sum_shares, product);
}
