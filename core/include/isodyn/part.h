/* A part: one closed solid, bounded by triangles, in metres. It is a geometry with no patches.
 * Error pointers are relative to a job's `geometry`. */
#ifndef ISODYN_PART_H
#define ISODYN_PART_H

#include "mesh.h"

enum { ISO_MAX_TRIANGLES = 5000000 };

/* How to take a file's triangles. */
typedef struct {
    double unit;       /* metres in one unit of the coordinates; 0 is refused, with the part's size */
    bool choose_solid; /* of several, which are otherwise refused */
    size_t solid;      /* from 0, in the order of their first triangles */
} iso_part_spec;

/* Loose triangles, in any order and with any winding. */
typedef struct {
    size_t count;
    const double *corners; /* nine coordinates for each */
    const int *faces;      /* the face of each, from 0; NULL finds the regions between edges sharper than 30 degrees */
    size_t face_count;     /* read only with `faces` */
    const char *const *face_kinds; /* NULL, or a word for each face, such as "cylinder" */

    /* For a file of several solids that its reader has told apart: their extents. The triangles are then those of the
     * chosen one, and there need be none if the choice is missing or wrong. */
    size_t solid_count;
    const double (*solid_sizes)[3];
} iso_triangles;

typedef struct {
    char kind[16]; /* as given, or else "plane" or "curved" */
    double area;
    double point[3]; /* on the face, away from its edges */
} iso_part_face;

/* Valid until the geometry is freed. */
typedef struct {
    double unit; /* metres in one unit of the file */
    double low[3], high[3];
    double volume, area;
    size_t triangle_count, cavity_count, face_count; /* all 0 for a geometry that is no part */
    const iso_part_face *faces;
    size_t solid_count; /* in the file */
    const double (*solid_sizes)[3];
} iso_part_info;

/* "stl", "step", "iges" or "brep", from the contents of a file that is not compressed; NULL for any other. */
const char *iso_part_format(const char *bytes, size_t size);
/* Welds and orients the triangles. Refuses them if they leave a hole, cross each other or bound several bodies. */
iso_status iso_part_from_triangles(const iso_triangles *triangles, const iso_part_spec *spec, iso_geometry **out,
                                   iso_error *err);
/* The same for a binary or text STL file. The other formats need a CAD kernel, which the library does not have. */
iso_status iso_part_read_stl(const char *bytes, size_t size, const iso_part_spec *spec, iso_geometry **out,
                             iso_error *err);
iso_part_info iso_part_describe(const iso_geometry *geometry);
/* Sets chosen[f], for each face, to whether the condition selects it. Error pointers are relative to the condition. */
iso_status iso_part_select(const iso_geometry *geometry, const iso_condition *condition, bool *chosen, iso_error *err);
/* The surface alone, with no field to sample. As in the mesh of a part's model, a cell's `patch` is its face, and the
 * borders are the edges of the faces. */
iso_status iso_part_draw(const iso_geometry *geometry, const iso_mesh_spec *spec, iso_mesh **out, iso_error *err);

#endif
