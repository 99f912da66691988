/* The largest eigenvalue, from above. Lanczos finds one that stands apart in a few dozen turns. A long or repetitive
 * model has a crowd of them instead, which tightens as the model grows, and Lanczos then needs thousands. Under the
 * inverse of shift P - K, with a shift just above the crowd, they lie far apart again. */
#include "core/algebra/sparse/sparse.h"
#include "core/algebra/spectra/krylov.h"

#include <math.h>

static const double ROUGH = 0.02; /* a tolerance beyond this asks for an estimate, not for a time step */
enum { FEWEST_PLAIN_TURNS = 120, INVERTED_TURNS = 40, SHIFTS = 4, SHIFT_GROWTH = 16 };

/* Whatever the spectrum, m turns from a random start fall short of its top by the share e with a probability of at most
 * 1.65 sqrt(n) exp(-(2 m - 1) sqrt(e)) (Kuczynski and Wozniakowski, 1992). */
static int sure_turns(size_t n, double share)
{
    static const double RISK = 1e-3;
    return (int)fmin(1 + log(1.65 * sqrt((double)n) / RISK) / (2 * sqrt(share)), 1e9);
}

/* The residual bounds the distance to the nearest eigenvalue only. Of two that lie too close to be told apart yet, the
 * Ritz vector may hold mostly the lower, so the margin is a multiple of the residual, within the tolerance. */
static double with_margin(iso_ritz top, double tolerance)
{
    return top.value + fmin(100 * top.residual, tolerance / 2 * top.value);
}

static iso_status by_lanczos(iso_krylov k, double tolerance, double *bound, iso_error *err)
{
    iso_ritz top = {0};
    k.turns = sure_turns(k.pencil->n, tolerance / 2);
    const iso_status status = iso_lanczos(&k, tolerance / 8, 0, &top, err);
    *bound = with_margin(top, tolerance);
    return status;
}

/* It exists only if the shift lies above every eigenvalue. */
static iso_status factorise_above(const iso_pencil *p, double shift, iso_solver **factor, iso_error *err)
{
    iso_matrix *a;
    iso_status status = iso_operator_to_matrix(p->stiffness, -shift, p->mass, &a, err);
    if (status != ISO_OK) return status;
    iso_scale((size_t)a->start[a->n], -1, a->value);
    status = iso_cholesky_solver(p->machine, a, factor, err);
    iso_matrix_free(a);
    return status;
}

/* In a crowd, a Ritz value falls short by about 1 / turns^2 of itself. The inverse has the eigenvalues
 * 1 / (shift - lambda), so an error in them shrinks by (shift - lambda) / lambda on the way back. */
static iso_status by_inversion(iso_pencil *p, iso_ritz top, int turns, double tolerance, double *bound, iso_error *err)
{
    iso_solver *factor = NULL;
    double room = fmin(2 * top.residual, 4 * top.value / turns / turns) / SHIFT_GROWTH, inverse = 0;
    iso_status status = ISO_ENUMERIC;
    for (int attempt = 0; status == ISO_ENUMERIC && attempt < SHIFTS; attempt++) {
        room *= SHIFT_GROWTH;
        status = factorise_above(p, top.value + room, &factor, err);
    }
    if (status == ISO_OK)
        status = by_lanczos((iso_krylov){.pencil = p, .inverse = factor}, fmin(tolerance * top.value / room, ROUGH),
                            &inverse, err);
    iso_solver_free(factor);
    if (status == ISO_OK) *bound = top.value + fmax(room - 1 / inverse, 0);
    return status;
}

/* Plain Lanczos goes on until it has cost a third as much as the inversion would. Returns 0 if that is never. */
static int turns_before_inversion(const iso_pencil *p, double tolerance)
{
    if (p->correction || p->mass->implicit) return 0;
    const iso_effort factor = iso_cholesky_effort(p->stiffness);
    const double cost = factor.setup + INVERTED_TURNS * (factor.solve + iso_operator_cost(p->mass));
    const double turns = fmax(cost / 3 / iso_pencil_step_cost(p), FEWEST_PLAIN_TURNS);
    return factor.memory < p->machine->memory && 4 * turns < sure_turns(p->n, tolerance / 2) ? (int)turns : 0;
}

iso_status iso_eigen_bound(iso_pencil *p, double tolerance, double *bound, iso_error *err)
{
    const bool rough = tolerance > ROUGH;
    const int turns = rough ? 0 : turns_before_inversion(p, tolerance);
    if (rough || turns) {
        iso_ritz top = {0};
        const iso_status status =
            iso_lanczos(&(iso_krylov){.pencil = p, .turns = turns}, rough ? tolerance : tolerance / 8, 0, &top, err);
        *bound = rough ? top.value + top.residual : with_margin(top, tolerance);
        if (status != ISO_OK || !top.cut_short) return status;
        iso_error ignored; /* the plain way needs no factor, and so still stands */
        if (by_inversion(p, top, turns, tolerance, bound, &ignored) == ISO_OK) return ISO_OK;
    }
    return by_lanczos((iso_krylov){.pencil = p}, tolerance, bound, err);
}

iso_status iso_eigen_bound_under(iso_pencil *p, double ceiling, double tolerance, double *bound, iso_error *err)
{
    const double close = ceiling / (1 + tolerance);
    iso_ritz top = {0};
    iso_krylov k = {.pencil = p, .turns = sure_turns(p->n, tolerance / 2)};
    const iso_status status = iso_lanczos(&k, tolerance / 8, close, &top, err);
    const bool converged = top.cut_short || top.residual <= tolerance / 8 * top.value;
    *bound = converged ? with_margin(top, tolerance) : ceiling;
    if (status != ISO_OK || converged || (top.value > close && top.value <= ceiling)) return status;
    return iso_eigen_bound(p, tolerance, bound, err);
}
