/* Covering a patch's lattice with simplices. */
#ifndef ISO_COVER_H
#define ISO_COVER_H

#include "core/discretisation/glued/drawing/lattice.h"
#include "core/discretisation/glued/drawing/simplex.h"

/* For a patch without loops. */
void iso_cover_lattice(iso_mesher *mesher, const iso_lattice *lattice);
/* For a surface with loops. Its triangles have corners on every vertex of the loops, and may meet in T-junctions. */
void iso_cover_outline(iso_mesher *mesher, const iso_lattice *lattice);

#endif
