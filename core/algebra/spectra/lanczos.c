/* The largest eigenvalue by the three-term recurrence alone. Lost orthogonality only repeats converged values, so none
 * is restored. The recurrence runs on one side of the inner product, and the other side is always computed from it:
 * carrying both would let them drift apart. */
#include "core/algebra/spectra/krylov.h"
#include "core/base/error.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

enum { MOST_ITERATIONS = 1 << 20 };

typedef struct {
    int count, capacity;
    double *diagonal, *beside;
} tridiagonal;

static bool append(tridiagonal *t, double alpha, double beta)
{
    if (t->count == t->capacity) {
        t->capacity = 2 * t->capacity + 64;
        double *diagonal = realloc(t->diagonal, t->capacity * sizeof *diagonal);
        if (diagonal) t->diagonal = diagonal;
        double *beside = realloc(t->beside, t->capacity * sizeof *beside);
        if (beside) t->beside = beside;
        if (!diagonal || !beside) return false;
    }
    t->diagonal[t->count] = alpha;
    t->beside[t->count++] = beta;
    return true;
}

/* The residual of a Ritz pair is the last coupling times the last entry of its vector. */
static iso_status top_ritz(const tridiagonal *t, iso_ritz *out, iso_error *err)
{
    const size_t m = t->count;
    double *work = calloc(4 * m, sizeof *work);
    lapack_int *failed = calloc(m, sizeof *failed), found = 0;
    iso_status status = work && failed ? ISO_OK : iso_no_memory(err, "Lanczos");
    if (status == ISO_OK) {
        double *diagonal = work, *beside = work + m, *value = work + 2 * m, *vector = work + 3 * m;
        for (size_t i = 0; i < m; i++) {
            diagonal[i] = t->diagonal[i];
            beside[i] = t->beside[i];
        }
        const int info = LAPACKE_dstevx(LAPACK_COL_MAJOR, 'V', 'I', t->count, diagonal, beside, 0, 0, t->count,
                                        t->count, 0, &found, value, vector, t->count, failed);
        if (info < 0 || found != 1) status = iso_fail(err, ISO_ENUMERIC, "", "Lanczos met a number that is not finite");
        *out = (iso_ritz){*value, t->beside[m - 1] * (info ? 1 : fabs(vector[m - 1])), false};
    }
    free(work);
    free(failed);
    return status;
}

/* An eigenvalue above the threshold would add its distance, times its share of the Ritz vector, to the residual. That
 * share only grows from the random start, so a residual this small a part of the distance rules it out. */
static bool is_settled(iso_ritz now, double before, double tolerance, double threshold)
{
    if (now.residual <= tolerance * fabs(now.value)) return true;
    if (threshold > 0 && (now.value > threshold || now.residual <= 1e-3 * (threshold - now.value))) return true;
    /* Below this, copies of the converged value keep the residual from falling further. */
    return now.residual <= 1e-8 * now.value && now.value - before <= 8 * DBL_EPSILON * now.value;
}

/* v = P^-1 r, or P r under shift-invert. Returns sqrt(r'v). */
static double pair_up(iso_krylov *k, const double *r, double *v)
{
    (k->inverse ? iso_pencil_mass : iso_pencil_solve)(k->pencil, r, v);
    return sqrt(fmax(iso_dot(k->pencil->n, r, v), 0));
}

typedef struct {
    size_t n;
    int parts;
    double *next;
    const double *r, *previous;
    double of_next, of_r, of_previous;
} recurrence;

static void recur(void *context, int part)
{
    const recurrence c = *(recurrence *)context;
    const size_t end = iso_part_start(c.n, c.parts, part + 1);
#pragma omp simd
    for (size_t i = iso_part_start(c.n, c.parts, part); i < end; i++)
        c.next[i] = c.of_next * c.next[i] + c.of_r * c.r[i] + c.of_previous * c.previous[i];
}

/* The vectors are left unscaled: r has the norm beta, and `previous` the beta before. */
static iso_status iterate(iso_krylov *k, double *memory, tridiagonal *t, double tolerance, double threshold,
                          iso_ritz *out, iso_error *err)
{
    const size_t n = k->pencil->n, pitch = iso_round_up(n, ISO_LANES);
    double *r = memory, *previous = r + pitch, *next = previous + pitch, *v = next + pitch;
    iso_krylov_start(k, r);
    double beta = pair_up(k, r, v), earlier = 1, largest = 0, before = 0;
    for (int check = tolerance < 0.1 ? 12 : 4;
         t->count < MOST_ITERATIONS && !(k->budget && k->pencil->iterations > k->budget);) {
        iso_krylov_apply(k, v, next);
        const double alpha = iso_dot(n, v, next) / beta / beta;
        recurrence c = {
            n, iso_vector_parts(k->pencil->machine, n), next, r, previous, 1 / beta, -alpha / beta, -beta / earlier};
        iso_pass(k->pencil->machine, c.parts, recur, &c);
        double *spare = previous;
        previous = r;
        r = next;
        next = spare;
        earlier = beta;
        beta = pair_up(k, r, v);
        if (k->pencil->failed) return iso_pencil_status(k->pencil, err);
        if (!append(t, alpha, beta)) return iso_no_memory(err, "Lanczos");
        largest = fmax(largest, fabs(alpha));
        const bool exhausted = !(beta > 1e-13 * largest);
        if (t->count < check && t->count != k->turns && !exhausted) continue;
        const iso_status status = top_ritz(t, out, err);
        if (status != ISO_OK || exhausted || is_settled(*out, before, tolerance, threshold)) return status;
        out->cut_short = t->count == k->turns;
        if (out->cut_short) return ISO_OK;
        before = out->value;
        check = t->count + iso_max(4, t->count / 8);
    }
    return iso_fail(err, ISO_ENUMERIC, "", "the largest eigenvalue has not converged in %d iterations", t->count);
}

iso_status iso_lanczos(iso_krylov *k, double tolerance, double threshold, iso_ritz *out, iso_error *err)
{
    tridiagonal t = {0};
    double *memory = iso_doubles(4 * iso_round_up(k->pencil->n, ISO_LANES));
    const iso_status status =
        memory ? iterate(k, memory, &t, tolerance, threshold, out, err) : iso_no_memory(err, "Lanczos");
    free(memory);
    free(t.diagonal);
    free(t.beside);
    return status;
}
