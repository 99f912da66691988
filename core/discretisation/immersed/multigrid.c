/* An approximate inverse of a part's K + shift M: a cycle over grids of ever twice the cell size, each assembled on its
 * own, down to one that is cheap to factorise. The shift is far below what the smoothers see, so only that grid has it.
 */
#include "core/algebra/multigrid/multigrid.h"

#include "core/algebra/sparse/sparse.h"
#include "core/discretisation/immersed/immersed.h"

#include <stdlib.h>

/* In (c / h)^2 times the lumped mass. It keeps the smoother bounded on the near null space of a very thin wall. */
static const double SMOOTHER_SHIFT = 1e-6;

typedef struct {
    int count;
    iso_immersed *grids[ISO_MAX_LEVELS];
} coarse_grids;

static void release_grids(void *owner)
{
    coarse_grids *coarse = owner;
    for (int k = 0; k < coarse->count; k++)
        iso_model_free(&coarse->grids[k]->base);
    free(coarse);
}

/* A coarser grid cannot bend a wall that is thin against its cells without shearing it, so the cycle needs more turns.
 * The mean thickness is twice the volume over the area. */
static double slowdown(const iso_immersed *m)
{
    const double thinness = m->grid.size * m->solid->area / (2 * m->solid->volume);
    return m->base.components == 1 ? 1 : 1 + ISO_TURNS_PER_THINNESS * thinness * thinness;
}

/* A factorisation of the finest grid spares a whole search its cycles. One of a coarser grid spares only a share. */
static bool is_worth_factorising(const iso_immersed *finest, const iso_immersed *m)
{
    const iso_effort effort = iso_cholesky_effort(m->base.stiffness);
    const double cycles = ISO_TURNS_OF_CYCLES * ISO_PRODUCTS_PER_CYCLE * iso_operator_cost(finest->base.stiffness);
    const double spared = cycles * slowdown(finest) * (m == finest ? 1 : ISO_COARSEST_SHARE);
    const bool smallest = m->basis.pieces.cell_count <= 8;
    return smallest || (effort.memory < finest->base.machine.memory / 2 &&
                        effort.setup + ISO_TURNS_OF_CYCLES * effort.solve < spared);
}

static iso_status factorise(const iso_immersed *m, double shift, iso_solver **out, iso_error *err)
{
    iso_grid_form shifted = *iso_form_of(m->base.stiffness);
    iso_matrix *matrix = NULL;
    if (!(shifted.diagonal = iso_doubles(m->basis.count))) return iso_no_memory(err, "a sparse factorisation");
    iso_add(m->basis.count, shift, m->lumped, shifted.diagonal);
    iso_status status = iso_form_matrix(&shifted, &matrix, err);
    if (status == ISO_OK) status = iso_cholesky_solver(&m->base.machine, matrix, out, err);
    iso_matrix_free(matrix);
    free(shifted.diagonal);
    return status;
}

static iso_status make_smoother(const iso_immersed *m, iso_solver **out, iso_error *err)
{
    const iso_substance *s = m->substances;
    const double rate = iso_fastest_modulus(&m->base.physics, s) / (s->rho * m->grid.size * m->grid.size);
    double *diagonal = iso_doubles(m->basis.count);
    if (!diagonal) return iso_no_memory(err, "a smoother");
    iso_add(m->basis.count, SMOOTHER_SHIFT * rate, m->lumped, diagonal);
    const iso_status status = iso_form_smoother(m->base.stiffness, diagonal, out, err);
    free(diagonal);
    return status;
}

/* Makes a level of the grid, and moves on to the next coarser one. */
static iso_status descend(const iso_immersed **m, iso_ladder *ladder, iso_error *err)
{
    coarse_grids *coarse = ladder->owner;
    const iso_immersed *fine = *m;
    iso_level *level = &ladder->levels[ladder->count++];
    level->stiffness = fine->base.stiffness;
    iso_status status = make_smoother(fine, &level->smoother, err);
    if (status == ISO_OK) status = iso_immersed_coarsen(fine, &coarse->grids[coarse->count], err);
    if (status != ISO_OK) return status;
    *m = coarse->grids[coarse->count++];
    return iso_grid_transfer(&(*m)->basis, &fine->basis, 1, &level->prolongation, err);
}

iso_status iso_immersed_preconditioner(iso_model *model, double shift, iso_solver **out, iso_error *err)
{
    const iso_immersed *finest = (const iso_immersed *)model, *m = finest;
    *out = NULL;
    if (is_worth_factorising(finest, finest)) return factorise(finest, shift, out, err);
    iso_ladder ladder = {model->components, .degree = 2, .span = 8, .owner = calloc(1, sizeof(coarse_grids)),
                         .release = release_grids};
    if (!ladder.owner) return iso_no_memory(err, "a multigrid cycle");
    iso_status status;
    do {
        if ((status = descend(&m, &ladder, err)) != ISO_OK) goto done;
    } while (ladder.count < ISO_MAX_LEVELS && !is_worth_factorising(finest, m));
    status = factorise(m, shift, &ladder.coarsest, err);
    if (status == ISO_OK) status = iso_multigrid_solver(&ladder, out, err);
done:
    iso_ladder_release(&ladder);
    return status;
}

iso_status iso_immersed_transfer(const iso_model *from, const iso_model *to, iso_csr *out, iso_error *err)
{
    return iso_grid_transfer(&((const iso_immersed *)from)->basis, &((const iso_immersed *)to)->basis, to->components,
                             out, err);
}
