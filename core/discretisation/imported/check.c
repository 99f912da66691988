/* Whether imported matrices are definite, and whether their files have enough digits.
 *
 * A low eigenvalue is what is left when the terms of u'Ku cancel, so rounding moves it by u'Eu for the errors E of the
 * entries. Equal entries have equal errors, which add up on a regular mesh and cancel on an irregular one. So E is
 * drawn at random several times, as a function of the entries' values. */
#include "core/algebra/sparse/sparse.h"
#include "core/base/random.h"
#include "core/discretisation/imported/imported.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* How far below zero, relative to K_ii / M_ii, the other code's arithmetic may have moved a rigid mode. */
static const double ROUND_OFF = 1e-8;
/* The likely error, as a share of an eigenvalue, that is worth a warning. */
static const double NOTICEABLE = 2e-4;
/* An eigenvalue below this many times its likely error may be a rigid mode's. */
static const double DISTINCT = 2;
/* The usual error, relative to K_ii / M_ii, that sums in double precision leave in a rigid mode. */
static const double ARITHMETIC = 50 * DBL_EPSILON;
enum { DRAWS = 16, ITERATIONS = 4, MOST_MODES = 64, SHIFTS = 4 };

typedef struct {
    iso_model *model;
    const iso_matrix *stiffness, *mass;
    iso_rounding stiffness_rounding, mass_rounding;
    double typical;     /* K_ii / M_ii */
    iso_solver *factor; /* of K, shifted until it is definite */
} pair;

static iso_status check_diagonals(pair *p, iso_error *err)
{
    const iso_model *m = p->model;
    double k_trace = 0, m_trace = 0;
    size_t massless = 0, first = 0;
    for (size_t row = 1; row <= m->functions; row++) {
        if (m->unknown[row - 1] == ISO_ABSENT) continue;
        const double k = iso_matrix_diagonal(p->stiffness, m->unknown[row - 1]);
        const double mass = iso_matrix_diagonal(p->mass, m->unknown[row - 1]);
        if (mass < 0)
            return iso_refuse(err, "/matrices/mass",
                              "the mass matrix is not positive definite: its entry (%zu, %zu) is %.6g", row, row, mass);
        if (k < 0)
            return iso_refuse(err, "/matrices/stiffness",
                              "the stiffness matrix is indefinite: its entry (%zu, %zu) is %.6g", row, row, k);
        if (mass == 0 && !massless++) first = row;
        k_trace += k;
        m_trace += mass;
    }
    if (massless)
        return iso_refuse(
            err, "/matrices/mass",
            "the mass matrix is not positive definite: %zu unknown%s no mass, the first in row %zu, as the "
            "rotations of a beam with lumped masses have none; that leaves no stable time step, so give "
            "them an inertia, or condense them out",
            massless, massless == 1 ? " has" : "s have", first);
    p->typical = k_trace / m_trace;
    return k_trace > 0 ? ISO_OK
                       : iso_refuse(err, "/matrices/stiffness", "the diagonal of the stiffness matrix is zero");
}

static iso_status check_mass(const pair *p, iso_error *err)
{
    iso_solver *solver = NULL;
    const iso_status status = iso_cholesky_solver(&p->model->machine, p->mass, &solver, err);
    iso_solver_free(solver);
    if (status != ISO_ENUMERIC) return status;
    return iso_refuse(err, "/matrices/mass", "the mass matrix is indefinite or singular; it must be positive definite");
}

static void add_row_errors(const iso_matrix *a, iso_rounding rounding, double *sums)
{
    for (size_t j = 0; iso_is_rounded(rounding) && j < a->n; j++) {
        for (long e = a->start[j]; e < a->start[j + 1]; e++) {
            const double error = iso_rounding_error(rounding, a->value[e]);
            sums[j] += error;
            if (a->row[e] != (long)j) sums[a->row[e]] += error;
        }
    }
}

/* Factorises K plus a share of what would make it definite, whatever the errors of its entries: ROUND_OFF times the
 * mass, and on the diagonal the sum of each row's errors. */
