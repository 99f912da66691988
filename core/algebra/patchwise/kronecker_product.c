/* Lines are taken in chunks that stay in the first-level cache: across the planes, across the lines, and along them.
 * Terms whose factors across the planes are proportional, as in any extrusion, share that first pass. */
#include "core/algebra/patchwise/kronecker_product.h"

#include <math.h>
#include <string.h>

enum { CHUNK = 1024, FEWEST_LINES = 8 }; /* numbers, and lines, in a chunk */

struct iso_kronecker_product {
    const iso_kronecker *k;
    const iso_kernels *kernels;
    int lines;                   /* in a chunk */
    int leader[ISO_MAX_TERMS];   /* the first term with a proportional factor across the planes */
    double *rows[ISO_MAX_TERMS]; /* the factor across the lines by rows, times that proportion */
    double *planes, *crossed, *sum;
};

/* The c for which term's factor across the planes is c times the other's, to round-off; NaN if there is none. */
static double proportion(const iso_kronecker *k, int term, int other)
{
    const double c = *iso_factor_at(k, term, 2, 0, 0) / *iso_factor_at(k, other, 2, 0, 0);
    for (int i = 0; i < k->size[2]; i++)
        for (int d = -k->reach[2]; d <= k->reach[2]; d++)
            if (!(fabs(*iso_factor_at(k, term, 2, i, d) - c * *iso_factor_at(k, other, 2, i, d)) <=
                  4e-15 * fabs(*iso_factor_at(k, term, 2, i, 0))))
                return NAN;
    return c;
}

static void lay_out_term(iso_kronecker_product *p, int t)
{
    const iso_kronecker *k = p->k;
    double scale = NAN;
    for (p->leader[t] = 0; p->leader[t] < t; p->leader[t]++)
        if (p->leader[p->leader[t]] == p->leader[t] && isfinite(scale = proportion(k, t, p->leader[t]))) break;
    double *next = p->rows[t];
    for (int i = 0; i < k->size[1]; i++)
        for (int d = -k->reach[1]; d <= k->reach[1]; d++)
            *next++ = (p->leader[t] < t ? scale : 1) * *iso_factor_at(k, t, 1, i, d);
}

iso_kronecker_product *iso_kronecker_product_create(const iso_kronecker *k, const iso_kernels *kernels)
{
    const int lines = iso_min(iso_max(CHUNK / k->size[0], FEWEST_LINES), k->size[1]);
    const size_t header = iso_round_up(sizeof(iso_kronecker_product) / sizeof(double) + 1, ISO_LANES);
    const size_t buffer = iso_round_up((size_t)(lines + 2 * k->reach[1]) * k->size[0], ISO_LANES) + 2 * ISO_SLACK;
    const size_t factor = (size_t)k->size[1] * (2 * k->reach[1] + 1);
    double *memory = iso_doubles(header + 3 * buffer + k->term_count * factor);
    if (!memory) return NULL;
    iso_kronecker_product *p = (iso_kronecker_product *)memory;
    memory += header;
    *p = (iso_kronecker_product){
        k, kernels, lines, .planes = memory, .crossed = memory + buffer + ISO_SLACK, .sum = memory + 2 * buffer};
    for (int t = 0; t < k->term_count; t++) {
        p->rows[t] = memory + 3 * buffer + t * factor;
        lay_out_term(p, t);
    }
    return p;
}

/* Fills `planes` for the lines first - reach .. end + reach, with zeros for those beyond the box. */
static void cross_planes(const iso_kronecker_product *p, int term, int plane, int first, int end, const double *x)
{
    const iso_kronecker *k = p->k;
    const ptrdiff_t n = k->size[0], stride = n * k->size[1], reach = k->reach[1];
    const ptrdiff_t before = iso_min(k->reach[1], first), after = iso_min(k->reach[1], k->size[1] - end);
    const ptrdiff_t start = (reach - before) * n, length = (before + end - first + after) * n;
    const int low = -iso_min(k->reach[2], plane), high = iso_min(k->reach[2], k->size[2] - 1 - plane);
    double row[2 * ISO_MAX_DEGREE + 1];
    for (int shift = low; shift <= high; shift++)
        row[shift - low] = *iso_factor_at(k, term, 2, plane, shift);
    memset(p->planes, 0, start * sizeof *x);
    p->kernels->combine((iso_rows){x - before * n + low * stride, stride, high - low + 1}, row, length,
                        p->planes + start, false);
    memset(p->planes + start + length, 0, (reach - after) * n * sizeof *x);
}

static void apply_chunk(const iso_kronecker_product *p, int plane, int first, int count, const double *x, double *y)
{
    const iso_kronecker *k = p->k;
    const int n = k->size[0], width = 2 * k->reach[1] + 1;
    const size_t bytes = (size_t)count * n * sizeof *y;
    memset(p->sum, 0, bytes);
    for (int leader = 0; leader < k->term_count; leader++) {
        if (p->leader[leader] != leader) continue;
        cross_planes(p, leader, plane, first, first + count, x);
        for (int t = leader; t < k->term_count; t++) {
            if (p->leader[t] != leader) continue;
            p->kernels->across((iso_rows){p->planes, n, count + width - 1}, width, p->rows[t] + (size_t)first * width,
                               n, p->crossed);
            p->kernels->along((iso_rows){k->factors[t][0], k->pitch[0], 2 * k->reach[0] + 1}, n, count,
                              p->crossed - k->reach[0], p->sum);
        }
    }
    memcpy(y, p->sum, bytes);
}

void iso_kronecker_apply(iso_kronecker_product *p, size_t first, size_t end, const double *x, double *y)
{
    const int *size = p->k->size;
    for (size_t next = first, count; next < end; next += count) {
        const int plane = (int)(next / size[1]), line = (int)(next % size[1]);
        count = iso_min(iso_min(p->lines, size[1] - line), (int)(end - next));
        apply_chunk(p, plane, line, (int)count, x + (next - first) * size[0], y + (next - first) * size[0]);
    }
}
