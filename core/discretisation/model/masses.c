/* Lumping a model's mass, and solving with it. */
#include "core/base/random.h"
#include "core/discretisation/model/model.h"

#include <math.h>
#include <stdlib.h>

/* Of the trace of a scaled mass's inverse. One direction that is only round-off gives about 1e16. */
static const double LARGEST_INVERSE = 1e12;

iso_status iso_model_lump(const iso_model *m, const int *bands, iso_operator **out, iso_error *err)
{
    *out = NULL;
    return m->kind->lump(m, bands, out, err);
}

/* Round-off can let a singular matrix through a factorisation. Its inverse then blows up a random vector. */
iso_status iso_model_require_regular(const iso_model *m, const iso_operator *mass, iso_solver *solver, iso_error *err)
{
    if (!m->underintegrated) return ISO_OK;
    double *b = iso_operator_diagonal(mass), *x = iso_doubles(m->dofs);
    iso_status status = b && x ? ISO_OK : iso_no_memory(err, "a solver");
    uint64_t seed = 1;
    for (size_t i = 0; b && i < m->dofs; i++)
        b[i] = sqrt(b[i]) * (2 * iso_random(&seed) - 1);
    if (status == ISO_OK && !(solver->solve(solver, b, x) && fabs(iso_dot(m->dofs, b, x)) < LARGEST_INVERSE))
        status = iso_indefinite(err);
    free(b);
    free(x);
    return status;
}

iso_status iso_model_project(iso_model *m, const double *b, double *x, iso_error *err)
{
    iso_status status = m->free_mass ? ISO_OK : iso_model_lump(m, (int[ISO_MAX_DIM]){0}, &m->free_mass, err);
    if (status == ISO_OK && !m->projector) status = iso_solver_create(m->free_mass, 2, &m->projector, err);
    if (status == ISO_OK) status = iso_model_require_regular(m, m->free_mass, m->projector, err);
    if (status == ISO_ENUMERIC)
        return iso_refuse(err, "", "the consistent mass is singular, so initial data cannot be projected: %s",
                          m->singular_cause);
    if (status == ISO_OK && !m->projector->solve(m->projector, b, x))
        return iso_fail(err, ISO_ENUMERIC, "", "the projection with the consistent mass does not converge");
    return status;
}
