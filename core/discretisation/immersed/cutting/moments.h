/* Integrals of the monomials x^a y^b z^c, each power below `order`, in a cell's local coordinates. They are stored as
 * [c][b][a]. */
#ifndef ISO_MOMENTS_H
#define ISO_MOMENTS_H

#include "core/discretisation/immersed/cutting/fragments.h"

/* Products of two cubics need the powers 0 to 6. */
enum { ISO_MAX_POWERS = 7, ISO_MAX_MOMENTS = ISO_MAX_POWERS * ISO_MAX_POWERS * ISO_MAX_POWERS };

static inline int iso_moment_stride(int order, int axis)
{
    return axis == 0 ? 1 : axis == 1 ? order : order * order;
}

/* Those fragments of one cell that bound one piece of material. */
typedef struct {
    const iso_fragment *in_cell;
    int count, piece;
    const iso_corner *corners;
    int offset[3]; /* of their cell, from the one in whose coordinates the moments are wanted */
} iso_patch_of_piece;

/* Adds the moments of the piece's volume. `far_winding` is 1 if it holds the cell's highest corner, and else 0. */
void iso_add_volume_moments(const iso_patch_of_piece *patch, int far_winding, int order, double *moments);

/* Adds the moments of the area of some fragments of one piece, in the coordinates of the cell given. */
void iso_add_area_moments(const iso_fragments *fragments, const int *chosen, size_t count, const int cell[3], int order,
                          double *moments);

/* The moments of a whole cell. */
void iso_whole_moments(int order, double *moments);

#endif
