#include "core/method/masses/corrected.h"

#include "core/algebra/operators/conjugate.h"
#include "core/algebra/sparse/local.h"
#include "core/base/numbers.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_ITERATIONS = 60 };         /* P^-1 D has a condition of at most 5, and needs about 35 */
static const double TOLERANCE = 1e-15; /* of a product with P, relative to it */

typedef struct {
    iso_operator base;
    iso_operator *mass;
    const iso_operator *ballast;
    const double *sums;
    int corrections, parts;
    double *inverse, *image; /* 1 / sums, and M x */

    size_t held_count; /* D is not diagonal on the unknowns that the ballast touches */
    const int *held;
    iso_solver *block;
    double *held_right, *held_solution;

    double *work; /* for a product with P */
} corrected;

typedef struct {
    const corrected *p;
    const double *b, *image;
    double *x;
} relaxation;

static void relax_part(void *context, int part)
{
    const relaxation *r = context;
    const corrected *p = r->p;
    const size_t first = iso_part_start(p->base.n, p->parts, part), end = iso_part_start(p->base.n, p->parts, part + 1);
    p->base.machine->kernels->relax(p->inverse + first, r->b + first, r->image ? r->image + first : NULL, end - first,
                                    r->x + first);
}

/* x += D^-1 (b - M x), or with no image x = D^-1 b. The first is D^-1 (b + (D - M) x), in which the ballast cancels. */
static bool relax(const corrected *p, const double *b, const double *image, double *x)
{
    for (size_t k = 0; k < p->held_count; k++) {
        const int u = p->held[k];
        p->held_right[k] = image ? b[u] + p->sums[u] * x[u] - image[u] : b[u];
    }
    iso_pass(p->base.machine, p->parts, relax_part, &(relaxation){p, b, image, x});
    const bool solved = !p->block || p->block->solve(p->block, p->held_right, p->held_solution);
    for (size_t k = 0; k < p->held_count; k++)
        x[p->held[k]] = p->held_solution[k];
    return solved;
}

static bool invert(const corrected *p, const double *b, double *x)
{
    bool solved = relax(p, b, NULL, x);
    for (int j = 0; j < p->corrections; j++) {
        iso_operator_apply(p->mass, x, p->image);
        solved = relax(p, b, p->image, x) && solved;
    }
    return solved;
}

/* y = D x */
static void apply_lumped(const corrected *p, const double *x, double *y)
{
    p->base.machine->kernels->relax(p->sums, x, NULL, p->base.n, y);
    if (p->ballast) iso_local_add(p->ballast, x, y);
}

static void apply_inverse(const void *p, const double *x, double *y)
{
    invert(p, x, y);
}

static bool precondition(const void *p, double *r, double *z)
{
    apply_lumped(p, r, z);
    return true;
}

/* Solves P^-1 y = x by conjugate gradients, preconditioned by D. The residual x - P^-1 y is left in p->work. */
static void iterate(const corrected *p, const double *x, double *y, int most)
{
    iso_conjugate_gradients(
        &(iso_conjugate_problem){p->base.machine, p->base.n, p, apply_inverse, precondition, TOLERANCE, most, p->work},
        x, y);
}

static void apply(iso_operator *self, const double *x, double *y)
{
    if (self->implicit)
        iterate((corrected *)self, x, y, MOST_ITERATIONS);
    else
        apply_lumped((corrected *)self, x, y);
}

/* Enough to gain a factor of about 20. */
static int rough_iterations(const corrected *p)
{
    return 2 + p->corrections / 2;
}

static void apply_roughly(iso_operator *self, double *x, double *y)
{
    const corrected *p = (corrected *)self;
    iterate(p, x, y, rough_iterations(p));
    iso_add(self->n, -1, p->work, x);
}

static void add_diagonal(const iso_operator *self, double *diagonal)
{
    const corrected *p = (const corrected *)self;
    iso_add(self->n, 1, p->sums, diagonal);
    if (p->ballast) p->ballast->kind->add_diagonal(p->ballast, diagonal);
}

static void visit_entries(const iso_operator *self, iso_visitor *visit, void *context)
{
    const corrected *p = (const corrected *)self;
    for (int u = 0; u < (int)self->n; u++)
        visit(context, u, u, p->sums[u]);
    if (p->ballast) iso_operator_visit(p->ballast, visit, context);
}

static double entry_count(const iso_operator *self)
{
    const corrected *p = (const corrected *)self;
    return (double)self->n + (p->ballast ? iso_operator_entry_count(p->ballast) : 0);
}

