/* Most of a machined part is extruded along some axis of the grid. A slab is a set of columns of cells that start and
 * end at the same heights, and each keep one cross-section. Its matrix is a sum of products of a matrix on the section
 * and one along the axis, which is several times cheaper to apply than its cells are. */
#ifndef ISO_SLABS_H
#define ISO_SLABS_H

#include "core/discretisation/immersed/forms/chains.h"

typedef struct {
    int axis, length;
    double fill[2]; /* the shares of their height to which the first and the last cells are filled */
    int count;      /* columns */
    int *terms;     /* [column][cell] */
    double cost;    /* model nanoseconds */
} iso_slab_plan;

/* Chooses the slabs that pay among the terms on a range of pieces, and visits each. False means no memory, here or in
 * the visitor. */
typedef bool iso_slab_visitor(void *context, const iso_slab_plan *plan);
bool iso_find_slabs(const iso_grid_form *form, iso_packing packing, iso_slab_visitor *visit, void *context);

/* False means no memory. Release the slab even then. */
bool iso_pack_slab(const iso_grid_form *form, const iso_slab_plan *plan, iso_packing packing, iso_slab *out);
void iso_slab_release(iso_slab *slab);

/* The vectors that hold a line of functions. */
static inline int iso_slab_vectors(int length, int lanes)
{
    return (length + 2 + lanes - 1) / lanes;
}

/* Which of a piece's functions is the k-th of its section, on a plane along the axis. */
static inline int iso_section_function(int axis, int k, int plane)
{
    static const int STRIDES[] = {1, 3, 9, 1, 3};
    return k % 3 * STRIDES[axis + 1] + k / 3 * STRIDES[axis + 2] + plane * STRIDES[axis];
}

#endif
