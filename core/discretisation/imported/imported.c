/* A model made of another code's matrices. */
#include "core/algebra/sparse/sparse.h"
#include "core/discretisation/model/model.h"

#include <math.h>
#include <stdlib.h>

/* How far below zero, relative to K_ii / M_ii, rounding in a file may have moved a rigid mode. */
static const double ROUNDING = 1e-8;

typedef struct {
    iso_model base;
    int shape[ISO_MAX_DIM]; /* of the box that the unknowns form */
} imported;

static iso_status adopt(iso_model *m, const iso_matrix *matrix, iso_operator **out, iso_error *err)
{
    enum { BYTES_PER_ENTRY = 16, BYTES_PER_UNKNOWN = 160 };
    const double count = (double)matrix->start[matrix->n];
    m->memory += BYTES_PER_ENTRY * count + BYTES_PER_UNKNOWN * (double)matrix->n;
    iso_status status = iso_machine_afford(&m->machine, 3 * BYTES_PER_ENTRY * count, "a sparse matrix", "", err);
    if (status != ISO_OK) return status;
    iso_entries entries = {0};
    for (size_t j = 0; j < matrix->n; j++)
        for (long e = matrix->start[j]; e < matrix->start[j + 1]; e++)
            if (matrix->value[e] != 0) iso_entries_add(&entries, (int)matrix->row[e], (int)j, matrix->value[e]);
    iso_matrix *copy;
    status = iso_matrix_from_entries(matrix->n, &entries, &copy, err);
    return status == ISO_OK ? iso_sparse_operator(&m->machine, copy, out, err) : status;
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
        ((imported *)m)->shape[a] = a < dim ? (int)shape[a] : a == 0 ? (int)m->dofs : 1;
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
    if (status != ISO_OK) goto done;
    for (size_t i = 0; i < m->dofs; i++) {
        if (!(mass[i] > 0))
            status = iso_refuse(err, "/matrices/mass",
                                "the mass matrix is not positive definite: its entry (%zu, %zu) is %.6g", i + 1, i + 1,
                                mass[i]);
        else if (k[i] < 0)
            status = iso_refuse(err, "/matrices/stiffness",
                                "the stiffness matrix is indefinite: its entry (%zu, %zu) is %.6g", i + 1, i + 1, k[i]);
        if (status != ISO_OK) goto done;
        k_trace += k[i];
        m_trace += mass[i];
    }
    if (k_trace == 0) status = iso_refuse(err, "/matrices/stiffness", "the diagonal of the stiffness matrix is zero");
    if (status == ISO_OK)
        status = require_definite(m->mass, 0, NULL, "/matrices/mass",
                                  "the mass matrix is indefinite or singular; it must be positive definite", err);
    if (status == ISO_OK)
        status = require_definite(m->stiffness, ROUNDING * k_trace / m_trace, m->mass, "/matrices/stiffness",
                                  "the stiffness matrix is indefinite: it has a negative eigenvalue", err);
done:
    free(k);
    free(mass);
    return status;
}

static iso_status number(iso_model *m, iso_error *err)
{
    if (!(m->unknown = calloc(m->functions + 1, sizeof *m->unknown))) return iso_no_memory(err, "the numbering");
    for (size_t i = 0; i < m->functions; i++)
        m->unknown[i] = (int)i;
    return ISO_OK;
}

static void describe(const iso_model *model, iso_model_info *info)
{
    (void)model;
    info->storage = "sparse";
}

/* For linear elements, K_ii / M_ii is three times the crossing rate. */
static iso_sketch sketch(const iso_model *m)
{
    iso_sketch out = {.stiffness_entries = iso_operator_entry_count(m->stiffness),
                      .mass_entries = iso_operator_entry_count(m->mass),
                      .stiffness_product = iso_operator_cost(m->stiffness),
                      .mass_product = iso_operator_cost(m->mass),
                      .factor = iso_cholesky_effort(m->stiffness),
                      .mass_solver = iso_cholesky_effort(m->mass),
                      .degree = 1};
    out.assembly = out.factor.setup + out.mass_solver.setup; /* which check their signs */
    double *k = iso_operator_diagonal(m->stiffness), *mass = iso_operator_diagonal(m->mass);
    for (size_t i = 0; k && mass && i < m->dofs; i++)
        if (mass[i] > 0) out.crossing_rate = fmax(out.crossing_rate, k[i] / mass[i] / 3);
    free(k);
    free(mass);
    return out;
}

