/* The mesh that draws glued patches. */
#ifndef ISO_PATCH_MESH_H
#define ISO_PATCH_MESH_H

#include "core/discretisation/glued/space/space.h"
#include "core/discretisation/model/mesh.h"

/* Where a point came from. */
typedef struct {
    double u[3];
    double weight; /* the map's weight function */
    int patch;
} iso_mesh_node;

typedef struct {
    iso_mesh base;
    const iso_space *space;
    iso_mesh_node *nodes;
} iso_patch_mesh;

/* The mesh of a numbered space, which must outlive it. `spec` may be NULL. */
iso_status iso_mesh_of_space(const iso_space *space, int components, const iso_mesh_spec *spec, iso_mesh **out,
                             iso_error *err);

#endif
