/* A model made of another code's matrices. */
#include "core/discretisation/model/model.h"

#include <math.h>
#include <stdlib.h>

/* How far below zero, relative to K_ii / M_ii, rounding in a file may have moved a rigid mode. */
static const double ROUNDING = 1e-8;

static iso_status adopt(iso_model *m, const iso_matrix *matrix, iso_operator **out, iso_error *err)
{
    const iso_operator view = {.machine = &m->machine, .n = matrix->n, .matrix = (iso_matrix *)matrix};
    iso_matrix *copy;
    const iso_status status = iso_operator_to_matrix(&view, 0, NULL, &copy, err);
    m->memory += 16 * iso_operator_entry_count(&view) + 160.0 * (double)matrix->n;
    return status == ISO_OK ? iso_operator_from_matrix(&m->machine, copy, out, err) : status;
}

static iso_status keep_shape(iso_model *m, const size_t *shape, int dim, iso_error *err)
{
    if (dim < 0 || dim > ISO_MAX_DIM)
        return iso_refuse(err, "/matrices/shape", "a shape has 1 to 3 entries, not %d", dim);
    double product = 1;
    for (int a = 0; a < dim; a++)
        product *= (double)shape[a];
    if (dim && product != (double)m->dofs)
        return iso_refuse(err, "/matrices/shape", "the shape holds %.0f unknowns, and the matrices have %zu", product,
                          m->dofs);
    m->dim = dim;
    for (int a = 0; a < ISO_MAX_DIM; a++)
        m->shape[a] = a < dim ? (int)shape[a] : a == 0 ? (int)m->dofs : 1;
    return ISO_OK;
}

/* Whether a + shift b has a Cholesky factor. */
static iso_status require_definite(const iso_operator *a, double shift, const iso_operator *b, const char *pointer,
                                   const char *message, iso_error *err)
{
    iso_matrix *sum;
    iso_solver *solver = NULL;
    iso_status status = iso_operator_to_matrix(a, shift, b, &sum, err);
    if (status == ISO_OK) status = iso_cholesky_solver(a->machine, sum, &solver, err);
    iso_solver_free(solver);
    iso_matrix_free(sum);
    return status == ISO_ENUMERIC ? iso_refuse(err, pointer, "%s", message) : status;
}

static iso_status check_signs(const iso_model *m, iso_error *err)
{
    double *k = iso_operator_diagonal(m->stiffness), *mass = iso_operator_diagonal(m->mass), k_trace = 0, m_trace = 0;
    iso_status status = k && mass ? ISO_OK : iso_no_memory(err, "the matrices");
    for (size_t i = 0; status == ISO_OK && i < m->dofs; i++) {
        if (!(mass[i] > 0))
            status = iso_refuse(err, "/matrices/mass",
                                "the mass matrix is not positive definite: its entry (%zu, %zu) is %.6g", i + 1, i + 1,
                                mass[i]);
        else if (k[i] < 0)
            status = iso_refuse(err, "/matrices/stiffness",
                                "the stiffness matrix is indefinite: its entry (%zu, %zu) is %.6g", i + 1, i + 1, k[i]);
        k_trace += k[i];
        m_trace += mass[i];
    }
    free(k);
    free(mass);
    if (status == ISO_OK && k_trace == 0)
        status = iso_refuse(err, "/matrices/stiffness", "the diagonal of the stiffness matrix is zero");
    if (status == ISO_OK)
        status = require_definite(m->mass, 0, NULL, "/matrices/mass",
                                  "the mass matrix is indefinite or singular; it must be positive definite", err);
    if (status == ISO_OK)
        status = require_definite(m->stiffness, ROUNDING * k_trace / m_trace, m->mass, "/matrices/stiffness",
                                  "the stiffness matrix is indefinite: it has a negative eigenvalue", err);
    return status;
}

iso_status iso_model_from_matrices(const iso_matrix *stiffness, const iso_matrix *mass, const size_t *shape, int dim,
                                   const iso_resources *resources, iso_model **out, iso_error *err)
{
    const double start = iso_now();
    *out = NULL;
    if (stiffness->n != mass->n)
        return iso_refuse(err, "/matrices/mass",
                          "the sizes differ: the mass matrix has %zu rows and the stiffness matrix %zu", mass->n,
                          stiffness->n);
    iso_model *m = calloc(1, sizeof *m);
    if (!m) return iso_no_memory(err, "a model");
    *m = (iso_model){.components = 1, .dofs = mass->n, .measure = NAN};
    iso_status status = iso_machine_init(&m->machine, resources ? resources : &(iso_resources){0}, err);
    if (status == ISO_OK) status = keep_shape(m, shape, dim, err);
    if (status == ISO_OK) status = adopt(m, stiffness, &m->stiffness, err);
    if (status == ISO_OK) status = adopt(m, mass, &m->mass, err);
    if (status == ISO_OK) status = check_signs(m, err);
    m->assembly_seconds = iso_now() - start;
    if (status == ISO_OK)
        *out = m;
    else
        iso_model_free(m);
    return status;
}
