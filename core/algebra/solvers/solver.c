/* Chooses a solver from a model of its cost. The model reads the operator's structure and never a clock. */
#include "core/algebra/solvers/solver.h"

#include "core/base/error.h"
#include "core/base/numbers.h"

#include <math.h>
#include <stdlib.h>

typedef enum { DIAGONAL, KRONECKER, DIRECT, ITERATIVE } solver_kind;

static const double SPARSE_SETUP = 40; /* ns per entry, to build and sort a sparse matrix */

/* The directions in which a block couples its functions. */
typedef struct {
    int count;
    double rows;      /* of one independent piece */
    double width;     /* its bandwidth */
    double separator; /* its thinnest cut, across its longest direction */
    double reach;     /* their geometric mean */
} coupling;

static coupling couple(const iso_block *block)
{
    const int *reach = iso_block_reach(block);
    coupling c = {.rows = 1, .reach = 1};
    double longest = 1; /* in reaches */
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        if (reach[a] == 0) continue;
        c.count++;
        c.width += reach[a] * c.rows;
        c.rows *= block->box.size[a];
        c.reach *= reach[a];
        longest = fmax(longest, (double)block->box.size[a] / reach[a]);
    }
    c.reach = c.count ? pow(c.reach, 1.0 / c.count) : 0;
    c.separator = c.rows / longest;
    return c;
}

/* Entries in a row of the factor under nested dissection: p^2 log(m / p) on an m x m grid of reach p, and p^2 m on a
 * cube. A slender piece does no worse than its band. */
static double factor_row(const iso_block *block, double pieces)
{
    const coupling c = couple(block);
    if (c.count < 2) return iso_block_components(block) * (c.reach + 1);
    const double across = pow(c.separator / c.reach, 1.0 / (c.count - 1)), side = across * pow(pieces, 0.5 / c.count);
    const double dissected = c.reach * c.reach * (c.count == 2 ? 4.5 * log2(2 + side / c.reach) : 6 * side);
    return iso_block_components(block) * fmin(dissected, (c.separator + c.reach * across) * sqrt(pieces));
}

static double patch_count(const iso_operator *a)
{
    double count = 0;
    for (size_t b = 0; b < a->block_count; b++)
        count += a->blocks[b].component == 0;
    return fmax(count, 1);
}

iso_effort iso_cholesky_effort(const iso_operator *a)
{
    const double entries = iso_operator_entry_count(a), n = (double)a->n, patches = patch_count(a);
    double factor = a->matrix ? 3 * entries : 0, rows = 0;
    for (const iso_block *block = a->blocks; block < a->blocks + a->block_count; block++) {
        const double count = (double)iso_volume(block->box.size) * iso_block_components(block);
        factor += count * factor_row(block, patches);
        rows += count;
    }
    if (rows > n) factor *= n / rows;
    const double flops = 2 * factor * factor / n;
    return (iso_effort){2e4 + 3 * SPARSE_SETUP * entries + 8 * factor + flops / 35, iso_sparse_solve_cost(n, factor),
                        64 * entries + 12 * factor};
}

static iso_effort band_effort(const iso_operator *a)
{
    const double entries = iso_operator_entry_count(a), passes = iso_operator_is_plain(a) ? 1 : 2;
    iso_effort e = {SPARSE_SETUP * entries, 0, 64 * entries};
    double pieces = 0;
    for (const iso_block *block = a->blocks; block < a->blocks + a->block_count; block++)
        pieces += (double)iso_volume(block->box.size) / couple(block).rows;
    const double idle = ceil(pieces / ISO_LANES) * ISO_LANES / pieces;
    for (const iso_block *block = a->blocks; block < a->blocks + a->block_count; block++) {
        const double rows = idle * (double)iso_volume(block->box.size), width = couple(block).width;
        e.setup += rows * (20 + 2 * width + 0.04 * width * width * passes * passes);
        e.solve += rows * passes * iso_band_row_cost(width);
        e.memory += rows * 8 * (width + 2);
    }
    return e;
}

static double tensor_cost(const iso_operator *a)
{
    double cost = 0;
    for (const iso_block *block = a->blocks; block < a->blocks + a->block_count; block++)
        cost += (double)iso_volume(block->box.size) * iso_tensor_row_cost(iso_block_reach(block));
    return cost;
}

