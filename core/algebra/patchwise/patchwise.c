#include "core/algebra/patchwise/operations.h"

#include "core/base/error.h"
#include "core/base/numbers.h"

#include <stdlib.h>

static void release(iso_operator *self)
{
    iso_patchwise *a = (iso_patchwise *)self;
    for (iso_block *block = a->blocks; block < a->blocks + a->block_count; block++) {
        free(block->unknown);
        if (block->borrowed) continue;
        iso_stencil_free(block->stencil);
        iso_kronecker_free(block->kronecker);
        iso_kronecker_free(block->guide);
    }
    iso_product_free(a->product);
    free(a->blocks);
    free(a);
}

/* Takes an entry of A in A + A'. It counts twice where it lands on the diagonal. */
static void visit_half(iso_visitor *visit, void *context, int i, int j, double value)
{
    if (i >= 0 && j >= 0 && value != 0) visit(context, i, j, i == j ? 2 * value : value);
}

static void visit_stencil(const iso_block *block, iso_visitor *visit, void *context)
{
    const iso_stencil *s = block->stencil;
    for (size_t row = 0; row < s->rows; row++) {
        for (int d = 0; d < s->diagonal_count; d++) {
            const iso_diagonal *diagonal = &s->diagonals[d];
            const double value = *iso_stencil_at(s, d, row); /* zero where the shift leaves the box */
            if (value == 0) continue;
            visit_half(visit, context, block->unknown[diagonal->near * s->rows + row],
                       block->unknown[diagonal->far * s->rows + row + diagonal->offset], value);
        }
    }
}

static void visit_kronecker(const iso_block *block, iso_visitor *visit, void *context)
{
    const iso_kronecker *k = block->kronecker;
    const iso_box box = iso_box_of(k->size);
    ISO_FOR_BOX (i, box) {
        iso_box shifts;
        for (int a = 0; a < ISO_MAX_DIM; a++) {
            shifts.first[a] = -iso_min(k->reach[a], i[a]);
            shifts.size[a] = iso_min(k->reach[a], k->size[a] - 1 - i[a]) - shifts.first[a] + 1;
        }
        const int *unknown = block->unknown + iso_box_index(&box, i);
        ISO_FOR_BOX (shift, shifts) {
            const ptrdiff_t offset = iso_flat(k->size, shift[0], shift[1], shift[2]);
            if (offset < 0) continue;
            visit_half(visit, context, *unknown, unknown[offset], iso_kronecker_entry(k, i, shift) / (offset ? 1 : 2));
        }
    }
}

static void visit_blocks(const iso_operator *self, iso_visitor *visit, void *context)
{
    const iso_patchwise *a = (const iso_patchwise *)self;
    for (const iso_block *block = a->blocks; block < a->blocks + a->block_count; block++)
        (block->stencil ? visit_stencil : visit_kronecker)(block, visit, context);
}

static double entry_count(const iso_operator *self)
{
    const iso_patchwise *a = (const iso_patchwise *)self;
    double count = 0;
    for (const iso_block *block = a->blocks; block < a->blocks + a->block_count; block++)
        count += (double)iso_volume(block->box.size) *
                 iso_stencil_diagonals(iso_block_reach(block), iso_block_components(block));
    return count;
}

static void add_diagonal(const iso_operator *self, double *diagonal)
{
    const iso_patchwise *a = (const iso_patchwise *)self;
    static const int no_shift[ISO_MAX_DIM] = {0};
    for (const iso_block *block = a->blocks; block < a->blocks + a->block_count; block++) {
        const iso_box box = iso_box_of(block->box.size);
        const iso_stencil *s = block->stencil;
        for (int c = 0; c < iso_block_components(block); c++) {
            size_t row = 0;
            ISO_FOR_BOX (i, box) {
                const int unknown = block->unknown[c * iso_volume(box.size) + row];
                if (iso_operator_owns(&a->base, unknown))
                    diagonal[unknown] += s ? 2 * *iso_stencil_at(s, s->main[c][c], row)
                                           : iso_kronecker_entry(block->kronecker, i, no_shift);
                row++;
            }
        }
    }
}

