/* A cheap way to rule out false modes on a fine mesh. Such a mode lives on the functions along the cut, so it survives
 * when those further in are held at zero. If K - ceiling P is positive definite on that layer, none lies below the
 * ceiling, which is set well above the lowest true modes. */
#include "core/algebra/sparse/sparse.h"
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

static iso_status factorise_layer(const iso_method *m, double ceiling, iso_error *err)
{
    const iso_model *model = m->model;
    layer l = {model->dofs, calloc(model->dofs, sizeof *l.number), .factor = 1};
    unsigned char *marks = l.number ? calloc(model->dofs, 1) : NULL;
    if (!marks) {
        free(l.number);
        return iso_no_memory(err, "the check of the low modes");
    }
    model->kind->mark_rim(model, marks);
    for (size_t u = 0; u < model->dofs; u++)
        l.number[u] = marks[u] ? ++l.count : 0;
    free(marks);
    iso_operator_visit(m->stiffness, collect, &l);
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
    if (!model->kind->mark_rim) return false;
    const double across = model->kind->mark_rim(model, NULL);
    const double share = ABOVE_WEYL * pow(count, 2.0 / model->dim) / (across * across);
    if (share > LAYER_MODE) return false;

    iso_pencil consistent;
    iso_error ignored; /* what cannot be ruled out here is looked for */
    const bool harmless = iso_pencil_init(&consistent, model->stiffness, model->mass, model->dim, &ignored) == ISO_OK &&
                          factorise_layer(m, share * consistent.typical, &ignored) == ISO_OK;
    iso_pencil_release(&consistent);
    return harmless;
}
