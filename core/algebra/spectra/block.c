/* Knyazev's locally optimal block preconditioned conjugate gradients (doi:10.1137/S1064827500366124). Each turn takes
 * the Ritz pairs on a basis of three parts: the pairs X so far, the moves that led to them, and their preconditioned
 * residuals W. The basis is kept orthonormal in P, as Hetmaniuk and Lehoucq advise (doi:10.1016/j.jcp.2006.02.007), so
 * that it stays sound as the residuals vanish. Only W is ever multiplied by K and P; the rest follows by combination.
 */
#include "core/algebra/spectra/block.h"

#include "core/algebra/spectra/columns.h"
#include "core/algebra/spectra/eigen.h"
#include "core/base/random.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_TURNS = 400 };
/* r' K^-1 r is the error of a Ritz value, times its relative gap to the values that the block lacks. */
static const double USUAL_GAP = 0.1;
/* A guard may hide a lower mode by this share of its norm. */
static const double HIDDEN = 0.2;
/* A new direction must keep this share of its squared norm when the others are taken out of it. */
static const double INDEPENDENT = 1e-10;

typedef struct {
    iso_pencil *pencil;
    iso_solver *inverse;
    iso_columns columns;
    int count, width, kept; /* the wanted pairs, those of X, and with them the moves */
    double tolerance;
    bool guarded; /* the first guard must show that no mode is missing */
    uint64_t seed;
    double *s, *ks, *ps; /* the basis S, K S and P S */
    double *ritz;        /* S'KS, with columns 3 width apart */
    double *values, *errors, *floors;
    int *active;
    double *small[3]; /* work space of (3 width)^2 numbers each */
} iteration;

int iso_block_width(int count)
{
    return count + iso_max(2, count / 5);
}

static double *column(const iteration *it, double *vectors, int k)
{
    return vectors + k * it->columns.pitch;
}

static double *ritz_at(const iteration *it, int i, int j)
{
    return it->ritz + i + (size_t)j * 3 * it->width;
}

/* Takes the kept vectors out of the `added` that follow them, and out of their products with P if those are there. */
static void remove_kept(iteration *it, int added, bool paired)
{
    double *w = column(it, it->s, it->kept), *shares = it->small[0];
    iso_columns_gram(&it->columns, it->ps, it->kept, w, added, shares);
    iso_columns_subtract(&it->columns, it->s, it->kept, shares, w, added);
    if (paired) iso_columns_subtract(&it->columns, it->ps, it->kept, shares, column(it, it->ps, it->kept), added);
}

/* Makes them orthonormal by the eigenvectors of their scaled Gram matrix, and drops what is dependent. Returns the
 * least share that a direction kept; its inverse is how much their round-off has grown. */
static double normalise(iteration *it, int *added)
{
    const int n = *added;
    double *w = column(it, it->s, it->kept), *pw = column(it, it->ps, it->kept);
    double *gram = it->small[0], *scale = it->small[1], *shares = it->small[2];
    iso_columns_gram(&it->columns, w, n, pw, n, gram);
    for (int k = 0; k < n; k++)
        scale[k] = gram[k * n + k] > 0 ? 1 / sqrt(gram[k * n + k]) : 0;
    for (int k = 0; k < n * n; k++)
        gram[k] *= scale[k / n] * scale[k % n];
    int first = n && LAPACKE_dsyev(LAPACK_COL_MAJOR, 'V', 'L', n, gram, n, shares) == 0 ? 0 : n;
    while (first < n && !(shares[first] > INDEPENDENT * shares[n - 1]))
        first++;
    for (int k = first * n; k < n * n; k++)
        gram[k] *= scale[k % n] / sqrt(shares[k / n]);
    *added = n - first;
    iso_columns_transform(&it->columns, w, n, gram + (size_t)first * n, *added);
    iso_columns_transform(&it->columns, pw, n, gram + (size_t)first * n, *added);
    return first < n ? shares[first] : 1;
}

/* Joins the `added` vectors after the kept ones to the basis, and returns how many of them are independent. */
static int extend(iteration *it, int added, bool exactly)
{
    static const double SOUND = 1e-3;
    double *w = column(it, it->s, it->kept), *pw = column(it, it->ps, it->kept), *kw = column(it, it->ks, it->kept);
    const size_t pitch = it->columns.pitch;
    remove_kept(it, added, false);
    iso_pencil_masses(it->pencil, added, exactly, w, pw, pitch);
    remove_kept(it, added, true);
    if (normalise(it, &added) < SOUND) { /* the products with P have lost as many digits */
        iso_pencil_masses(it->pencil, added, false, w, pw, pitch);
        remove_kept(it, added, true);
        normalise(it, &added);
    }
    iso_pencil_stiffnesses(it->pencil, added, w, kw, pitch);
    const int size = it->kept + added;
    iso_columns_gram(&it->columns, it->s, size, kw, added, it->small[0]);
    for (int j = 0; j < added; j++)
        for (int i = 0; i < size; i++)
            *ritz_at(it, i, it->kept + j) = *ritz_at(it, it->kept + j, i) = it->small[0][j * size + i];
    return added;
}

