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

/* An operator that is one Kronecker product. It takes the factors in `copied` (bits) from a term of `from`, and has
 * the diagonal `weights`, or the number 1, in the other directions. */
static iso_status product_of(const iso_machine *machine, const iso_kronecker *from, int term, unsigned copied,
                             const double *weights, int count, iso_operator **out, iso_error *err)
{
    int size[ISO_MAX_DIM], reach[ISO_MAX_DIM];
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        size[a] = copied >> a & 1 ? from->size[a] : count;
        reach[a] = copied >> a & 1 ? from->reach[a] : 0;
    }
    if (!(*out = iso_operator_create(machine, iso_volume(size), 1))) return iso_no_memory(err, "a deflation");
    iso_block *block = &(*out)->blocks[(*out)->block_count++];
    *block = (iso_block){.box = iso_box_of(size),
                         .kronecker = iso_kronecker_create(size, reach, 1),
                         .unknown = calloc(iso_volume(size), sizeof(int))};
    if (!block->kronecker || !block->unknown) return iso_no_memory(err, "a deflation");
    for (size_t i = 0; i < iso_volume(size); i++)
        block->unknown[i] = (int)i;
    for (int a = 0; a < ISO_MAX_DIM; a++)
        for (int i = 0; i < size[a]; i++)
            for (int d = -reach[a]; d <= reach[a]; d++)
                *iso_factor_at(block->kronecker, 0, a, i, d) = copied >> a & 1 ? *iso_factor_at(from, term, a, i, d)
                                                               : weights       ? weights[i]
                                                                               : 1;
    return iso_operator_prepare(*out, err);
}

static iso_status deflate_direction(const iso_pencil *p, const iso_kronecker *k, int term, iso_deflation_run *run,
                                    factor *f, iso_error *err)
{
    const int a = k->direction[term];
    char name[] = {"direction 0"};
    name[sizeof name - 2] = (char)('0' + a);
    iso_operator *line_stiffness = NULL, *line_mass = NULL;
    iso_deflation_run part = {.spec = run->spec, .bound_tolerance = run->bound_tolerance};
    iso_status status = product_of(p->machine, k, term, 1U << a, NULL, 1, &line_stiffness, err);
    if (status == ISO_OK)
        status = product_of(p->machine, p->mass->blocks->kronecker, 0, 1U << a, NULL, 1, &line_mass, err);
    if (status == ISO_OK) status = iso_deflate_part(line_stiffness, line_mass, 1, name, &part, err);
    iso_operator_free(line_stiffness);
    iso_operator_free(line_mass);
    *f = (factor){.modes = part.outliers, .inner = 1, .outer = 1};
    for (int b = 0; b < ISO_MAX_DIM; b++)
        if (b != a) *(b < a ? &f->inner : &f->outer) *= k->size[b];
    run->iterations += part.iterations;
    if (status != ISO_OK) return status;
    return product_of(p->machine, k, term, ~(1U << a), f->modes.values, f->modes.count, &f->reduced, err);
}

static iso_status refuse_scope(const char *reason, iso_error *err)
{
    return iso_refuse(err, "/scope", "deflation by direction needs a separable problem, and %s; use the global scope",
                      reason);
}

static iso_status require_separable(const iso_model *model, const iso_pencil *p, iso_error *err)
{
    const iso_kronecker *k = p->stiffness->blocks->kronecker, *mass = p->mass->blocks->kronecker;
    if (!iso_operator_is_plain(p->mass))
        return refuse_scope("this patch is glued to itself or has a collapsed side", err);
    if (model->domains->space->weights) return refuse_scope("a rational basis is not treated as one", err);
    unsigned seen = 0;
    for (int t = 0; k && t < k->term_count; t++)
        seen |= k->direction[t] == ISO_MIXED_TERM ? ~0U : 1U << k->direction[t];
    if (!mass || mass->term_count != 1 || !k || k->term_count != model->dim || seen != (1U << model->dim) - 1)
        return refuse_scope("this map or these coefficients are no product of one function for each direction", err);
    return ISO_OK;
}

iso_status iso_deflate_by_direction(const iso_model *model, iso_pencil *p, iso_deflation_run *run, iso_error *err)
{
    iso_status status = require_separable(model, p, err);
    if (status != ISO_OK) return status;
    const int *size = p->mass->blocks->box.size;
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
    iso_operator *cropped = NULL;
    status = c->down && c->up ? iso_model_crop_stiffness(model, &cropped, err) : iso_no_memory(err, "a deflation");
    for (int t = 0; status == ISO_OK && t < model->dim; t++)
        status = deflate_direction(p, cropped->blocks->kronecker, t, run, &c->factors[t], err);
    iso_operator_free(cropped);
    if (status == ISO_OK) status = iso_bound_deflated(p, run, err);
    run->cutoff = run->lambda_max;
    return status;
}
