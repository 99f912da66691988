/* The product with a form. Each thread takes a range of the pieces, which use a range of the functions. It copies those
 * into a buffer of its own and sums into another, and a second pass adds up the threads' sums. */
#include "core/base/numbers.h"
#include "core/discretisation/immersed/forms/chains.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    int first_piece, end_piece;
    int first, end; /* functions */
    iso_cell_batches batches[ISO_CHAIN_GROUPS];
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

/* Finds the share's functions, and counts its ties. */
static void survey(const iso_grid_form *form, share *s)
{
    s->first = INT_MAX;
    for (const iso_cell_term *term = form->terms; term < form->terms + form->term_count; term++) {
        if (!holds(s, term->piece)) continue;
        include(s, iso_piece_functions(form->basis, (size_t)term->piece), form->basis->in_cell);
    }
    for (const iso_tie *tie = form->ties; tie < form->ties + form->tie_count; tie++) {
        if (!holds(s, tie->piece)) continue;
        include(s, tie->function, form->basis->degree + 2);
        s->lines.count++;
    }
    s->first = iso_min(s->first, s->end);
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

static bool arrange(const iso_form_product *p, const iso_chain_link *chains, share *s)
{
    survey(p->form, s);
    const size_t pitch = iso_pitch(buffer_length(p->form, s));
    if (!(s->x = iso_doubles(2 * pitch))) return false;
    s->y = s->x + pitch;
    const iso_packing packing = {s->first_piece, s->end_piece, s->first, p->kernels->lanes};
    for (int group = 0; group < ISO_CHAIN_GROUPS; group++)
        if (!iso_pack_chains(p->form, chains, packing, group, &s->batches[group])) return false;
    return arrange_ties(p->form, s);
}

static bool arrange_shares(iso_form_product *p)
{
    int ends[ISO_MAX_THREADS];
    for (int part = 0; part < p->parts; part++)
        ends[part] = p->shares[part].end_piece;
    iso_chain_link *chains = iso_form_chains(p->form, ends);
    bool arranged = chains != NULL;
    for (int part = 0; part < p->parts && arranged; part++)
        arranged = arrange(p, chains, &p->shares[part]);
    free(chains);
    return arranged;
}

iso_form_product *iso_form_product_create(const iso_grid_form *form, const iso_machine *machine)
{
    const int parts = iso_machine_parts(machine, iso_form_cost(form));
    iso_form_product *p = calloc(1, sizeof *p + (size_t)parts * sizeof *p->shares);
    if (!p) return NULL;
    *p = (iso_form_product){form, machine, kernels_of(machine), .parts = parts};
    if (divide_pieces(p) && arrange_shares(p)) return p;
    iso_form_product_free(p);
    return NULL;
}

void iso_form_product_free(iso_form_product *product)
{
    for (int part = 0; product && part < product->parts; part++) {
        share *s = &product->shares[part];
        for (int group = 0; group < ISO_CHAIN_GROUPS; group++)
            iso_cell_batches_release(&s->batches[group]);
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
    for (int group = 0; group < ISO_CHAIN_GROUPS; group++)
        if (s->batches[group].count) p->kernels->cells(&s->batches[group], s->x, s->y);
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
