/* Quadrature on what a cut piece holds of a box in its cell. Lines along one axis are clipped exactly. */
#ifndef ISO_CHORDS_H
#define ISO_CHORDS_H

#include "core/discretisation/immersed/cutting/pieces.h"

/* The walls of one piece inside its cell. */
typedef struct {
    const iso_pieces *pieces;
    int piece;
    const iso_fragment *first, *end; /* of the cell, so some may bound other pieces */
    double target[3];                /* a point inside the largest fragment */
    int axis;                        /* that this fragment faces most */
} iso_chords;

/* Returns false if the piece has no fragment to tell its inside by. */
bool iso_chords_init(iso_chords *chords, const iso_pieces *pieces, size_t piece);

/* Points and weights are in local coordinates. */
typedef void iso_chord_visitor(void *context, const double local[3], double weight);
void iso_chords_visit(const iso_chords *chords, const iso_bounds *box, iso_chord_visitor *visit, void *context);
/* The same for a piece that fills its cell. */
void iso_whole_box_visit(const iso_bounds *box, iso_chord_visitor *visit, void *context);

#endif