static iso_status lump(const iso_model *m, const int *bands, iso_operator **out, iso_error *err)
{
    int padded[ISO_MAX_DIM] = {1, 1, 1};
    for (int a = 0; a < iso_max(m->dim, 1); a++)
        padded[a] = bands[a];
    iso_matrix *folded;
    const iso_status status =
        iso_fold_matrix(iso_sparse_matrix_of(m->mass), ((const imported *)m)->shape, padded, &folded, err);
    return status == ISO_OK ? iso_sparse_operator(&m->machine, folded, out, err) : status;
}

/* The degree is not known, so this is that of cubics. */
static int widest_band(const iso_model *model, int direction)
{
    (void)direction;
    return model->dim ? 3 : 0;
}

/* A point is the index of an unknown. */
static iso_status locate(const iso_model *model, const double x[3], iso_probe *out, iso_error *err)
{
    const double index = x[0];
    if (!(index >= 0 && index < (double)model->functions && index == floor(index)))
        return iso_refuse(err, "", "%g is no unknown; they are numbered from 0 to %zu", index, model->functions - 1);
    if (out) *out = (iso_probe){.count = 1, .function = {(int)index}, .value = {1}};
    return ISO_OK;
}

typedef struct {
    iso_gauge base;
    const iso_model *model;
    double work[]; /* u and M u */
} mass_gauge;

/* sqrt(u'Mu) stands in for the L2 norm. */
static iso_status measure(iso_gauge *self, const double *field, bool compare, double time, iso_norms *out,
                          iso_error *err)
{
    (void)compare, (void)time, (void)err;
    mass_gauge *g = (mass_gauge *)self;
    const iso_model *m = g->model;
    double *u = g->work, *image = u + m->dofs;
    for (size_t i = 0; i < m->functions; i++)
        if (m->unknown[i] != ISO_ABSENT) u[m->unknown[i]] = field[i];
    iso_operator_apply(m->mass, u, image);
    *out = (iso_norms){.field = sqrt(iso_dot(m->dofs, u, image))};
    return ISO_OK;
}

static void release_gauge(iso_gauge *self)
{
    free(self);
}

static iso_status gauge(const iso_model *model, const char *const *text, iso_gauge **out, iso_error *err)
{
    (void)text;
    mass_gauge *g = calloc(1, sizeof *g + 2 * model->dofs * sizeof *g->work);
    *out = (iso_gauge *)g;
    if (!g) return iso_no_memory(err, "the norms");
    g->base = (iso_gauge){(double)model->dofs, measure, release_gauge};
    g->model = model;
    return ISO_OK;
}

static iso_status draw(const iso_model *model, const iso_mesh_spec *spec, iso_mesh **out, iso_error *err)
{
    (void)model, (void)spec, (void)out;
    return iso_refuse(err, "/matrices", "a model made of matrices has no shape to draw");
}

static const iso_model_kind IMPORTED = {.describe = describe,
                                        .sketch = sketch,
                                        .lump = lump,
                                        .widest_band = widest_band,
                                        .locate = locate,
                                        .gauge = gauge,
                                        .draw = draw};

static iso_status build(iso_model *m, const iso_matrix *stiffness, const iso_matrix *mass, const size_t *shape, int dim,
                        iso_error *err)
{
    const double start = iso_now();
    m->components = 1;
    m->functions = m->dofs = mass->n;
    m->measure = NAN;
    m->singular_cause = "its entries do not suit this lumping; use row-sum";
    iso_status status = keep_shape(m, shape, dim, err);
    if (status == ISO_OK) status = number(m, err);
    if (status == ISO_OK) status = adopt(m, stiffness, &m->stiffness, err);
    if (status == ISO_OK) status = adopt(m, mass, &m->mass, err);
    if (status == ISO_OK) status = check_signs(m, err);
    m->assembly_seconds = iso_now() - start;
    return status;
}

iso_status iso_model_from_matrices(const iso_matrix *stiffness, const iso_matrix *mass, const size_t *shape, int dim,
                                   const iso_resources *resources, iso_model **out, iso_error *err)
{
    *out = NULL;
    if (stiffness->n != mass->n)
        return iso_refuse(err, "/matrices/mass",
                          "the sizes differ: the mass matrix has %zu rows and the stiffness matrix %zu", mass->n,
                          stiffness->n);
    iso_model *m = iso_model_allocate(&IMPORTED, sizeof(imported));
    iso_status status = m ? iso_machine_init(&m->machine, resources ? resources : &(iso_resources){0}, err)
                          : iso_no_memory(err, "a model");
    if (status == ISO_OK) status = build(m, stiffness, mass, shape, dim, err);
    return iso_model_hand_over(m, status, out);
}
