/* The terms of a form, strung into chains along the grid's axes and packed for the kernels. */
#ifndef ISO_CHAINS_H
#define ISO_CHAINS_H

#include "core/discretisation/immersed/forms/form.h"

#include <math.h>

/* Terms that share their batches: a stiffness or a mass, on one sort of cell, along one axis. */
enum { ISO_CHAIN_GROUPS = 2 * ISO_CELL_SORTS * 3, ISO_END_OF_CHAIN = -1 };

typedef struct {
    int group;
    int next;   /* term */
    int length; /* of the chain that starts here, or 0 */
} iso_chain_link;

/* A link for each term. No chain has one that is `taken`, or leaves one of the ranges of pieces that end at `ends`.
 * NULL means no memory. */
iso_chain_link *iso_form_chains(const iso_grid_form *form, const bool *taken, const int *ends);

/* The terms on a range of pieces, for places that count from some function. */
typedef struct {
    int first_piece, end_piece, first_function, lanes;
    bool uncached; /* as in iso_cell_batches */
} iso_packing;

/* False means no memory. Release the batches even then. */
bool iso_pack_chains(const iso_grid_form *form, const iso_chain_link *chains, iso_packing packing, int group,
                     iso_cell_batches *out);
void iso_cell_batches_release(iso_cell_batches *batches);

/* The cut cells of a chain have the same scales, but for a factor, which is the ratio of these sizes. */
static inline double iso_term_size(const iso_cell_term *term)
{
    return fabs(term->scale[0]) + fabs(term->scale[1]) + fabs(term->scale[2]);
}

static inline int iso_chain_group(bool gradients, iso_cell_sort sort, int axis)
{
    return 3 * (ISO_CELL_SORTS * gradients + (int)sort) + axis;
}

#endif
