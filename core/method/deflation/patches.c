/* Deflation of each patch's stiffness on its own free unknowns. The sum of the deflated patches lies below K, and its
 * largest eigenvalue below the largest cutoff. The low modes move a little. */
#include "core/method/deflation/deflation.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    int *unknown; /* the model's, for each of the patch's */
    iso_modes modes;
} piece;

typedef struct {
    iso_correction base;
    double *in, *out;
    size_t count;
    piece pieces[];
} patch_correction;

static void stiffness(iso_correction *self, iso_operator *k, const double *x, double *y)
{
    const patch_correction *c = (patch_correction *)self;
    iso_operator_apply(k, x, y);
    for (const piece *p = c->pieces; p < c->pieces + c->count; p++) {
        for (size_t i = 0; i < p->modes.n; i++) {
            c->in[i] = x[p->unknown[i]];
            c->out[i] = y[p->unknown[i]];
        }
        iso_modes_update(&p->modes, p->modes.v, p->modes.values, p->modes.v, c->in, c->out);
        for (size_t i = 0; i < p->modes.n; i++)
            y[p->unknown[i]] = c->out[i];
    }
}

static void release(iso_correction *self)
{
    patch_correction *c = (patch_correction *)self;
    for (piece *p = c->pieces; p < c->pieces + c->count; p++) {
        free(p->unknown);
        iso_modes_release(&p->modes);
    }
    free(c->in);
    free(c->out);
    free(c);
}

/* Lists the k-th patch's free unknowns once each, and sets number[u] to the place of u. Entries of `number` that other
 * patches left are told apart by looking them up. */
static size_t list_unknowns(const iso_model *model, size_t k, int *patch, int *number, int *listed)
{
    size_t functions, count = 0;
    const int *unknown = model->kind->patches->unknowns(model, k, patch, &functions);
    for (size_t i = 0; i < functions; i++) {
        const int u = unknown[i];
        if (!iso_operator_owns(model->stiffness, u) || ((size_t)number[u] < count && listed[number[u]] == u)) continue;
        number[u] = (int)count;
        listed[count++] = u;
    }
    return count;
}

/* `number` is work space for twice the unknowns. */
static iso_status deflate_patch(const iso_model *model, const iso_pencil *p, size_t index, int *number,
                                iso_deflation_run *run, piece *out, iso_error *err)
{
    int patch;
    const size_t n = list_unknowns(model, index, &patch, number, number + p->n);
    if (n == 0) return ISO_OK;
    if (!(out->unknown = malloc(n * sizeof *out->unknown))) return iso_no_memory(err, "a deflation");
    memcpy(out->unknown, number + p->n, n * sizeof *out->unknown);

    char name[32];
    snprintf(name, sizeof name, "patch %d", patch);
    iso_operator *k = NULL, *mass = NULL;
    iso_deflation_run part = {.spec = run->spec, .bound_tolerance = run->bound_tolerance};
    iso_status status = model->kind->patches->restrict_to(p->stiffness, patch, number, n, &k, err);
    if (status == ISO_OK) status = model->kind->patches->restrict_to(p->mass, patch, number, n, &mass, err);
    if (status == ISO_OK) status = iso_deflate_part(k, mass, p->dim, name, &part, err);
    out->modes = part.outliers;
    run->cutoff = fmax(run->cutoff, part.cutoff);
    run->lambda_max = fmax(run->lambda_max, part.lambda_max);
    run->iterations += part.iterations;
    iso_operator_free(k);
    iso_operator_free(mass);
    return status;
}

/* Names the smallest patch, so that the largest possible rank holds for all. */
static iso_status require_rank(const iso_model *model, int rank, int *number, iso_error *err)
{
    size_t smallest = model->dofs + 1;
    char name[32] = "";
    for (size_t k = 0; k < model->kind->patches->count(model); k++) {
        int patch;
        const size_t n = list_unknowns(model, k, &patch, number, number + model->dofs);
        if (n == 0 || n >= smallest) continue;
        smallest = n;
        snprintf(name, sizeof name, "patch %d", patch);
    }
    return iso_require_rank(rank, smallest, name, err);
}

iso_status iso_deflate_by_patch(const iso_model *model, iso_pencil *p, iso_deflation_run *run, iso_error *err)
{
    const size_t count = model->kind->patches->count(model);
    patch_correction *c = calloc(1, sizeof *c + count * sizeof *c->pieces);
    if (!c) return iso_no_memory(err, "a deflation");
    c->base = (iso_correction){.stiffness = stiffness, .release = release};
    c->in = iso_doubles(p->n);
    c->out = iso_doubles(p->n);
    iso_pencil_correct(p, &c->base);
    int *number = calloc(2 * p->n, sizeof *number);
    iso_status status = c->in && c->out && number ? require_rank(model, run->spec.rank, number, err)
                                                  : iso_no_memory(err, "a deflation");
    if (status != ISO_OK) goto done;
    run->lambda_max = 0;
    for (size_t k = 0; k < count; k++) {
        piece *next = &c->pieces[c->count++];
        if ((status = deflate_patch(model, p, k, number, run, next, err)) != ISO_OK) goto done;
        c->base.cost += iso_modes_cost(next->modes.n, run->spec.rank + 8);
    }
    status = iso_eigen_bound_under(p, run->lambda_max, iso_deflated_tolerance(run), &run->lambda_max, err);
done:
    free(number);
    return status;
}
