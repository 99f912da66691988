/* The low end of a spectrum, by the cheapest of three ways: shift-invert about a point just below zero, so that free
 * bodies work; the block iteration, with that factor or a multigrid cycle; or Lanczos on the mirrored spectrum. */
#include "core/algebra/operators/conjugate.h"
#include "core/algebra/sparse/sparse.h"
#include "core/algebra/spectra/block.h"
#include "core/algebra/spectra/krylov.h"
#include "core/base/error.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_INNER_ITERATIONS = 2000 };
static const double INNER_TOLERANCE = 1e-12;

/* Solves with the corrected K + shift P, by conjugate gradients on the factor of the uncorrected one. The two differ
 * only in the deflated modes, so it takes few iterations. */
typedef struct {
    iso_solver base;
    iso_pencil *pencil;
    iso_solver *factor;
    double shift, *work;
} corrected_solver;

static void apply_shifted(const void *solver, const double *x, double *y)
{
    const corrected_solver *s = solver;
    double *inertia = s->work + ISO_CONJUGATE_VECTORS * iso_pitch(s->pencil->n);
    iso_pencil_stiffness(s->pencil, x, y);
    iso_pencil_mass(s->pencil, x, inertia);
    iso_add(s->pencil->n, s->shift, inertia, y);
}

static bool solve_uncorrected(const void *solver, double *r, double *z)
{
    iso_solver *factor = ((const corrected_solver *)solver)->factor;
    return factor->solve(factor, r, z);
}

static bool solve_corrected(iso_solver *self, const double *b, double *x)
{
    const corrected_solver *s = (corrected_solver *)self;
    const iso_conjugate_problem problem = {
        s->pencil->machine, s->pencil->n,          s,      apply_shifted, solve_uncorrected,
        INNER_TOLERANCE,    MOST_INNER_ITERATIONS, s->work};
    return iso_conjugate_gradients(&problem, b, x);
}

/* Where the k-th eigenvalue would lie in a compact body, by Weyl's law. */
static double expected_value(const iso_pencil *p, double k)
{
    return p->typical * pow(k / (double)p->n, 2.0 / p->dim);
}

double iso_eigen_shift(const iso_pencil *p)
{
    return fmax(1e-4 * expected_value(p, 1), 1e-12 * p->typical);
}

/* The shift grows until it keeps a singular K definite. */
static iso_status factorise_shifted(iso_pencil *p, iso_error *err)
{
    enum { ATTEMPTS = 4, GROWTH = 100 };
    iso_shifted *s = &p->shifted;
    if (s->factor) return ISO_OK;
    iso_status status = ISO_ENUMERIC;
    *s = (iso_shifted){.shift = iso_eigen_shift(p) / GROWTH, .foreign = p->mass->implicit};
    for (int attempt = 0; status == ISO_ENUMERIC && attempt < ATTEMPTS; attempt++) {
        iso_matrix *shifted;
        s->shift *= GROWTH;
        status = iso_operator_to_matrix(p->stiffness, s->shift, p->mass, &shifted, err);
        if (status == ISO_OK) status = iso_cholesky_solver(p->machine, shifted, &s->factor, err);
        iso_matrix_free(shifted);
    }
    return status;
}

static iso_status by_shift_invert(iso_pencil *p, int count, double tolerance, iso_modes *modes, iso_error *err)
{
    corrected_solver s = {.base = {.solve = solve_corrected}, .pencil = p};
    iso_status status = factorise_shifted(p, err);
    s.factor = p->shifted.factor;
    s.shift = p->shifted.shift;
    const bool inexact = p->correction || p->shifted.foreign;
    if (status == ISO_OK && inexact && !(s.work = iso_doubles((ISO_CONJUGATE_VECTORS + 1) * iso_pitch(p->n))))
        status = iso_no_memory(err, "a spectrum");
    iso_krylov k = {.pencil = p, .inverse = inexact ? &s.base : s.factor, .found = modes};
    if (status == ISO_OK) status = iso_krylov_largest(&k, count, tolerance, false, err);
    /* A slender body has eigenvalues below the shift, which magnifies their error. */
    if (status != ISO_OK) goto done;
    for (int j = 0; j < count; j++) {
        const double relative = 1 - s.shift * modes->values[j];
        if (relative < 1e-6 || relative > 0.01) continue;
        modes->count = 0;
        status = iso_krylov_largest(&k, count, tolerance * relative, false, err);
        break;
    }
done:
    free(s.work);
    return status;
}

