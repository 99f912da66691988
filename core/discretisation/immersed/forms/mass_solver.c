/* Solves with a part's consistent mass: by a factorisation, or where that would be dear, by conjugate gradients. */
#include "core/algebra/operators/conjugate.h"
#include "core/algebra/sparse/sparse.h"
#include "core/base/numbers.h"
#include "core/discretisation/immersed/forms/form.h"

#include <stdlib.h>

enum { MOST_TURNS = 2000 };
/* A function on a sliver weighs next to nothing in the residual, and is right only once that is round-off. */
static const double TOLERANCE = 1e-15;

/* A mass is one scalar matrix for all the components. */
static iso_status direct_solver(const iso_operator *mass, iso_solver **out, iso_error *err)
{
    iso_grid_form scalar = *iso_form_of(mass);
    iso_matrix *matrix = NULL;
    scalar.components = 1;
    iso_status status = iso_form_matrix(&scalar, &matrix, err);
    if (status == ISO_OK)
        status = iso_wide_cholesky_solver(mass->machine, matrix, iso_form_of(mass)->components, out, err);
    iso_matrix_free(matrix);
    return status;
}

typedef struct {
    iso_solver base;
    iso_operator *mass;
    iso_solver *preconditioner;
    double *work;
} iterative_solver;

static void apply_mass(const void *solver, const double *x, double *y)
{
    iso_operator_apply(((const iterative_solver *)solver)->mass, x, y);
}

static bool precondition(const void *solver, double *r, double *z)
{
    iso_solver *smoother = ((const iterative_solver *)solver)->preconditioner;
    return smoother->solve(smoother, r, z);
}

static bool iterate(iso_solver *self, const double *b, double *x)
{
    const iterative_solver *s = (iterative_solver *)self;
    const iso_conjugate_problem problem = {s->mass->machine, s->mass->n, s,          apply_mass,
                                           precondition,     TOLERANCE,  MOST_TURNS, s->work};
    return iso_conjugate_gradients(&problem, b, x);
}

static void release_iterative(iso_solver *self)
{
    iterative_solver *s = (iterative_solver *)self;
    iso_solver_free(s->preconditioner);
    free(s->work);
    free(s);
}

static iso_effort iterative_effort(const iso_operator *mass)
{
    const double n = (double)mass->n, functions = (double)iso_form_of(mass)->basis->count;
    const double turn = iso_operator_cost(mass) + ISO_NS_SMOOTHER_FUNCTION * functions + ISO_NS_CG_ROW * n;
    return (iso_effort){ISO_NS_SMOOTHER_SETUP * functions, ISO_TURNS_ON_CUT_MASS * turn, 24 * n + 1100 * functions};
}

static iso_status iterative_solver_of(iso_operator *mass, iso_solver **out, iso_error *err)
{
    iterative_solver *s = calloc(1, sizeof *s);
    if (!s) return iso_no_memory(err, "a solver");
    s->base = (iso_solver){"pcg", iterative_effort(mass).solve, iterate, release_iterative, NULL};
    s->mass = mass;
    s->work = iso_doubles(ISO_CONJUGATE_VECTORS * iso_pitch(mass->n));
    const iso_status status = s->work ? iso_form_smoother(mass, iso_form_of(mass)->diagonal, &s->preconditioner, err)
                                      : iso_no_memory(err, "a solver");
    return iso_solver_hand_over(&s->base, status, out);
}

static iso_effort direct_effort(const iso_operator *mass)
{
    return iso_grid_factor_effort(iso_form_of(mass)->basis, 1);
}

static bool iterates(const iso_operator *mass, double solves)
{
    const iso_effort direct = direct_effort(mass), iterative = iterative_effort(mass);
    return direct.memory > mass->machine->memory ||
           iterative.setup + solves * iterative.solve < direct.setup + solves * direct.solve;
}

iso_effort iso_form_mass_effort(const iso_operator *mass, double solves)
{
    return iterates(mass, solves) ? iterative_effort(mass) : direct_effort(mass);
}

iso_status iso_form_mass_solver(iso_operator *mass, double solves, iso_solver **out, iso_error *err)
{
    return iterates(mass, solves) ? iterative_solver_of(mass, out, err) : direct_solver(mass, out, err);
}
