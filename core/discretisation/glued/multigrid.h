/* A multigrid cycle for the stiffness of glued patches. */
#ifndef ISO_GLUED_MULTIGRID_H
#define ISO_GLUED_MULTIGRID_H

#include "core/discretisation/glued/glued.h"

/* From the unknowns of a model of the same geometry and degrees, with fewer subdivisions. It is exact where the coarse
 * knots are among the fine ones. Release `out` even on failure. */
iso_status iso_glued_prolongation(const iso_glued *coarse, const iso_glued *fine, iso_csr *out, iso_error *err);

/* The entries of the kind's table. */
iso_status iso_glued_preconditioner(iso_model *model, double shift, iso_solver **out, iso_error *err);
iso_effort iso_glued_preconditioner_effort(const iso_model *model);

#endif
