/* Folding, from which every lumped mass is made. Each direction has a band, 0 for full. An entry stays in its row. Its
 * column's offset from that row is set to zero along each direction where it is as large as the band, or larger. */
#ifndef ISO_LUMPING_H
#define ISO_LUMPING_H

#include "core/algebra/operators/operator.h"

enum { ISO_MASS_NAME = 24 };

/* Keeps the rows and columns of a scalar block that lie in `window`, and folds them. With the weights of a rational
 * basis (one for each function of the block's box; NULL for B-splines) the result is W fold(W^-1 M W^-1) W.
 * `out` may borrow from `block`. It must be released with its operator, even after a failure. */
iso_status iso_fold_block(const iso_block *block, iso_box window, const int *bands, const double *weights,
                          iso_block *out, iso_error *err);

/* Folds another code's matrix, whose unknowns form a box of the given shape. With every band 1 it sums absolute values.
 * An unsymmetric result is refused. */
iso_status iso_fold_matrix(const iso_matrix *m, const int *shape, const int *bands, iso_matrix **out, iso_error *err);

bool iso_bands_all(const int *bands, int dim, int value);
/* The name that iso_mass_bands reads, or "bands-i-j-k" if there is none. */
void iso_mass_name(const int *bands, int dim, char name[ISO_MASS_NAME]);

#endif
