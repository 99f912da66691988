/* The first pass over a grid, which finds every piece and link, slivers too. */
#ifndef ISO_CUTTING_SWEEP_H
#define ISO_CUTTING_SWEEP_H

#include "core/discretisation/immersed/cutting/pieces.h"

enum { ISO_NO_WALL = 0 };

typedef struct {
    int cell[3];
    int first_fragment, fragment_count; /* of its whole cell */
    unsigned char nodes;                /* the bits of the cell's nodes that it holds */
    unsigned char against;              /* the first wall that it lies within ISO_SLIVER of, or ISO_NO_WALL */
    bool flat;                          /* it lies on that wall, and has no volume */
} iso_raw_piece;

typedef struct {
    size_t count, link_count;
    iso_raw_piece *items; /* ordered by cell */
    iso_link *links;
} iso_raw_pieces;

/* Sets the piece of each fragment. False means no memory; the caller frees the two arrays in any case. */
bool iso_sweep_cells(const iso_solid *solid, iso_fragments *fragments, iso_raw_pieces *out);
bool iso_link_pieces(const iso_fragments *fragments, iso_raw_pieces *pieces);

static inline iso_patch_of_piece iso_raw_patch(const iso_fragments *fragments, const iso_raw_piece *raw, int piece)
{
    return (iso_patch_of_piece){
        fragments->items + raw->first_fragment, raw->fragment_count, piece, fragments->corners, {0}};
}

static inline int iso_far_winding(const iso_raw_piece *raw)
{
    return raw->nodes >> 7;
}

#endif
