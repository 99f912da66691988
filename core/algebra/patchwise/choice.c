/* Chooses a solver from a model of its cost. The model reads the operator's structure and never a clock. */
#include "core/algebra/patchwise/operations.h"
#include "core/algebra/sparse/sparse.h"
#include "core/base/error.h"
#include "core/base/numbers.h"

#include <math.h>
#include <stdlib.h>

typedef enum { DIAGONAL, KRONECKER, DIRECT, ITERATIVE } solver_kind;

/* The directions in which a block couples its functions. */
typedef struct {
    int count;
    double rows;      /* of one independent piece */
    double width;     /* its bandwidth */
    double separator; /* its thinnest cut, across its longest direction */
    double reach;     /* their geometric mean */
} coupling;

static coupling couple_box(const int *size, const int *reach)
{
    coupling c = {.rows = 1, .reach = 1};
    double longest = 1; /* in reaches */
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        if (reach[a] == 0) continue;
        c.count++;
        c.width += reach[a] * c.rows;
        c.rows *= size[a];
        c.reach *= reach[a];
        longest = fmax(longest, (double)size[a] / reach[a]);
    }
    c.reach = c.count ? pow(c.reach, 1.0 / c.count) : 0;
    c.separator = c.rows / longest;
    return c;
}

static coupling couple(const iso_block *block)
{
    return couple_box(block->box.size, iso_block_reach(block));
}

/* Entries in a row of the factor under nested dissection: p^2 log(m / p) on an m x m grid of reach p, and p^2 m on a
 * cube. A slender piece does no worse than its band. */
double iso_patchwise_factor_row(const int *size, const int *reach, double pieces)
{
    const coupling c = couple_box(size, reach);
    if (c.count < 2) return c.reach + 1;
    const double across = pow(c.separator / c.reach, 1.0 / (c.count - 1)), side = across * pow(pieces, 0.5 / c.count);
    const double dissected = c.reach * c.reach * (c.count == 2 ? 4.5 * log2(2 + side / c.reach) : 6 * side);
    return fmin(dissected, (c.separator + c.reach * across) * sqrt(pieces));
}

static double patch_count(const iso_patchwise *a)
{
    double count = 0;
    for (size_t b = 0; b < a->block_count; b++)
        count += a->blocks[b].component == 0;
    return fmax(count, 1);
}

iso_effort iso_patchwise_cholesky_effort(const iso_operator *self)
{
    const iso_patchwise *a = (const iso_patchwise *)self;
    const double entries = iso_operator_entry_count(&a->base), n = (double)a->base.n, patches = patch_count(a);
    double factor = 0, rows = 0;
    for (const iso_block *block = a->blocks; block < a->blocks + a->block_count; block++) {
        const double count = (double)iso_volume(block->box.size) * iso_block_components(block);
        factor += count * iso_block_components(block) *
                  iso_patchwise_factor_row(block->box.size, iso_block_reach(block), patches);
        rows += count;
    }
    if (rows > n) factor *= n / rows;
    return iso_factor_effort(n, entries, factor);
}

static iso_effort band_effort(const iso_patchwise *a)
{
    const double entries = iso_operator_entry_count(&a->base), passes = iso_patchwise_is_plain(a) ? 1 : 2;
    iso_effort e = {ISO_NS_SPARSE_SETUP * entries, 0, 64 * entries};
    double pieces = 0;
    for (const iso_block *block = a->blocks; block < a->blocks + a->block_count; block++)
        pieces += (double)iso_volume(block->box.size) / couple(block).rows;
    const double idle = ceil(pieces / ISO_LANES) * ISO_LANES / pieces;
    for (const iso_block *block = a->blocks; block < a->blocks + a->block_count; block++) {
        const double rows = idle * (double)iso_volume(block->box.size), width = couple(block).width;
        e.setup += rows * (ISO_NS_BAND_SETUP + ISO_NS_BAND_FILL * width +
                           ISO_NS_BAND_ELIMINATION * width * width * passes * passes);
        e.solve += rows * passes * iso_band_row_cost(couple(block).rows, width);
        e.memory += rows * 8 * (width + 2);
    }
    return e;
}