static iso_effort cholesky_effort(const iso_operator *self)
{
    return iso_factor_effort((double)self->n, entry_count(self), entry_count(self));
}

static iso_effort solver_effort(const iso_operator *self, double solves)
{
    (void)solves;
    const corrected *p = (const corrected *)self;
    const double n = (double)self->n, block = p->block ? p->block->cost : 0;
    iso_effort effort = iso_diagonal_effort(n);
    effort.solve += block + p->corrections * (iso_operator_cost(p->mass) + ISO_NS_RELAXATION_ROW * n + block);
    return effort;
}

static double cost(const iso_operator *self)
{
    const corrected *p = (const corrected *)self;
    const double n = (double)self->n,
                 lumped = ISO_NS_DIAGONAL_ROW * n + (p->ballast ? iso_operator_cost(p->ballast) : 0);
    const double turns = ISO_TURNS_PER_ROOT_CORRECTION * sqrt(p->corrections + 1);
    return self->implicit ? turns * (solver_effort(self, 1).solve + lumped + ISO_NS_CG_ROW * n) : lumped;
}

static double rough_cost(const iso_operator *self)
{
    return rough_iterations((const corrected *)self) * (solver_effort(self, 1).solve + ISO_NS_CG_ROW * (double)self->n);
}

typedef struct {
    iso_solver base;
    const corrected *p;
} corrected_solver;

static bool solve(iso_solver *self, const double *b, double *x)
{
    return invert(((corrected_solver *)self)->p, b, x);
}

static void release_solver(iso_solver *self)
{
    free(self);
}

static iso_status solver(iso_operator *self, double solves, iso_solver **out, iso_error *err)
{
    const corrected *p = (corrected *)self;
    const char *name = p->corrections ? "corrected" : p->block ? "diagonal+cholmod" : "diagonal";
    corrected_solver *s = malloc(sizeof *s);
    if (s) *s = (corrected_solver){{name, solver_effort(self, solves).solve, solve, release_solver, NULL}, p};
    *out = (iso_solver *)s;
    return s ? ISO_OK : iso_no_memory(err, "a solver");
}

static void release(iso_operator *self)
{
    corrected *p = (corrected *)self;
    iso_solver_free(p->block);
    double *vectors[] = {p->inverse, p->image, p->held_right, p->held_solution, p->work};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        free(vectors[k]);
    free(p);
}

static const iso_operator_kind CORRECTED = {.apply = apply,
                                            .add_diagonal = add_diagonal,
                                            .cost = cost,
                                            .visit = visit_entries,
                                            .entry_count = entry_count,
                                            .cholesky_effort = cholesky_effort,
                                            .solver = solver,
                                            .solver_effort = solver_effort,
                                            .release = release,
                                            .apply_roughly = apply_roughly,
                                            .rough_cost = rough_cost};

static iso_status prepare(corrected *p, iso_error *err)
{
    const size_t n = p->base.n;
    if (p->ballast) p->held_count = iso_local_unknowns(p->ballast, &p->held);
    p->inverse = iso_doubles(n);
    p->image = iso_doubles(p->corrections ? n : 0);
    p->work = iso_doubles(p->corrections ? ISO_CONJUGATE_VECTORS * iso_pitch(n) : 0);
    p->held_right = iso_doubles(p->held_count);
    p->held_solution = iso_doubles(p->held_count);
    if (!p->inverse || !p->image || !p->work || !p->held_right || !p->held_solution)
        return iso_no_memory(err, "a corrected mass");
    for (size_t u = 0; u < n; u++) {
        p->inverse[u] = 1 / p->sums[u];
        if (!(p->inverse[u] > 0 && isfinite(p->inverse[u]))) return iso_indefinite(err);
    }
    return p->held_count ? iso_local_solver(p->ballast, p->sums, &p->block, err) : ISO_OK;
}

iso_status iso_corrected_mass(iso_operator *mass, const double *sums, const iso_operator *ballast, int corrections,
                              iso_operator **out, iso_error *err)
{
    corrected *p = malloc(sizeof *p);
    if (p)
        *p = (corrected){
            .base = {.kind = &CORRECTED, .machine = mass->machine, .n = mass->n, .implicit = corrections > 0},
            .mass = mass,
            .ballast = ballast,
            .sums = sums,
            .corrections = corrections,
            .parts = iso_vector_parts(mass->machine, mass->n)};
    return iso_operator_hand_over((iso_operator *)p, p ? prepare(p, err) : iso_no_memory(err, "a corrected mass"), out);
}
