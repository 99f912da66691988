/* The model of a part: its solid, immersed in a uniform grid of B-splines. Every component of every function is a free
 * unknown, since supports act through a penalty. */
#ifndef ISO_IMMERSED_H
#define ISO_IMMERSED_H

#include "core/discretisation/immersed/forms/form.h"
#include "core/discretisation/model/medium.h"
#include "core/discretisation/model/model.h"

/* The fragments of one piece on which a condition acts, on the same components. */
typedef struct {
    int piece;
    unsigned components;
    size_t count;
    const int *fragments;
    double *moments; /* of their area */
} iso_area;

/* Where a condition acts. */
typedef struct {
    size_t count;
    iso_area *areas; /* ordered by piece */
    int *fragments;
    double *moments;
    double size; /* in square metres */
} iso_surface;

typedef struct {
    iso_model base;
    const iso_solid *solid;
    iso_grid grid;
    int degree;
    size_t cell_count, cut_cell_count; /* estimates, until the model is numbered */
    unsigned char *acting;             /* [condition][face]: the components that it acts on, as bits */

    iso_grid_basis basis;
    iso_surface *surfaces;
    iso_substance *substances; /* for each piece, at its centroid */
    double *lumped;            /* the row sums of the mass, for each function */
} iso_immersed;

/* For a geometry that is a part. */
iso_status iso_immersed_create(const iso_geometry *geometry, const iso_model_spec *spec, iso_model **out,
                               iso_error *err);
/* NULL for a model of another kind. */
const iso_immersed *iso_immersed_of(const iso_model *model);

/* The basis of a piece at a point in space; iso_piece_at finds the piece. */
void iso_immersed_evaluate(const iso_immersed *model, int piece, const double x[3], iso_probe *out);

/* Between the files of this folder. */

/* Checks the conditions, and fills `acting`. */
iso_status iso_immersed_read_conditions(iso_immersed *model, iso_error *err);
iso_status iso_immersed_find_surfaces(iso_immersed *model, iso_error *err);
void iso_immersed_release_surfaces(iso_immersed *model);
/* A grid that only serves a multigrid cycle needs no masses but `lumped`. */
iso_status iso_immersed_assemble(iso_immersed *model, bool with_masses, iso_error *err);
/* Such a grid, with twice the cell size. */
iso_status iso_immersed_coarsen(const iso_immersed *fine, iso_immersed **out, iso_error *err);
void iso_immersed_add_ties(const iso_immersed *model, iso_grid_form *stiffness);

/* For each unit of a held piece's area: the stiffness of the springs that hold it, and the mass that goes with them. */
double iso_immersed_spring(const iso_immersed *model, int piece);
double iso_immersed_ballast(const iso_immersed *model, int piece);

iso_sketch iso_immersed_sketch(const iso_model *model);
iso_status iso_immersed_lump(const iso_model *model, const int *bands, iso_operator **out, iso_error *err);
iso_status iso_immersed_preconditioner(iso_model *model, double shift, iso_solver **out, iso_error *err);
iso_status iso_immersed_transfer(const iso_model *from, const iso_model *to, iso_csr *out, iso_error *err);
iso_status iso_immersed_locate(const iso_model *model, const double x[3], iso_probe *out, iso_error *err);
iso_status iso_immersed_nearest(const iso_model *model, const double x[3], double reach, iso_foot *out, iso_error *err);
iso_status iso_immersed_sites(const iso_model *model, iso_site_visitor *visit, void *context, iso_error *err);
iso_status iso_immersed_integral(const iso_model *model, const iso_integral_spec *spec, iso_integral **out,
                                 iso_error *err);
iso_status iso_immersed_gauge(const iso_model *model, const char *const *text, iso_gauge **out, iso_error *err);

#endif
