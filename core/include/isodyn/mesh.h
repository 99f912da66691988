/* A model sampled on straight-sided cells, for drawing. Only what trimming leaves is covered. */
#ifndef ISODYN_MESH_H
#define ISODYN_MESH_H

#include "model.h"

typedef struct iso_mesh iso_mesh;

enum { ISO_CUT_SIDE = -1, ISO_NO_SIDE = -2 };

typedef struct {
    size_t max_points; /* a budget for the points, which sets the resolution; 0 is 200,000 */
    bool skin;         /* for a solid, cover only the sides of its patches and its cut surface */
} iso_mesh_spec;

/* Simplices: `corners` point indices each, with the patch and the side that each lies on. */
typedef struct {
    int corners;
    size_t count;
    const int *points, *patch;
    const int *side; /* 0 to 5, ISO_CUT_SIDE, or ISO_NO_SIDE inside a patch */
} iso_cells;

typedef struct {
    size_t point_count;
    const double *points; /* three coordinates each */
    iso_cells cells;      /* segments, triangles or tetrahedra; triangles for a skin */
    iso_cells borders;    /* the ends of a curve's patches, or the edges of a surface's; none for a solid */
} iso_mesh_info;

iso_status iso_mesh_create(const iso_model *model, const iso_mesh_spec *spec, iso_mesh **out, iso_error *err);
iso_mesh_info iso_mesh_describe(const iso_mesh *mesh);
/* values[point * components + c], from a field of the model. */
void iso_mesh_sample(const iso_mesh *mesh, const double *field, double *values);
/* In elasticity: stress[field][point][ISO_STRESSES], from `count` fields of the model that the mesh draws. */
iso_status iso_mesh_stress(const iso_mesh *mesh, const iso_model *model, const double *const *fields, size_t count,
                           double *stress, iso_error *err);
/* Writes a compressed VTK XML unstructured grid (.vtu) with `count` named fields of the model, in single precision. */
iso_status iso_mesh_write_vtk(const iso_mesh *mesh, const char *path, const char *const *names,
                              const double *const *fields, size_t count, iso_error *err);
/* The same with values that have been sampled, such as stresses. They follow the fields. */
typedef struct {
    const char *name;
    int width;
    const double *values; /* [point][width] */
} iso_point_values;
iso_status iso_mesh_write_vtk_with(const iso_mesh *mesh, const char *path, const char *const *names,
                                   const double *const *fields, size_t count, const iso_point_values *more,
                                   size_t more_count, iso_error *err);
/* Writes the ParaView collection (.pvd) of a time series. */
iso_status iso_write_vtk_series(const char *path, const char *const *files, const double *times, size_t count,
                                iso_error *err);
void iso_mesh_free(iso_mesh *mesh);

#endif
