/* The product with a form. Each thread takes a range of the pieces, which use a range of the functions. It sums into a
 * buffer of its own, and writes the sums of the functions that no earlier thread uses. A second pass adds the few
 * others. Whatever takes a sum leaves zero for the next product. */
#include "core/base/array.h"
#include "core/base/numbers.h"
#include "core/discretisation/immersed/forms/slabs.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    int first_piece, end_piece;
    int first, first_owned, end; /* functions */
    iso_cell_batches batches[ISO_CHAIN_GROUPS];
    size_t slab_count;
    iso_slab *slabs;
    iso_tie_lines lines;
    double *sums, *work;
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

/* The shares will each find slabs of their own, but those of the whole show where the cells are cheap. */
static void divide_pieces(iso_form_product *p)
{
    const iso_grid_form *form = p->form;
    const int count = (int)form->basis->pieces.count;
    double so_far = 0;
    for (int part = 0, piece = 0; part < p->parts; part++) {
        p->shares[part].first_piece = piece;
        while (piece < count && (so_far < form->cost * (part + 1) / p->parts || part + 1 == p->parts))
            so_far += form->piece_costs[piece++];
        p->shares[part].end_piece = piece;
    }
}

static void include(share *s, const int *functions, int count)
{
    for (int k = 0; k < count; k++) {
        s->first = iso_min(s->first, functions[k]);
        s->end = iso_max(s->end, functions[k] + 1);
    }
}