/* The lowest `width` eigenvectors of S'KS, as the first columns of small[0]. A shift makes it definite. */
static bool solve_small(iteration *it, int size)
{
    double *identity = it->small[1], *shifted = it->small[0];
    double shift = 1e-12 * it->pencil->typical;
    for (int k = 0; k < it->width; k++)
        shift = fmax(shift, fmin(*ritz_at(it, k, k), it->pencil->typical));
    for (int j = 0; j < size; j++) {
        for (int i = 0; i < size; i++) {
            identity[j * size + i] = i == j;
            shifted[j * size + i] = *ritz_at(it, i, j) + (i == j) * shift;
        }
    }
    return iso_eigen_projected(size, it->width, shifted, identity, it->small[2]);
}

/* Appends to small[0] an orthonormal basis of how the active pairs have left the old X. Returns its columns in all. */
static int find_moves(iteration *it, int size, int active)
{
    double *factors = it->small[0];
    int columns = it->width;
    for (int k = 0; k < active; k++) {
        double *move =
            memcpy(factors + (size_t)columns * size, factors + (size_t)it->active[k] * size, size * sizeof *move);
        memset(move, 0, it->width * sizeof *move);
        const double before = iso_dot(size, move, move);
        for (int j = 0; j < 2 * columns; j++) { /* twice is enough */
            const double *other = factors + (size_t)(j % columns) * size;
            iso_add(size, -iso_dot(size, other, move), other, move);
        }
        const double after = iso_dot(size, move, move);
        if (!(after > INDEPENDENT * before)) continue;
        iso_scale(size, 1 / sqrt(after), move);
        columns++;
    }
    return columns;
}

static bool take_ritz_pairs(iteration *it, int size, int active)
{
    if (!solve_small(it, size)) return false;
    const int kept = it->kept = find_moves(it, size, active), pitch = 3 * it->width;
    const double *factors = it->small[0];
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, size, kept, size, 1, it->ritz, pitch, factors, size, 0,
                it->small[1], size);
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, kept, kept, size, 1, factors, size, it->small[1], size, 0,
                it->ritz, pitch);
    iso_columns_transform(&it->columns, it->s, size, factors, kept);
    iso_columns_transform(&it->columns, it->ks, size, factors, kept);
    iso_columns_transform(&it->columns, it->ps, size, factors, kept);
    for (int k = 0; k < it->width; k++) {
        /* A pair whose value has fallen by more than its error is no longer the one that was judged. */
        it->errors[k] = fmax(it->errors[k], USUAL_GAP * (it->values[k] - *ritz_at(it, k, k)));
        it->values[k] = *ritz_at(it, k, k);
    }
    return true;
}

static bool has_converged(const iteration *it, int k)
{
    const double value = fmax(it->values[k], 0), above = HIDDEN * (value - it->values[it->count - 1]);
    const double goal = fmax(USUAL_GAP * it->tolerance * value, it->floors[k]);
    return it->errors[k] <= (k < it->count ? goal : fmax(goal, above * above / value));
}

static bool is_finished(const iteration *it)
{
    for (int k = 0; k < it->count + it->guarded; k++)
        if (!has_converged(it, k)) return false;
    return true;
}

/* Puts the preconditioned residuals of the pairs that need them after the kept vectors, and judges those pairs. A rigid
 * mode has converged when its value is round-off. */
static int precondition(iteration *it)
{
    const size_t n = it->columns.n;
    double *r = column(it, it->ks, it->kept), *w = column(it, it->s, it->kept);
    int active = 0;
    for (int k = 0; k < it->width; k++) {
        if (has_converged(it, k)) continue;
        const iso_rows products = {column(it, it->ks, k), it->ps - it->ks, 2};
        it->columns.machine->kernels->combine(products, (double[]){1, -it->values[k]}, n, column(it, r, active), false);
        it->active[active++] = k;
    }
    if (!iso_solver_solve_many(it->inverse, active, r, w, it->columns.pitch)) it->pencil->failed = true;
    it->pencil->iterations += active;
    for (int j = 0; j < active; j++) {
        const int k = it->active[j];
        it->errors[k] = fabs(iso_dot(n, column(it, r, j), column(it, w, j)));
        it->floors[k] = iso_rigid_share(it->pencil) / 16 * iso_pencil_diagonal_energy(it->pencil, column(it, it->s, k));
    }
    return active;
}

