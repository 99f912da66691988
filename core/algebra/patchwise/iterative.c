/* Conjugate gradients on a mass matrix. The preconditioner is that of Loli, Sangalli and Tani (arXiv 2006.02313): the
 * sum over the blocks of S G^-1 S, where G is the parametric mass, a Kronecker product, and the diagonal S makes
 * S^-1 G S^-1 agree with the block on its diagonal. On one patch it tends to the exact inverse under refinement. */
#include "core/algebra/patchwise/operations.h"
#include "core/algebra/patchwise/tensor.h"
#include "core/base/error.h"
#include "core/base/numbers.h"
#include "core/base/random.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ITERATIONS = 500 };
static const double TOLERANCE = 1e-11; /* of the error in the energy norm, relative to the solution */

typedef struct {
    iso_solver base;
    iso_patchwise *a;
    bool plain; /* the blocks' functions are the unknowns, in order */
    int parts, iterations;
    double contraction; /* by which x += z shrinks the error, or 1 if it may not */
    iso_tensor_inverse **inverses;
    double *scaling, *local;                               /* for the functions of each block in turn */
    double *residual, *preconditioned, *direction, *image; /* r, z, p and A p */
    double *x, step;                                       /* operands of the pass in hand */
    double sums[ISO_MAX_THREADS][ISO_LANES];               /* a cache line each */
} iterative_solver;

/* Runs a pass on every part, and adds up what they sum. */
static double pass(iterative_solver *s, void (*work)(void *, int))
{
    iso_pass(s->a->base.machine, s->parts, work, s);
    double sum = 0;
    for (int part = 0; part < s->parts; part++)
        sum += s->sums[part][0];
    return sum;
}

static size_t start_of(const iterative_solver *s, int part)
{
    return iso_part_start(s->a->base.n, s->parts, part);
}

static void dot_part(iterative_solver *s, int part, const double *x, const double *y)
{
    const size_t first = start_of(s, part);
    s->sums[part][0] = iso_dot(start_of(s, part + 1) - first, x + first, y + first);
}

static void curvature(void *context, int part)
{
    iterative_solver *s = context;
    dot_part(s, part, s->direction, s->image);
}

static void scale_residual(void *context, int part)
{
    const iterative_solver *s = context;
    const size_t end = start_of(s, part + 1);
#pragma omp simd
    for (size_t i = start_of(s, part); i < end; i++)
        s->preconditioned[i] = s->scaling[i] * s->residual[i];
}

static void finish_preconditioning(void *context, int part)
{
    iterative_solver *s = context;
    const size_t end = s->plain ? start_of(s, part + 1) : 0;
#pragma omp simd
    for (size_t i = start_of(s, part); i < end; i++)
        s->preconditioned[i] *= s->scaling[i];
    dot_part(s, part, s->residual, s->preconditioned);
}

static void descend(void *context, int part)
{
    const iterative_solver *s = context;
    const size_t first = start_of(s, part), count = start_of(s, part + 1) - first;
    iso_add(count, s->step, s->direction + first, s->x + first);
    iso_add(count, -s->step, s->image + first, s->residual + first);
}

static void polish(void *context, int part)
{
    const iterative_solver *s = context;
    const size_t first = start_of(s, part);
    iso_add(start_of(s, part + 1) - first, 1, s->preconditioned + first, s->x + first);
}

static void turn(void *context, int part)
{
    const iterative_solver *s = context;
    const size_t end = start_of(s, part + 1);
    const double keep = s->step;
#pragma omp simd
    for (size_t i = start_of(s, part); i < end; i++)
        s->direction[i] = s->preconditioned[i] + keep * s->direction[i];
}

static void add_block_inverse(iterative_solver *s, size_t b, const double *scaling)
{
    const iso_block *block = &s->a->blocks[b];
    const size_t count = iso_volume(block->box.size);
    for (size_t i = 0; i < count; i++)
        s->local[i] = scaling[i] != 0 ? scaling[i] * s->residual[block->unknown[i]] : 0;
    iso_tensor_solve(s->inverses[b], s->local, s->local);
    for (size_t i = 0; i < count; i++)
        if (scaling[i] != 0) s->preconditioned[block->unknown[i]] += scaling[i] * s->local[i];
}

/* Sets z, and returns r'z. */
static double precondition(iterative_solver *s)
{
    if (s->plain)
        pass(s, scale_residual);
    else
        memset(s->preconditioned, 0, s->a->base.n * sizeof(double));
    for (size_t b = 0, first = 0; b < s->a->block_count; first += iso_volume(s->a->blocks[b++].box.size)) {
        if (s->plain)
            iso_tensor_solve(s->inverses[b], s->preconditioned + first, s->preconditioned + first);
        else
            add_block_inverse(s, b, s->scaling + first);
    }
    return pass(s, finish_preconditioning);
}

/* The last preconditioned residual is a further step that needs no product. */
static bool solve(iso_solver *self, const double *b, double *x)
{
    iterative_solver *s = (iterative_solver *)self;
    const size_t bytes = s->a->base.n * sizeof *x;
    s->x = memset(x, 0, bytes);
    memcpy(s->residual, b, bytes);
    double size = precondition(s), before = size;
    const double goal = pow(TOLERANCE / s->contraction, 2) * size;
    memcpy(s->direction, s->preconditioned, bytes);
    for (s->iterations = 0; size > goal && s->iterations < MOST_ITERATIONS; s->iterations++) {
        s->step = size / before;
        if (s->iterations) pass(s, turn);
        iso_operator_apply(&s->a->base, s->direction, s->image);
        s->step = size / pass(s, curvature);
        pass(s, descend);
        before = size;
        size = precondition(s);
    }
    if (s->contraction < 1) pass(s, polish);
    return size <= goal && isfinite(size);
}

