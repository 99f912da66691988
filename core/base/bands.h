/* The bands of a lumped mass: for each direction, how many diagonals it keeps on one side, the main one included.
 * 0 keeps them all. */
#ifndef ISO_BANDS_H
#define ISO_BANDS_H

#include <stdbool.h>
#include <stdlib.h>

static inline bool iso_bands_all(const int *bands, int dim, int value)
{
    for (int a = 0; a < dim; a++)
        if (bands[a] != value) return false;
    return true;
}

/* Where folding moves an entry that lies this far from the diagonal. */
static inline int iso_folded_shift(int shift, int band)
{
    return band > 0 && abs(shift) >= band ? 0 : shift;
}

#endif
