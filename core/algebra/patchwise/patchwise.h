/* An operator that is a sum of blocks R' A R, each of which lives on the box of functions of one patch. */
#ifndef ISO_PATCHWISE_H
#define ISO_PATCHWISE_H

#include "core/algebra/operators/operator.h"
#include "core/algebra/patchwise/kronecker.h"
#include "core/algebra/patchwise/stencil.h"

typedef struct {
    int patch, component;     /* a stencil with several components starts at 0 */
    iso_box box;              /* among the patch's functions */
    iso_stencil *stencil;     /* either this, */
    iso_kronecker *kronecker; /* or this */
    iso_kronecker *guide;     /* for a mass: one product that resembles it, up to a diagonal scaling */
    bool borrowed;            /* these three belong to another block */
    int *unknown;             /* [component][box]; the operator ignores one that is not among its own */
} iso_block;

typedef struct iso_product iso_product;

typedef struct {
    iso_operator base;
    size_t block_count;
    iso_block *blocks;    /* in the order of their patches */
    bool cut;             /* by trimming, which leaves no likeness to a Kronecker product */
    iso_product *product; /* set by iso_patchwise_prepare */
} iso_patchwise;

/* With room for this many blocks, and none yet; NULL if there is no memory. Free it through its base. */
iso_patchwise *iso_patchwise_create(const iso_machine *machine, size_t n, size_t capacity);
/* Plans the product once the blocks are in place. */
iso_status iso_patchwise_prepare(iso_patchwise *a, iso_error *err);
/* The end of a constructor: prepares `a` if `status` is ISO_OK, and hands it over or frees it. `a` may be NULL. */
iso_status iso_patchwise_hand_over(iso_patchwise *a, iso_status status, iso_operator **out, iso_error *err);
/* NULL for an operator of another kind. */
const iso_patchwise *iso_patchwise_of(const iso_operator *a);
/* The first block of a patch; NULL if it has none. */
const iso_block *iso_patchwise_block(const iso_patchwise *a, int patch);
/* The blocks of one patch, on a numbering of its own: number[u] is the new number of unknown u, below n. */
iso_status iso_patchwise_restrict(const iso_patchwise *whole, int patch, const int *number, size_t n,
                                  iso_operator **out, iso_error *err);
/* Whether the blocks follow one another through the unknowns, with none shared or left out. */
bool iso_patchwise_is_plain(const iso_patchwise *a);
/* "stencil", "kronecker" or "mixed". */
const char *iso_patchwise_storage(const iso_patchwise *a);

static inline int iso_block_components(const iso_block *block)
{
    return block->stencil ? block->stencil->components : 1;
}

static inline const int *iso_block_reach(const iso_block *block)
{
    return block->stencil ? block->stencil->reach : block->kronecker->reach;
}

/* Folding, from which the lumped masses are made. Each direction has a band, 0 for full. An entry stays in its row. Its
 * column's offset from that row is set to zero along each direction where it is as large as the band, or larger.
 *
 * This keeps the rows and columns of a scalar block that lie in `window`, and folds them. With the weights of a
 * rational basis (one for each function of the block's box; NULL for B-splines) the result is W fold(W^-1 M W^-1) W.
 * `out` may borrow from `block`. It must be released with its operator, even after a failure. */
iso_status iso_fold_block(const iso_block *block, iso_box window, const int *bands, const double *weights,
                          iso_block *out, iso_error *err);

/* The entries in a row of the Cholesky factor of a scalar stencil on one of `pieces` patches. */
double iso_patchwise_factor_row(const int *size, const int *reach, double pieces);

#endif
