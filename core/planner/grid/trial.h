/* What one grid shows of a part's lowest modes, and what several show of the error. */
#ifndef ISO_GRID_TRIAL_H
#define ISO_GRID_TRIAL_H

#include "core/discretisation/immersed/traction.h"
#include "core/method/method.h"
#include "isodyn/grid.h"

/* On real parts the error falls about as this power of the cell size. */
static const double ISO_GRID_ORDER = 1.25;

typedef struct {
    double cell_size;
    size_t dofs;
    int rigid, count; /* the modes that are rigid, and those after them that are judged */
    double *omega;    /* of the latter; the owner frees it, which frees `traction` too */
    double *traction; /* h * integral of |sigma n|^2 / mu over the free faces, as a share of u'Ku */
    double lumping;   /* the largest share by which one of the job's named masses lowers a frequency */
    double crowding;  /* above 1, false modes of a lumped mass come down among the lowest ten */
    iso_bridge bridge;
} iso_trial;

/* `before` is the last grid's model, or NULL, and `rigid` its count of rigid modes. */
iso_status iso_trial_solve(iso_model *model, const iso_model *before, int rigid, const iso_grid_spec *goal,
                           iso_trial *out, iso_error *err);

/* Saves a trial, or restores it into one that owns nothing. */
void iso_trial_keep(iso_trial *trial, iso_state *state);

/* The share by which the worst frequency on the last of `count` grids lies off the true one. */
double iso_grid_error(const iso_trial *trials, size_t count);

#endif
