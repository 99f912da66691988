/* What is read at each sample is linear in the motion, and so a matrix with a few rows. */
#ifndef ISO_METERS_H
#define ISO_METERS_H

#include "core/algebra/spectra/modes.h"
#include "core/analysis/loads/loading.h"

/* For each probe, a row for each component of the displacement and then, in elasticity, of the stress. `points` gets
 * where they are read. Release `out` even after a failure. */
iso_status iso_probe_rows(const iso_model *model, const iso_dynamics_spec *spec, double *points, iso_csr *out,
                          iso_error *err);
/* Turns rows on the unknowns into rows on the amplitudes of some modes. */
iso_status iso_rows_to_modes(iso_csr *rows, const iso_modes *modes, iso_error *err);

static inline size_t iso_rows_per_probe(const iso_model *model)
{
    return model->components + (model->components > 1 ? ISO_STRESSES : 0);
}

#endif
