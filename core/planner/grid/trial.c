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

static bool is_planned(const iso_method_spec *method)
{
    return method->auto_mass && !method->unstepped && method->horizon.end_time > 0;
}

/* The moving modes that are needed. The planner of an automatic mass would have to find its own anyway. */
static int needed_modes(const iso_grid_spec *goal)
{
    for (size_t i = 0; i < goal->method_count; i++)
        if (is_planned(&goal->methods[i])) return ISO_CHECKED_MODES;
    return ISO_GRID_MODES;
}

/* A support on some components leaves rigid modes, whose number shows only as they are computed. `modes` becomes a view
 * of the model's own. */
static iso_status find_modes(iso_model *model, const iso_model *before, const iso_grid_spec *goal, iso_trial *trial,
                             iso_modes *modes, iso_error *err)
{
    const int needed = needed_modes(goal);
    int count;
    do {
        const iso_modes *known;
        count = (int)fmin(fmax((double)goal->lowest, trial->rigid + needed), (double)model->dofs);
        const iso_status status =
            iso_model_low_modes(model, before, count, iso_grid_tolerance(goal->accuracy), &known, err);
        if (status != ISO_OK) return status;
        *modes = *known;
        modes->count = iso_min(known->count, count);
        trial->rigid = count_rigid(modes);
    } while (count < trial->rigid + needed && count < (int)model->dofs);
    trial->count = iso_min(modes->count - trial->rigid, iso_max((int)goal->lowest - trial->rigid, ISO_GRID_MODES));
    return ISO_OK;
}

static double slowest_wave(const iso_immersed *m)
{
    double least = INFINITY;
    for (size_t piece = 0; piece < m->basis.pieces.count; piece++)
        least = fmin(least, iso_fastest_modulus(&m->base.physics, &m->substances[piece]) / m->substances[piece].rho);
    return sqrt(least);
}

/* To first order, a mass P lowers the frequency of a mode u by the factor sqrt(u'Mu / u'Pu). */
static iso_status weigh_lumping(iso_model *model, const iso_mass *mass, const iso_modes *modes, int first, int count,
                                double *error, iso_error *err)
{
    iso_operator *lumped = NULL, *stiffness = NULL;
    double *image = iso_doubles(model->dofs);
    const iso_status status =
        image ? iso_mass_make(model, mass, &lumped, &stiffness, err) : iso_no_memory(err, "a mode");
    if (status != ISO_OK) goto done;
    for (int k = first; k < first + count; k++) {
        const double *u = modes->u + k * modes->pitch;
        iso_operator_apply(lumped, u, image);
        *error = fmax(*error, 1 - 1 / sqrt(iso_dot(model->dofs, u, image)));
    }
done:
    iso_operator_free(lumped);
    free(image);
    return status;
}

/* The planner holds an automatic mass to an accuracy of its own, so the grid must let some mass pass. One correction is
 * kept in hand. k of them leave at most 1 / (k + 1) of the error of none, which is far cheaper to find. */
static iso_status weigh_automatic(iso_model *model, const iso_method_spec *method, const iso_modes *modes,
                                  iso_trial *trial, iso_error *err)
{
    enum { CORRECTIONS = ISO_MAX_CORRECTIONS - 1 };
    const double accuracy = method->accuracy > 0 ? method->accuracy : ISO_USUAL_MASS_ACCURACY;
    const int count = iso_min(modes->count - trial->rigid, ISO_CHECKED_MODES);
    double plain = 0, corrected = 0;
    iso_mass mass = iso_mass_of(&(iso_method_spec){.corrected = true}, model->dim);
    iso_status status = weigh_lumping(model, &mass, modes, trial->rigid, count, &plain, err);
    mass.corrections = CORRECTIONS;
    if (status == ISO_OK && plain > (CORRECTIONS + 1) * accuracy)
        status = weigh_lumping(model, &mass, modes, trial->rigid, count, &corrected, err);
    trial->crowding = fmax(trial->crowding, cbrt(corrected / accuracy));
    return status;
}

/* A mass that the job names adds its error to the grid's. An automatic one needs a grid on which one correction makes
 * up no low mode. */
static iso_status weigh_methods(iso_model *model, const iso_grid_spec *goal, const iso_modes *modes, iso_trial *trial,
                                iso_error *err)
{
    const double sixth = trial->omega[iso_min(trial->count, ISO_GRID_MODES) - 1];
    const double highest = fmax(TENTH_OVER_SIXTH * sixth, sqrt(modes->values[modes->count - 1]));
    const double reach = FALSE_MODES_START * slowest_wave(iso_immersed_of(model)) / trial->cell_size;
    for (size_t i = 0; i < goal->method_count; i++) {
        const iso_method_spec *method = &goal->methods[i];
        const iso_mass mass = iso_mass_of(method, model->dim);
        if (method->auto_mass ? !is_planned(method) : iso_mass_is_consistent(&mass)) continue;
        trial->crowding = fmax(trial->crowding, highest / (reach * sqrt(method->auto_mass ? 2 : mass.corrections + 1)));
        const iso_status status =
            method->auto_mass ? weigh_automatic(model, method, modes, trial, err)
                              : weigh_lumping(model, &mass, modes, trial->rigid, trial->count, &trial->lumping, err);
        if (status == ISO_EINPUT) iso_error_prefix(err, "/methods/%zu/mass", i);
        if (status != ISO_OK) return status;
    }
    return ISO_OK;
}

static iso_status measure(iso_model *model, const iso_modes *modes, iso_trial *trial, iso_error *err)
{
    if (trial->count < 1 || !modes->count)
        return iso_fail(err, ISO_ENUMERIC, "", "every mode that was computed is rigid");
    if (!(trial->omega = iso_doubles(2 * (size_t)trial->count))) return iso_no_memory(err, "the frequencies");
    trial->traction = trial->omega + trial->count;
    for (int k = 0; k < trial->count; k++)
        trial->omega[k] = sqrt(modes->values[trial->rigid + k]);
    iso_modes judged = *modes;
    judged.count = trial->rigid + trial->count;
    return iso_immersed_stray_traction(iso_immersed_of(model), &judged, trial->rigid, trial->traction, &trial->bridge,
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
    if (status == ISO_OK && modes.count) status = weigh_methods(model, goal, &modes, out, err);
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