static iso_status factorise(pair *p, const double *row_errors, double share, iso_error *err)
{
    iso_matrix *sum = NULL;
    iso_status status =
        iso_operator_to_matrix(p->model->stiffness, share * ROUND_OFF * p->typical, p->model->mass, &sum, err);
    if (status != ISO_OK) return status;
    for (size_t j = 0; j < sum->n; j++)
        sum->value[sum->start[j]] += share * row_errors[j];
    if (status == ISO_OK) status = iso_cholesky_solver(&p->model->machine, sum, &p->factor, err);
    iso_matrix_free(sum);
    return status;
}

/* The less K is shifted, the sooner its factor brings out the lowest modes. */
static iso_status check_stiffness(pair *p, bool for_modes, iso_error *err)
{
    double *row_errors = iso_doubles(p->stiffness->n);
    if (!row_errors) return iso_no_memory(err, "the matrices");
    add_row_errors(p->stiffness, p->stiffness_rounding, row_errors);
    iso_status status = ISO_ENUMERIC;
    for (int k = for_modes ? SHIFTS - 1 : 0; status == ISO_ENUMERIC && k >= 0; k--)
        status = factorise(p, row_errors, pow(100, -k), err);
    free(row_errors);
    if (status != ISO_ENUMERIC) return status;
    return iso_refuse(err, "/matrices/stiffness", "the stiffness matrix is indefinite: it has a negative eigenvalue");
}

/* Sets `balanced` to 1 in the rows whose entries add up to zero but for their rounding, as they do where a translation
 * strains nothing. The sum of such a row's errors is known, and this returns what those sums add to u'Eu. */
static double known_error(const iso_matrix *a, iso_rounding rounding, const double *u, double *balanced, double *sums)
{
    for (size_t i = 0; i < a->n; i++)
        balanced[i] = 1;
    iso_matrix_apply(a, balanced, sums);
    memset(balanced, 0, a->n * sizeof *balanced);
    add_row_errors(a, rounding, balanced);
    double error = 0;
    for (size_t i = 0; i < a->n; i++) {
        balanced[i] = fabs(sums[i]) <= balanced[i];
        error += balanced[i] * sums[i] * u[i] * u[i];
    }
    return error;
}

/* The likely size of u'Eu: its known part, and twice the standard deviation of the rest. */
static double likely_error(const iso_matrix *a, iso_rounding rounding, const double *u, double *balanced, double *work)
{
    double sums[DRAWS] = {0};
    if (!iso_is_rounded(rounding)) return 0;
    const double known = known_error(a, rounding, u, balanced, work);
    for (size_t j = 0; j < a->n; j++) {
        for (long e = a->start[j]; e < a->start[j + 1]; e++) {
            const long i = a->row[e];
            const double own = u[i] * u[i] * balanced[i], other = u[j] * u[j] * balanced[j];
            const double term = i == (long)j ? u[j] * u[j] - other : 2 * u[i] * u[j] - own - other;
            const double error = copysign(iso_rounding_error(rounding, a->value[e]), a->value[e]) * term;
            union {
                double size;
                uint64_t bits;
            } seed = {fabs(a->value[e])};
            const uint64_t signs = (uint64_t)(iso_random(&seed.bits) * (1 << DRAWS));
            for (int k = 0; k < DRAWS; k++)
                sums[k] += signs >> k & 1 ? error : -error;
        }
    }
    return fabs(known) + 2 * sqrt(iso_dot(DRAWS, sums, sums) / DRAWS / 3); /* errors are spread evenly */
}

/* Inverse iteration for a mode of unit mass, roughly the lowest that is orthogonal to those before it. */
static void find_mode(const pair *p, double *const *before, int count, uint64_t *seed, double *u, double *image)
{
    const size_t n = p->mass->n;
    for (size_t i = 0; i < n; i++)
        u[i] = iso_random(seed) - 0.5;
    for (int turn = 0; turn <= ITERATIONS; turn++) {
        if (turn) p->factor->solve(p->factor, image, u);
        for (int pass = 0; pass < (count ? 3 : 1); pass++) { /* the second pass takes what round-off left */
            for (int k = 0; pass && k < count; k++)
                iso_add(n, -iso_dot(n, before[k], image), before[k], u);
            iso_matrix_apply(p->mass, u, image);
        }
        const double scale = 1 / sqrt(iso_dot(n, u, image));
        iso_scale(n, scale, u);
        iso_scale(n, scale, image);
    }
}

