/* A model sampled for drawing. */
#ifndef ISO_MESH_H
#define ISO_MESH_H

#include "core/discretisation/model/probe.h"
#include "isodyn/mesh.h"

typedef struct {
    int corners;
    size_t count;
    int *points, *patch, *side;
} iso_cell_list;

typedef struct {
    /* values[point * components + c], from a field. */
    void (*sample)(const iso_mesh *mesh, const double *field, double *values);
    /* The basis at one of the mesh's points. */
    void (*probe)(const iso_mesh *mesh, size_t point, iso_probe *out);
    /* Frees what the kind has added to the mesh. */
    void (*release)(iso_mesh *mesh);
} iso_mesh_kind;

/* Each kind of mesh starts with one of these. */
struct iso_mesh {
    const iso_mesh_kind *kind;
    int components;
    size_t point_count;
    double (*points)[3];
    iso_cell_list cells, borders;
    struct iso_packed_shape *_Atomic packed_shape; /* one allocation, made when the first VTK file is written */
};

#endif
