/* Each level smooths, hands its residual down, and smooths again. Smoothing is Chebyshev's iteration on S K, for the
 * level's smoother S, tuned to the upper part of that product's spectrum. */
#include "core/algebra/multigrid/multigrid.h"
#include "core/base/numbers.h"
#include "core/base/random.h"

#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { PROBES = 8 };
/* The cycle stays definite if the largest eigenvalue is up to 1 + 1 / span times its estimate, which is itself MARGIN
 * times what a few Lanczos steps find. */
static const double MARGIN = 1.1;

typedef struct {
    iso_csr restriction;
    int degree;
    double bottom, top;
    double *residual, *smoothed, *step; /* in one block, in this order */
    double *coarse_right, *coarse_solution;
} stage;

typedef struct {
    iso_solver base;
    iso_ladder ladder;
    stage stages[ISO_MAX_LEVELS];
} multigrid;

/* y = a x + b y, and then sum += y, or sum = y if it starts from nothing. Without b, y is not read. */
typedef struct {
    size_t n;
    int parts;
    double a, b;
    const double *x;
    double *y, *sum;
    bool from_nothing;
} update;

static void update_part(void *context, int part)
{
    const update *u = context;
    const size_t first = iso_part_start(u->n, u->parts, part), end = iso_part_start(u->n, u->parts, part + 1);
    const double a = u->a, b = u->b, *x = u->x;
    double *y = u->y, *sum = u->sum;
    if (b == 0) memset(y + first, 0, (end - first) * sizeof *y);
    if (u->from_nothing) memset(sum + first, 0, (end - first) * sizeof *sum);
    if (sum) {
#pragma omp simd
        for (size_t i = first; i < end; i++)
            sum[i] += y[i] = a * x[i] + b * y[i];
    } else {
#pragma omp simd
        for (size_t i = first; i < end; i++)
            y[i] = a * x[i] + b * y[i];
    }
}

static void run_update(const iso_operator *k, update u)
{
    u.n = k->n;
    u.parts = iso_vector_parts(k->machine, k->n);
    iso_pass(k->machine, u.parts, update_part, &u);
}

static const double *residual_of(const iso_level *level, const stage *s, const double *b, const double *x)
{
    iso_operator_apply(level->stiffness, x, s->residual);
    run_update(level->stiffness, (update){.a = 1, .x = b, .b = -1, .y = s->residual});
    return s->residual;
}

static void smooth(const iso_level *level, const stage *s, const double *b, double *x, bool from_nothing)
{
    const double centre = (s->bottom + s->top) / 2, radius = s->top - centre;
    double ratio = radius / centre;
    for (int k = 0; k < s->degree; k++, from_nothing = false) {
        level->smoother->solve(level->smoother, from_nothing ? b : residual_of(level, s, b, x), s->smoothed);
        const double next = k ? 1 / (2 * centre / radius - ratio) : ratio;
        run_update(level->stiffness, (update){.a = k ? 2 * next / radius : 1 / centre,
                                              .x = s->smoothed,
                                              .b = k ? next * ratio : 0,
                                              .y = s->step,
                                              .sum = x,
                                              .from_nothing = from_nothing});
        ratio = next;
    }
}

static bool cycle(const multigrid *m, int depth, const double *b, double *x)
{
    if (depth == m->ladder.count) return m->ladder.coarsest->solve(m->ladder.coarsest, b, x);
    const iso_level *level = &m->ladder.levels[depth];
    const stage *s = &m->stages[depth];
    const iso_machine *machine = level->stiffness->machine;
    const iso_spread_product down = {&s->restriction, m->ladder.width, ISO_EVERY_COMPONENT, false};
    const iso_spread_product up = {&level->prolongation, m->ladder.width, ISO_EVERY_COMPONENT, true};
    smooth(level, s, b, x, true);
    iso_spread_apply(machine, down, residual_of(level, s, b, x), s->coarse_right);
    const bool solved = cycle(m, depth + 1, s->coarse_right, s->coarse_solution);
    iso_spread_apply(machine, up, s->coarse_solution, x);
    smooth(level, s, b, x, false);
    return solved;
}

static bool solve(iso_solver *self, const double *b, double *x)
{
    return cycle((multigrid *)self, 0, b, x);
}