/* Finds the share's functions, and counts its ties. */
static void survey(const iso_grid_form *form, int first_owned, bool last, share *s)
{
    s->first = s->first_owned = first_owned;
    s->end = last ? (int)form->basis->count : first_owned;
    for (const iso_cell_term *term = form->terms; term < form->terms + form->term_count; term++) {
        if (!holds(s, term->piece)) continue;
        include(s, iso_piece_functions(form->basis, (size_t)term->piece), form->basis->in_cell);
    }
    for (const iso_tie *tie = form->ties; tie < form->ties + form->tie_count; tie++) {
        if (!holds(s, tie->piece)) continue;
        include(s, tie->function, form->basis->degree + 2);
        s->lines.count++;
    }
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

static iso_packing packing_of(const iso_form_product *p, const share *s)
{
    enum { CACHED_FUNCTIONS = 16000 };
    return (iso_packing){s->first_piece, s->end_piece, s->first, p->kernels->lanes,
                         s->end - s->first > CACHED_FUNCTIONS};
}

typedef struct {
    const iso_form_product *product;
    share *share;
    bool *taken; /* for each term */
} slab_list;

static bool add_slab(void *context, const iso_slab_plan *plan)
{
    const slab_list *list = context;
    share *s = list->share;
    iso_slab *slabs = iso_array_grow(s->slabs, s->slab_count, sizeof *slabs);
    if (!slabs) return false;
    s->slabs = slabs;
    for (int k = 0; k < plan->count * plan->length; k++)
        list->taken[plan->terms[k]] = true;
    return iso_pack_slab(list->product->form, plan, packing_of(list->product, s), &slabs[s->slab_count++]);
}

static bool arrange(const iso_form_product *p, const iso_chain_link *chains, share *s)
{
    const size_t pitch = iso_pitch(buffer_length(p->form, s));
    int ring = 0;
    for (size_t k = 0; k < s->slab_count; k++)
        ring = iso_max(ring, s->slabs[k].ring * s->slabs[k].vectors);
    if (!(s->sums = iso_doubles(pitch + 3 * (size_t)ring * p->kernels->lanes))) return false;
    s->work = s->sums + pitch;
    for (int group = 0; group < ISO_CHAIN_GROUPS; group++)
        if (!iso_pack_chains(p->form, chains, packing_of(p, s), group, &s->batches[group])) return false;
    return arrange_ties(p->form, s);
}

/* Slabs take what they can, and chains the rest. */
static bool arrange_shares(iso_form_product *p)
{
    int ends[ISO_MAX_THREADS];
    bool *taken = calloc(p->form->term_count + 1, sizeof *taken), arranged = taken != NULL;
    for (int part = 0; part < p->parts && arranged; part++) {
        share *s = &p->shares[part];
        ends[part] = s->end_piece;
        survey(p->form, part ? s[-1].end : 0, part + 1 == p->parts, s);
        arranged = iso_find_slabs(p->form, packing_of(p, s), add_slab, &(slab_list){p, s, taken});
    }
    iso_chain_link *chains = arranged ? iso_form_chains(p->form, taken, ends) : NULL;
    arranged = chains != NULL;
    for (int part = 0; part < p->parts && arranged; part++)
        arranged = arrange(p, chains, &p->shares[part]);
    free(chains);
    free(taken);
    return arranged;
}

iso_form_product *iso_form_product_create(const iso_grid_form *form, const iso_machine *machine)
{
    const int parts = iso_machine_parts(machine, form->cost);
    iso_form_product *p = calloc(1, sizeof *p + (size_t)parts * sizeof *p->shares);
    if (!p) return NULL;
    *p = (iso_form_product){form, machine, kernels_of(machine), .parts = parts};
    divide_pieces(p);
    if (arrange_shares(p)) return p;
    iso_form_product_free(p);
    return NULL;
}

void iso_form_product_free(iso_form_product *product)
{
    for (int part = 0; product && part < product->parts; part++) {
        share *s = &product->shares[part];
        for (int group = 0; group < ISO_CHAIN_GROUPS; group++)
            iso_cell_batches_release(&s->batches[group]);
        for (size_t k = 0; k < s->slab_count; k++)
            iso_slab_release(&s->slabs[k]);
        free(s->slabs);
        free(s->lines.places);
        free(s->lines.weights);
        free(s->sums);
    }
    free(product);
}

typedef double pair __attribute__((vector_size(2 * sizeof(double)), aligned(sizeof(double))));

#define INLINE static inline __attribute__((always_inline)) /* so that the number of components is a constant */

/* y = the sums + factor x, for one function. Unless it is to `add`, x is not read. */
INLINE void take_sums(int n, double *sums, bool add, double factor, const double *x, double *y)
{
    if (n == 3) *(pair *)y = add ? *(pair *)sums + factor * *(const pair *)x : *(pair *)sums;
    y[n - 1] = add ? sums[n - 1] + factor * x[n - 1] : sums[n - 1];
    memset(sums, 0, (size_t)iso_buffer_stride(n) * sizeof *sums);
}

INLINE void multiply(const iso_form_product *p, const share *s, int n)
{
    const double *diagonal = p->form->diagonal, *x = p->x, *own = x + (size_t)s->first * n;
    for (size_t k = 0; k < s->slab_count; k++)
        p->kernels->slab(&s->slabs[k], own, s->sums, s->work);
    for (int group = 0; group < ISO_CHAIN_GROUPS; group++)
        if (s->batches[group].count) p->kernels->cells(&s->batches[group], own, s->sums);
    p->kernels->ties(&s->lines, own, s->sums);
    double *sums = s->sums + (size_t)(s->first_owned - s->first) * iso_buffer_stride(n), *y = p->y;
    for (ptrdiff_t f = s->first_owned, end = s->end; f < end; f++, sums += iso_buffer_stride(n))
        take_sums(n, sums, diagonal, diagonal ? diagonal[f] : 0, x + f * n, y + f * n);
}

static void multiply_share(void *context, int part)
{
    const iso_form_product *p = context;
    if (p->form->components == 1)
        multiply(p, &p->shares[part], 1);
    else
        multiply(p, &p->shares[part], 3);
}

static void add_later_shares(void *context, int part)
{
    const iso_form_product *p = context;
    const share *owner = &p->shares[part];
    const int n = p->form->components;
    for (const share *s = owner + 1; s < p->shares + p->parts; s++)
        for (ptrdiff_t f = iso_max(owner->first_owned, s->first), end = iso_min(owner->end, s->end); f < end; f++)
            take_sums(n, s->sums + (f - s->first) * iso_buffer_stride(n), true, 1, p->y + f * n, p->y + f * n);
}

void iso_form_product_apply(iso_form_product *product, const double *x, double *y)
{
    product->x = x;
    product->y = y;
    iso_pass(product->machine, product->parts, multiply_share, product);
    if (product->parts == 2) /* too little to wake the other thread for */
        add_later_shares(product, 0);
    else
        iso_pass(product->machine, product->parts, add_later_shares, product);
}
