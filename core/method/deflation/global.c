#include "core/base/expression.h"
#include "core/method/deflation/deflation.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Subtracting an outlier leaves its round-off behind. Beyond this multiple of the cutoff that is too much, and the
 * stiffness is split instead: Q'KQ + V cutoff V', with Q = I - UV'. For exact eigenvectors it is the same matrix, but
 * errors enter it squared. A scaled mass then shows only in the loads, whose share in each outlier shrinks by 1 + g. */
static const double LARGEST_SUBTRACTED = 1e5;
static const double TIGHTEST = 1e-13;

typedef struct {
    iso_correction base;
    const iso_modes *modes;
    double *f, *g, *inverse; /* the last is -g / (1 + g), of the Woodbury formula */
    double *work;            /* for the split form, whose f is the cutoff */
} global_correction;

static void perturbed_stiffness(iso_correction *self, iso_operator *k, const double *x, double *y)
{
    const global_correction *c = (global_correction *)self;
    iso_operator_apply(k, x, y);
    iso_modes_update(c->modes, c->modes->v, c->f, c->modes->v, x, y);
}

static void split_stiffness(iso_correction *self, iso_operator *k, const double *x, double *y)
{
    const global_correction *c = (global_correction *)self;
    iso_modes_remove(c->modes, memcpy(c->work, x, k->n * sizeof *x));
    iso_operator_apply(k, c->work, y);
    iso_modes_remove_dual(c->modes, y);
    iso_modes_update(c->modes, c->modes->v, c->f, c->modes->v, x, y);
}

static void add_mass(iso_correction *self, const double *x, double *y)
{
    const global_correction *c = (global_correction *)self;
    iso_modes_update(c->modes, c->modes->v, c->g, c->modes->v, x, y);
}

static void add_inverse(iso_correction *self, const double *b, double *x)
{
    const global_correction *c = (global_correction *)self;
    iso_modes_update(c->modes, c->modes->u, c->inverse, c->modes->u, b, x);
}

static void filter_load(iso_correction *self, double *f)
{
    const global_correction *c = (global_correction *)self;
    iso_modes_update(c->modes, c->modes->v, c->inverse, c->modes->u, f, f);
}

static void release(iso_correction *self)
{
    global_correction *c = (global_correction *)self;
    free(c->f);
    free(c->work);
    free(c);
}

static iso_status set_scaling(global_correction *c, const iso_deflation_run *run, iso_error *err)
{
    const iso_target target = run->spec.target;
    iso_expression *g = NULL;
    iso_status status =
        target == ISO_TARGET_GENERAL ? iso_expression_create(run->spec.g, "lambda cutoff", &g, err) : ISO_OK;
    if (status != ISO_OK) goto done;
    for (int k = 0; k < c->modes->count; k++) {
        const double lambda = c->modes->values[k];
        c->g[k] = g                           ? iso_expression_value(g, (double[]){lambda, run->cutoff})
                  : target == ISO_TARGET_MASS ? lambda / run->cutoff - 1
                                              : 0;
        c->f[k] = c->work ? run->cutoff : run->cutoff * (1 + c->g[k]) - lambda;
        c->inverse[k] = -c->g[k] / (1 + c->g[k]);
        if (!(c->g[k] > -1 && isfinite(c->g[k]))) {
            status = iso_refuse(err, "",
                                "g is %.6g at lambda = %.6g and cutoff = %.6g; it must be above -1, or the mass "
                                "is not positive definite",
                                c->g[k], lambda, run->cutoff);
            goto done;
        }
    }
done:
    iso_expression_free(g);
    return status == ISO_OK ? ISO_OK : iso_within(err, status, "/target/g");
}

static iso_status install(iso_pencil *p, const iso_deflation_run *run, bool split, iso_error *err)
{
    const int rank = run->outliers.count;
    global_correction *c = calloc(1, sizeof *c);
    if (!c) return iso_no_memory(err, "a deflation");
    *c = (global_correction){.base = {.release = release},
                             .modes = &run->outliers,
                             .f = iso_doubles(3 * (size_t)rank),
                             .work = split ? iso_doubles(p->n) : NULL};
    iso_pencil_correct(p, &c->base);
    if (!c->f || (split && !c->work)) return iso_no_memory(err, "a deflation");
    c->g = c->f + rank;
    c->inverse = c->g + rank;

    const bool scales_mass = run->spec.target != ISO_TARGET_STIFFNESS,
               scales_stiffness = run->spec.target != ISO_TARGET_MASS;
    if (split) {
        c->base.stiffness = split_stiffness;
        c->base.filter_load = scales_mass ? filter_load : NULL;
        c->base.keeps_low_modes = true;
    } else {
        c->base.stiffness = scales_stiffness ? perturbed_stiffness : NULL;
        c->base.add_mass = scales_mass ? add_mass : NULL;
        c->base.add_inverse = scales_mass ? add_inverse : NULL;
    }
    c->base.cost = (split ? 3 : scales_mass + scales_stiffness) * iso_modes_cost(p->n, rank);
    return set_scaling(c, run, err);
}

