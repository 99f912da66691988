#include "core/algebra/patchwise/patchwise.h"
#include "core/base/bands.h"
#include "core/base/error.h"
#include "core/base/numbers.h"

#include <stdlib.h>
#include <string.h>

static void folded_reach(const int *reach, const int *bands, int *out)
{
    for (int a = 0; a < ISO_MAX_DIM; a++)
        out[a] = bands[a] > 0 ? iso_min(reach[a], bands[a] - 1) : reach[a];
}

/* Folding acts on each factor alone. */
static iso_kronecker *fold_kronecker(const iso_kronecker *from, const iso_box *window, const int *bands)
{
    int reach[ISO_MAX_DIM];
    folded_reach(from->reach, bands, reach);
    iso_kronecker *to = iso_kronecker_create(window->size, reach, from->term_count);
    for (int t = 0; to && t < to->term_count; t++) {
        to->direction[t] = from->direction[t];
        for (int a = 0; a < ISO_MAX_DIM; a++)
            for (int i = 0; i < to->size[a]; i++)
                for (int d = -iso_min(from->reach[a], i); d <= iso_min(from->reach[a], to->size[a] - 1 - i); d++)
                    *iso_factor_at(to, t, a, i, iso_folded_shift(d, bands[a])) +=
                        *iso_factor_at(from, t, a, window->first[a] + i, d);
    }
    return to;
}

/* A stored number stands for the entries (i, j) and (j, i), which move to (i, i + e) and (j, j - e). The result is
 * symmetric, so each may give half of itself to the stored number of its new pair. */
static void fold_diagonal(const iso_stencil *from, int d, const iso_box *window, const int *bands,
                          const double *weights, iso_stencil *to)
{
    const int *shift = from->diagonals[d].shift;
    const int e[] = {iso_folded_shift(shift[0], bands[0]), iso_folded_shift(shift[1], bands[1]),
                     iso_folded_shift(shift[2], bands[2])};
    iso_box lines = iso_box_pairs(*window, shift);
    const int length = lines.size[0], rank = iso_stencil_rank(to, e[0], e[1], e[2]);
    lines.size[0] = length > 0;

    const ptrdiff_t old_shift = from->diagonals[d].offset, old_e = iso_flat(from->size, e[0], e[1], e[2]);
    const ptrdiff_t new_shift = iso_flat(to->size, shift[0], shift[1], shift[2]);
    const ptrdiff_t new_e = iso_flat(to->size, e[0], e[1], e[2]);
    /* A pair is stored in the row of its earlier member. */
    const ptrdiff_t at_i = rank < 0 ? new_e : 0, at_j = new_shift - (rank < 0 ? 0 : new_e);
    ISO_FOR_BOX (line, lines) {
        ptrdiff_t i = iso_flat(from->size, line[0], line[1], line[2]), row = iso_box_index(window, line);
        for (int left = length, count; left > 0; left -= count, i += count, row += count) {
            count = weights ? 1 : iso_min(left, from->tile - (int)(i % from->tile));
            const ptrdiff_t j = i + old_shift;
            const double *values = iso_stencil_at(from, d, i);
            iso_stencil_add(to, abs(rank), row + at_i, count, weights ? weights[i + old_e] / weights[j] / 2 : 0.5,
                            values);
            iso_stencil_add(to, abs(rank), row + at_j, count, weights ? weights[j - old_e] / weights[i] / 2 : 0.5,
                            values);
        }
    }
}

static iso_stencil *fold_stencil(const iso_stencil *from, const iso_box *window, const int *bands,
                                 const double *weights)
{
    int reach[ISO_MAX_DIM];
    folded_reach(from->reach, bands, reach);
    iso_stencil *to = iso_stencil_create(window->size, reach, 1);
    for (int d = 0; to && d < from->diagonal_count; d++)
        fold_diagonal(from, d, window, bands, weights, to);
    return to;
}

iso_status iso_fold_block(const iso_block *block, iso_box window, const int *bands, const double *weights,
                          iso_block *out, iso_error *err)
{
    *out = (iso_block){.patch = block->patch, .component = block->component, .box = window};
    out->unknown = calloc(iso_volume(window.size), sizeof *out->unknown);
    if (!out->unknown) return iso_no_memory(err, "the lumped mass");
    ISO_FOR_BOX (i, window)
        out->unknown[iso_box_index(&window, i)] = block->unknown[iso_box_index(&block->box, i)];

    int reach[ISO_MAX_DIM];
    folded_reach(iso_block_reach(block), bands, reach);
    if (!memcmp(&window, &block->box, sizeof window) && !memcmp(reach, iso_block_reach(block), sizeof reach)) {
        out->stencil = block->stencil;
        out->kronecker = block->kronecker;
        out->guide = block->guide;
        out->borrowed = true;
        return ISO_OK;
    }
    for (int a = 0; a < ISO_MAX_DIM; a++)
        window.first[a] -= block->box.first[a];
    if (block->stencil) out->stencil = fold_stencil(block->stencil, &window, bands, weights);
    if (block->kronecker) out->kronecker = fold_kronecker(block->kronecker, &window, bands);
    if (block->guide) out->guide = fold_kronecker(block->guide, &window, bands);
    if ((!out->stencil && !out->kronecker) || (block->guide && !out->guide))
        return iso_no_memory(err, "the lumped mass");
    return ISO_OK;
}
