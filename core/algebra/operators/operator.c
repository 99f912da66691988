#include "core/algebra/operators/operator.h"

#include "core/base/error.h"
#include "core/base/numbers.h"

#include <stdlib.h>

iso_operator *iso_operator_create(const iso_machine *machine, size_t n, size_t capacity)
{
    iso_operator *a = calloc(1, sizeof *a);
    iso_block *blocks = calloc(capacity + 1, sizeof *blocks);
    if (!a || !blocks) {
        free(a);
        free(blocks);
        return NULL;
    }
    *a = (iso_operator){.machine = machine, .n = n, .blocks = blocks};
    return a;
}

iso_status iso_operator_from_matrix(const iso_machine *machine, iso_matrix *matrix, iso_operator **out, iso_error *err)
{
    *out = iso_operator_create(machine, matrix->n, 0);
    if (!*out) {
        iso_matrix_free(matrix);
        return iso_no_memory(err, "a matrix");
    }
    (*out)->matrix = matrix;
    return ISO_OK;
}

iso_status iso_operator_of_patch(const iso_operator *whole, int patch, const int *number, size_t n, iso_operator **out,
                                 iso_error *err)
{
    iso_operator *a = iso_operator_create(whole->machine, n, ISO_MAX_DIM);
    iso_status status = a ? ISO_OK : iso_no_memory(err, "a patch's matrix");
    for (const iso_block *from = whole->blocks; status == ISO_OK && from < whole->blocks + whole->block_count; from++) {
        if (from->patch != patch) continue;
        const size_t count = iso_volume(from->box.size) * iso_block_components(from);
        iso_block *to = &a->blocks[a->block_count++];
        *to = *from;
        to->borrowed = true;
        to->unknown = calloc(count, sizeof *to->unknown);
        if (!to->unknown) status = iso_no_memory(err, "a patch's matrix");
        for (size_t i = 0; to->unknown && i < count; i++)
            to->unknown[i] = iso_operator_owns(whole, from->unknown[i]) ? number[from->unknown[i]] : -1;
        a->cut = whole->cut;
    }
    if (status == ISO_OK) status = iso_operator_prepare(a, err);
    if (status != ISO_OK) iso_operator_free(a);
    *out = status == ISO_OK ? a : NULL;
    return status;
}

void iso_operator_free(iso_operator *a)
{
    if (!a) return;
    for (iso_block *block = a->blocks; block < a->blocks + a->block_count; block++) {
        free(block->unknown);
        if (block->borrowed) continue;
        iso_stencil_free(block->stencil);
        iso_kronecker_free(block->kronecker);
        iso_kronecker_free(block->guide);
    }
    iso_product_free(a->product);
    iso_matrix_free(a->matrix);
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

void iso_operator_visit(const iso_operator *a, iso_visitor *visit, void *context)
{
    for (size_t j = 0; a->matrix && j < a->n; j++)
        for (long e = a->matrix->start[j]; e < a->matrix->start[j + 1]; e++)
            if (a->matrix->value[e] != 0) visit(context, (int)a->matrix->row[e], (int)j, a->matrix->value[e]);
    for (const iso_block *block = a->blocks; block < a->blocks + a->block_count; block++)
        (block->stencil ? visit_stencil : visit_kronecker)(block, visit, context);
}

double iso_operator_entry_count(const iso_operator *a)
{
    double count = a->matrix ? (double)a->matrix->start[a->n] : 0;
    for (const iso_block *block = a->blocks; block < a->blocks + a->block_count; block++)
        count += (double)iso_volume(block->box.size) *
                 iso_stencil_diagonals(iso_block_reach(block), iso_block_components(block));
    return count;
}

typedef struct {
    iso_entries entries;
    int n;
    double factor;
} collector;

static void collect(void *context, int i, int j, double value)
{
    collector *c = context;
    if (i < c->n && j < c->n) iso_entries_add(&c->entries, i, j, c->factor * value);
}

iso_status iso_operator_to_matrix(const iso_operator *a, double factor, const iso_operator *b, iso_matrix **out,
                                  iso_error *err)
{
    enum { BYTES_PER_ENTRY = 48 }; /* collected, sorted and stored */
    *out = NULL;
    const double count = iso_operator_entry_count(a) + (b ? iso_operator_entry_count(b) : 0);
    const iso_status status = iso_machine_afford(a->machine, BYTES_PER_ENTRY * count, "a sparse matrix", "", err);
    if (status != ISO_OK) return status;
    collector c = {.n = (int)a->n, .factor = 1};
    iso_operator_visit(a, collect, &c);
    c.factor = factor;
    if (b) iso_operator_visit(b, collect, &c);
    return iso_matrix_from_entries(a->n, &c.entries, out, err);
}

iso_status iso_operator_write(const iso_operator *a, const char *path, iso_error *err)
{
    iso_matrix *matrix;
    iso_status status = iso_operator_to_matrix(a, 0, NULL, &matrix, err);
    if (status == ISO_OK) status = iso_matrix_write(matrix, path, err);
    iso_matrix_free(matrix);
    return status;
}

static void take_diagonal(void *context, int i, int j, double value)
{
    if (i == j) ((double *)context)[i] += value;
}

double *iso_operator_diagonal(const iso_operator *a)
{
    static const int no_shift[ISO_MAX_DIM] = {0};
    double *diagonal = iso_doubles(a->n);
    if (!diagonal) return NULL;
    if (a->matrix) iso_operator_visit(a, take_diagonal, diagonal);
    for (const iso_block *block = a->blocks; block < a->blocks + a->block_count; block++) {
        const iso_box box = iso_box_of(block->box.size);
        const iso_stencil *s = block->stencil;
        for (int c = 0; c < iso_block_components(block); c++) {
            size_t row = 0;
            ISO_FOR_BOX (i, box) {
                const int unknown = block->unknown[c * iso_volume(box.size) + row];
                if (iso_operator_owns(a, unknown))
                    diagonal[unknown] += s ? 2 * *iso_stencil_at(s, s->main[c][c], row)
                                           : iso_kronecker_entry(block->kronecker, i, no_shift);
                row++;
            }
        }
    }
    return diagonal;
}

bool iso_operator_is_plain(const iso_operator *a)
{
    size_t next = 0;
    for (const iso_block *block = a->blocks; block < a->blocks + a->block_count; block++) {
        const size_t count = iso_volume(block->box.size) * iso_block_components(block);
        for (size_t i = 0; i < count; i++)
            if (block->unknown[i] != (int)next++) return false;
    }
    return next == a->n;
}
