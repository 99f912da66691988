#include "core/operators/kronecker.h"

#include "core/base/numbers.h"

#include <stdlib.h>

/* Lines are taken in chunks of about this many numbers, so that the three passes stay in the first-level cache. */
enum { CHUNK = 1024, FEWEST_LINES = 8 };

iso_kronecker *iso_kronecker_create(const int *size, const int *reach, int term_count)
{
    iso_kronecker *k = calloc(1, sizeof *k);
    if (!k) return NULL;
    k->term_count = term_count;
    bool allocated = true;
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        k->size[a] = size[a];
        k->reach[a] = iso_max(iso_min(reach[a], size[a] - 1), 0);
        k->pitch[a] = (int)iso_round_up(size[a], ISO_LANES);
        for (int t = 0; t < term_count; t++) {
            k->factors[t][a] = iso_doubles((size_t)(2 * k->reach[a] + 1) * k->pitch[a]);
            allocated = allocated && k->factors[t][a];
        }
    }
    if (allocated) return k;
    iso_kronecker_free(k);
    return NULL;
}

void iso_kronecker_free(iso_kronecker *k)
{
    for (int t = 0; k && t < k->term_count; t++)
        for (int a = 0; a < ISO_MAX_DIM; a++)
            free(k->factors[t][a]);
    free(k);
}

double iso_kronecker_entry(const iso_kronecker *k, const int *i, const int *shift)
{
    double sum = 0;
    for (int t = 0; t < k->term_count; t++)
        sum += *iso_factor_at(k, t, 0, i[0], shift[0]) * *iso_factor_at(k, t, 1, i[1], shift[1]) *
               *iso_factor_at(k, t, 2, i[2], shift[2]);
    return sum;
}

static int chunk_lines(const iso_kronecker *k)
{
    return iso_min(iso_max(CHUNK / k->size[0], FEWEST_LINES), k->size[1]);
}

static size_t buffer_size(const iso_kronecker *k)
{
    return iso_round_up((size_t)(chunk_lines(k) + 2 * k->reach[1]) * k->size[0], ISO_LANES) + 2 * ISO_SLACK;
}

size_t iso_kronecker_work_size(const iso_kronecker *k)
{
    return 2 * buffer_size(k);
}

/* y = scale * (row i of a factor) times the rows of x, which lie `stride` apart with the i-th at `centre`. */
static void apply_row(const iso_kronecker *k, const iso_kernels *kernels, int term, int a, int i, double scale,
                      const double *centre, ptrdiff_t stride, size_t length, double *y)
{
    const int low = -iso_min(k->reach[a], i), high = iso_min(k->reach[a], k->size[a] - 1 - i);
    double row[2 * ISO_MAX_DEGREE + 1];
    for (int shift = low; shift <= high; shift++)
        row[shift - low] = scale * *iso_factor_at(k, term, a, i, shift);
    kernels->combine((iso_rows){centre + low * stride, stride, high - low + 1}, row, length, y, false);
}

static void apply_chunk(const iso_kronecker *k, const iso_kernels *kernels, int plane, int first, int end,
                        const double *x, double *y, double *work)
{
    const ptrdiff_t n = k->size[0];
    const int low = iso_max(first - k->reach[1], 0), high = iso_min(end + k->reach[1], k->size[1]);
    double *across_planes = work, *across_lines = work + buffer_size(k) + ISO_SLACK;
    for (int t = 0; t < k->term_count; t++) {
        const double *source = x + (low - first) * n;
        double scale = 1;
        if (k->reach[2] == 0) {
            scale = *iso_factor_at(k, t, 2, plane, 0);
        } else {
            apply_row(k, kernels, t, 2, plane, 1, source, n * k->size[1], (high - low) * n, across_planes);
            source = across_planes;
        }
        for (int line = first; line < end; line++)
            apply_row(k, kernels, t, 1, line, scale, source + (line - low) * n, n, n,
                      across_lines + (line - first) * n);
        kernels->along((iso_rows){k->factors[t][0], k->pitch[0], 2 * k->reach[0] + 1}, k->size[0], end - first,
                       across_lines - k->reach[0], y);
    }
}

void iso_kronecker_apply(const iso_kronecker *k, const iso_kernels *kernels, size_t first, size_t end, const double *x,
                         double *y, double *work)
{
    while (first < end) {
        const int plane = (int)(first / k->size[1]), line = (int)(first % k->size[1]);
        const int count = iso_min(iso_min(chunk_lines(k), k->size[1] - line), (int)(end - first));
        apply_chunk(k, kernels, plane, line, line + count, x, y, work);
        first += count;
        x += (ptrdiff_t)count * k->size[0];
        y += (ptrdiff_t)count * k->size[0];
    }
}