/* The responses to random loads, even in the scale of P's diagonal. */
static void draw(iteration *it, int count)
{
    double *loads = column(it, it->ks, it->kept);
    for (int k = 0; k < count; k++)
        for (size_t i = 0; i < it->columns.n; i++)
            column(it, loads, k)[i] = (iso_random(&it->seed) - 0.5) * sqrt(it->pencil->mass_diagonal[i]);
    if (!iso_solver_solve_many(it->inverse, count, loads, column(it, it->s, it->kept), it->columns.pitch))
        it->pencil->failed = true;
}

/* Rigid motions swamp the first responses of a free body, which then takes several draws. */
static bool begin(iteration *it)
{
    enum { MOST_DRAWS = 8 };
    const iso_start *start = &it->pencil->start;
    const int given = !start->modes ? 0 : iso_min(start->modes->count, start->complete ? it->width : it->count);
    it->guarded = given && !(start->complete && given >= it->count);
    for (int k = 0; k < given; k++)
        memcpy(column(it, it->s, k), start->modes->u + k * start->modes->pitch, it->columns.n * sizeof(double));
    if (given) it->kept += extend(it, given, start->complete);
    for (int attempt = 0; it->kept < it->width && attempt < MOST_DRAWS; attempt++) {
        draw(it, it->width - it->kept);
        it->kept += extend(it, it->width - it->kept, false);
    }
    for (int k = 0; k < it->width; k++)
        it->errors[k] = INFINITY;
    return it->kept == it->width && take_ritz_pairs(it, it->width, 0);
}

static bool iterate(iteration *it)
{
    bool sound = begin(it), finished = false;
    for (int turn = 0; sound && !finished && turn < MOST_TURNS && !it->pencil->failed; turn++) {
        const int active = precondition(it);
        finished = is_finished(it);
        if (finished) break;
        const int added = extend(it, active, false);
        sound = added > 0 && take_ritz_pairs(it, it->kept + added, active);
    }
    return finished;
}

iso_effort iso_block_size_effort(double n, int count, double products, bool warm)
{
    const double width = iso_block_width(count), turn = products + ISO_NS_BLOCK_ENTRY * width * n;
    return (iso_effort){0, (warm ? ISO_TURNS_OF_WARM_BLOCK : ISO_TURNS_OF_BLOCK) * width * turn, 8 * 11 * width * n};
}

iso_effort iso_block_effort(const iso_pencil *p, int count, double inverse)
{
    const double products = inverse + iso_operator_cost(p->stiffness) + iso_pencil_rough_cost(p);
    return iso_block_size_effort((double)p->n, count, products, p->start.modes != NULL);
}

iso_status iso_block_lowest(iso_pencil *p, iso_solver *inverse, int count, double tolerance, iso_modes *modes,
                            iso_error *err)
{
    const int width = iso_block_width(count);
    const size_t most = 3 * (size_t)width, size = most * iso_pitch(p->n), square = most * most;
    iteration it = {.pencil = p, .inverse = inverse, .count = count, .width = width, .tolerance = tolerance, .seed = 1};
    iso_status status =
        iso_machine_afford(p->machine, iso_block_effort(p, count, 0).memory, "so many eigenvectors", "", err);
    if (status == ISO_OK) status = iso_columns_init(&it.columns, p->machine, p->n, (int)most, err);
    if (status != ISO_OK) goto done;
    it.s = iso_doubles(size);
    it.ks = iso_doubles(2 * size);
    it.ritz = iso_doubles(4 * square + most);
    it.active = calloc(width, sizeof *it.active);
    if (!it.s || !it.ks || !it.ritz || !it.active) {
        status = iso_no_memory(err, "a block of vectors");
        goto done;
    }
    it.ps = it.ks + size;
    for (int k = 0; k < 3; k++)
        it.small[k] = it.ritz + (k + 1) * square;
    it.values = it.ritz + 4 * square;
    it.errors = it.values + width;
    it.floors = it.errors + width;

    const bool converged = iterate(&it);
    status = iso_pencil_status(p, err);
    if (status == ISO_OK && !converged)
        status = iso_fail(err, ISO_ENUMERIC, "", "the lowest %d modes do not converge", count);
    if (status != ISO_OK) goto done;
    const double *images = memcpy(column(&it, it.s, width), it.ps, size / 3 * sizeof *it.s);
    free(it.ks); /* before the modes take their memory */
    it.ks = NULL;
    if ((status = iso_modes_reserve(modes, width, err)) != ISO_OK) goto done;
    modes->count = width;
    memcpy(modes->values, it.values, width * sizeof *it.values);
    memcpy(modes->u, it.s, width * modes->pitch * sizeof *it.s);
    memcpy(modes->v, images, width * modes->pitch * sizeof *it.ps);
done:
    iso_columns_release(&it.columns);
    free(it.s);
    free(it.ks);
    free(it.ritz);
    free(it.active);
    return status;
}
