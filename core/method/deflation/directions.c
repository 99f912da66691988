/* Deflation of the univariate factors of a separable problem. With M = M_2 (x) M_1 (x) M_0 and one term of K for each
 * direction, deflating (K_a, M_a) in that term removes whole rows and planes of outliers with a few short vectors. */
#include "core/method/deflation/deflation.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>

/* V_a f V_a' (x) the term's other factors: down to `rank` entries in direction a, a Kronecker product, and up again. */
typedef struct {
    iso_modes modes;
    iso_operator *reduced;
    size_t inner, outer; /* the unknowns in the directions before and after a */
} factor;

typedef struct {
    iso_correction base;
    int dim;
    factor factors[ISO_MAX_DIM];
    double *down, *up;
} direction_correction;

static void add_factor(const direction_correction *c, const factor *f, const double *x, double *y)
{
    const int n = (int)f->modes.n, rank = f->modes.count, pitch = (int)f->modes.pitch, inner = (int)f->inner;
    const double *v = f->modes.v;
    if (inner == 1)
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, (int)f->outer, rank, n, 1, x, n, v, pitch, 0, c->down,
                    rank);
    for (size_t slab = 0; inner > 1 && slab < f->outer; slab++)
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, rank, inner, n, 1, v, pitch, x + slab * n * inner, inner,
                    0, c->down + slab * rank * inner, inner);
    iso_operator_apply(f->reduced, c->down, c->up);
    if (inner == 1)
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)f->outer, n, rank, 1, c->up, rank, v, pitch, 1, y,
                    n);
    for (size_t slab = 0; inner > 1 && slab < f->outer; slab++)
        cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, n, inner, rank, 1, v, pitch, c->up + slab * rank * inner,
                    inner, 1, y + slab * n * inner, inner);
}

static void stiffness(iso_correction *self, iso_operator *k, const double *x, double *y)
{
    const direction_correction *c = (direction_correction *)self;
    iso_operator_apply(k, x, y);
    for (int a = 0; a < c->dim; a++)
        add_factor(c, &c->factors[a], x, y);
}

static void release(iso_correction *self)
{
    direction_correction *c = (direction_correction *)self;
    for (int a = 0; a < c->dim; a++) {
        iso_modes_release(&c->factors[a].modes);
        iso_operator_free(c->factors[a].reduced);
    }
    free(c->down);
    free(c->up);
    free(c);
}

static iso_status deflate_direction(const iso_model *model, const iso_pencil *p, int a, const int *size,
                                    iso_deflation_run *run, factor *f, iso_error *err)
{
    const iso_patch_operations *structure = model->kind->patches;
    char name[] = {"direction 0"};
    name[sizeof name - 2] = (char)('0' + a);
    iso_operator *line_stiffness = NULL, *line_mass = NULL;
    iso_deflation_run part = {.spec = run->spec, .bound_tolerance = run->bound_tolerance};
    iso_status status = structure->line(model, p->mass, a, &line_stiffness, &line_mass, err);
    if (status == ISO_OK) status = iso_deflate_part(line_stiffness, line_mass, 1, name, &part, err);
    iso_operator_free(line_stiffness);
    iso_operator_free(line_mass);
    *f = (factor){.modes = part.outliers, .inner = 1, .outer = 1};
    for (int b = 0; b < ISO_MAX_DIM; b++)
        if (b != a) *(b < a ? &f->inner : &f->outer) *= size[b];
    run->iterations += part.iterations;
    return status == ISO_OK ? structure->term(model, a, f->modes.values, f->modes.count, &f->reduced, err) : status;
}

iso_status iso_require_separable(const iso_model *model, const iso_operator *mass, int size[ISO_MAX_DIM],
                                 iso_error *err)
{
    const char *fault = model->kind->patches->inseparable(model, mass, size);
    if (!fault) return ISO_OK;
    return iso_refuse(err, "/scope", "deflation by direction needs a separable problem, and %s; use the global scope",
                      fault);
}

iso_status iso_deflate_by_direction(const iso_model *model, iso_pencil *p, iso_deflation_run *run, iso_error *err)
{
    int size[ISO_MAX_DIM];
    iso_status status = iso_require_separable(model, p->mass, size, err);
    if (status != ISO_OK) return status;
    int shortest = 0;
    for (int a = 1; a < model->dim; a++)
        if (size[a] < size[shortest]) shortest = a;
    status = iso_require_rank(run->spec.rank, size[shortest], "the shortest direction", err);
    if (status != ISO_OK) return status;

    direction_correction *c = calloc(1, sizeof *c);
    if (!c) return iso_no_memory(err, "a deflation");
    *c = (direction_correction){.base = {.stiffness = stiffness, .release = release},
                                .dim = model->dim,
                                .down = iso_doubles(p->n),
                                .up = iso_doubles(p->n)};
    c->base.cost = model->dim * iso_modes_cost(p->n, run->spec.rank + 4);
    iso_pencil_correct(p, &c->base);
    if (!c->down || !c->up) return iso_no_memory(err, "a deflation");
    for (int a = 0; a < model->dim; a++)
        if ((status = deflate_direction(model, p, a, size, run, &c->factors[a], err)) != ISO_OK) return status;
    status = iso_bound_deflated(p, run, err);
    run->cutoff = run->lambda_max;
    return status;
}
