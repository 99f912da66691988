/* A solid, cut by a grid into pieces: the connected parts of the material in each cell. */
#ifndef ISO_PIECES_H
#define ISO_PIECES_H

#include "core/discretisation/immersed/cutting/moments.h"

enum { ISO_WHOLE = -1 };

/* A sliver that only just reaches over a wall counts as part of the piece behind that wall. So a piece may have
 * fragments in neighbouring cells, and stick out of its own by this share of a cell. */
#define ISO_SLIVER 1e-4

typedef struct {
    int cell[3];
    int cut; /* its number among the cut pieces, or ISO_WHOLE if it fills its cell */
} iso_piece;

/* Two pieces whose material joins across a wall; `high` lies one cell farther along the axis. */
typedef struct {
    int low, high, axis;
} iso_link;

typedef struct {
    iso_grid grid;
    int order; /* of the moments */
    iso_fragments fragments;
    size_t count, cut_count, link_count;
    int main_axis;    /* along which the solid is longest */
    iso_piece *items; /* ordered by iso_piece_key */
    iso_link *links;
    double *moments; /* order^3 for each cut piece */
    double whole[ISO_MAX_MOMENTS];
    size_t cell_count, cut_cell_count;
    double volume; /* in cubic metres */
} iso_pieces;

/* Release the result even on failure. */
iso_status iso_pieces_cut(const iso_solid *solid, const iso_grid *grid, int order, iso_pieces *out, iso_error *err);
void iso_pieces_release(iso_pieces *pieces);

/* The pieces follow the main axis, so that a range of them shares few functions with the rest. */
static inline int64_t iso_piece_key(int main_axis, const int cell[3])
{
    return iso_cell_key((const int[]){cell[main_axis == 0], cell[main_axis == 2 ? 1 : 2], cell[main_axis]});
}

static inline size_t iso_moment_count(const iso_pieces *pieces)
{
    return (size_t)pieces->order * pieces->order * pieces->order;
}

/* In local coordinates, so the first is the share of the cell that the piece fills. */
static inline const double *iso_piece_moments(const iso_pieces *pieces, size_t piece)
{
    /* NOLINTNEXTLINE(clang-analyzer-core.*): pieces that are counted have their items. */
    const int cut = pieces->items[piece].cut;
    return cut == ISO_WHOLE ? pieces->whole : pieces->moments + (size_t)cut * iso_moment_count(pieces);
}

/* From the local coordinates of a cell to space, and back. */
static inline void iso_grid_point(const iso_grid *grid, const int cell[3], const double *local, double *x)
{
    for (int a = 0; a < 3; a++)
        x[a] = grid->origin[a] + (cell[a] + 0.5 + local[a]) * grid->size;
}

static inline void iso_grid_local(const iso_grid *grid, const int cell[3], const double *x, double *local)
{
    for (int a = 0; a < 3; a++)
        local[a] = (x[a] - grid->origin[a]) / grid->size - (cell[a] + 0.5);
}

void iso_piece_centroid(const iso_pieces *pieces, size_t piece, double *x);

/* The piece that holds a point of the solid, or that is nearest to a point just outside it; -1 if there is none within
 * a cell's length. If the point lies on a known triangle, `triangle` gives it, and else it is -1. */
int iso_piece_at(const iso_pieces *pieces, const double *x, int triangle);

#endif
