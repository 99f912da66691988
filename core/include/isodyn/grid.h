/* The model of a part, on a grid that is chosen for the accuracy of its lowest frequencies.
 * Error pointers are those of a job. */
#ifndef ISODYN_GRID_H
#define ISODYN_GRID_H

#include "loop.h"
#include "method.h"

enum { ISO_MAX_GRIDS = 16, ISO_GRID_MODES = 6, ISO_MAX_CHOSEN_DOFS = 1500000 };

typedef struct {
    double accuracy;    /* the share by which a frequency may be off; 0 is 0.03 */
    size_t lowest;      /* it holds for this many modes, rigid ones included, and for at least six that are not rigid */
    double shape_error; /* what the triangles add to the error, where they stand for curved faces */
    size_t method_count;
    const iso_method_spec *methods; /* that the model is for: a lumped mass may need a finer grid */
    iso_progress progress;
    iso_pauses pauses; /* before the first grid, and after each. If restoring fails, the search starts afresh. */
} iso_grid_spec;

typedef struct {
    double cell_size;
    size_t dofs;
    double frequencies[ISO_GRID_MODES]; /* the lowest that are not zero, in cycles, with the consistent mass */
} iso_grid_trial;

typedef struct {
    double error_estimate; /* of the worst frequency; NaN if no grid was solved. It says nothing of stresses. */
    size_t trial_count;
    iso_grid_trial trials[ISO_MAX_GRIDS]; /* the last is the model's */
    double earlier_seconds;               /* that a restored search had taken */
    double least_share; /* of the model's unknowns, that the search cannot do without; 1 once it has been made */
} iso_grid_report;

/* The tolerance to which the search finds the lowest eigenvalues. A spectrum that asks for no more reuses them. */
double iso_grid_tolerance(double accuracy);

/* As iso_model_create, but it sets the cell size itself, by solving ever finer grids. If memory or ISO_MAX_CHOSEN_DOFS
 * stops that too soon, the model has the warning "accuracy-not-met". At a stage before ISO_ASSEMBLED nothing is solved,
 * and the model is that of a typical part at this accuracy, at ISO_CHECKED. */
iso_status iso_part_model(const iso_geometry *part, const iso_model_spec *spec, const iso_grid_spec *grid,
                          iso_model **out, iso_grid_report *report, iso_error *err);
/* For a model whose cell size was given: adds the warning "neck-unresolved" if the grid bridges a thin neck. It does
 * nothing to a model that is no part's, or is only checked. */
iso_status iso_part_check_grid(iso_model *model, iso_error *err);

#endif