iso_status iso_require_rank(int rank, size_t n, const char *name, iso_error *err)
{
    if ((size_t)rank < n) return ISO_OK;
    return iso_refuse(
        err, "/rank",
        "rank %d is impossible: %s has %zu unknowns, so the largest possible rank is %zu, less one for each rigid mode",
        rank, name, n, n - 1);
}

double iso_deflated_tolerance(const iso_deflation_run *run)
{
    return fmax(run->spec.tolerance / 4, run->bound_tolerance);
}

iso_status iso_bound_deflated(iso_pencil *p, iso_deflation_run *run, iso_error *err)
{
    return iso_eigen_bound(p, iso_deflated_tolerance(run), &run->lambda_max, err);
}

/* Finds the outliers, and the cutoff below them. */
static iso_status find_outliers(iso_pencil *p, iso_deflation_run *run, double tolerance, const char *name,
                                iso_error *err)
{
    const int rank = run->spec.rank;
    iso_modes *modes = &run->outliers;
    const long before = p->iterations;
    iso_status status = iso_require_rank(rank, p->n, name, err);
    if (status == ISO_OK && (!modes->values || modes->count <= rank))
        status = iso_eigen_highest(p, rank + 1, tolerance, true, modes, err);
    run->iterations += p->iterations - before;
    if (status == ISO_EINPUT && !*err->pointer) return iso_within(err, status, "/rank");
    if (status != ISO_OK) return status;
    int moving = rank + 1;
    while (moving > 0 && !(modes->values[moving - 1] > 1e-12 * p->typical))
        moving--;
    if (moving <= rank)
        return iso_refuse(err, "/rank",
                          "rank %d would put the cutoff at a rigid mode of %s; the largest possible rank is %d", rank,
                          name, iso_max(moving - 1, 0));
    run->cutoff = modes->values[rank];
    modes->count = rank;
    return ISO_OK;
}

/* Loose eigenvectors leave a part of a tall outlier behind, so they are tightened until the deflated pencil itself
 * shows that none is left. */
static iso_status deflate(iso_pencil *p, iso_deflation_run *run, const char *name, bool may_split, iso_error *err)
{
    const double allowed = fmax(run->spec.tolerance, run->bound_tolerance);
    for (double tolerance = run->spec.tolerance;; tolerance = fmax(tolerance * 1e-3, TIGHTEST)) {
        iso_pencil_correct(p, NULL);
        iso_status status = find_outliers(p, run, tolerance, name, err);
        if (status != ISO_OK) return status;
        const bool last = tolerance <= TIGHTEST, tall = run->outliers.values[0] > LARGEST_SUBTRACTED * run->cutoff;
        status = install(p, run, may_split && (tall || last), err);
        if (status == ISO_OK) status = iso_bound_deflated(p, run, err);
        if (status != ISO_OK || last || run->lambda_max <= run->cutoff * (1 + 1.25 * allowed)) return status;
        run->outliers.count = 0;
    }
}

iso_status iso_deflate_globally(iso_pencil *p, iso_deflation_run *run, iso_error *err)
{
    return deflate(p, run, "the model", true, err);
}

iso_status iso_deflate_part(iso_operator *stiffness, iso_operator *mass, int dim, const char *name,
                            iso_deflation_run *part, iso_error *err)
{
    iso_pencil p;
    part->spec.target = ISO_TARGET_STIFFNESS;
    part->outliers = (iso_modes){.machine = stiffness->machine, .n = stiffness->n};
    iso_status status = iso_pencil_init(&p, stiffness, mass, dim, err);
    if (status == ISO_OK) status = iso_pencil_factorise(&p, 200 + 4.0 * part->spec.rank, err);
    if (status == ISO_OK) status = deflate(&p, part, name, false, err);
    if (status == ISO_OK && part->outliers.values[0] > 1e10 * part->cutoff)
        status = iso_refuse(err, "/scope",
                            "the outliers of %s are %.1e times its cutoff, too tall to subtract in double "
                            "precision; use the global scope",
                            name, part->outliers.values[0] / part->cutoff);
    iso_pencil_release(&p);
    if (status != ISO_OK) return status;
    for (int k = 0; k < part->outliers.count; k++)
        part->outliers.values[k] = part->cutoff - part->outliers.values[k];
    return status;
}

iso_status iso_deflated_modes(iso_pencil *p, const iso_deflation_run *run, iso_modes *out, iso_error *err)
{
    const iso_modes *from = &run->outliers;
    const iso_status status = iso_modes_reserve(out, from->count, err);
    if (status != ISO_OK) return status;
    for (; out->count < from->count; out->count++) {
        const size_t at = out->count * out->pitch;
        iso_pencil_mass(p, memcpy(out->u + at, from->u + at, p->n * sizeof(double)), out->v + at);
        const double norm = sqrt(iso_dot(p->n, out->u + at, out->v + at));
        iso_scale(p->n, 1 / norm, out->u + at);
        iso_scale(p->n, 1 / norm, out->v + at);
        out->values[out->count] = run->cutoff;
    }
    return status;
}
