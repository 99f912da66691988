/* The general fallback: CHOLMOD. */
#include "core/algebra/sparse/sparse.h"
#include "core/algebra/sparse/supernodes.h"
#include "core/base/error.h"
#include "core/base/numbers.h"

#include <cholmod.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* With fewer entries than this in a column of the factor, the BLAS calls of a supernodal solve cost more than they
 * save. */
enum { SHORT_COLUMN = 60 };

typedef struct {
    iso_solver base;
    cholmod_common common;
    cholmod_factor *factor;
    cholmod_dense *x, *y, *e; /* kept between solves */
    const iso_kernels *kernels;
    int width;
    double *work; /* where the width is more than 1 */
} cholesky_solver;

static bool solve(iso_solver *self, const double *b, double *x)
{
    cholesky_solver *s = (cholesky_solver *)self;
    const size_t n = s->factor->n;
    cholmod_dense right = {.nrow = n, .ncol = 1, .nzmax = n, .d = n, .x = (double *)b, .xtype = CHOLMOD_REAL};
    if (s->y && !s->factor->is_super) s->y->nrow = s->y->d = s->y->nzmax / s->y->ncol; /* or it is reallocated */
    if (!cholmod_l_solve2(CHOLMOD_A, s->factor, &right, NULL, &s->x, NULL, &s->y, &s->e, &s->common)) return false;
    memcpy(x, s->x->x, n * sizeof *x);
    return true;
}

/* The factor is read once for all the vectors. */
static bool solve_many(iso_solver *self, int count, const double *b, double *x, size_t pitch)
{
    cholesky_solver *s = (cholesky_solver *)self;
    const size_t n = s->factor->n;
    cholmod_dense right = {
        .nrow = n, .ncol = count, .nzmax = count * pitch, .d = pitch, .x = (double *)b, .xtype = CHOLMOD_REAL};
    cholmod_dense *solution = count ? cholmod_l_solve(CHOLMOD_A, s->factor, &right, &s->common) : NULL;
    for (size_t k = 0; solution && k < (size_t)count; k++)
        memcpy(x + k * pitch, (double *)solution->x + k * solution->d, n * sizeof *x);
    const bool solved = solution || !count;
    cholmod_l_free_dense(&solution, &s->common);
    return solved;
}

static bool solve_wide(iso_solver *self, const double *b, double *x)
{
    const cholesky_solver *s = (cholesky_solver *)self;
    iso_supernodal_solve(s->kernels, s->factor, s->width, b, x, s->work);
    return true;
}

static void release(iso_solver *self)
{
    cholesky_solver *s = (cholesky_solver *)self;
    cholmod_l_free_factor(&s->factor, &s->common);
    cholmod_l_free_dense(&s->x, &s->common);
    cholmod_l_free_dense(&s->y, &s->common);
    cholmod_l_free_dense(&s->e, &s->common);
    cholmod_l_finish(&s->common);
    free(s->work);
    free(s);
}

static iso_status factorise(cholesky_solver *s, const iso_machine *machine, cholmod_sparse *a, iso_error *err)
{
    s->factor = cholmod_l_analyze(a, &s->common);
    if (!s->factor) return iso_no_memory(err, "a sparse factorisation");
    const double entries = s->common.lnz, n = (double)a->nrow;
    const iso_status status = iso_machine_afford(machine, 12 * entries, "a sparse factorisation", "", err);
    if (status != ISO_OK) return status;
    s->base.cost = iso_sparse_solve_cost(n, entries);

    /* The supernodal code starts four threads, whatever it is told. */
    const int levels = omp_get_max_active_levels();
    omp_set_max_active_levels(0);
    cholmod_l_factorize(a, s->factor, &s->common);
    omp_set_max_active_levels(levels);
    if (s->common.status < CHOLMOD_OK) return iso_no_memory(err, "a sparse factorisation");
    if (s->common.status != CHOLMOD_OK || s->factor->minor != s->factor->n) return iso_indefinite(err);

    if (s->width > 1) return (s->work = iso_doubles(2 * a->nrow * s->width)) ? ISO_OK : iso_no_memory(err, "a solver");
    if (entries < SHORT_COLUMN * n &&
        !cholmod_l_change_factor(CHOLMOD_REAL, false, false, true, true, s->factor, &s->common))
        return iso_no_memory(err, "a sparse factorisation");
    return ISO_OK;
}

iso_status iso_wide_cholesky_solver(const iso_machine *machine, const iso_matrix *a, int width, iso_solver **out,
                                    iso_error *err)
{
    *out = NULL;
    cholesky_solver *s = calloc(1, sizeof *s);
    if (!s) return iso_no_memory(err, "a solver");
    s->base = (iso_solver){.name = "cholmod", .solve = width > 1 ? solve_wide : solve, .release = release};
    s->base.solve_many = width > 1 ? NULL : solve_many;
    s->kernels = machine->kernels;
    s->width = width;
    cholmod_l_start(&s->common);
    if (width > 1) s->common.supernodal = CHOLMOD_SUPERNODAL;
    s->common.print = 0;
    /* METIS ends the process if memory runs out. So CHOLMOD first tries to allocate this many times its usual upper
     * bound, as cholmod_core.h advises, and orders by AMD if that fails. */
    s->common.metis_memory = 2;
    s->common.final_ll = true; /* L D L' would accept an indefinite matrix */
    cholmod_sparse view = {.nrow = a->n,
                           .ncol = a->n,
                           .nzmax = a->start[a->n],
                           .p = a->start,
                           .i = a->row,
                           .x = a->value,
                           .stype = -1,
                           .itype = CHOLMOD_LONG,
                           .xtype = CHOLMOD_REAL,
                           .sorted = true,
                           .packed = true};
    const iso_status status = factorise(s, machine, &view, err);
    return iso_solver_hand_over(&s->base, status, out);
}

iso_status iso_cholesky_solver(const iso_machine *machine, const iso_matrix *a, iso_solver **out, iso_error *err)
{
    return iso_wide_cholesky_solver(machine, a, 1, out, err);
}
