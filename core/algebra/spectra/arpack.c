/* ARPACK's implicitly restarted Lanczos method, by reverse communication. The operator is scaled to a size near 1,
 * because ARPACK's test of convergence passes tiny eigenvalues too early. */
#include "core/algebra/spectra/krylov.h"
#include "core/base/error.h"

#include <arpack/arpack.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_RESTARTS = 3000 };
enum { APPLY_FIRST = -1, APPLY = 1, INNER_PRODUCT = 2, FINISHED = 99 }; /* ARPACK's requests */
enum { REGULAR_INVERSE = 2, SHIFT_INVERT = 3 };                         /* and its modes */

typedef struct {
    a_int n, wanted, basis, work_size, parameters[11], pointers[14];
    double tolerance;
    double *residual, *vectors, *exchange, *work, *spare;
} arpack_run;

/* Where products with P are dear, the iteration runs on the momenta P u, in the inner product of P^-1. */
static bool uses_momenta(const iso_krylov *k)
{
    return k->pencil->mass->implicit && !k->inverse;
}

static void serve(iso_krylov *k, arpack_run *a, a_int request, double size)
{
    double *x = a->exchange + a->pointers[0] - 1, *y = a->exchange + a->pointers[1] - 1;
    if (request == INNER_PRODUCT) {
        (uses_momenta(k) ? iso_pencil_solve : iso_pencil_mass)(k->pencil, x, y);
    } else if (uses_momenta(k)) {
        iso_pencil_solve(k->pencil, x, a->spare);
        iso_krylov_apply(k, a->spare, y);
        iso_scale(a->n, 1 / size, y);
        iso_pencil_solve(k->pencil, y, x);
    } else if (k->inverse) {
        if (request == APPLY_FIRST) iso_pencil_mass(k->pencil, x, a->spare);
        iso_krylov_apply(k, request == APPLY_FIRST ? a->spare : a->exchange + a->pointers[2] - 1, y);
        iso_scale(a->n, 1 / size, y);
    } else {
        iso_krylov_apply(k, x, a->spare);
        iso_scale(a->n, 1 / size, a->spare);
        iso_pencil_solve(k->pencil, a->spare, y);
        memcpy(x, a->spare, a->n * sizeof *x); /* this mode wants K x back in place of x */
    }
}

/* Once the operator's range is used up, ARPACK can divide by a residual that has vanished. Were it to go on, LAPACK
 * would print a complaint. */
static bool has_broken_down(const arpack_run *a)
{
    return !isfinite(a->exchange[a->pointers[0] - 1]);
}

static iso_status iterate(iso_krylov *k, arpack_run *a, double size, iso_error *err)
{
    const bool direct = k->inverse || uses_momenta(k);
    iso_krylov_start(k, direct ? a->residual : a->spare);
    if (!direct) iso_pencil_solve(k->pencil, a->spare, a->residual);
    a->parameters[0] = 1; /* exact shifts */
    a->parameters[2] = MOST_RESTARTS;
    a->parameters[6] = k->inverse ? SHIFT_INVERT : REGULAR_INVERSE;
    a_int request = 0, info = 1; /* start from `residual` */
    for (;;) {
        dsaupd_c(&request, "G", a->n, "LA", a->wanted, a->tolerance, a->residual, a->basis, a->vectors, a->n,
                 a->parameters, a->pointers, a->exchange, a->work, a->work_size, &info);
        if (request == FINISHED || k->pencil->failed || (k->budget && k->pencil->iterations > k->budget)) break;
        if (has_broken_down(a)) break;
        serve(k, a, request, size);
    }
    if (k->pencil->failed) return iso_pencil_status(k->pencil, err);
    if (request == FINISHED && info >= 0 && a->parameters[4] > 0) return ISO_OK;
    return iso_fail(err, ISO_ENUMERIC, "", "none of %d eigenvalues has converged (ARPACK's code is %d)", a->wanted,
                    info);
}

/* The eigenvectors overwrite the basis. Under shift-invert ARPACK returns the reciprocals of the operator's values. */
static iso_status extract(const iso_krylov *k, arpack_run *a, double size, double *values, int *count, iso_error *err)
{
    a_int *selected = calloc(a->basis, sizeof *selected), info = 0;
    if (!selected) return iso_no_memory(err, "ARPACK");
    dseupd_c(true, "A", selected, values, a->vectors, a->n, 0, "G", a->n, "LA", a->wanted, a->tolerance, a->residual,
             a->basis, a->vectors, a->n, a->parameters, a->pointers, a->exchange, a->work, a->work_size, &info);
    free(selected);
    if (info) return iso_fail(err, ISO_ENUMERIC, "", "ARPACK gives no eigenvectors (its code is %d)", info);
    *count = iso_min(a->parameters[4], a->wanted);
    for (int j = 0; j < *count; j++)
        values[j] = k->inverse ? size / values[j] : size * values[j];
    for (size_t j = 0; uses_momenta(k) && j < (size_t)*count; j++)
        iso_pencil_solve(k->pencil, memcpy(a->spare, a->vectors + j * a->n, a->n * sizeof *a->spare),
                         a->vectors + j * a->n);
    return ISO_OK;
}

iso_status iso_arpack(iso_krylov *k, int wanted, int basis, double tolerance, double size, double **values,
                      double **vectors, int *count, iso_error *err)
{
    const size_t n = k->pencil->n;
    arpack_run a = {
        .n = (a_int)n, .wanted = wanted, .basis = basis, .work_size = basis * (basis + 8), .tolerance = tolerance};
    a.residual = iso_doubles(n);
    a.spare = iso_doubles(n);
    a.exchange = iso_doubles(3 * n);
    a.work = iso_doubles(a.work_size);
    *vectors = a.vectors = iso_doubles(n * basis);
    *values = iso_doubles(basis);
    *count = 0;
    iso_status status = a.residual && a.spare && a.exchange && a.work && a.vectors && *values
                            ? iterate(k, &a, size, err)
                            : iso_no_memory(err, "a Lanczos basis");
    if (status == ISO_OK) status = extract(k, &a, size, *values, count, err);
    free(a.residual);
    free(a.spare);
    free(a.exchange);
    free(a.work);
    return status;
}
