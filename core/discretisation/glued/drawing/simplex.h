/* Adding simplices of a patch's parameter domain to a mesh, clipped by its level set. */
#ifndef ISO_SIMPLEX_H
#define ISO_SIMPLEX_H

#include "core/discretisation/glued/drawing/mesh.h"
#include "core/geometry/trim/region.h"

/* Fills a mesh with one patch. A failed allocation is remembered, so that the owner checks once. */
typedef struct {
    iso_patch_mesh *mesh;
    int patch;
    iso_cell_list *bodies, *facets; /* of the patch's dimension and of one less; NULL if not wanted */
    iso_region region;
    size_t first_point, slot_count;
    int *slots; /* a hash table of the patch's points by their parameters: index + 1, or 0 */
    bool failed;
} iso_mesher;

typedef struct {
    double u[3];
    double level; /* negative where the level set keeps it */
    int point;    /* -1 until a simplex has used it */
} iso_vertex;

iso_vertex iso_vertex_at(iso_mesher *mesher, const double u[3]);
/* A simplex with dim + 1 vertices. Where the level set cuts it, the cut becomes a facet. */
void iso_mesher_add_body(iso_mesher *mesher, iso_vertex *const *vertices);
/* A simplex with dim vertices, on a side of the patch or on ISO_CUT_SIDE. */
void iso_mesher_add_facet(iso_mesher *mesher, iso_vertex *const *vertices, int side);

#endif
