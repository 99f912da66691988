/* A cheap way to rule out false modes on a fine mesh. Such a mode lives on the functions along the cut, so it survives
 * when those further in are held at zero. If K - ceiling P is positive definite on that layer, none lies below the
 * ceiling, which is set well above the lowest true modes. */
#include "core/method/method.h"

#include <math.h>
#include <stdlib.h>

/* By Weyl's law, the k-th eigenvalue of a body that is m functions across is below about
 * 20 (K_ii / M_ii) k^(2/d) / m^2. */
static const double ABOVE_WEYL = 60;
static const double LAYER_MODE = 0.03; /* about the lowest true mode of the layer itself, over K_ii / M_ii */

typedef struct {
    size_t n;
    int *number, count; /* from 1 in the layer, and 0 elsewhere */
    double factor;
    iso_entries entries;
} layer;

static void collect(void *context, int i, int j, double value)
{
    layer *l = context;
    if ((size_t)i < l->n && (size_t)j < l->n && l->number[i] && l->number[j])
        iso_entries_add(&l->entries, l->number[i] - 1, l->number[j] - 1, l->factor * value);
}

/* The functions of the cut cells, and all that they overlap. */
static void number_layer(const iso_model *model, const iso_block *block, layer *l)
{
    const iso_domain *domain = &model->domains[block->patch];
    for (size_t k = 0; domain->cut && k < domain->cut->cut_count; k++) {
        const int *cell = domain->cut->cells[k].cell;
        iso_box near = iso_domain_functions(domain, (iso_box){{cell[0], cell[1], cell[2]}, {1, 1, 1}});
        for (int a = 0; a < ISO_MAX_DIM; a++) {
            near.first[a] -= near.size[a] - 1;
            near.size[a] = 3 * near.size[a] - 2;
        }
        near = iso_box_meet(near, block->box);
        ISO_FOR_BOX (i, near) {
            const int unknown = block->unknown[iso_box_index(&block->box, i)];
            if (iso_operator_owns(model->mass, unknown) && !l->number[unknown]) l->number[unknown] = ++l->count;
        }
    }
}

static iso_status factorise_layer(const iso_method *m, double ceiling, iso_error *err)
{
    const iso_model *model = m->model;
    layer l = {model->dofs, calloc(model->dofs, sizeof *l.number), .factor = 1};
    if (!l.number) return iso_no_memory(err, "the check of the low modes");
    for (size_t b = 0; b < model->mass->block_count; b++)
        number_layer(model, &model->mass->blocks[b], &l);
    iso_operator_visit(model->stiffness, collect, &l);
    l.factor = -ceiling;
    iso_operator_visit(m->mass, collect, &l);
    free(l.number);

    iso_matrix *matrix = NULL;
    iso_solver *solver = NULL;
    iso_status status = l.count ? iso_matrix_from_entries(l.count, &l.entries, &matrix, err) : ISO_ENUMERIC;
    if (status == ISO_OK) status = iso_cholesky_solver(&model->machine, matrix, &solver, err);
    iso_solver_free(solver);
    iso_matrix_free(matrix);
    return status;
}

bool iso_cuts_are_harmless(const iso_method *m, int count)
{
    const iso_model *model = m->model;
    double across = pow((double)model->dofs / model->components, 1.0 / model->dim);
    for (size_t b = 0; b < model->mass->block_count; b++)
        for (int a = 0; a < model->dim; a++)
            across = fmin(across, model->mass->blocks[b].box.size[a]);
    const double share = ABOVE_WEYL * pow(count, 2.0 / model->dim) / (across * across);
    if (share > LAYER_MODE) return false;

    iso_pencil consistent;
    iso_error ignored; /* what cannot be ruled out here is looked for */
    const bool harmless = iso_pencil_init(&consistent, model->stiffness, model->mass, model->dim, &ignored) == ISO_OK &&
                          factorise_layer(m, share * consistent.typical, &ignored) == ISO_OK;
    iso_pencil_release(&consistent);
    return harmless;
}