typedef struct {
    double value;                 /* the lowest eigenvalue that is distinct from zero, or else the last one seen */
    int indistinct;               /* modes below it */
    double by_stiffness, by_mass; /* the largest likely error among them all, from each file */
    double rigid_share;           /* the most that u'Ku of one of those below may be, over the sum of K_ii u_i^2 */
} low_end;

static double diagonal_energy(const iso_matrix *a, const double *u)
{
    double sum = 0;
    for (size_t i = 0; i < a->n; i++)
        sum += iso_matrix_diagonal(a, i) * u[i] * u[i];
    return sum;
}

static iso_status survey_low_end(const pair *p, low_end *low, iso_error *err)
{
    const size_t n = p->mass->n;
    double *modes[MOST_MODES] = {NULL}, *work = iso_doubles(2 * n);
    uint64_t seed = 1;
    iso_status status = ISO_OK;
    for (int k = 0; k < MOST_MODES && (size_t)k < n; k++, low->indistinct++) {
        if (!work || !(modes[k] = iso_doubles(n))) status = iso_no_memory(err, "the lowest modes");
        if (status != ISO_OK) break;
        find_mode(p, modes, k, &seed, modes[k], work);
        iso_matrix_apply(p->stiffness, modes[k], work);
        low->value = iso_dot(n, modes[k], work);
        const double spread = likely_error(p->stiffness, p->stiffness_rounding, modes[k], work, work + n);
        low->by_stiffness = fmax(low->by_stiffness, spread);
        if (low->value <= DISTINCT * fmax(spread, ARITHMETIC * p->typical)) {
            low->rigid_share =
                fmax(low->rigid_share, (fabs(low->value) + spread) / diagonal_energy(p->stiffness, modes[k]));
            continue;
        }
        low->by_mass = low->value * likely_error(p->mass, p->mass_rounding, modes[k], work, work + n);
        break;
    }
    for (int k = 0; k < MOST_MODES; k++)
        free(modes[k]);
    free(work);
    return status;
}

static iso_status judge_digits(const pair *p, iso_error *err)
{
    low_end low = {0};
    const iso_status status = survey_low_end(p, &low, err);
    const double error = low.by_stiffness + low.by_mass;
    if (status != ISO_OK) return status;
    if (!(error >
          NOTICEABLE * fabs(low.value))) { /* a wide gap parts the indistinct modes from the rest: they are rigid */
        p->model->stiffness->margin = low.rigid_share;
        return ISO_OK;
    }
    const bool by_mass = low.by_mass > low.by_stiffness;
    const iso_rounding rounding = by_mass ? p->mass_rounding : p->stiffness_rounding;
    const int digits = rounding.relative > 0 ? (int)-log10(rounding.relative) : DBL_DIG;
    char lost[100] = "";
    if (low.indistinct)
        snprintf(lost, sizeof lost, ", and %d below it cannot be told from a rigid mode's", low.indistinct);
    return iso_warn(&p->model->warnings, err, "low-modes-inexact",
                    "the %s file holds at most %d significant digits, which leaves the lowest eigenvalues uncertain by "
                    "about %.1e, and slow motions with them; the first distinct one is near %.3g%s. Write the matrices "
                    "with 17 digits, as %%.16e does",
                    by_mass ? "mass" : "stiffness", rounding.digits ? iso_min(rounding.digits, digits) : digits, error,
                    low.value, lost);
}

iso_status iso_imported_check(iso_model *m, iso_rounding stiffness, iso_rounding mass, iso_error *err)
{
    pair p = {m, iso_sparse_matrix_of(m->stiffness), iso_sparse_matrix_of(m->mass), stiffness, mass, .factor = NULL};
    const bool rounded = iso_is_rounded(stiffness) || iso_is_rounded(mass);
    iso_status status = check_diagonals(&p, err);
    if (status == ISO_OK) status = check_mass(&p, err);
    if (status == ISO_OK) status = check_stiffness(&p, rounded, err);
    if (status == ISO_OK && rounded) status = judge_digits(&p, err);
    iso_solver_free(p.factor);
    return status;
}
