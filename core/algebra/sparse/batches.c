#include "core/algebra/sparse/batches.h"

#include "core/algebra/sparse/sparse.h"
#include "core/base/error.h"
#include "core/base/numbers.h"
#include "core/base/sets.h"

#include <math.h>
#include <stdlib.h>

enum { SHORT_STRAND = 24 }; /* tiny pieces are joined end to end up to this length */

/* What one lane holds: a connected piece of the matrix, or a few small ones. */
typedef struct {
    int id, rows, width;
} strand;

/* Sets piece[u] to the least unknown that u is connected to. */
static void find_pieces(const iso_matrix *a, const unsigned char *shared, int *piece)
{
    for (int u = 0; u < (int)a->n; u++)
        piece[u] = u;
    for (int j = 0; j < (int)a->n; j++) {
        for (long e = a->start[j]; !shared[j] && e < a->start[j + 1]; e++)
            if (!shared[a->row[e]]) iso_set_join(piece, j, (int)a->row[e]);
    }
    for (size_t u = 0; u < a->n; u++)
        piece[u] = piece[piece[u]];
}

/* Gives each unknown its strand and its position there, keeping the order within a piece. `piece` is used up. */
static int form_strands(size_t n, const unsigned char *shared, int *piece, iso_batches *out, strand *strands)
{
    int *rows = out->position, count = 0; /* first the size of the piece that starts at u */
    for (size_t u = 0; u < n; u++)
        rows[piece[u]]++;
    for (int u = 0; u < (int)n; u++) {
        const int first = piece[u];
        if (shared[u]) {
            out->lane[u] = -1;
        } else if (first < u) {
            out->lane[u] = out->lane[first];
            out->position[u] = piece[first]++;
        } else {
            if (count == 0 || strands[count - 1].rows + rows[u] > SHORT_STRAND) {
                strands[count] = (strand){.id = count};
                count++;
            }
            const int start = strands[count - 1].rows;
            strands[count - 1].rows += rows[u];
            out->lane[u] = count - 1;
            out->position[u] = start;
            piece[u] = start + 1; /* from here on, the next free position of this piece */
        }
    }
    return count;
}

static void measure_widths(const iso_matrix *a, const iso_batches *b, strand *strands)
{
    for (size_t j = 0; j < a->n; j++) {
        for (long e = a->start[j]; b->lane[j] >= 0 && e < a->start[j + 1]; e++) {
            strand *s = &strands[b->lane[j]];
            if (b->lane[a->row[e]] >= 0) s->width = iso_max(s->width, b->position[a->row[e]] - b->position[j]);
        }
    }
}

/* Like with like, so that little is padded. */
static int by_shape(const void *left, const void *right)
{
    const strand *a = left, *b = right;
    if (a->width != b->width) return b->width - a->width;
    return a->rows != b->rows ? b->rows - a->rows : a->id - b->id;
}

double iso_band_batch_cost(const iso_band_batch *batch)
{
    return (double)batch->rows * ISO_LANES * iso_band_row_cost(batch->rows, batch->width);
}

static void form_batches(size_t n, strand *strands, int count, int *lane_of, iso_batches *out)
{
    qsort(strands, count, sizeof *strands, by_shape);
    for (int k = 0; k < count; k++) {
        iso_band_batch *batch = &out->items[k / ISO_LANES];
        batch->rows = iso_max(batch->rows, strands[k].rows);
        batch->width = iso_max(batch->width, strands[k].width);
        lane_of[strands[k].id] = k;
    }
    for (size_t u = 0; u < n; u++)
        if (out->lane[u] >= 0) out->lane[u] = lane_of[out->lane[u]];
    for (const iso_band_batch *batch = out->items; batch < out->items + out->count; batch++) {
        out->cost += iso_band_batch_cost(batch);
        out->memory += (double)batch->rows * ISO_LANES * (batch->width + 2) * sizeof(double);
    }
}

iso_status iso_batches_plan(const iso_matrix *a, const unsigned char *shared, iso_batches *out, iso_error *err)
{
    *out = (iso_batches){.lane = calloc(a->n, sizeof(int)), .position = calloc(a->n, sizeof(int))};
    int *piece = calloc(a->n, sizeof *piece);
    strand *strands = calloc(a->n, sizeof *strands);
    if (out->lane && out->position && piece && strands) {
        find_pieces(a, shared, piece);
        const int count = form_strands(a->n, shared, piece, out, strands);
        measure_widths(a, out, strands);
        out->items = calloc(count / ISO_LANES + 1, sizeof *out->items);
        out->count = out->items ? (count + ISO_LANES - 1) / ISO_LANES : 0;
        if (out->items) form_batches(a->n, strands, count, piece, out);
    }
    free(piece);
    free(strands);
    return out->items ? ISO_OK : iso_no_memory(err, "a band solver");
}

static double *entry_of(const iso_band_batch *batch, int lane, int row, int column)
{
    return batch->entries + ((size_t)row * (batch->width + 1) + batch->width - (row - column)) * ISO_LANES + lane;
}

/* All the batches lie in one array, in the order in which a solve reads them; the first batch owns it. */
static bool allocate(iso_batches *b)
{
    size_t numbers = 0, places = 0;
    for (const iso_band_batch *batch = b->items; batch < b->items + b->count; batch++) {
        places += (size_t)batch->rows * ISO_LANES;
        numbers += (size_t)batch->rows * ISO_LANES * (batch->width + 1);
    }
    double *entries = b->items->entries = iso_doubles(numbers);
    int *unknown = b->items->unknown = calloc(places + 1, sizeof *unknown);
    if (!entries || !unknown) return false;
    for (iso_band_batch *batch = b->items; batch < b->items + b->count; batch++) {
        batch->entries = entries;
        batch->unknown = unknown;
        for (int k = 0; k < batch->rows * ISO_LANES; k++) {
            *unknown++ = -1;
            *entry_of(batch, k % ISO_LANES, k / ISO_LANES, k / ISO_LANES) = 1;
        }
        entries += (size_t)batch->rows * ISO_LANES * (batch->width + 1);
    }
    return true;
}

iso_status iso_batches_factorise(iso_batches *b, const iso_matrix *a, const iso_kernels *kernels, iso_error *err)
{
    if (!allocate(b)) return iso_no_memory(err, "a band solver");
    for (size_t j = 0; j < a->n; j++) {
        if (b->lane[j] < 0) continue;
        const iso_band_batch *batch = &b->items[b->lane[j] / ISO_LANES];
        const int lane = b->lane[j] % ISO_LANES, column = b->position[j];
        batch->unknown[(size_t)column * ISO_LANES + lane] = (int)j;
        *entry_of(batch, lane, column, column) = 0;
        for (long e = a->start[j]; e < a->start[j + 1]; e++)
            if (b->lane[a->row[e]] >= 0) *entry_of(batch, lane, b->position[a->row[e]], column) = a->value[e];
    }
    for (const iso_band_batch *batch = b->items; batch < b->items + b->count; batch++) {
        kernels->band_factor(batch);
        for (int k = 0; k < batch->rows * ISO_LANES; k++) {
            const double inverse_pivot = *entry_of(batch, k % ISO_LANES, k / ISO_LANES, k / ISO_LANES);
            if (!(inverse_pivot > 0 && isfinite(inverse_pivot))) return iso_indefinite(err);
        }
    }
    return ISO_OK;
}

void iso_batches_release(iso_batches *batches)
{
    if (batches->items) {
        free(batches->items->entries);
        free(batches->items->unknown);
    }
    free(batches->items);
    free(batches->lane);
    free(batches->position);
}