bool iso_patchwise_is_plain(const iso_patchwise *a)
{
    size_t next = 0;
    for (const iso_block *block = a->blocks; block < a->blocks + a->block_count; block++) {
        const size_t count = iso_volume(block->box.size) * iso_block_components(block);
        for (size_t i = 0; i < count; i++)
            if (block->unknown[i] != (int)next++) return false;
    }
    return next == a->base.n;
}

static const iso_operator_kind PATCHWISE = {.apply = iso_patchwise_apply,
                                            .add_diagonal = add_diagonal,
                                            .cost = iso_patchwise_cost,
                                            .visit = visit_blocks,
                                            .entry_count = entry_count,
                                            .cholesky_effort = iso_patchwise_cholesky_effort,
                                            .solver = iso_patchwise_solver,
                                            .solver_effort = iso_patchwise_solver_effort,
                                            .release = release};

iso_patchwise *iso_patchwise_create(const iso_machine *machine, size_t n, size_t capacity)
{
    iso_block *blocks = calloc(capacity + 1, sizeof *blocks);
    iso_patchwise *a = blocks ? malloc(sizeof *a) : NULL;
    if (a)
        *a = (iso_patchwise){.base = {.kind = &PATCHWISE, .machine = machine, .n = n}, .blocks = blocks};
    else
        free(blocks);
    return a;
}

iso_status iso_patchwise_hand_over(iso_patchwise *a, iso_status status, iso_operator **out, iso_error *err)
{
    if (status == ISO_OK) status = iso_patchwise_prepare(a, err);
    return iso_operator_hand_over((iso_operator *)a, status, out);
}

const iso_patchwise *iso_patchwise_of(const iso_operator *a)
{
    return a->kind == &PATCHWISE ? (const iso_patchwise *)a : NULL;
}

/* By bisection. */
const iso_block *iso_patchwise_block(const iso_patchwise *a, int patch)
{
    size_t low = 0, high = a->block_count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (a->blocks[middle].patch < patch)
            low = middle + 1;
        else
            high = middle;
    }
    return low < a->block_count && a->blocks[low].patch == patch ? a->blocks + low : NULL;
}

iso_status iso_patchwise_restrict(const iso_patchwise *whole, int patch, const int *number, size_t n,
                                  iso_operator **out, iso_error *err)
{
    iso_status status = ISO_OK;
    iso_patchwise *a = iso_patchwise_create(whole->base.machine, n, ISO_MAX_DIM);
    if (!a) goto no_memory;
    a->cut = whole->cut;
    a->base.bends = whole->base.bends;
    a->base.margin = whole->base.margin;
    const iso_block *end = whole->blocks + whole->block_count;
    for (const iso_block *from = iso_patchwise_block(whole, patch); from && from < end && from->patch == patch;
         from++) {
        const size_t count = iso_volume(from->box.size) * iso_block_components(from);
        iso_block *to = &a->blocks[a->block_count++];
        *to = *from;
        to->borrowed = true;
        if (!(to->unknown = calloc(count, sizeof *to->unknown))) goto no_memory;
        for (size_t i = 0; i < count; i++)
            to->unknown[i] = iso_operator_owns(&whole->base, from->unknown[i]) ? number[from->unknown[i]] : -1;
    }
    goto done;
no_memory:
    status = iso_no_memory(err, "a patch's matrix");
done:
    return iso_patchwise_hand_over(a, status, out, err);
}

const char *iso_patchwise_storage(const iso_patchwise *a)
{
    size_t stencils = 0;
    for (size_t b = 0; b < a->block_count; b++)
        stencils += a->blocks[b].stencil != NULL;
    return stencils == a->block_count ? "stencil" : stencils ? "mixed" : "kronecker";
}
