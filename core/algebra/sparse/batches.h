/* Finds the independent band matrices in a sparse matrix, and interleaves them for the band kernels. */
#ifndef ISO_BATCHES_H
#define ISO_BATCHES_H

#include "core/algebra/kernels/kernels.h"
#include "core/base/matrix.h"

typedef struct {
    size_t count;
    iso_band_batch *items;
    int *lane;     /* for each unknown: its batch * ISO_LANES + its lane; negative if it is shared */
    int *position; /* its row in that lane */
    double cost, memory;
} iso_batches;

/* Lays out the unknowns that are not `shared`, without touching the matrix's values. Release it even after a
 * failure. */
iso_status iso_batches_plan(const iso_matrix *a, const unsigned char *shared, iso_batches *out, iso_error *err);
/* Copies the values in, and factorises. */
iso_status iso_batches_factorise(iso_batches *batches, const iso_matrix *a, const iso_kernels *kernels, iso_error *err);
void iso_batches_release(iso_batches *batches);
/* Model nanoseconds for a solve with one batch. */
double iso_band_batch_cost(const iso_band_batch *batch);

#endif