static iso_effort direct_effort(const iso_operator *a)
{
    const iso_effort cholesky = iso_cholesky_effort(a), band = a->matrix ? cholesky : band_effort(a);
    return band.solve < cholesky.solve ? band : cholesky;
}

/* Across interfaces the preconditioner only adds up the patches' inverses, and needs more iterations. */
static iso_effort iterative_effort(const iso_operator *a)
{
    const double iteration = iso_operator_cost(a) + tensor_cost(a) + 1.5 * (double)a->n;
    const double solve = (iso_operator_is_plain(a) ? 5 : a->block_count < 8 ? 12 : 18) * iteration;
    return (iso_effort){solve + 30 * (double)a->n, solve, 64 * (double)a->n};
}

static solver_kind choose(const iso_operator *a, double solves, iso_effort *effort)
{
    bool diagonal = !a->matrix || (size_t)a->matrix->start[a->n] == a->n, products = !a->matrix;
    bool guided = !a->matrix && !a->cut;
    for (const iso_block *block = a->blocks; block < a->blocks + a->block_count; block++) {
        diagonal = diagonal && couple(block).count == 0;
        products = products && block->kronecker && block->kronecker->term_count == 1;
        guided = guided && block->guide;
    }
    const double n = (double)a->n;
    *effort = (iso_effort){10 * n, 0.2 * n, 8 * n};
    if (diagonal) return DIAGONAL;
    effort->solve = tensor_cost(a);
    if (products && iso_operator_is_plain(a)) return KRONECKER;
    *effort = direct_effort(a);
    if (!guided) return DIRECT;
    const iso_effort iterative = iterative_effort(a);
    if (effort->memory < a->machine->memory &&
        effort->setup + solves * effort->solve < iterative.setup + solves * iterative.solve)
        return DIRECT;
    *effort = iterative;
    return ITERATIVE;
}

iso_effort iso_solver_effort(const iso_operator *a, double solves)
{
    iso_effort effort;
    choose(a, solves, &effort);
    return effort;
}

/* Marks the unknowns that several local functions are part of. */
static void mark_shared(const iso_operator *a, unsigned char *shared)
{
    for (const iso_block *block = a->blocks; block < a->blocks + a->block_count; block++) {
        const size_t count = iso_volume(block->box.size) * iso_block_components(block);
        for (size_t i = 0; i < count; i++)
            if (iso_operator_owns(a, block->unknown[i]) && shared[block->unknown[i]] < 2) shared[block->unknown[i]]++;
    }
    for (size_t u = 0; u < a->n; u++)
        shared[u] = shared[u] > 1;
}

static iso_status direct_solver(const iso_operator *a, iso_solver **out, iso_error *err)
{
    iso_matrix *matrix = NULL;
    unsigned char *shared = calloc(a->n, sizeof *shared);
    if (!shared) return iso_no_memory(err, "a solver");
    mark_shared(a, shared);
    iso_status status = iso_operator_to_matrix(a, 0, NULL, &matrix, err);
    if (status == ISO_OK) status = iso_band_solver(a->machine, matrix, shared, iso_cholesky_effort(a).solve, out, err);
    if (status == ISO_OK && !*out) status = iso_cholesky_solver(a->machine, matrix, out, err);
    iso_matrix_free(matrix);
    free(shared);
    return status;
}

iso_status iso_solver_create(iso_operator *a, double solves, iso_solver **out, iso_error *err)
{
    *out = NULL;
    iso_effort effort;
    const solver_kind kind = choose(a, solves, &effort);
    if (kind == DIAGONAL) return iso_diagonal_solver(a, out, err);
    if (kind == KRONECKER) return iso_kronecker_solver(a, out, err);
    if (kind == ITERATIVE) {
        const iso_effort direct = direct_effort(a);
        const double limit = direct.memory < a->machine->memory ? direct.solve + direct.setup / solves : INFINITY;
        const iso_status status = iso_iterative_solver(a, limit, out, err);
        if (status != ISO_OK || *out) return status;
    }
    return direct_solver(a, out, err);
}

void iso_solver_free(iso_solver *solver)
{
    if (solver) solver->release(solver);
}
