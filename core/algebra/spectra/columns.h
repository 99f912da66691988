/* Dense products with a few long vectors, shared among the threads. Small matrices are stored by columns. */
#ifndef ISO_COLUMNS_H
#define ISO_COLUMNS_H

#include "core/algebra/kernels/machine.h"

/* Vectors of n entries, `pitch` apart. */
typedef struct {
    const iso_machine *machine;
    size_t n, pitch;
    int parts, most; /* vectors in one operand */
    double *work;
} iso_columns;

/* Release it even after a failure. */
iso_status iso_columns_init(iso_columns *c, const iso_machine *machine, size_t n, int most, iso_error *err);
void iso_columns_release(iso_columns *c);
/* out = A'B, with `a_count` rows. */
void iso_columns_gram(const iso_columns *c, const double *a, int a_count, const double *b, int b_count, double *out);
/* B -= A factors, which has `a_count` rows. */
void iso_columns_subtract(const iso_columns *c, const double *a, int a_count, const double *factors, double *b,
                          int b_count);
/* The first `to` vectors of A become A factors, which has `from` rows. */
void iso_columns_transform(const iso_columns *c, double *a, int from, const double *factors, int to);

#endif
