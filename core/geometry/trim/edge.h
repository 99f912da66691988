/* Quadrature on the cut itself: the boundary that trimming gives a patch, without what lies along the patch's sides. */
#ifndef ISO_EDGE_H
#define ISO_EDGE_H

#include "core/geometry/trim/cut.h"

typedef struct {
    double u[3];
    double area[3]; /* the outward normal times the weight, in the measure of the parameters */
    unsigned tags;
    size_t cell; /* an element that has material, first direction fastest */
} iso_edge_point;

/* Which points are wanted. The rule is refined where their tags change, and where `is_rough` says so. */
typedef struct {
    unsigned (*tags)(void *context, const double x[3]);       /* 0 drops the point */
    bool (*is_rough)(void *context, const iso_bounds *piece); /* may be NULL */
    void *context;
} iso_edge_choice;

typedef struct {
    size_t count;
    iso_edge_point *points; /* in the order of their cells; the caller frees them, even after a failure */
} iso_edge;

/* `cut` is that of the same elements and Gauss points. The error pointer is relative to the geometry. */
iso_status iso_edge_create(const iso_geometry *geometry, size_t patch, const iso_basis *basis, const int *gauss,
                           const iso_cut *cut, const iso_edge_choice *choice, iso_edge *out, iso_error *err);

#endif
