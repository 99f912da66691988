/* A short sum of Kronecker products of band matrices, F_2 (x) F_1 (x) F_0, on a box of functions. */
#ifndef ISO_KRONECKER_H
#define ISO_KRONECKER_H

#include "core/algebra/kernels/kernels.h"
#include "core/base/box.h"

enum { ISO_MAX_TERMS = 12, ISO_MIXED_TERM = -1 };

typedef struct {
    int size[ISO_MAX_DIM], reach[ISO_MAX_DIM], term_count;
    int pitch[ISO_MAX_DIM];       /* between the diagonals of a factor */
    int direction[ISO_MAX_TERMS]; /* the one in which a stiffness term differentiates twice, or ISO_MIXED_TERM */
    double *factors[ISO_MAX_TERMS][ISO_MAX_DIM];
} iso_kronecker;

/* With zero factors; NULL if there is no memory. The reach is cut down to what the size allows. */
iso_kronecker *iso_kronecker_create(const int *size, const int *reach, int term_count);
void iso_kronecker_free(iso_kronecker *k);

/* Entry (i, i + shift) of a term's factor in direction a. */
static inline double *iso_factor_at(const iso_kronecker *k, int term, int a, int i, int shift)
{
    return k->factors[term][a] + (ptrdiff_t)(k->reach[a] + shift) * k->pitch[a] + i;
}

/* Entry (i, i + shift) of the sum. */
double iso_kronecker_entry(const iso_kronecker *k, const int *i, const int *shift);

#endif
