/* A part: one closed solid, bounded by triangles, in metres. It is a geometry with no patches.
 * Error pointers are relative to a job's `geometry`. */
#ifndef ISODYN_PART_H
#define ISODYN_PART_H

#include "geometry.h"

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
} iso_triangles;

typedef struct {
    char kind[16]; /* as given, or else "plane" or "curved" */
    double area;
    double point[3]; /* on the face, away from its edges */
} iso_part_face;

#endif
