/* The inside of a mesh. */
#ifndef ISO_MESH_H
#define ISO_MESH_H

#include "core/discretisation/glued/space/space.h"
#include "isodyn/mesh.h"

/* Where a point came from. */
typedef struct {
    double u[3];
    double weight; /* the map's weight function */
    int patch;
} iso_mesh_node;

typedef struct {
    int corners;
    size_t count;
    int *points, *patch, *side;
} iso_cell_list;

struct iso_mesh {
    const iso_space *space;
    int components;
    size_t point_count;
    iso_mesh_node *nodes;
    double (*points)[3];
    iso_cell_list cells, borders;
};

/* The mesh of a numbered space, which must outlive it. `spec` may be NULL. */
iso_status iso_mesh_of_space(const iso_space *space, int components, const iso_mesh_spec *spec, iso_mesh **out,
                             iso_error *err);

#endif
