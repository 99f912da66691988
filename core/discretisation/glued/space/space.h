/* The glued spline space of a geometry. Error pointers are those of a job. */
#ifndef ISO_SPACE_H
#define ISO_SPACE_H

#include "core/discretisation/glued/space/box_tree.h"
#include "core/geometry/patches/geometry.h"
#include "isodyn/model.h"

typedef struct {
    iso_basis basis[ISO_MAX_DIM]; /* on the patch's own parameter range; every knot of the map is one of its knots */
    int quadrature[ISO_MAX_DIM];  /* Gauss points per element; 1 in a direction that the patch lacks */
    int orientation;              /* the sign of the Jacobian; 1 for a curve or surface in a larger space */
    unsigned collapse[2 * ISO_MAX_DIM]; /* for each side, bit a is set if it has no extent along direction a */
    /* Set by iso_space_number, with the first direction running fastest: */
    int *function;   /* the global function that each local one is part of */
    double *weights; /* function i is weights[i] B_i / w, with w the map's weight function; NULL for B_i alone */
} iso_patch_space;

typedef struct {
    const iso_geometry *geometry;
    iso_patch_space *patches;
    bool rational; /* the basis is the refined geometry's own */
    double glue_tolerance;
    size_t interface_count, collapsed_count, outer_count;
    iso_interface *interfaces;
    iso_side *collapsed, *outer; /* outer sides are neither glued nor collapsed */
    iso_box_node *outer_tree;    /* of the outer sides */
    size_t function_count;       /* set by iso_space_number */
    iso_warnings warnings;
} iso_space;

/* Validates the discretisation, checks the maps for folds, finds the topology and builds univariate bases that match
 * across it. Refuses more than max_functions local functions before it allocates their knots. */
iso_status iso_space_create(const iso_geometry *geometry, const iso_model_spec *spec, double max_functions,
                            iso_space **out, iso_error *err);
/* Numbers the global functions in the order of their first local one. */
iso_status iso_space_number(iso_space *space, iso_error *err);
void iso_space_free(iso_space *space);

/* The outer sides that a condition selects, each once and by patch, then side. The caller frees *sides. The error
 * pointer is relative to the condition. */
iso_status iso_space_select(const iso_space *space, const iso_condition *condition, iso_side **sides, size_t *count,
                            iso_error *err);
/* For sides in that order, as the outer ones are. */
bool iso_sides_contain(const iso_side *sides, size_t count, iso_side side);

#endif
