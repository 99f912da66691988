/* Triangles on a solid's surface, finer or coarser than its own. Every point lies on the solid. */
#ifndef ISO_SHEET_H
#define ISO_SHEET_H

#include "core/geometry/solid/solid.h"

typedef struct {
    double x[3];
    int triangle; /* of the solid, on which it lies */
} iso_sheet_point;

typedef struct {
    int corner[3];
    int face;
} iso_sheet_triangle;

typedef struct {
    size_t point_count, triangle_count;
    iso_sheet_point *points;
    iso_sheet_triangle *triangles;
} iso_sheet;

/* About how many points iso_sheet_slice gives: vertices + per_length / pitch + per_area / pitch^2. */
typedef struct {
    double vertices, per_length, per_area;
} iso_sheet_growth;

iso_sheet_growth iso_sheet_growth_of(const iso_solid *solid);
/* Cuts the solid's triangles by planes `pitch` apart, which may be infinite. These return false for no memory. */
bool iso_sheet_slice(const iso_solid *solid, double pitch, iso_sheet *sheet);
/* Merges neighbouring points until at most `most` are in use. */
bool iso_sheet_thin(iso_sheet *sheet, const iso_solid *solid, size_t most);

#endif
