/* A symmetric matrix on the unknowns: a sum of blocks R' A R that each live on a patch, or a sparse matrix. */
#ifndef ISO_OPERATOR_H
#define ISO_OPERATOR_H

#include "core/algebra/kernels/machine.h"
#include "core/algebra/operators/kronecker.h"
#include "core/algebra/operators/stencil.h"
#include "core/base/matrix.h"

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
    const iso_machine *machine;
    size_t n, block_count;
    iso_block *blocks;
    iso_matrix *matrix;   /* instead of blocks */
    bool cut;             /* by trimming, which leaves no likeness to a Kronecker product */
    iso_product *product; /* set by iso_operator_prepare */
} iso_operator;

/* With room for this many blocks, and none yet; NULL if there is no memory. */
iso_operator *iso_operator_create(const iso_machine *machine, size_t n, size_t capacity);
/* Takes the matrix, even on failure. */
iso_status iso_operator_from_matrix(const iso_machine *machine, iso_matrix *matrix, iso_operator **out, iso_error *err);
/* The blocks of one patch, on a numbering of its own: number[u] is the new number of unknown u, below n. */
iso_status iso_operator_of_patch(const iso_operator *whole, int patch, const int *number, size_t n, iso_operator **out,
                                 iso_error *err);
void iso_operator_free(iso_operator *a);

static inline int iso_block_components(const iso_block *block)
{
    return block->stencil ? block->stencil->components : 1;
}

static inline const int *iso_block_reach(const iso_block *block)
{
    return block->stencil ? block->stencil->reach : block->kronecker->reach;
}

static inline bool iso_operator_owns(const iso_operator *a, int unknown)
{
    return unknown >= 0 && (size_t)unknown < a->n;
}

/* Calls visit for the non-zero entries of one triangle, those of foreign unknowns too; entries at one place add up. */
typedef void iso_visitor(void *context, int i, int j, double value);
void iso_operator_visit(const iso_operator *a, iso_visitor *visit, void *context);
/* An upper bound on the entries that a visit brings. */
double iso_operator_entry_count(const iso_operator *a);
/* a + factor b as a sparse matrix; b may be NULL. */
iso_status iso_operator_to_matrix(const iso_operator *a, double factor, const iso_operator *b, iso_matrix **out,
                                  iso_error *err);
iso_status iso_operator_write(const iso_operator *a, const char *path, iso_error *err);

/* The blocks' own diagonals, summed. Where functions of one patch are merged this leaves out their coupling.
 * The caller frees the result; NULL means no memory. */
double *iso_operator_diagonal(const iso_operator *a);
/* Whether the blocks follow one another through the unknowns, with none shared or left out. */
bool iso_operator_is_plain(const iso_operator *a);

/* Plans the product once the blocks are in place. */
iso_status iso_operator_prepare(iso_operator *a, iso_error *err);
/* y = A x. They must not overlap. Allocates nothing. */
void iso_operator_apply(iso_operator *a, const double *x, double *y);
/* Model nanoseconds for a product on one thread. */
double iso_operator_cost(const iso_operator *a);
void iso_product_free(iso_product *product);

#endif
