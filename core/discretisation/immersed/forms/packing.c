/* From chains of terms to the batches that the kernels read. */
#include "core/base/numbers.h"
#include "core/discretisation/immersed/forms/chains.h"

#include <stdlib.h>

/* Chains of like length share a batch. Sorting only this many at a time keeps neighbours close in the cache. */
enum { WINDOW = 1024 };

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

/* Coefficient [n][s] takes the n-th moment along z to the weight of slice s, in the kernels' order, in which the
 * ceiling comes last. The slice at infinity has what the others miss of the last moment. */
static iso_polynomials slice_rule(int degree)
{
    const int finite = 2 * degree;
    double heights[ISO_MAX_POWERS] = {0};
    for (int s = 0; s < finite; s++)
        heights[s] = iso_slice_height(degree, s) - 0.5;
    iso_polynomials rule = iso_lagrange_polynomials(finite, heights);
    for (int n = 0; n < finite; n++) {
        double *of_moment = rule.coefficient[n], missed = 0;
        for (int s = 0; s < finite; s++)
            missed -= of_moment[s] * pow(heights[s], finite);
        of_moment[finite] = of_moment[finite - 1];
        of_moment[finite - 1] = missed;
    }
    rule.coefficient[finite][finite - 1] = 1;
    return rule;
}

/* These three write into one lane. */
static void pack_scales(const packer *p, const iso_cell_term *term, double *scales)
{
    const iso_cell_batches *b = p->batches;
    const bool turned = !b->gradients && b->components > 1;
    for (int k = 0; k < ISO_CELL_SCALES; k++)
        scales[k * p->packing.lanes] = term->scale[turned ? (b->axis + 1 + k) % 3 : k];
}

static void add_weights(const packer *p, const iso_cell_term *term, double factor, double *weights)
{
    const int order = p->form->basis->pieces.order, *stride = p->moment_stride;
    for (int slice = 0; slice < order; slice++)
        for (int j = 0; j < order; j++)
            for (int i = 0; i < order; i++, weights += p->packing.lanes) {
                const double *line = term->moments + j * stride[1] + i * stride[0];
                double weight = 0;
                for (int n = 0; n < order; n++)
                    weight += p->rule.coefficient[n][slice] * line[n * stride[2]];
                *weights += factor * weight;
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

/* `before` counts the cells of a lane in the earlier batches. */
static void pack_chain(const packer *p, int head, size_t batch, size_t before, size_t lane)
{
    const iso_cell_batches *b = p->batches;
    const size_t lanes = (size_t)p->packing.lanes, plane = (size_t)(b->degree + 1) * (b->degree + 1) * lanes;
    const iso_cell_term *first = &p->form->terms[head];
    size_t at = before;
    if (b->sort == ISO_CUT_CELL) pack_scales(p, first, b->scales + batch * ISO_CELL_SCALES * lanes + lane);
    for (int t = head; t != ISO_END_OF_CHAIN; t = p->links[t].next, at++) {
        const iso_cell_term *term = &p->form->terms[t];
        const size_t floor = at * iso_cell_weights(b->degree) + batch * iso_slice_weights(b->degree);
        pack_places(p, term, t == head ? 0 : b->degree, b->places + (at + batch * b->degree) * plane + lane);
        if (b->sort == ISO_CUT_CELL)
            add_weights(p, term, t == head ? 1 : iso_term_size(term) / iso_term_size(first),
                        b->weights + floor * lanes + lane);
        else
            pack_scales(p, term, b->scales + at * ISO_CELL_SCALES * lanes + lane);
    }
}

/* Where a lane has no cell, it keeps its zeros and points at the first function. */
static bool pack_batches(const packer *p, const chain *chains, size_t count, iso_cell_batches *b)
{
    const size_t lanes = (size_t)p->packing.lanes, plane = (size_t)(b->degree + 1) * (b->degree + 1) * lanes;
    const bool cut = b->sort == ISO_CUT_CELL;
    size_t cells = 0;
    b->count = iso_round_up(count, lanes) / lanes;
    for (size_t k = 0; k < count; k += lanes)
        cells += (size_t)chains[k].length;
    b->lengths = malloc(b->count * sizeof *b->lengths);
    b->places = calloc((cells + b->count * b->degree + 1) * plane, sizeof *b->places);
    b->scales = iso_doubles((cut ? b->count : cells) * ISO_CELL_SCALES * lanes);
    b->weights =
        iso_doubles(cut * (cells * iso_cell_weights(b->degree) + b->count * iso_slice_weights(b->degree)) * lanes);
    if (!b->lengths || !b->places || !b->scales || !b->weights) return false;
    for (size_t batch = 0, before = 0; batch < b->count; before += (size_t)b->lengths[batch++]) {
        b->lengths[batch] = chains[batch * lanes].length;
        for (size_t lane = 0; lane < lanes && batch * lanes + lane < count; lane++)
            pack_chain(p, chains[batch * lanes + lane].term, batch, before, lane);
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
    *out = (iso_cell_batches){basis->degree,
                              form->components,
                              .axis = group % 3,
                              .sort = group / 3 % ISO_CELL_SORTS,
                              .gradients = group / 3 / ISO_CELL_SORTS,
                              .uncached = packing.uncached};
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
    free(batches->scales);
    free(batches->weights);
}