static double tensor_cost(const iso_patchwise *a)
{
    double cost = 0;
    for (const iso_block *block = a->blocks; block < a->blocks + a->block_count; block++)
        cost += (double)iso_volume(block->box.size) * iso_tensor_row_cost(iso_block_reach(block));
    return cost;
}

static iso_effort direct_effort(const iso_patchwise *a)
{
    const iso_effort cholesky = iso_cholesky_effort(&a->base), band = band_effort(a);
    return band.solve < cholesky.solve ? band : cholesky;
}

/* Across interfaces the preconditioner only adds up the patches' inverses, and needs more iterations. */
static iso_effort iterative_effort(const iso_patchwise *a)
{
    const double iteration = iso_operator_cost(&a->base) + tensor_cost(a) + ISO_NS_CG_ROW * (double)a->base.n;
    const double turns = iso_patchwise_is_plain(a) ? ISO_TURNS_ONE_PATCH
                         : a->block_count < 8      ? ISO_TURNS_FEW_PATCHES
                                                   : ISO_TURNS_MANY_PATCHES;
    const double solve = turns * iteration;
    return (iso_effort){solve + ISO_NS_CG_SETUP * (double)a->base.n, solve, 64 * (double)a->base.n};
}

static solver_kind choose(const iso_patchwise *a, double solves, iso_effort *effort)
{
    bool diagonal = true, products = true, guided = !a->cut;
    for (const iso_block *block = a->blocks; block < a->blocks + a->block_count; block++) {
        diagonal = diagonal && couple(block).count == 0;
        products = products && block->kronecker && block->kronecker->term_count == 1;
        guided = guided && block->guide;
    }
    *effort = iso_diagonal_effort((double)a->base.n);
    if (diagonal) return DIAGONAL;
    effort->solve = tensor_cost(a);
    if (products && iso_patchwise_is_plain(a)) return KRONECKER;
    *effort = direct_effort(a);
    if (!guided) return DIRECT;
    const iso_effort iterative = iterative_effort(a);
    if (effort->memory < a->base.machine->memory &&
        effort->setup + solves * effort->solve < iterative.setup + solves * iterative.solve)
        return DIRECT;
    *effort = iterative;
    return ITERATIVE;
}

iso_effort iso_patchwise_solver_effort(const iso_operator *self, double solves)
{
    iso_effort effort;
    choose((const iso_patchwise *)self, solves, &effort);
    return effort;
}

/* Marks the unknowns that several local functions are part of. */
static void mark_shared(const iso_patchwise *a, unsigned char *shared)
{
    for (const iso_block *block = a->blocks; block < a->blocks + a->block_count; block++) {
        const size_t count = iso_volume(block->box.size) * iso_block_components(block);
        for (size_t i = 0; i < count; i++)
            if (iso_operator_owns(&a->base, block->unknown[i]) && shared[block->unknown[i]] < 2)
                shared[block->unknown[i]]++;
    }
    for (size_t u = 0; u < a->base.n; u++)
        shared[u] = shared[u] > 1;
}

static iso_status direct_solver(const iso_patchwise *a, iso_solver **out, iso_error *err)
{
    unsigned char *shared = calloc(a->base.n, sizeof *shared);
    if (!shared) return iso_no_memory(err, "a solver");
    mark_shared(a, shared);
    const iso_status status = iso_direct_solver(&a->base, shared, out, err);
    free(shared);
    return status;
}

iso_status iso_patchwise_solver(iso_operator *self, double solves, iso_solver **out, iso_error *err)
{
    iso_patchwise *a = (iso_patchwise *)self;
    iso_effort effort;
    const solver_kind kind = choose(a, solves, &effort);
    if (kind == DIAGONAL) return iso_diagonal_solver(self, out, err);
    if (kind == KRONECKER) return iso_kronecker_solver(a, out, err);
    if (kind == ITERATIVE) {
        const iso_effort direct = direct_effort(a);
        const double limit = direct.memory < a->base.machine->memory ? direct.solve + direct.setup / solves : INFINITY;
        const iso_status status = iso_iterative_solver(a, limit, out, err);
        if (status != ISO_OK || *out) return status;
    }
    return direct_solver(a, out, err);
}
