#include "core/planner/grid/trial.h"

#include <stdlib.h>

enum { MOST_RIGID = 6 };
static const double NEARLY_RIGID = 1e-8; /* of the last eigenvalue computed */
/* With k corrections, false modes start at omega = 0.18 sqrt(k + 1) c / h. The tenth mode is seldom over 1.5 times the
 * sixth. */
static const double FALSE_MODES_START = 0.18, TENTH_OVER_SIXTH = 1.5;

/* A frequency is then within a twentieth of the accuracy, and usually ten times nearer still. */
double iso_grid_tolerance(double accuracy)
{
    static const double LOOSEST = 2e-3;
    return fmin(accuracy / 10, LOOSEST);
}

static int expected_rigid(const iso_model *model)
{
    for (size_t k = 0; k < model->condition_count; k++)
        if (model->conditions[k].type == ISO_DIRICHLET) return 0;
    return model->components == 1 ? 1 : MOST_RIGID;
}

static int count_rigid(const iso_modes *modes)
{
    int rigid = 0;
    while (rigid < modes->count && modes->values[rigid] <= NEARLY_RIGID * modes->values[modes->count - 1])
        rigid++;
    return rigid;
}

/* `out` becomes a view of the model's own modes. */
static iso_status consistent_modes(iso_model *model, const iso_model *before, int count, double tolerance,
                                   iso_modes *out, iso_error *err)
{
    const iso_modes *known;
    const iso_status status = iso_model_low_modes(model, before, count, tolerance, &known, err);
    *out = *known;
    out->count = iso_min(out->count, count);
    return status;
}

/* A support on some components leaves rigid modes, whose number shows only as they are computed. */
static iso_status find_modes(iso_model *model, const iso_model *before, const iso_grid_spec *goal, iso_trial *trial,
                             iso_modes *modes, iso_error *err)
{
    iso_status status = ISO_OK;
    for (int count = 0; status == ISO_OK && count < trial->rigid + ISO_GRID_MODES && count < (int)model->dofs;) {
        count = (int)fmin(fmax((double)goal->lowest, trial->rigid + ISO_GRID_MODES), (double)model->dofs);
        status = consistent_modes(model, before, count, iso_grid_tolerance(goal->accuracy), modes, err);
        if (status == ISO_OK) trial->rigid = count_rigid(modes);
    }
    trial->count = modes->count - trial->rigid;
    return status;
}

static double slowest_wave(const iso_immersed *m)
{
    double least = INFINITY;
    for (size_t piece = 0; piece < m->basis.pieces.count; piece++)
        least = fmin(least, iso_fastest_modulus(&m->base.physics, &m->substances[piece]) / m->substances[piece].rho);
    return sqrt(least);
}

/* To first order, a mass P lowers the frequency of a mode u by the factor sqrt(u'Mu / u'Pu). */
static iso_status weigh_lumping(iso_model *model, const iso_mass *mass, const iso_modes *modes, iso_trial *trial,
                                iso_error *err)
{
    iso_operator *lumped = NULL, *stiffness = NULL;
    double *image = iso_doubles(model->dofs);
    const iso_status status =
        image ? iso_mass_make(model, mass, &lumped, &stiffness, err) : iso_no_memory(err, "a mode");
    for (int k = trial->rigid; status == ISO_OK && k < modes->count; k++) {
        const double *u = modes->u + k * modes->pitch;
        iso_operator_apply(lumped, u, image);
        trial->lumping = fmax(trial->lumping, 1 - 1 / sqrt(iso_dot(model->dofs, u, image)));
    }
    iso_operator_free(lumped);
    free(image);
    return status;
}

/* The planner holds an automatic mass to its own accuracy, and needs only a grid on which one correction can pass. */
static iso_status weigh_methods(iso_model *model, const iso_grid_spec *goal, const iso_modes *modes, iso_trial *trial,
                                iso_error *err)
{
    const double sixth = trial->omega[iso_min(trial->count, ISO_GRID_MODES) - 1];
    const double highest = fmax(TENTH_OVER_SIXTH * sixth, trial->omega[trial->count - 1]);
    const double reach = FALSE_MODES_START * slowest_wave(iso_immersed_of(model)) / trial->cell_size;
    iso_status status = ISO_OK;
    for (size_t i = 0; status == ISO_OK && i < goal->method_count; i++) {
        const iso_method_spec *method = &goal->methods[i];
        const iso_mass mass = iso_mass_of(method, model->dim);
        if (method->auto_mass ? method->unstepped || !(method->horizon.end_time > 0) : iso_mass_is_consistent(&mass))
            continue;
        trial->crowding = fmax(trial->crowding, highest / (reach * sqrt(method->auto_mass ? 2 : mass.corrections + 1)));
        if (!method->auto_mass) status = weigh_lumping(model, &mass, modes, trial, err);
        if (status == ISO_EINPUT) iso_error_prefix(err, "/methods/%zu/mass", i);
    }
    return status;
}

static iso_status measure(iso_model *model, const iso_modes *modes, iso_trial *trial, iso_error *err)
{
    if (trial->count < 1) return iso_fail(err, ISO_ENUMERIC, "", "every mode that was computed is rigid");
    if (!(trial->omega = iso_doubles(2 * (size_t)trial->count))) return iso_no_memory(err, "the frequencies");
    trial->traction = trial->omega + trial->count;
    for (int k = 0; k < trial->count; k++)
        trial->omega[k] = sqrt(modes->values[trial->rigid + k]);
    return iso_immersed_stray_traction(iso_immersed_of(model), modes, trial->rigid, trial->traction, &trial->bridge,
                                       err);
}

iso_status iso_trial_solve(iso_model *model, const iso_model *before, int rigid, const iso_grid_spec *goal,
                           iso_trial *out, iso_error *err)
{
    iso_modes modes = {0};
    *out = (iso_trial){.cell_size = iso_immersed_of(model)->grid.size,
                       .dofs = model->dofs,
                       .rigid = before ? rigid : expected_rigid(model)};
    iso_status status = find_modes(model, before, goal, out, &modes, err);
    if (status == ISO_OK) status = measure(model, &modes, out, err);
    if (status == ISO_OK) status = weigh_methods(model, goal, &modes, out, err);
    return status;
}

void iso_trial_keep(iso_trial *trial, iso_state *state)
{
    iso_trial figures = *trial;
    figures.omega = figures.traction = NULL;
    ISO_KEEP(state, figures);
    if (state->restoring && !state->failed) {
        *trial = figures;
        trial->omega = iso_doubles(2 * (size_t)trial->count);
        state->failed = !trial->omega;
        if (trial->omega) trial->traction = trial->omega + trial->count;
    }
    iso_keep_doubles(state, trial->omega, 2 * (size_t)trial->count);
}
