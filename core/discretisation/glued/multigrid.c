/* An approximate inverse of K + shift M: a cycle over models with ever fewer subdivisions, each assembled on its own,
 * down to one that is cheap to factorise. Fast diagonalisation smooths, so neither the degree nor long, thin elements
 * slow it down. Cut cells leave no likeness to a Kronecker sum, and a trimmed model has no cycle. */
#include "core/discretisation/glued/multigrid.h"

#include "core/algebra/multigrid/multigrid.h"
#include "core/algebra/patchwise/diagonalised.h"
#include "core/algebra/sparse/sparse.h"
#include "core/discretisation/glued/assembly/separable.h"

#include <math.h>
#include <stdlib.h>

enum { FEWEST_SUBDIVISIONS = 2 }; /* with fewer, fixed sides could leave no unknown */

typedef struct {
    int count;
    iso_model *models[ISO_MAX_LEVELS];
} coarse_models;

static void release_models(void *owner)
{
    coarse_models *coarse = owner;
    for (int k = 0; k < coarse->count; k++)
        iso_model_free(coarse->models[k]);
    free(coarse);
}

/* Nested knots are worth a larger step: a third, where that divides and a half does not. */
static int fewer(int subdivisions)
{
    const int coarser = subdivisions % 2 && subdivisions % 3 == 0 ? subdivisions / 3 : (subdivisions + 1) / 2;
    return iso_max(coarser, iso_min(subdivisions, FEWEST_SUBDIVISIONS));
}

/* Whether that changed anything. */
static bool coarsen(iso_discretization *d, int dim)
{
    bool changed = false;
    for (int a = 0; a < dim; a++) {
        changed = changed || fewer(d->subdivisions[a]) < d->subdivisions[a];
        d->subdivisions[a] = fewer(d->subdivisions[a]);
    }
    return changed;
}

/* At a glued side the neighbour adds about as much again to the last function. */
static void stiffen_interfaces(const iso_glued *m, const iso_block *block)
{
    const iso_kronecker *k = block->kronecker;
    for (int side = 0; side < 2 * m->base.dim; side++) {
        if (iso_sides_contain(m->space->outer, m->space->outer_count, (iso_side){block->patch, side})) continue;
        for (int term = 0, a = side / 2; term < k->term_count; term++)
            *iso_factor_at(k, term, a, side % 2 ? k->size[a] - 1 : 0, 0) *= 2;
    }
}

static iso_status add_likeness(const iso_glued *m, int patch, int component, iso_patchwise *to, iso_error *err)
{
    const iso_box box = m->patches[patch].free_box[component];
    if (!iso_volume(box.size)) return ISO_OK;
    iso_block *block = &to->blocks[to->block_count++];
    *block = (iso_block){patch, component, box, .unknown = iso_glued_unknowns(m, patch, box, component, 1)};
    if (!block->unknown) return iso_no_memory(err, "a preconditioner");
    const iso_status status = iso_stiffness_likeness(&m->domains[patch], m->base.machine.kernels, &m->base.physics, box,
                                                     component, &block->kronecker, err);
    if (status == ISO_OK) stiffen_interfaces(m, block);
    return status;
}

static iso_status diagonalise(const iso_glued *m, bool smoother, iso_solver **out, iso_error *err)
{
    const int components = m->base.components, count = (int)m->space->geometry->patch_count * components;
    iso_patchwise *likeness = iso_patchwise_create(&m->base.machine, m->base.dofs, count);
    if (!likeness) return iso_no_memory(err, "a preconditioner");
    iso_status status = ISO_OK;
    for (int k = 0; k < count; k++)
        if ((status = add_likeness(m, k / components, k % components, likeness, err)) != ISO_OK) break;
    if (status == ISO_OK) status = iso_diagonalised_solver(likeness, m->base.stiffness, smoother, out, err);
    iso_operator_free(&likeness->base);
    return status;
}

static iso_effort smoother_effort(const iso_glued *m)
{
    iso_effort sum = {0};
    for (size_t k = 0; k < m->space->geometry->patch_count * m->base.components; k++) {
        const iso_effort e =
            iso_diagonalised_effort(m->patches[k / m->base.components].free_box[k % m->base.components].size);
        sum = (iso_effort){sum.setup + e.setup, sum.solve + e.solve, sum.memory + e.memory};
    }
    return sum;
}

static double level_cost(const iso_glued *m)
{
    return 2 * (smoother_effort(m).solve + iso_operator_cost(m->base.stiffness)) +
           ISO_NS_LEVEL_ROW * (double)m->base.dofs;
}

