/* Lumping a model's mass, and solving with it. */
#include "core/algebra/sparse/local.h"
#include "core/algebra/sparse/sparse.h"
#include "core/base/random.h"
#include "core/discretisation/model/model.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Of the trace of a scaled mass's inverse. One direction that is only round-off gives about 1e16. */
static const double LARGEST_INVERSE = 1e12;

iso_status iso_model_lump(const iso_model *m, const int *bands, iso_operator **out, iso_error *err)
{
    *out = NULL;
    return m->kind->lump(m, bands, out, err);
}

iso_status iso_model_set_ballast(iso_model *m, iso_entries *entries, iso_error *err)
{
    return iso_local_operator(&m->machine, m->dofs, m->dofs + m->driven, entries, &m->ballast, err);
}

static void collect(void *entries, int i, int j, double value)
{
    iso_entries_add(entries, i, j, value);
}

/* Adds factor R, where R is what lumping adds to a matrix: its row sums less itself. */
static void add_lumping(const iso_entries *matrix, double factor, iso_entries *out)
{
    out->failed |= matrix->failed;
    for (size_t e = 0; e < matrix->count; e++) {
        const int i = matrix->row[e], j = matrix->column[e];
        if (i == j) continue;
        iso_entries_add(out, i, j, -factor * matrix->value[e]);
        iso_entries_add(out, i, i, factor * matrix->value[e]);
        iso_entries_add(out, j, j, factor * matrix->value[e]);
    }
}

/* M + B = (M + R) + (B - R), and M + R has the row sums of M. */
iso_status iso_model_keep_unlumped(iso_model *m, iso_entries *payloads, iso_error *err)
{
    iso_entries added = {0}, rest = {0};
    iso_operator *lumping = NULL;
    add_lumping(payloads, 1, &added);
    add_lumping(payloads, -1, &rest);
    iso_entries_release(payloads);
    iso_operator_visit(m->ballast, collect, &rest);
    iso_status status = iso_local_operator(&m->machine, m->dofs, m->dofs + m->driven, &added, &lumping, err);
    if (status == ISO_OK) status = iso_operator_sum(m->mass, lumping, ISO_OWNS_LOCAL, &m->eased_mass, err);
    if (status == ISO_OK)
        status = iso_local_operator(&m->machine, m->dofs, m->dofs + m->driven, &rest, &m->eased_ballast, err);
    iso_entries_release(&rest);
    return status;
}

iso_status iso_model_row_sums(iso_model *m, const double **sums, iso_error *err)
{
    int ones[ISO_MAX_DIM] = {0};
    for (int a = 0; a < iso_max(m->dim, 1); a++)
        ones[a] = 1;
    iso_operator *lumped = NULL;
    iso_status status = m->sums ? ISO_OK : iso_model_lump(m, ones, &lumped, err);
    if (lumped && !(m->sums = iso_operator_diagonal(lumped))) status = iso_no_memory(err, "the lumped mass");
    iso_operator_free(lumped);
    *sums = m->sums;
    return status;
}

static iso_status make_ties(iso_model *m, iso_error *err)
{
    iso_entries entries = {0};
    iso_operator *ties = NULL;
    if (!m->tied_sums && !(m->tied_sums = iso_doubles(m->dofs))) return iso_no_memory(err, "the ties");
    iso_status status = m->kind->tie(m, memcpy(m->tied_sums, m->sums, m->dofs * sizeof *m->sums), &entries, err);
    if (status == ISO_OK) status = iso_local_operator(&m->machine, m->dofs, m->dofs + m->driven, &entries, &ties, err);
    if (status == ISO_OK) status = iso_operator_sum(m->stiffness, ties, ISO_OWNS_LOCAL, &m->tied_stiffness, err);
    if (status == ISO_OK) m->ties = ties;
    iso_entries_release(&entries);
    return status;
}

iso_status iso_model_tie(iso_model *m, iso_operator **stiffness, const double **sums, iso_error *err)
{
    const bool tied = m->cut && m->kind->tie;
    iso_status status = iso_model_row_sums(m, sums, err);
    if (status == ISO_OK && tied && !m->tied_stiffness) status = make_ties(m, err);
    if (tied) *sums = m->tied_sums;
    *stiffness = tied ? m->tied_stiffness : m->stiffness;
    return status;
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

/* The weight makes the ties count for this share of a function's row sum, so they settle only those functions whose own
 * mass is less than that. */
static iso_status make_tied_projector(iso_model *m, iso_error *err)
{
    static const double SHARE = 1e-4;
    double *diagonal = iso_operator_diagonal(m->ties), stiffest = 0;
    if (!diagonal) return iso_no_memory(err, "the initial data");
    for (size_t i = 0; i < m->dofs; i++)
        stiffest = fmax(stiffest, diagonal[i] / m->tied_sums[i]);
    free(diagonal);
    iso_matrix *matrix;
    iso_status status = iso_operator_to_matrix(m->mass, stiffest > 0 ? SHARE / stiffest : 0, m->ties, &matrix, err);
    if (status == ISO_OK) status = iso_cholesky_solver(&m->machine, matrix, &m->tied_projector, err);
    iso_matrix_free(matrix);
    return status;
}

iso_status iso_model_project_tied(iso_model *m, const double *b, double *x, iso_error *err)
{
    const iso_status status = m->tied_projector || m->underintegrated ? ISO_OK : make_tied_projector(m, err);
    if (status != ISO_OK && status != ISO_ENUMERIC) return status;
    return m->tied_projector && m->tied_projector->solve(m->tied_projector, b, x) ? ISO_OK
                                                                                  : iso_model_project(m, b, x, err);
}
