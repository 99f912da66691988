#include "core/planner/accuracy.h"

#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

static const double NEARLY_RIGID = 1e-8; /* relative to the last eigenvalue computed */

static double tolerance_for(const iso_method *m)
{
    return fmin(m->spec.accuracy / 5, 2e-3); /* of the residuals; the values are then far more accurate */
}

static iso_frequencies skip_rigid(const double *values, int count, int rigid)
{
    iso_frequencies f = {.rigid = rigid, .count = iso_min(count - rigid, ISO_CHECKED_MODES)};
    for (int k = 0; k < f.count; k++)
        f.values[k] = values[rigid + k];
    return f;
}

/* How many modes are rigid shows only as they are computed: a model may fall into parts. */
static iso_status find_moving(iso_yardstick *y, iso_method *m, iso_low_modes *low, iso_frequencies *out, iso_error *err)
{
    const iso_frequencies known = y->consistent; /* a copy, since `out` may be the original */
    const int n = (int)m->pencil.n, components = m->model->components;
    int rigid = known.count ? known.rigid : m->model->condition_count ? 0 : components * (components + 1) / 2;
    for (;;) {
        const int count = iso_min(rigid + ISO_CHECKED_MODES, n);
        m->pencil.shared = &y->shifted;
        const iso_status status = iso_low_modes_find(m, count, tolerance_for(m), low, err);
        m->pencil.shared = NULL;
        if (status != ISO_OK) return status;
        const double *values = low->modes.values;
        rigid = known.count ? known.rigid : 0;
        while (!known.count && rigid < count && values[rigid] <= NEARLY_RIGID * values[count - 1] &&
               low->fidelity[rigid] >= ISO_FALSE_MODE)
            rigid++;
        *out = skip_rigid(values, count, rigid);
        if (out->count == ISO_CHECKED_MODES || count == n) return ISO_OK;
        iso_low_modes_release(low);
        if (rigid == count) rigid *= 2;
    }
}

/* The Ritz values of (K, mass) on some modes, ascending; infinite if the mass does not tell the modes apart. */
static iso_status ritz_values(iso_operator *stiffness, iso_operator *mass, const iso_modes *modes, int rigid,
                              iso_frequencies *out, iso_error *err)
{
    const size_t count = modes->count;
    double *image = iso_doubles(modes->n), *k = iso_doubles(2 * count * count + count);
    const iso_status status = image && k ? ISO_OK : iso_no_memory(err, "the planner");
    if (status == ISO_OK) {
        double *m = k + count * count, *values = m + count * count;
        const iso_rows u = {modes->u, (ptrdiff_t)modes->pitch, modes->count};
        for (size_t j = 0; j < 2 * count; j++) {
            iso_operator_apply(j < count ? stiffness : mass, modes->u + j % count * modes->pitch, image);
            modes->machine->kernels->dots(u, image, modes->n, k + j * count);
        }
        const bool solved = !LAPACKE_dsygv(LAPACK_COL_MAJOR, 1, 'N', 'L', u.count, k, u.count, m, u.count, values);
        for (size_t j = 0; !solved && j < count; j++)
            values[j] = INFINITY;
        *out = skip_rigid(values, u.count, rigid);
    }
    free(image);
    free(k);
    return status;
}

iso_status iso_yardstick_solve(iso_yardstick *y, iso_method *consistent, iso_error *err)
{
    const iso_status status = find_moving(y, consistent, &y->modes, &y->consistent, err);
    y->exact = status == ISO_OK;
    if (y->exact) return ISO_OK;
    iso_low_modes_release(&y->modes);
    y->consistent = (iso_frequencies){0};
    return status;
}

void iso_yardstick_release(iso_yardstick *y)
{
    iso_low_modes_release(&y->modes);
    iso_solver_free(y->shifted.factor);
}

double iso_examination_cost(iso_yardstick *y, iso_method *m)
{
    m->pencil.shared = &y->shifted;
    const double cost = iso_eigen_lowest_cost(&m->pencil, ISO_CHECKED_MODES, m->info.lambda_max);
    m->pencil.shared = NULL;
    return cost;
}

iso_status iso_least_error(const iso_yardstick *y, iso_method *m, double *error, iso_error *err)
{
    iso_frequencies above = {0};
    const iso_status status =
        ritz_values(m->pencil.stiffness, m->mass, &y->modes.modes, y->consistent.rigid, &above, err);
    *error = 0;
    for (int k = 0; k < above.count; k++)
        *error = fmax(*error, 1 - sqrt(above.values[k] / y->consistent.values[k]));
    return status;
}

iso_status iso_examine(iso_yardstick *y, iso_method *m, iso_frequencies *out, bool *has_false_modes, iso_error *err)
{
    iso_low_modes low;
    iso_frequencies above = {0};
    iso_status status = find_moving(y, m, &low, out, err);
    *has_false_modes = status == ISO_OK && iso_first_false_mode(&low) >= 0;
    if (status == ISO_OK && !y->exact)
        status = ritz_values(m->model->stiffness, m->model->mass, &low.modes, out->rigid, &above, err);
    for (int k = 0; k < above.count; k++)
        if (y->consistent.count) above.values[k] = fmin(above.values[k], y->consistent.values[k]);
    if (above.count && !*has_false_modes) {
        y->consistent = above;
        iso_low_modes_release(&y->modes);
        y->modes = low;
    } else {
        iso_low_modes_release(&low);
    }
    return status;
}

double iso_frequency_error(const iso_yardstick *y, const iso_frequencies *f)
{
    double error = y->consistent.count ? 0 : NAN;
    for (int k = 0; k < iso_min(f->count, y->consistent.count); k++)
        error = fmax(error, fabs(1 - sqrt(fmax(f->values[k], 0) / y->consistent.values[k])));
    return error;
}
