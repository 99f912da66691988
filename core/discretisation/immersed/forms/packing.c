/* From chains of terms to the batches that the kernels read. */
#include "core/base/numbers.h"
#include "core/discretisation/immersed/forms/chains.h"

#include <stdlib.h>

/* Chains of like length share a batch. Sorting only this many at a time keeps neighbours close in the cache. */
enum { WINDOW = 256 };

typedef struct {
    int term, length;
} chain;

typedef struct {
    const iso_grid_form *form;
    const iso_chain_link *links;
    iso_packing packing;
    const iso_cell_batches *batches;
    iso_polynomials rule;
    int function_stride[3], moment_stride[3]; /* along the kernels' axes */
} packer;

static int compare_chains(const void *one, const void *other)
{
    const chain *a = one, *b = other;
    return a->length != b->length ? b->length - a->length : a->term - b->term;
}

/* Coefficient [n][s] takes the n-th moment along z to the weight of slice s. The slice at infinity has what the others
 * miss of the last moment. */
static iso_polynomials slice_rule(int degree)
{
    const int finite = 2 * degree;
    iso_polynomials rule = iso_lagrange_polynomials(finite, ISO_SLICE_HEIGHTS);
    rule.coefficient[finite][finite] = 1;
    for (int n = 0; n < finite; n++)
        for (int s = 0; s < finite; s++)
            rule.coefficient[n][finite] -= rule.coefficient[n][s] * pow(ISO_SLICE_HEIGHTS[s], finite);
    return rule;
}

/* These two write into one lane. */
static void pack_numbers(const packer *p, const iso_cell_term *term, double *numbers)
{
    const iso_cell_batches *b = p->batches;
    const int lanes = p->packing.lanes, order = p->form->basis->pieces.order, *stride = p->moment_stride;
    const bool turned = !b->gradients && b->components > 1, prism = b->sort == ISO_PRISM_CELL;
    for (int k = 0; k < ISO_CELL_SCALES; k++)
        numbers[k * lanes] = term->scale[turned ? (b->axis + 1 + k) % 3 : k];
    if (b->sort == ISO_WHOLE_CELL) return;
    if (prism)
        iso_moments_spread(order, term->moments, b->axis, &numbers[ISO_PRISM_CENTRE * lanes],
                           &numbers[ISO_PRISM_VARIANCE * lanes]);
    numbers += (prism ? ISO_PRISM_MOMENTS : ISO_CELL_SCALES) * lanes;
    for (int slice = 0; slice < (prism ? 1 : order); slice++)
        for (int j = 0; j < order; j++)
            for (int i = 0; i < order; i++, numbers += lanes) {
                const double *line = term->moments + j * stride[1] + i * stride[0];
                double weight = prism ? line[0] : 0;
                for (int n = 0; n < order && !prism; n++)
                    weight += p->rule.coefficient[n][slice] * line[n * stride[2]];
                *numbers = weight;
            }
}

static void pack_places(const packer *p, const iso_cell_term *term, int first_plane, int *places)
{
    const iso_grid_basis *basis = p->form->basis;
    const int *functions = iso_piece_functions(basis, (size_t)term->piece), *stride = p->function_stride,
              n = basis->along;
    for (int k = first_plane; k < n; k++)
        for (int j = 0; j < n; j++)
            for (int i = 0; i < n; i++)
                places[((k * n + j) * n + i) * p->packing.lanes] =
                    (functions[k * stride[2] + j * stride[1] + i * stride[0]] - p->packing.first_function) *
                    iso_buffer_stride(p->form->components);
}

/* Where a lane has no cell, it keeps its scales of zero and points at the first function. */
static bool pack_batches(const packer *p, const chain *chains, size_t count, iso_cell_batches *b)
{
    const size_t lanes = (size_t)p->packing.lanes, plane = (size_t)(b->degree + 1) * (b->degree + 1) * lanes;
    const size_t cell = iso_cell_numbers(b->sort, b->degree) * lanes;
    size_t cells = 0;
    b->count = iso_round_up(count, lanes) / lanes;
    for (size_t k = 0; k < count; k += lanes)
        cells += (size_t)chains[k].length;
    b->lengths = malloc(b->count * sizeof *b->lengths);
    b->places = calloc((cells + b->count * b->degree) * plane, sizeof *b->places);
    b->numbers = iso_doubles(cells * cell);
    if (!b->lengths || !b->places || !b->numbers) return false;
    for (size_t batch = 0, before = 0; batch < b->count; before += (size_t)b->lengths[batch++]) {
        b->lengths[batch] = chains[batch * lanes].length;
        for (size_t lane = 0; lane < lanes && batch * lanes + lane < count; lane++) {
            size_t at = before;
            for (int t = chains[batch * lanes + lane].term; t != ISO_END_OF_CHAIN; t = p->links[t].next, at++) {
                pack_places(p, &p->form->terms[t], at == before ? 0 : b->degree,
                            b->places + (at + batch * b->degree) * plane + lane);
                pack_numbers(p, &p->form->terms[t], b->numbers + at * cell + lane);
            }
        }
    }
    return true;
}

/* With no `out` it only counts them. */
static size_t list_chains(const packer *p, int group, chain *out)
{
    size_t count = 0;
    for (size_t t = 0; t < p->form->term_count; t++) {
        if (!p->links[t].length || p->links[t].group != group) continue;
        const int piece = p->form->terms[t].piece;
        if (piece < p->packing.first_piece || piece >= p->packing.end_piece) continue;
        if (out) out[count] = (chain){(int)t, p->links[t].length};
        count++;
    }
    return count;
}

bool iso_pack_chains(const iso_grid_form *form, const iso_chain_link *chains, iso_packing packing, int group,
                     iso_cell_batches *out)
{
    const iso_grid_basis *basis = form->basis;
    *out = (iso_cell_batches){basis->degree, form->components, .axis = group % 3, .sort = group / 3 % ISO_CELL_SORTS,
                              .gradients = group / 3 / ISO_CELL_SORTS};
    packer p = {form, chains, packing, out, .rule = slice_rule(basis->degree)};
    for (int a = 0; a < 3; a++) {
        p.function_stride[a] = iso_local_stride(basis, (out->axis + 1 + a) % 3);
        p.moment_stride[a] = iso_moment_stride(basis->pieces.order, (out->axis + 1 + a) % 3);
    }
    const size_t count = list_chains(&p, group, NULL);
    if (!count) return true;
    chain *list = calloc(count, sizeof *list);
    if (!list) return false;
    list_chains(&p, group, list);
    for (size_t first = 0; first < count; first += WINDOW)
        qsort(list + first, count - first < WINDOW ? count - first : WINDOW, sizeof *list, compare_chains);
    const bool packed = pack_batches(&p, list, count, out);
    free(list);
    return packed;
}

void iso_cell_batches_release(iso_cell_batches *batches)
{
    free(batches->lengths);
    free(batches->places);
    free(batches->numbers);
}
