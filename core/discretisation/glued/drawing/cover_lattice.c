/* Kuhn's division: a box has one simplex for each order in which its directions lead from the lowest corner to the
 * highest. Neighbours, and a box and its faces, agree. */
#include "core/discretisation/glued/drawing/cover.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    iso_mesher *mesher;
    const iso_lattice *lattice;
    int side;           /* ISO_NO_SIDE for the patch's body */
    int count, axis[3]; /* the directions that the boxes have, and then the others */
    int fixed_line;     /* across a side */
} block;

/* The vertices on line `last` of the third direction. */
static void fill_layer(const block *b, const int cells[3], int last, iso_vertex *layer)
{
    for (int j = 0; j <= cells[1]; j++)
        for (int i = 0; i <= cells[0]; i++) {
            const int index[3] = {i, j, last};
            double u[3];
            for (int k = 0; k < 3; k++)
                u[b->axis[k]] = b->lattice->lines[b->axis[k]][k == b->count ? b->fixed_line : index[k]];
            *layer++ = iso_vertex_at(b->mesher, u);
        }
}

/* Bit k of a corner's index is its end in direction k. */
static void add_box(const block *b, iso_vertex *const corner[8])
{
    static const int orders[][3] = {{0, 1, 2}, {1, 0, 2}, {0, 2, 1}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};
    const int simplices = b->count == 3 ? 6 : 1 + (b->count == 2);
    for (int s = 0; s < simplices; s++) {
        iso_vertex *path[4] = {corner[0]};
        for (int k = 0, at = 0; k < 3; k++) {
            at |= 1 << orders[s][k];
            path[k + 1] = corner[at];
        }
        if (b->side == ISO_NO_SIDE)
            iso_mesher_add_body(b->mesher, path);
        else
            iso_mesher_add_facet(b->mesher, path, b->side);
    }
}

/* Two layers of vertices are held at a time. */
static void add_block(const block *b)
{
    int cells[3];
    for (int k = 0; k < 3; k++)
        cells[k] = k < b->count ? b->lattice->cells[b->axis[k]] : 0;
    const size_t row = cells[0] + 1, size = row * (cells[1] + 1);
    iso_vertex *layers = malloc((cells[2] ? 2 : 1) * size * sizeof *layers);
    if (!layers) {
        b->mesher->failed = true;
        return;
    }
    fill_layer(b, cells, 0, layers);
    for (int k = 0; k < cells[2] + !cells[2]; k++) {
        iso_vertex *lower = layers + k % 2 * size, *upper = cells[2] ? layers + (k + 1) % 2 * size : lower;
        if (cells[2]) fill_layer(b, cells, k + 1, upper);
        for (int j = 0; j < cells[1] + !cells[1]; j++)
            for (int i = 0; i < cells[0] + !cells[0]; i++) {
                iso_vertex *corner[8];
                for (int c = 0; c < 8; c++)
                    corner[c] = (c & 4 ? upper : lower) + row * (j + (c & 2 && cells[1])) + i + (c & 1 && cells[0]);
                add_box(b, corner);
            }
    }
    free(layers);
}

void iso_cover_lattice(iso_mesher *mesher, const iso_lattice *lattice)
{
    static const int along_side[][3] = {{1, 2, 0}, {0, 2, 1}, {0, 1, 2}};
    const int dim = mesher->region.patch->dim;
    if (mesher->bodies || mesher->region.has_level)
        add_block(&(block){mesher, lattice, ISO_NO_SIDE, dim, {0, 1, 2}, 0});
    for (int side = 0; mesher->facets && side < 2 * dim; side++) {
        block face = {mesher, lattice, side, dim - 1, {0}, side % 2 ? lattice->cells[side / 2] : 0};
        memcpy(face.axis, along_side[side / 2], sizeof face.axis);
        face.axis[2] = face.axis[dim - 1]; /* the fixed direction comes right after the free ones */
        face.axis[dim - 1] = side / 2;
        add_block(&face);
    }
}