static double factor_cost(const iso_pencil *p)
{
    const iso_effort e = iso_cholesky_effort(p->stiffness);
    return p->shifted.factor ? 0 : e.memory > p->machine->memory ? INFINITY : e.setup;
}

static double shift_invert_cost(const iso_pencil *p, int count)
{
    const iso_effort e = iso_cholesky_effort(p->stiffness);
    const double iteration = e.solve + 3 * iso_operator_cost(p->mass) + 2 * iso_modes_cost(p->n, count + 20);
    return factor_cost(p) + (ISO_TURNS_PER_PAIR * count + ISO_TURNS_INVERTED) * iteration;
}

static double mirror_iteration_cost(const iso_pencil *p, int count)
{
    return iso_pencil_step_cost(p) + 3 * iso_operator_cost(p->mass) + 2 * iso_modes_cost(p->n, count + 20);
}

/* An elastic body bends at frequencies far below those of Weyl's law, by a factor that is hard to foresee. */
static double mirror_cost(const iso_pencil *p, int count, double bound)
{
    if (!p->solver || !(bound > 0) || p->mass->implicit) return INFINITY;
    const double gap = expected_value(p, p->stiffness->bends ? 0.02 : 2);
    return (ISO_TURNS_PER_MIRRORED_PAIR * count + ISO_TURNS_PER_ROOT_GAP * sqrt(bound / gap)) *
           mirror_iteration_cost(p, count);
}

/* The error here is relative to the mirror, so the tolerance has to be scaled by the least non-zero eigenvalue, and
 * the search repeated if that was guessed too high. It gives up once it has cost as much as a factorisation. */
static iso_status by_mirror(iso_pencil *p, int count, double tolerance, double bound, iso_modes *modes, iso_error *err)
{
    const double affordable = fmin(shift_invert_cost(p, count) / mirror_iteration_cost(p, count), 1e6);
    iso_krylov k = {.pencil = p, .mirror = 1.1 * bound, .found = modes, .budget = p->iterations + (long)affordable};
    for (double guess = expected_value(p, 0.3);;) {
        modes->count = 0;
        const iso_status status = iso_krylov_largest(&k, count, tolerance * guess / k.mirror, false, err);
        if (status != ISO_OK) return status;
        int j = 0;
        while (j < count && k.mirror - modes->values[j] < fmax(tolerance * guess, 1e-12 * k.mirror))
            j++;
        if (j == count || k.mirror - modes->values[j] >= guess) return ISO_OK;
        guess = (k.mirror - modes->values[j]) / 2;
    }
}

/* Rayleigh quotients are accurate to the square of the vectors' error. One that is only the round-off of its own sum
 * is a rigid mode. */
static iso_status set_values(iso_pencil *p, int count, iso_modes *modes, iso_error *err)
{
    double *image = iso_doubles(p->n);
    if (!image) return iso_no_memory(err, "a spectrum");
    for (int j = 0; j < count; j++) {
        const double *u = modes->u + j * modes->pitch;
        iso_pencil_stiffness(p, u, image);
        const double value = iso_dot(p->n, u, image);
        modes->values[j] = value < iso_rigid_share(p) * iso_pencil_diagonal_energy(p, u) ? 0 : value;
        int place = j;
        while (place > 0 && modes->values[place - 1] > modes->values[j])
            place--;
        iso_modes_promote(modes, j, place);
    }
    free(image);
    return ISO_OK;
}

typedef enum { SHIFT_INVERT, FACTORED_BLOCK, CYCLED_BLOCK, MIRROR } way;

/* A solve for a block reads the factor once, and so costs a fraction of one for each vector. */
static double factored_block_cost(const iso_pencil *p, int count)
{
    return factor_cost(p) +
           iso_block_effort(p, count, iso_cholesky_effort(p->stiffness).solve / ISO_BLOCK_SOLVE_GAIN).solve;
}

