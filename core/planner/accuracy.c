#include "core/planner/accuracy.h"

#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double NEARLY_RIGID = 1e-8; /* relative to the last eigenvalue computed */

/* Of the eigenvalues. Modes that the model already knows are worth taking as they are. */
static double tolerance_for(const iso_method *m)
{
    return fmin(m->spec.accuracy / 5, m->model->known.count ? 2e-3 : 5e-4);
}

static iso_frequencies skip_rigid(const double *values, int count, int rigid)
{
    iso_frequencies f = {.rigid = rigid, .count = iso_min(count - rigid, ISO_CHECKED_MODES)};
    for (int k = 0; k < f.count; k++)
        f.values[k] = values[rigid + k];
    return f;
}

static iso_shifted *factor_for(iso_yardstick *y, const iso_method *m)
{
    return &y->shifted[m->stiffness != m->model->stiffness];
}

/* Lends a method the factor and the best modes so far. Returns what it started from before. */
static iso_start lend(iso_yardstick *y, iso_method *m)
{
    const iso_start own = m->pencil.start;
    m->pencil.shifted = *factor_for(y, m);
    if (!m->known.modes.count && y->modes.modes.count) m->pencil.start = (iso_start){&y->modes.modes, false};
    return own;
}

static void take_back(iso_yardstick *y, iso_method *m, iso_start own)
{
    m->pencil.shifted.foreign = m->pencil.shifted.factor != NULL;
    *factor_for(y, m) = m->pencil.shifted;
    m->pencil.shifted = (iso_shifted){0};
    if (!m->known.modes.count) m->pencil.start = own;
}

/* How many modes are rigid shows only as they are computed: a model may fall into parts. */
static iso_status find_moving(iso_yardstick *y, iso_method *m, iso_low_modes *low, iso_frequencies *out, iso_error *err)
{
    const iso_frequencies known = y->consistent; /* a copy, since `out` may be the original */
    const int n = (int)m->pencil.n, components = m->model->components;
    int rigid = known.count ? known.rigid : m->model->condition_count ? 0 : components * (components + 1) / 2;
    for (;;) {
        const int count = iso_min(rigid + ISO_CHECKED_MODES, n);
        const iso_start own = lend(y, m);
        const iso_status status = iso_low_modes_find(m, count, tolerance_for(m), low, err);
        take_back(y, m, own);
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
    const bool moves = mass->implicit; /* then vectors near the modes serve, whose products are cheap */
    double *image = iso_doubles((moves ? 2 : 1) * count * modes->pitch), *k = iso_doubles(2 * count * count + count);
    const iso_status status = image && k ? ISO_OK : iso_no_memory(err, "the planner");
    if (status == ISO_OK) {
        double *m = k + count * count, *values = m + count * count;
        const size_t size = count * modes->pitch;
        double *vectors = moves ? memcpy(image + size, modes->u, size * sizeof *image) : modes->u;
        const iso_rows u = {vectors, (ptrdiff_t)modes->pitch, modes->count};
        iso_pencil_masses(&(iso_pencil){.mass = mass}, modes->count, false, vectors, image, modes->pitch);
        for (size_t j = 0; j < count; j++)
            modes->machine->kernels->dots(u, image + j * modes->pitch, modes->n, m + j * count);
        iso_operator_apply_many(stiffness, modes->count, vectors, image, modes->pitch);
        for (size_t j = 0; j < count; j++)
            modes->machine->kernels->dots(u, image + j * modes->pitch, modes->n, k + j * count);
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

void iso_yardstick_release(iso_yardstick *y, iso_method *heir)
{
    if (heir && !heir->pencil.shifted.factor) {
        heir->pencil.shifted = *factor_for(y, heir);
        factor_for(y, heir)->factor = NULL;
    }
    iso_low_modes_release(&y->modes);
    iso_solver_free(y->shifted[0].factor);
    iso_solver_free(y->shifted[1].factor);
}

double iso_examination_cost(iso_yardstick *y, iso_method *m)
{
    const iso_start own = lend(y, m);
    const double cost = iso_eigen_lowest_cost(&m->pencil, ISO_CHECKED_MODES, m->info.lambda_max);
    take_back(y, m, own);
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
