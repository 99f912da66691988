/* Whole spectra by LAPACK, on the pencil scaled by the diagonal of P.
 *
 * (K, P) gives every eigenvalue to round-off of the largest, which cut cells can make 1e20 times the lowest. The
 * inverse pencil (P, K + shift P) is accurate at the other end, so a wide spectrum is put together from both. */
#include "core/algebra/spectra/eigen.h"
#include "core/base/error.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { ALWAYS_DENSE = 80, TWO_STAGE = 600, LARGEST_FALLBACK = 4000 };
static const double WIDE = 1e4; /* the largest eigenvalue over a typical one */

typedef struct {
    iso_pencil *pencil;
    size_t n;
    double *a, *b; /* overwritten by LAPACK */
    double *scale;
} dense_pencil;

static void fill(dense_pencil *d, double *stiffness, double *mass, double shift, double *unit)
{
    for (size_t j = 0; j < d->n; j++) {
        double *k = stiffness + j * d->n, *m = mass + j * d->n;
        unit[j] = d->scale[j];
        iso_pencil_stiffness(d->pencil, unit, k);
        iso_pencil_mass(d->pencil, unit, m);
        unit[j] = 0;
        for (size_t i = 0; i < d->n; i++) {
            m[i] *= d->scale[i];
            k[i] = k[i] * d->scale[i] + shift * m[i];
        }
    }
}

/* Solves (K, P), or for a positive shift the inverse pencil. The eigenvectors replace d->a. */
static iso_status solve(dense_pencil *d, double shift, bool vectors, double *values, iso_error *err)
{
    const int n = (int)d->n;
    memset(values, 0, n * sizeof *values);
    fill(d, shift > 0 ? d->b : d->a, shift > 0 ? d->a : d->b, shift, values);
    const int info = vectors         ? LAPACKE_dsygvd(LAPACK_COL_MAJOR, 1, 'V', 'L', n, d->a, n, d->b, n, values)
                     : n < TWO_STAGE ? LAPACKE_dsygv(LAPACK_COL_MAJOR, 1, 'N', 'L', n, d->a, n, d->b, n, values)
                                     : LAPACKE_dsygv_2stage(LAPACK_COL_MAJOR, 1, 'N', 'L', n, d->a, n, d->b, n, values);
    if (info == LAPACK_WORK_MEMORY_ERROR) return iso_no_memory(err, "a dense eigenvalue problem");
    if (info > n) return iso_indefinite(err);
    return info ? iso_fail(err, ISO_ENUMERIC, "", "LAPACK finds no eigenvalues (its code is %d)", info) : ISO_OK;
}

/* How many to take from the inverse pencil: up to a gap at or above the geometric middle, where both are as good. */
static size_t count_low(const double *inverse, size_t n, double shift, double largest)
{
    const double middle = 1 / sqrt(shift * largest);
    size_t low = 0;
    while (low < n && (inverse[n - 1 - low] > middle || (low > 0 && inverse[n - 1 - low] > 0.999 * inverse[n - low])))
        low++;
    return low;
}

static iso_status mend_low_end(dense_pencil *d, double *values, double *vectors, iso_error *err)
{
    const size_t n = d->n;
    const double shift = d->pencil->typical;
    double *inverse = iso_doubles(n);
    const iso_status status =
        inverse ? solve(d, shift, vectors != NULL, inverse, err) : iso_no_memory(err, "a spectrum");
    const size_t low = status == ISO_OK ? count_low(inverse, n, shift, values[n - 1]) : 0;
    for (size_t k = 0; k < low; k++) {
        const double theta = inverse[n - 1 - k];
        values[k] = 1 / theta - shift;
        for (size_t i = 0; vectors && i < n; i++)
            vectors[k * n + i] = d->a[(n - 1 - k) * n + i] / sqrt(theta);
    }
    free(inverse);
    return status;
}

