/* The surface of a solid, clipped to the cells of a grid.
 *
 * Every decision on which side of a grid plane a point lies is made exactly, in integers, as if the grid were moved by
 * (e, e^2, e^3) for a vanishing e. So nothing ever lies on a plane, and all cells see one consistent surface. A face
 * that the numbers put on a plane belongs to the cell below it. */
#ifndef ISO_FRAGMENTS_H
#define ISO_FRAGMENTS_H

#include "core/geometry/solid/solid.h"

#include <stdint.h>

/* Cell (i, j, k) is the cube of side `size` whose lowest corner is origin + (i, j, k) size. */
typedef struct {
    double origin[3], size;
} iso_grid;

/* A solid lies within the cells -1 to ISO_MAX_CELLS_ACROSS. */
enum { ISO_MAX_CELLS_ACROSS = 100000, ISO_CELL_KEY_BITS = 20 };

/* Keys order the cells by z, then y, then x. */
static inline int64_t iso_cell_stride(int axis)
{
    return (int64_t)1 << (ISO_CELL_KEY_BITS * axis);
}

static inline int64_t iso_cell_key(const int cell[3])
{
    return (cell[0] + 1) + (cell[1] + 1) * iso_cell_stride(1) + (cell[2] + 1) * iso_cell_stride(2);
}

/* A side of a fragment lies on edge 0, 1 or 2 of its triangle, or on one of the six walls of its cell. */
enum { ISO_FIRST_WALL = 3, ISO_MAX_CORNERS = 9 };

static inline int iso_wall(int axis, bool high)
{
    return ISO_FIRST_WALL + 2 * axis + high;
}

static inline bool iso_is_wall(int side)
{
    return side >= ISO_FIRST_WALL;
}

static inline int iso_wall_axis(int wall)
{
    return (wall - ISO_FIRST_WALL) / 2;
}

static inline bool iso_wall_is_high(int wall)
{
    return (wall - ISO_FIRST_WALL) % 2;
}

typedef struct {
    double at[3]; /* in local coordinates, in which the cell is [-1/2, 1/2]^3 */
    int side;     /* the one from this corner to the next */
} iso_corner;

/* The convex polygon in which a triangle meets a cell, anticlockwise seen from outside. Its area may be zero. */
typedef struct {
    int cell[3], triangle;
    int first_corner, corner_count;
    int piece;             /* of material, that it bounds */
    signed char facing[3]; /* the signs of the outward normal */
} iso_fragment;

typedef struct {
    size_t count, corner_count;
    iso_fragment *items; /* ordered by cell, then by triangle */
    iso_corner *corners;
} iso_fragments;

/* The grid's origin must be the lowest corner of the solid's bounds, or below it. Release the result even on failure.
 */
iso_status iso_fragments_clip(const iso_solid *solid, const iso_grid *grid, iso_fragments *out, iso_error *err);
void iso_fragments_release(iso_fragments *fragments);

/* Twice the vector area, and the mean of the corners, in local coordinates. */
void iso_fragment_normal(const iso_fragments *all, const iso_fragment *fragment, double normal[3]);
void iso_fragment_middle(const iso_fragments *all, const iso_fragment *fragment, double middle[3]);

/* Which of a cell's fragments comes from this triangle, or -1. */
int iso_fragment_of_triangle(const iso_fragment *in_cell, int count, int triangle);

/* across[t][e] is the triangle that bounds the same material as t along its edge e, which runs from vertex e to the
 * next. Where two wedges of material touch along an edge, they stay apart. NULL means no memory. */
typedef int iso_across[3];
iso_across *iso_triangles_across(const iso_solid *solid);

#endif
