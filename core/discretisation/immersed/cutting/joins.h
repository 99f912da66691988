/* Which fragments and corners of one cell bound the same piece of material.
 *
 * The elements are the cell's fragments, then its eight nodes: bit a of a node's number says whether it lies at the
 * high end of axis a. Two elements are joined when material within the cell leads from one to the other. No length
 * enters, so a slit of any width keeps its two sides apart. */
#ifndef ISO_JOINS_H
#define ISO_JOINS_H

#include "core/discretisation/immersed/cutting/fragments.h"

enum { ISO_NODES = 8, ISO_CELL_EDGES = 12 };

/* Where a fragment crosses an edge of the cell. */
typedef struct {
    int edge, fragment;
    int entering; /* 1 if the edge enters the material there, and -1 if it leaves */
    double at;
} iso_crossing;

typedef struct {
    const iso_fragment *fragments;
    int count;
    const iso_corner *corners;
    iso_across *across;
    int winding[ISO_NODES]; /* 1 at a node within the material; the caller gives the first */
    int *parent, *loop;     /* disjoint sets, each with room for all the elements */
    int crossing_count;
    iso_crossing *crossings; /* with room for ISO_MAX_CORNERS for each fragment */
} iso_joins;

/* Fills `parent` and the other windings. */
void iso_join_cell(iso_joins *cell);

/* Between the files of this step. */

/* Edge 4 a + k runs along axis a. Bits 0 and 1 of k say whether it lies at the high end of the next two axes. */
static inline int iso_edge_start(int edge)
{
    const int axis = edge / 4;
    return (edge & 1) << (axis + 1) % 3 | (edge >> 1 & 1) << (axis + 2) % 3;
}

static inline int iso_edge_from(int node, int axis)
{
    return 4 * axis + (node >> (axis + 1) % 3 & 1) + 2 * (node >> (axis + 2) % 3 & 1);
}

/* The fragment across a side that lies on a triangle's edge. */
static inline int iso_fragment_beside(const iso_joins *cell, int fragment, int side)
{
    const int beside =
        iso_fragment_of_triangle(cell->fragments, cell->count, cell->across[cell->fragments[fragment].triangle][side]);
    return beside < 0 ? fragment : beside;
}

/* Joins each hole in a wall, and each cavity within the cell, to the material around it. */
void iso_join_enclosed(iso_joins *cell);

#endif