static double cycled_block_cost(const iso_pencil *p, int count)
{
    const iso_effort cycle = p->cycles.effort, block = iso_block_effort(p, count, cycle.solve);
    return p->cycles.get && cycle.memory + block.memory < p->machine->memory ? cycle.setup + block.solve : INFINITY;
}

/* A factor never fails to converge, so it is kept until it is plainly dearer. */
static way choose(const iso_pencil *p, int count, double bound, double *cost)
{
    static const double CHEAP = 1e8, CHEAP_IF_BENDING = 3e9, PLAINLY = 1.5; /* the first two are nanoseconds */
    const bool block_fits =
        3 * (size_t)iso_block_width(count) < p->n / 2 && iso_block_effort(p, count, 0).memory < p->machine->memory;
    const bool exact = !block_fits || (!p->mass->implicit && !p->shifted.foreign);
    const double factored = exact ? shift_invert_cost(p, count) : factored_block_cost(p, count);
    const double cycled = block_fits ? cycled_block_cost(p, count) : INFINITY, mirrored = mirror_cost(p, count, bound);
    const bool cycles = factored > fmax(CHEAP / 10, cycled);
    const bool mirrors = factored > fmax(p->stiffness->bends ? CHEAP_IF_BENDING : CHEAP, PLAINLY * mirrored) &&
                         PLAINLY * mirrored < cycled;
    *cost = mirrors ? mirrored : cycles ? cycled : factored;
    return mirrors ? MIRROR : cycles ? CYCLED_BLOCK : exact ? SHIFT_INVERT : FACTORED_BLOCK;
}

double iso_eigen_lowest_cost(const iso_pencil *p, int count, double bound)
{
    double cost;
    choose(p, count, bound, &cost);
    return cost;
}

iso_status iso_eigen_inverse(iso_pencil *p, int count, iso_solver **inverse, iso_error *err)
{
    double cost;
    if (!p->shifted.factor && choose(p, count, 0, &cost) == CYCLED_BLOCK)
        return p->cycles.get(p->cycles.context, inverse, err);
    const iso_status status = factorise_shifted(p, err);
    *inverse = p->shifted.factor;
    return status;
}

static iso_status by_block(iso_pencil *p, bool cycled, int count, double tolerance, iso_modes *modes, iso_error *err)
{
    iso_solver *cycle = NULL;
    const iso_status status = cycled ? p->cycles.get(p->cycles.context, &cycle, err) : factorise_shifted(p, err);
    modes->count = 0;
    return status == ISO_OK ? iso_block_lowest(p, cycled ? cycle : p->shifted.factor, count, tolerance, modes, err)
                            : status;
}

/* A way that stalls gives way to a surer one. */
iso_status iso_eigen_lowest_and_guards(iso_pencil *p, int count, double tolerance, double bound, iso_modes *modes,
                                       iso_error *err)
{
    if (iso_eigen_is_small(p, count)) return iso_eigen_dense_modes(p, count, false, modes, err);
    double cost;
    const way chosen = choose(p, count, bound, &cost);
    iso_status status = chosen == MIRROR ? by_mirror(p, count, tolerance, bound, modes, err) : ISO_ENUMERIC;
    iso_correction *correction = p->correction;
    if (correction && correction->keeps_low_modes) p->correction = NULL;
    if (chosen == CYCLED_BLOCK) status = by_block(p, true, count, tolerance, modes, err);
    if (chosen == FACTORED_BLOCK || (chosen == CYCLED_BLOCK && status == ISO_ENUMERIC))
        status = by_block(p, false, count, tolerance, modes, err);
    if (status == ISO_ENUMERIC) {
        modes->count = 0;
        status = by_shift_invert(p, count, tolerance, modes, err);
    }
    p->correction = correction;
    if (iso_eigen_falls_back(p, status)) return iso_eigen_dense_modes(p, count, false, modes, err);
    return status == ISO_OK ? set_values(p, count, modes, err) : status;
}

iso_status iso_eigen_lowest(iso_pencil *p, int count, double tolerance, double bound, iso_modes *modes, iso_error *err)
{
    const iso_status status = iso_eigen_lowest_and_guards(p, count, tolerance, bound, modes, err);
    modes->count = iso_min(modes->count, count);
    return status;
}