/* The largest eigenvalue of S K, from the Lanczos matrix that conjugate gradients build. They start from noise of the
 * size of each unknown's own stiffness, so that the lightest functions take part. */
static double largest_eigenvalue(const iso_level *level, const stage *s)
{
    const size_t n = level->stiffness->n;
    double *r = s->residual, *z = s->smoothed, *direction = s->step;
    double diagonal[PROBES], beside[PROBES], size = 1, step = 1;
    uint64_t seed = 1;
    level->stiffness->kind->add_diagonal(level->stiffness, r);
    for (size_t i = 0; i < n; i++)
        r[i] = sqrt(fabs(r[i])) * (iso_random(&seed) - 0.5);
    for (int k = 0; k < PROBES; k++) {
        level->smoother->solve(level->smoother, r, z);
        const double before = size, last_step = step;
        size = iso_dot(n, r, z);
        const double turn = k ? size / before : 0;
        run_update(level->stiffness, (update){.a = 1, .x = z, .b = turn, .y = direction});
        iso_operator_apply(level->stiffness, direction, z);
        step = size / iso_dot(n, direction, z);
        iso_add(n, -step, z, r);
        diagonal[k] = 1 / step + turn / last_step;
        beside[k] = sqrt(turn) / last_step;
    }
    return LAPACKE_dsterf_work(PROBES, diagonal, beside + 1) ? NAN : diagonal[PROBES - 1];
}

static iso_status prepare(multigrid *m, int depth, iso_error *err)
{
    const iso_level *level = &m->ladder.levels[depth];
    stage *s = &m->stages[depth];
    const size_t pitch = iso_pitch(level->stiffness->n),
                 coarse = iso_pitch(m->ladder.width * level->prolongation.columns);
    if (!(s->residual = iso_doubles(3 * pitch + 2 * coarse))) return iso_no_memory(err, "a multigrid cycle");
    s->smoothed = s->residual + pitch;
    s->step = s->smoothed + pitch;
    s->coarse_right = s->step + pitch;
    s->coarse_solution = s->coarse_right + coarse;
    s->top = MARGIN * largest_eigenvalue(level, s);
    s->bottom = s->top / m->ladder.span;
    s->degree = m->ladder.degree;
    if (!(s->top > 0 && isfinite(s->top))) return iso_indefinite(err);
    const double sweep = iso_operator_cost(level->stiffness) + level->smoother->cost + ISO_NS_CG_ROW * (double)pitch;
    m->base.cost +=
        2 * (s->degree * sweep + ISO_NS_SPREAD_ENTRY * (double)level->prolongation.start[level->prolongation.rows]);
    return iso_csr_transpose(&level->prolongation, &s->restriction, err);
}

void iso_ladder_release(iso_ladder *ladder)
{
    for (int depth = 0; depth < ISO_MAX_LEVELS; depth++) {
        iso_solver_free(ladder->levels[depth].smoother);
        iso_csr_release(&ladder->levels[depth].prolongation);
    }
    iso_solver_free(ladder->coarsest);
    if (ladder->release) ladder->release(ladder->owner);
    *ladder = (iso_ladder){0};
}

static void release(iso_solver *self)
{
    multigrid *m = (multigrid *)self;
    for (int depth = 0; depth < m->ladder.count; depth++) {
        iso_csr_release(&m->stages[depth].restriction);
        free(m->stages[depth].residual);
    }
    iso_ladder_release(&m->ladder);
    free(m);
}

iso_status iso_multigrid_solver(iso_ladder *ladder, iso_solver **out, iso_error *err)
{
    multigrid *m = calloc(1, sizeof *m);
    *out = NULL;
    if (!m) {
        iso_ladder_release(ladder);
        return iso_no_memory(err, "a multigrid cycle");
    }
    m->base = (iso_solver){.name = "multigrid", .cost = ladder->coarsest->cost, .solve = solve, .release = release};
    m->ladder = *ladder;
    *ladder = (iso_ladder){0};
    iso_status status = ISO_OK;
    for (int depth = 0; depth < m->ladder.count; depth++)
        if ((status = prepare(m, depth, err)) != ISO_OK) break;
    return iso_solver_hand_over(&m->base, status, out);
}
