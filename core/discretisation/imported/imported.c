/* A model made of another code's matrices. */
#include "core/discretisation/imported/imported.h"
#include "core/algebra/sparse/sparse.h"
#include "core/base/bands.h"
#include "core/base/box.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    iso_model base;
    int shape[ISO_MAX_DIM]; /* of the box that the unknowns form */
    bool ragged;            /* the fixed unknowns leave no box */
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
        for (long e = matrix->start[j]; m->unknown[j] != ISO_ABSENT && e < matrix->start[j + 1]; e++)
            if (matrix->value[e] != 0 && m->unknown[matrix->row[e]] != ISO_ABSENT)
                iso_entries_add(&entries, m->unknown[matrix->row[e]], m->unknown[j], matrix->value[e]);
    iso_matrix *copy;
    status = iso_matrix_from_entries(m->dofs, &entries, &copy, err);
    return status == ISO_OK ? iso_sparse_operator(&m->machine, copy, out, err) : status;
}

/* From the shape of the files' unknowns to that of the free ones. Whole slices of the box may be fixed. */
static iso_status drop_fixed_slices(imported *m, iso_error *err)
{
    int left[ISO_MAX_DIM] = {0};
    size_t stride = 1;
    for (int a = 0; a < ISO_MAX_DIM; stride *= (size_t)m->shape[a++]) {
        bool *has_free = calloc((size_t)m->shape[a], sizeof *has_free);
        if (!has_free) return iso_no_memory(err, "the numbering");
        for (size_t i = 0; i < m->base.functions; i++) {
            bool *slice = &has_free[i / stride % (size_t)m->shape[a]];
            left[a] += !*slice && m->base.unknown[i] != ISO_ABSENT;
            *slice = *slice || m->base.unknown[i] != ISO_ABSENT;
        }
        free(has_free);
    }
    m->ragged = iso_volume(left) != m->base.dofs;
    for (int a = 0; a < ISO_MAX_DIM; a++)
        m->shape[a] = !m->ragged ? left[a] : a == 0 ? (int)m->base.dofs : 1;
    return ISO_OK;
}

static iso_status keep_shape(iso_model *m, const size_t *shape, int dim, iso_error *err)
{
    if (dim < 0 || dim > ISO_MAX_DIM)
        return iso_refuse(err, "/matrices/shape", "a shape has 1 to 3 entries, not %d", dim);
    double product = 1;
    for (int a = 0; a < dim; a++)
        product *= (double)shape[a];
    if (dim && product != (double)m->functions)
        return iso_refuse(err, "/matrices/shape", "the shape holds %.0f unknowns, and the matrices have %zu", product,
                          m->functions);
    m->dim = dim;
    for (int a = 0; a < ISO_MAX_DIM; a++)
        ((imported *)m)->shape[a] = a < dim ? (int)shape[a] : a == 0 ? (int)m->functions : 1;
    return m->dofs < m->functions ? drop_fixed_slices((imported *)m, err) : ISO_OK;
}

static void add_sums(void *context, int i, int j, double value)
{
    double *sums = context;
    sums[0] += i == j ? value : 2 * value;
    sums[1] += fabs(i == j ? value : 2 * value);
}

static double row_sum_excess(const iso_matrix *mass)
{
    double sums[2] = {0, 0};
    iso_matrix_visit(mass, add_sums, sums);
    return sums[1] / sums[0] - 1;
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
    const bool ragged = ((const imported *)m)->ragged;
    if (ragged && !iso_bands_all(bands, m->dim, 0) && !iso_bands_all(bands, m->dim, 1))
        return iso_refuse(err, "",
                          "this lumping needs unknowns that form a box, and the fixed ones leave none; use row-sum or "
                          "a corrected mass");
    iso_matrix *folded;
    const iso_status status =
        iso_fold_matrix(iso_sparse_matrix_of(m->mass), ((const imported *)m)->shape, padded, &folded, err);
    return status == ISO_OK ? iso_sparse_operator(&m->machine, folded, out, err) : status;
}

/* The degree is not known, so this is that of cubics. */
static int widest_band(const iso_model *model, int direction)
{
    (void)direction;
    return model->dim && !((const imported *)model)->ragged ? 3 : 0;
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
    m->measure = NAN;
    m->singular_cause = "its entries do not suit this lumping; use row-sum";
    iso_status status = iso_imported_number(m, stiffness, mass, err);
    if (status == ISO_OK) status = keep_shape(m, shape, dim, err);
    if (status == ISO_OK) status = adopt(m, stiffness, &m->stiffness, err);
    if (status == ISO_OK) status = adopt(m, mass, &m->mass, err);
    if (status == ISO_OK) status = iso_imported_check(m, stiffness->rounding, mass->rounding, err);
    if (status == ISO_OK) m->row_sum_excess = row_sum_excess(iso_sparse_matrix_of(m->mass));
    m->assembly_seconds = iso_now() - start;
    return status;
}

/* A list of triplets ends at its last entry, so it loses the last unknowns if they are fixed and have no mass. */
static iso_status build_with_padded_mass(iso_model *m, const iso_matrix *stiffness, const iso_matrix *mass,
                                         const size_t *shape, int dim, iso_error *err)
{
    iso_matrix padded = *mass;
    padded.n = stiffness->n;
    padded.start = calloc(padded.n + 1, sizeof *padded.start);
    padded.cleared = calloc(padded.n, sizeof *padded.cleared);
    iso_status status = padded.start && padded.cleared ? ISO_OK : iso_no_memory(err, "the matrices");
    if (status != ISO_OK) goto done;
    for (size_t j = 0; j < padded.n; j++) {
        padded.start[j + 1] = mass->start[j < mass->n ? j + 1 : mass->n];
        padded.cleared[j] = j < mass->n && mass->cleared && mass->cleared[j];
    }
    status = build(m, stiffness, &padded, shape, dim, err);
done:
    free(padded.start);
    free(padded.cleared);
    return status;
}

iso_status iso_model_from_matrices(const iso_matrix *stiffness, const iso_matrix *mass, const size_t *shape, int dim,
                                   const iso_resources *resources, iso_model **out, iso_error *err)
{
    const bool ends_early = mass->open_ended && mass->n < stiffness->n;
    *out = NULL;
    if (stiffness->n != mass->n && !ends_early)
        return iso_refuse(err, "/matrices/mass",
                          "the sizes differ: the mass matrix has %zu rows and the stiffness matrix %zu", mass->n,
                          stiffness->n);
    iso_model *m = iso_model_allocate(&IMPORTED, sizeof(imported));
    iso_status status = m ? iso_machine_init(&m->machine, resources ? resources : &(iso_resources){0}, err)
                          : iso_no_memory(err, "a model");
    if (status == ISO_OK) status = (ends_early ? build_with_padded_mass : build)(m, stiffness, mass, shape, dim, err);
    return iso_model_hand_over(m, status, out);
}
