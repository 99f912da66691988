/* The part of the cuts that a condition selects, as quadrature points with the basis on them. */
#ifndef ISO_CUT_SURFACE_H
#define ISO_CUT_SURFACE_H

#include "core/discretisation/glued/cuts.h"

typedef struct {
    double u[3], x[3], normal[3]; /* the normal is a unit vector out of the body */
    double measure;
    double spring, ballast; /* for each unit of measure */
    unsigned components;    /* that the condition acts on here */
} iso_surface_point;

/* The points in one element. */
typedef struct {
    int patch;
    iso_box functions;
    iso_bounds box;
    size_t count;
    iso_surface_point *points;
    double *values; /* [point][function] */
} iso_surface_cell;

struct iso_cut_surface {
    size_t count;
    iso_surface_cell *cells;
    size_t overridden_by; /* a later condition that holds some of the same; 0 if there is none */
};

/* With more points where is_rough(context, piece), unless that is NULL. The error pointer is a job's. */
iso_status iso_cut_surface_create(const iso_glued *m, size_t condition, bool (*is_rough)(void *, const iso_bounds *),
                                  void *context, iso_cut_surface **out, iso_error *err);

#endif
