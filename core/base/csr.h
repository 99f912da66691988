/* A rectangular sparse matrix, stored by rows. */
#ifndef ISO_CSR_H
#define ISO_CSR_H

#include "isodyn/base.h"

typedef struct {
    size_t rows, columns;
    size_t *start; /* row i holds the entries start[i] .. start[i + 1] */
    int *column;
    double *value;
} iso_csr;

/* With room for this many entries, and `start` all zeros. Release it even after a failure. */
iso_status iso_csr_init(iso_csr *a, size_t rows, size_t columns, size_t entries, iso_error *err);
void iso_csr_release(iso_csr *a);
/* Release `out` even after a failure. */
iso_status iso_csr_transpose(const iso_csr *a, iso_csr *out, iso_error *err);

/* Row i times x. */
static inline double iso_csr_row(const iso_csr *a, size_t i, const double *x)
{
    double sums[2] = {0}; /* two, to hide the latency of an addition */
    size_t e = a->start[i];
    for (const size_t end = a->start[i + 1]; e + 1 < end; e += 2) {
        sums[0] += a->value[e] * x[a->column[e]];
        sums[1] += a->value[e + 1] * x[a->column[e + 1]];
    }
    return sums[0] + sums[1] + (e < a->start[i + 1] ? a->value[e] * x[a->column[e]] : 0);
}

#endif
