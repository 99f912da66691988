/* Adds a bilinear form on one batch to a stencil: by sum factorisation on a tile, by a local matrix in a cut cell. */
#ifndef ISO_CONTRACTION_H
#define ISO_CONTRACTION_H

#include "core/algebra/patchwise/stencil.h"
#include "core/discretisation/glued/assembly/material.h"

typedef struct {
    iso_stencil *stencil;
    iso_box box;  /* the patch's functions that the stencil covers */
    iso_box rows; /* those whose rows the caller may write */
} iso_target_rows;

/* Functions i and i + shift of one direction, on the points of a tile where neither vanishes. */
typedef struct {
    int function, shift, first, count; /* `first` counts from the tile's first point */
    const double *products;            /* [2 (i is differentiated) + (i + shift is)][point] */
} iso_pair;

typedef struct {
    int first_point, point_count; /* what the list was made for */
    int count;
    iso_pair *pairs; /* by shift, then by function */
    double *products;
} iso_pairs_of_axis;

/* Work space for one thread and one domain. */
typedef struct {
    iso_pairs_of_axis axis[ISO_MAX_DIM];
    double *along, *turned, *across, *result; /* the stages of sum factorisation */
    double *weighted, *local;                 /* of a cut cell */
} iso_contraction;

/* Release it even after a failure. */
iso_status iso_contraction_init(iso_contraction *c, const iso_batch *batch, iso_error *err);
void iso_contraction_release(iso_contraction *c);
/* The block (which.near, which.far) of which.form. */
void iso_contract_tile(iso_contraction *c, const iso_batch *batch, const iso_material *material, iso_coefficient which,
                       const iso_target_rows *target);
void iso_contract_cut_cell(iso_contraction *c, const iso_batch *batch, const iso_material *material,
                           iso_coefficient which, const iso_target_rows *target);

#endif