/* The share of the unknowns that are left with two subdivisions. */
static double coarsest_share(const iso_glued *m)
{
    double left = 0, all = 0;
    for (size_t p = 0; p < m->space->geometry->patch_count; p++) {
        const iso_basis *basis = m->space->patches[p].basis;
        double product = 1;
        for (int a = 0; a < m->base.dim; a++)
            product *=
                basis[a].degree + (basis[a].count - basis[a].degree) *
                                      fmin(1, (double)FEWEST_SUBDIVISIONS / m->spec.discretization.subdivisions[a]);
        left += product;
        all += (double)iso_volume(m->domains[p].functions);
    }
    return left / all;
}

/* One patch that is fine as it comes has no coarser model, and is inverted by its likeness alone. */
static bool is_one_fine_patch(const iso_glued *m)
{
    return m->space->geometry->patch_count == 1 && m->base.components == 1 && coarsest_share(m) > 0.25;
}

iso_effort iso_glued_preconditioner_effort(const iso_model *model)
{
    const iso_glued *m = (const iso_glued *)model;
    if (model->cut || model->dim == 1) return (iso_effort){INFINITY, INFINITY, INFINITY};
    const iso_effort smoother = smoother_effort(m), whole = iso_cholesky_effort(model->stiffness);
    const double share = is_one_fine_patch(m) ? 0 : coarsest_share(m), levels = 1 / (1 - pow(0.5, model->dim));
    const double assembly = ISO_NS_ASSEMBLED_ENTRY * iso_operator_entry_count(model->stiffness);
    return (iso_effort){levels * (smoother.setup + ISO_CYCLES_PER_HIERARCHY * level_cost(m)) + (levels - 1) * assembly +
                            share * whole.setup,
                        levels * level_cost(m) + share * whole.solve,
                        levels * smoother.memory + (levels - 1) * model->memory + 256 * (double)model->dofs};
}

static iso_status factorise(const iso_model *m, double shift, iso_solver **out, iso_error *err)
{
    iso_matrix *matrix;
    iso_status status = iso_operator_to_matrix(m->stiffness, shift, m->mass, &matrix, err);
    if (status == ISO_OK) status = iso_cholesky_solver(&m->machine, matrix, out, err);
    iso_matrix_free(matrix);
    return status;
}

/* A factor may cost a share of the cycles that use it: a finer one also spares turns, on a body that bends. */
static bool is_worth_factorising(const iso_glued *finest, const iso_model *m)
{
    const iso_effort e = iso_cholesky_effort(m->stiffness);
    return e.memory < finest->base.machine.memory / 2 &&
           e.setup + ISO_TURNS_OF_CYCLES * e.solve < ISO_COARSEST_SHARE * ISO_TURNS_OF_CYCLES * level_cost(finest);
}

/* Makes a level of the model, and moves on to the one of `spec`. */
static iso_status descend(const iso_glued **m, const iso_model_spec *spec, iso_ladder *ladder, iso_error *err)
{
    coarse_models *coarse = ladder->owner;
    const iso_glued *fine = *m;
    iso_level *level = &ladder->levels[ladder->count++];
    level->stiffness = fine->base.stiffness;
    iso_status status = diagonalise(fine, true, &level->smoother, err);
    if (status == ISO_OK) status = iso_glued_create(fine->space->geometry, spec, &coarse->models[coarse->count], err);
    if (status != ISO_OK) return status;
    *m = iso_glued_of(coarse->models[coarse->count++]);
    return iso_glued_prolongation(*m, fine, &level->prolongation, err);
}

iso_status iso_glued_preconditioner(iso_model *model, double shift, iso_solver **out, iso_error *err)
{
    const iso_glued *finest = (const iso_glued *)model, *m = finest;
    iso_model_spec spec = finest->spec;
    *out = NULL;
    if (is_one_fine_patch(finest)) return diagonalise(finest, false, out, err);
    if (!coarsen(&spec.discretization, model->dim)) return factorise(model, shift, out, err);
    iso_ladder ladder = {1, .degree = 1, .span = 4, .owner = calloc(1, sizeof(coarse_models)),
                         .release = release_models};
    if (!ladder.owner) return iso_no_memory(err, "a multigrid cycle");
    iso_status status;
    do {
        if ((status = descend(&m, &spec, &ladder, err)) != ISO_OK) goto done;
    } while (ladder.count < ISO_MAX_LEVELS && !is_worth_factorising(finest, &m->base) &&
             coarsen(&spec.discretization, model->dim));
    status = factorise(&m->base, shift, &ladder.coarsest, err);
    if (status == ISO_OK) status = iso_multigrid_solver(&ladder, out, err);
done:
    iso_ladder_release(&ladder);
    /* What is wrong with a coarse model is not the job's fault, and a factorisation can take over. */
    return status == ISO_EINPUT ? ISO_ENUMERIC : status;
}
