/* An operator that is a sparse matrix. */
#include "core/algebra/sparse/sparse.h"

#include <stdlib.h>

typedef struct {
    iso_operator base;
    iso_matrix *matrix;
} sparse_operator;

const iso_matrix *iso_sparse_matrix_of(const iso_operator *a)
{
    return ((const sparse_operator *)a)->matrix;
}

static void apply(iso_operator *self, const double *x, double *y)
{
    iso_matrix_apply(iso_sparse_matrix_of(self), x, y);
}

static void visit_entries(const iso_operator *self, iso_visitor *visit, void *context)
{
    iso_matrix_visit(iso_sparse_matrix_of(self), visit, context);
}

static void add_diagonal(const iso_operator *self, double *diagonal)
{
    iso_matrix_add_diagonal(iso_sparse_matrix_of(self), self->n, diagonal);
}

static double entry_count(const iso_operator *self)
{
    return (double)iso_sparse_matrix_of(self)->start[self->n];
}

static double cost(const iso_operator *self)
{
    return ISO_NS_SPARSE_ENTRY * entry_count(self) + ISO_NS_SPARSE_ROW * (double)self->n;
}

static iso_effort cholesky_effort(const iso_operator *self)
{
    return iso_factor_effort((double)self->n, entry_count(self), ISO_USUAL_FILL * entry_count(self));
}

static bool is_diagonal(const iso_operator *self)
{
    return entry_count(self) == (double)self->n;
}

static iso_effort solver_effort(const iso_operator *self, double solves)
{
    (void)solves;
    return is_diagonal(self) ? iso_diagonal_effort((double)self->n) : cholesky_effort(self);
}

iso_status iso_direct_solver(const iso_operator *a, const unsigned char *shared, iso_solver **out, iso_error *err)
{
    iso_matrix *matrix = NULL;
    unsigned char *none = shared ? NULL : calloc(a->n, sizeof *none);
    *out = NULL;
    iso_status status =
        shared || none ? iso_operator_to_matrix(a, 0, NULL, &matrix, err) : iso_no_memory(err, "a solver");
    if (status == ISO_OK)
        status = iso_band_solver(a->machine, matrix, shared ? shared : none, iso_cholesky_effort(a).solve, out, err);
    if (status == ISO_OK && !*out) status = iso_cholesky_solver(a->machine, matrix, out, err);
    iso_matrix_free(matrix);
    free(none);
    return status;
}

static iso_status solver(iso_operator *self, double solves, iso_solver **out, iso_error *err)
{
    (void)solves;
    return is_diagonal(self) ? iso_diagonal_solver(self, out, err) : iso_direct_solver(self, NULL, out, err);
}

static void release(iso_operator *self)
{
    iso_matrix_free(((sparse_operator *)self)->matrix);
    free(self);
}

static const iso_operator_kind SPARSE = {.apply = apply,
                                         .add_diagonal = add_diagonal,
                                         .cost = cost,
                                         .visit = visit_entries,
                                         .entry_count = entry_count,
                                         .cholesky_effort = cholesky_effort,
                                         .solver = solver,
                                         .solver_effort = solver_effort,
                                         .release = release};

iso_status iso_sparse_operator(const iso_machine *machine, iso_matrix *matrix, iso_operator **out, iso_error *err)
{
    sparse_operator *a = malloc(sizeof *a);
    *out = (iso_operator *)a;
    if (a)
        *a = (sparse_operator){{.kind = &SPARSE, .machine = machine, .n = matrix->n}, matrix};
    else
        iso_matrix_free(matrix);
    return a ? ISO_OK : iso_no_memory(err, "a matrix");
}
