/* How a trim cuts a patch's elements, and quadrature on what is left. */
#ifndef ISO_CUT_H
#define ISO_CUT_H

#include "core/geometry/patches/geometry.h"

typedef enum { ISO_CELL_OUTSIDE, ISO_CELL_INSIDE, ISO_CELL_CUT } iso_cell_state;

/* Positive weights, in the measure of the parameter domain, at points inside the trimmed domain. */
typedef struct {
    size_t count;
    double (*points)[3]; /* parameters; 0.5 in a direction that the patch lacks */
    double *weights;
} iso_rule;

typedef struct {
    int cell[ISO_MAX_DIM]; /* the element's index in each direction */
    iso_rule rule;
} iso_cut_cell;

typedef struct {
    unsigned char *state; /* an iso_cell_state for each element, first direction fastest */
    size_t cut_count;
    iso_cut_cell *cells;
} iso_cut;

/* Cuts the elements of basis[0 .. 3) on a trimmed patch. On straight cuts the rules are exact for polynomials of degree
 * 2 gauss[a] - 1 in each direction a, as the tensor Gauss rule is on a whole element. The error pointer is relative
 * to the geometry. A trim that leaves nothing is no error here. */
iso_status iso_cut_create(const iso_geometry *geometry, size_t patch, const iso_basis *basis, const int *gauss,
                          iso_cut **out, iso_error *err);
/* The same for one side of the patch: there is one element across the side, and the weights measure the side. */
iso_status iso_cut_create_side(const iso_geometry *geometry, iso_side side, const iso_basis *basis, const int *gauss,
                               iso_cut **out, iso_error *err);
void iso_cut_free(iso_cut *cut);

/* Whether the trims of a patch keep the point with parameters u, or pass within round-off of it. */
iso_status iso_trim_contains(const iso_geometry *geometry, size_t patch, const double *u, bool *kept, iso_error *err);
/* Whether trimming, if there is any, leaves the parameters u of a patch. The error pointer is a job's. */
iso_status iso_geometry_keeps(const iso_geometry *geometry, size_t patch, const double *u, bool *kept, iso_error *err);

#endif