iso_status iso_eigen_dense(iso_pencil *p, double *values, double **vectors, iso_error *err)
{
    const size_t n = p->n;
    double *kept = NULL;
    if (vectors) *vectors = NULL;
    iso_status status = iso_machine_afford(p->machine, iso_dense_memory((double)n, vectors),
                                           "so large a part of the spectrum", "", err);
    if (status != ISO_OK) return status;
    dense_pencil d = {p, n, iso_doubles(n * n), iso_doubles(n * n), iso_doubles(n)};
    if (!d.a || !d.b || !d.scale || (vectors && !(kept = iso_doubles(n * n)))) {
        status = iso_no_memory(err, "a dense eigenvalue problem");
        goto done;
    }
    for (size_t i = 0; i < n; i++)
        d.scale[i] = 1 / sqrt(p->mass_diagonal[i]);
    status = solve(&d, 0, vectors != NULL, values, err);
    if (status != ISO_OK) goto done;
    if (kept) memcpy(kept, d.a, n * n * sizeof *kept);
    const bool wide = values[n - 1] > WIDE * p->typical;
    if (wide) status = mend_low_end(&d, values, kept, err);
    if (status != ISO_OK) goto done;

    /* K is semidefinite, so the most negative value shows how large the round-off of the rigid modes is. */
    const double noise =
        fmax(fmax(16 * DBL_EPSILON * (wide ? 16 * p->typical : values[n - 1]), iso_rigid_share(p) * p->typical),
             fmin(-4 * values[0], 16 * DBL_EPSILON * values[n - 1]));
    for (size_t k = 0; k < n; k++) {
        if (values[k] < noise) values[k] = 0;
        for (size_t i = 0; kept && i < n; i++)
            kept[k * n + i] *= d.scale[i];
    }
    if (vectors) *vectors = kept;
    kept = NULL;
done:
    free(kept);
    free(d.a);
    free(d.b);
    free(d.scale);
    return status;
}

bool iso_eigen_size_is_small(double n, double count)
{
    return n <= ALWAYS_DENSE || n < 3 * count + 50;
}

bool iso_eigen_is_small(const iso_pencil *p, int count)
{
    return iso_eigen_size_is_small((double)p->n, count);
}

bool iso_eigen_falls_back(const iso_pencil *p, iso_status status)
{
    return status == ISO_ENUMERIC && !p->failed && p->n <= LARGEST_FALLBACK;
}

iso_status iso_eigen_dense_modes(iso_pencil *p, int count, bool highest, iso_modes *modes, iso_error *err)
{
    double *values = iso_doubles(p->n), *vectors = NULL;
    modes->count = 0;
    iso_status status = values ? iso_modes_reserve(modes, count, err) : iso_no_memory(err, "a spectrum");
    if (status == ISO_OK) status = iso_eigen_dense(p, values, &vectors, err);
    if (status != ISO_OK) goto done;
    for (; modes->count < count; modes->count++) {
        const size_t k = highest ? p->n - 1 - modes->count : (size_t)modes->count, at = modes->count * modes->pitch;
        modes->values[modes->count] = values[k];
        memcpy(modes->u + at, vectors + k * p->n, p->n * sizeof *vectors);
        iso_pencil_mass(p, modes->u + at, modes->v + at);
    }
done:
    free(values);
    free(vectors);
    return status;
}

bool iso_eigen_projected(int size, int count, double *stiffness, double *mass, double *values)
{
    if (LAPACKE_dsygvd(LAPACK_COL_MAJOR, 1, 'V', 'L', size, mass, size, stiffness, size, values)) return false;
    for (int k = 0; k < count; k++) {
        double *z = memcpy(stiffness + (size_t)k * size, mass + (size_t)(size - 1 - k) * size, size * sizeof *z);
        values[k] = 1 / iso_dot(size, z, z); /* z'Kz is 1 */
        iso_scale(size, sqrt(values[k]), z);
    }
    return true;
}