/* The largest eigenvalue of I - A G^-1 by the power method from the residual, which finds it from below: hence the
 * margin. The search ends early where it could gain little. */
static double find_contraction(iterative_solver *s)
{
    enum { POWERS = 4 };
    static const double MARGIN = 3;
    double size = precondition(s), contraction = 0;
    for (int k = 0; k < POWERS && contraction < 1; k++) {
        const double before = size;
        iso_operator_apply(&s->a->base, s->preconditioned, s->image);
        iso_add(s->a->base.n, -1, s->image, s->residual);
        size = precondition(s);
        contraction = fmax(contraction, MARGIN * sqrt(size / before));
    }
    return fmin(fmax(contraction, 1e-4), 1);
}

static void release(iso_solver *self)
{
    iterative_solver *s = (iterative_solver *)self;
    for (size_t b = 0; s->inverses && b < s->a->block_count; b++)
        iso_tensor_inverse_free(s->inverses[b]);
    double *vectors[] = {s->scaling, s->local, s->residual, s->preconditioned, s->direction, s->image};
    for (size_t v = 0; v < sizeof vectors / sizeof *vectors; v++)
        free(vectors[v]);
    free(s->inverses);
    free(s);
}

static iso_status build_preconditioner(iterative_solver *s, iso_error *err)
{
    static const int no_shift[ISO_MAX_DIM] = {0};
    double *diagonal = iso_operator_diagonal(&s->a->base), *scaling = s->scaling;
    iso_status status = diagonal ? ISO_OK : iso_no_memory(err, "a preconditioner");
    if (status != ISO_OK) goto done;
    for (size_t b = 0; b < s->a->block_count; b++) {
        const iso_block *block = &s->a->blocks[b];
        const iso_box box = iso_box_of(block->box.size);
        /* The summed diagonal shares an interface function out among the patches that meet there. */
        ISO_FOR_BOX (i, box) {
            const int unknown = block->unknown[iso_box_index(&box, i)];
            if (iso_operator_owns(&s->a->base, unknown))
                *scaling = sqrt(iso_kronecker_entry(block->guide, i, no_shift) / diagonal[unknown]);
            scaling++;
        }
        s->base.cost += (double)iso_volume(box.size) * (iso_tensor_row_cost(block->guide->reach) +
                                                        (s->plain ? ISO_NS_PLAIN_SCALING : ISO_NS_GATHERED_SCALING));
        status = iso_tensor_inverse_create(s->a->base.machine, block->guide, &s->inverses[b], err);
        if (status != ISO_OK) goto done;
    }
done:
    free(diagonal);
    return status;
}

/* Solves for a rough vector, and sets the cost by the iterations that it takes. */
static iso_status try_out(iterative_solver *s, bool *converged, iso_error *err)
{
    double *b = iso_operator_diagonal(&s->a->base), *x = iso_doubles(s->a->base.n);
    const iso_status status = b && x ? ISO_OK : iso_no_memory(err, "a solver");
    if (status == ISO_OK) {
        uint64_t seed = 1;
        for (size_t i = 0; i < s->a->base.n; i++)
            b[i] = sqrt(b[i]) * (iso_random(&seed) - 0.5);
        memcpy(s->residual, b, s->a->base.n * sizeof *b);
        s->contraction = find_contraction(s);
        *converged = solve(&s->base, b, x) && s->iterations < MOST_ITERATIONS / 2;
        s->base.cost = (s->base.cost + iso_operator_cost(&s->a->base)) * s->iterations;
    }
    free(b);
    free(x);
    return status;
}

iso_status iso_iterative_solver(iso_patchwise *a, double limit, iso_solver **out, iso_error *err)
{
    iterative_solver *s = malloc(sizeof *s);
    if (!s) return iso_no_memory(err, "a solver");
    size_t functions = 0, largest = 0;
    for (const iso_block *block = a->blocks; block < a->blocks + a->block_count; block++) {
        functions += iso_volume(block->box.size);
        if (iso_volume(block->box.size) > largest) largest = iso_volume(block->box.size);
    }
    const bool plain = iso_patchwise_is_plain(a);
    *s = (iterative_solver){.base = {.name = "pcg", .solve = solve, .release = release},
                            .a = a,
                            .plain = plain,
                            .parts = iso_vector_parts(a->base.machine, a->base.n),
                            .inverses = calloc(a->block_count + 1, sizeof *s->inverses),
                            .scaling = iso_doubles(functions),
                            .local = iso_doubles(plain ? 0 : largest),
                            .residual = iso_doubles(a->base.n),
                            .preconditioned = iso_doubles(a->base.n),
                            .direction = iso_doubles(a->base.n),
                            .image = iso_doubles(a->base.n)};
    const bool allocated =
        s->inverses && s->scaling && s->local && s->residual && s->preconditioned && s->direction && s->image;
    bool converged = false;
    iso_status status = allocated ? build_preconditioner(s, err) : iso_no_memory(err, "a solver");
    if (status == ISO_OK) status = try_out(s, &converged, err);
    if (converged && s->base.cost <= limit)
        *out = &s->base;
    else
        release(&s->base);
    return status;
}
