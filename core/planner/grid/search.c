/* Chooses a part's grid. Each grid that is solved improves the estimate of the error, and with it the aim for the next.
 * No choice here depends on a clock, so a job always gets the same grid. */
#include "core/base/loop.h"
#include "core/discretisation/immersed/immersed.h"
#include "core/geometry/patches/geometry.h"
#include "core/planner/grid/trial.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double USUAL_ACCURACY = 0.03;
/* The first grid has about this many functions, and at least this many for each mode. */
static const double FIRST_FUNCTIONS = 500, FUNCTIONS_PER_MODE = 15;
/* A real part typically needs this many functions for the usual accuracy, and their number goes as this power. */
static const double USUAL_FUNCTIONS = 15000, FUNCTIONS_POWER = -2.2;
/* From one cell size to the next. The second grid must differ enough from the first to be compared with it. */
static const double LEAST_STEP = 1.12, LEAST_SECOND_STEP = 1.42, LARGEST_STEP = 2.1;
/* The next grid aims at this share of the accuracy, since a near miss costs a whole grid more. */
static const double AIM = 0.87;

typedef struct {
    const iso_geometry *part;
    iso_model_spec spec;
    iso_grid_spec goal;
    double memory; /* bytes, for two grids at once */
    iso_model *model;
    double cell_size, beside; /* what the model was made with: the latter is the memory of the one before */
    double too_fine;          /* a cell size that ran out of memory, or 0 */
    size_t count;
    iso_trial trials[ISO_MAX_GRIDS];
    const char *limit; /* what has stopped the refinement, if anything has */
    iso_loop loop;
} search;

static iso_status create(const search *s, double cell_size, iso_stage stage, iso_model **out, iso_error *err)
{
    iso_model_spec spec = s->spec;
    spec.discretization.cell_size = cell_size;
    spec.stage = stage;
    spec.resources.memory_limit = fmax(s->memory - (s->model ? s->model->memory : 0), 1);
    return iso_model_create(s->part, &spec, out, err);
}

/* The functions that a grid is expected to have; infinite if it is refused, as one that needs too much memory is. */
static double functions_at(const search *s, double cell_size, const char **limit)
{
    iso_model *model = NULL;
    iso_error ignored;
    const bool fits = create(s, cell_size, ISO_CHECKED, &model, &ignored) == ISO_OK;
    const bool allowed = fits && model->dofs <= ISO_MAX_CHOSEN_DOFS;
    const double functions = allowed ? (double)model->dofs / model->components : INFINITY;
    if (!allowed) *limit = fits ? "the limit on the unknowns of a chosen grid" : "the memory";
    iso_model_free(model);
    return functions;
}

/* The finest cell size between these that fits and has at most so many functions, by bisection; `coarse` if none. */
static double finest_within(const search *s, double fine, double coarse, double functions, const char **limit)
{
    while (coarse > 1.03 * fine) {
        const double middle = sqrt(fine * coarse), own = functions_at(s, middle, limit);
        *(isfinite(own) && own <= functions ? &coarse : &fine) = middle;
    }
    return coarse;
}

static double cell_size_for(const search *s, double functions)
{
    const char *ignored;
    return finest_within(s, 1e-5 * s->part->size, s->part->size / 2, functions, &ignored);
}

/* The grid's error raises a frequency, and lumping lowers it. */
static double error_of(const search *s)
{
    return fmax(iso_grid_error(s->trials, s->count), s->trials[s->count - 1].lumping) + s->goal.shape_error;
}

static bool is_finished(const search *s)
{
    if (s->limit || s->count == ISO_MAX_GRIDS) return true;
    return s->count > 1 && error_of(s) <= s->goal.accuracy && s->trials[s->count - 1].crowding <= 1;
}

/* The way that is left is divided into equal steps, so that the last is neither too short nor too long. */
static double next_step(const search *s)
{
    const iso_trial *last = &s->trials[s->count - 1];
    const double aim = AIM * fmax(s->goal.accuracy - s->goal.shape_error, s->goal.accuracy / 2);
    const double by_error = pow(iso_grid_error(s->trials, s->count) / aim, 1 / ISO_GRID_ORDER);
    const double way = fmin(fmax(fmax(by_error, sqrt(last->lumping / aim)), last->crowding / AIM), 1e3);
    const double least = s->count == 1 ? LEAST_SECOND_STEP : LEAST_STEP;
    return way <= least ? least : pow(way, 1 / ceil(log(way) / log(LARGEST_STEP)));
}

/* Sets s->limit and returns 0 if no grid is left that is worth solving. */
static double next_cell_size(search *s)
{
    const double last = s->trials[s->count - 1].cell_size, wanted = last / next_step(s);
    const char *limit = "the memory";
    const double safe = fmax(wanted, sqrt(last * s->too_fine));
    const bool fits = isfinite(functions_at(s, safe, &limit));
    if (fits && safe == wanted) return wanted;
    const double possible = fits ? safe : finest_within(s, safe, last, INFINITY, &limit);
    if (possible * LEAST_STEP <= last) return possible;
    s->limit = limit;
    return 0;
}

/* A solver may find that the memory is short only as it takes it. A coarser grid is then tried. */
static iso_status try_grid(search *s, double cell_size, iso_error *err)
{
    iso_model *model = NULL;
    iso_trial *trial = &s->trials[s->count];
    iso_status status = create(s, cell_size, ISO_ASSEMBLED, &model, err);
    if (status == ISO_OK)
        status = iso_trial_solve(model, s->model, s->count ? trial[-1].rigid : 0, &s->goal, trial, err);
    if (status == ISO_OK) {
        s->cell_size = cell_size;
        s->beside = s->model ? s->model->memory : 0;
        model->machine.memory += s->beside;
        iso_model_free(s->model);
        s->model = model;
        s->count++;
        return ISO_OK;
    }
    iso_model_free(model);
    if (s->count < 2 || (status != ISO_ENOMEM && !strstr(err->message, "memory"))) return status;
    free(trial->omega);
    *trial = (iso_trial){0};
    s->too_fine = cell_size;
    return ISO_OK;
}

static void forget_grids(search *s)
{
    iso_model_free(s->model);
    s->model = NULL;
    s->count = 0;
    s->too_fine = 0;
    for (iso_trial *trial = s->trials; trial < s->trials + ISO_MAX_GRIDS; trial++) {
        free(trial->omega);
        *trial = (iso_trial){0};
    }
}

/* The last grid is assembled again, with the memory that it had, but not solved again. */
static void keep_search(void *context, iso_state *state)
{
    search *s = context;
    ISO_KEEP(state, s->count);
    ISO_KEEP(state, s->cell_size);
    ISO_KEEP(state, s->beside);
    ISO_KEEP(state, s->too_fine);
    for (size_t i = 0; i < s->count && !state->failed; i++)
        iso_trial_keep(&s->trials[i], state);
    if (state->failed || s->count == 0) return;
    if (state->restoring) {
        iso_error ignored;
        search then = *s;
        then.memory -= s->beside;
        state->failed = create(&then, s->cell_size, ISO_ASSEMBLED, &s->model, &ignored) != ISO_OK ||
                        s->model->dofs != s->trials[s->count - 1].dofs;
    }
    if (!state->failed) iso_model_keep_low_modes(s->model, state);
    if (!state->failed && state->restoring) s->model->machine.memory += s->beside;
}

static void pause_search(search *s)
{
    iso_error ignored;
    if (iso_loop_pause(&s->loop, true, &ignored) != ISO_OK) forget_grids(s);
    s->loop.broken = false;
}

/* Most of the work is the last grid's, so the share that is done goes as the inverse square of the error. */
static void report_progress(const search *s)
{
    const double share = pow(fmin(s->goal.accuracy / error_of(s), 1), 2) * (double)s->count / (s->count + 1.0);
    if (s->goal.progress.report) s->goal.progress.report(s->goal.progress.context, share);
}

static iso_status refine(search *s, iso_error *err)
{
    const double first = fmax(FIRST_FUNCTIONS, FUNCTIONS_PER_MODE * (double)s->goal.lowest);
    s->loop = (iso_loop){.keep = keep_search, .context = s, .pauses = s->goal.pauses, .started = iso_now()};
    pause_search(s);
    while (!is_finished(s)) {
        if (s->count) report_progress(s);
        const double cell_size = s->count ? next_cell_size(s) : cell_size_for(s, first);
        const iso_status status = s->limit ? ISO_OK : try_grid(s, cell_size, err);
        if (status != ISO_OK) return status;
        if (!s->limit) pause_search(s);
    }
    if (s->count > 1) return ISO_OK;
    return iso_refuse(err, "/discretization/accuracy",
                      "%s does not allow the two grids that an estimate of the error needs; give \"cell_size\"",
                      s->limit);
}

static iso_status warn_of_error(search *s, double error, iso_error *err)
{
    const iso_bridge *bridge = &s->trials[s->count - 1].bridge;
    char size[100] = "may be too high by a factor of two or more", cause[200] = "";
    if (error < 1)
        snprintf(size, sizeof size, "are estimated to be within %.2g%% of the true ones, and most likely too high",
                 100 * fmin(error, 0.99));
    if (bridge->share > 0.5)
        snprintf(cause, sizeof cause,
                 " The cells are too large for the root of a slit or a thin neck near (%.4g, %.4g, %.4g).",
                 bridge->x[0], bridge->x[1], bridge->x[2]);
    return iso_warn(
        &s->model->warnings, err, "accuracy-not-met",
        "%s stopped the refinement of the grid at %zu unknowns. The frequencies %s; %.2g%% was asked for.%s",
        s->limit ? s->limit : "the limit on the number of grids", s->model->dofs, size, 100 * s->goal.accuracy, cause);
}

static iso_status conclude(search *s, iso_grid_report *report, iso_error *err)
{
    report->error_estimate = error_of(s);
    report->trial_count = s->count;
    report->earlier_seconds = s->loop.earlier_seconds;
    for (size_t i = 0; i < s->count; i++) {
        report->trials[i] = (iso_grid_trial){.cell_size = s->trials[i].cell_size, .dofs = s->trials[i].dofs};
        for (int k = 0; k < iso_min(s->trials[i].count, ISO_GRID_MODES); k++)
            report->trials[i].frequencies[k] = s->trials[i].omega[k] / (2 * M_PI);
    }
    return report->error_estimate <= s->goal.accuracy ? ISO_OK : warn_of_error(s, report->error_estimate, err);
}

static iso_status expect(search *s, iso_grid_report *report, iso_error *err)
{
    const double usual = USUAL_FUNCTIONS * pow(s->goal.accuracy / USUAL_ACCURACY, FUNCTIONS_POWER);
    const double least = 3 * fmax(FIRST_FUNCTIONS, FUNCTIONS_PER_MODE * (double)s->goal.lowest);
    const iso_status status = create(s, cell_size_for(s, fmax(usual, least)), ISO_CHECKED, &s->model, err);
    if (status == ISO_OK) report->least_share = fmin(least * s->model->components / (double)s->model->dofs, 1);
    return status;
}

iso_status iso_part_model(const iso_geometry *part, const iso_model_spec *spec, const iso_grid_spec *grid,
                          iso_model **out, iso_grid_report *report, iso_error *err)
{
    search s = {.part = part, .spec = *spec, .goal = *grid};
    iso_machine machine;
    *out = NULL;
    *report = (iso_grid_report){.error_estimate = NAN, .least_share = 1};
    if (s.goal.accuracy == 0) s.goal.accuracy = USUAL_ACCURACY;
    if (!part->solid) return iso_refuse(err, "/discretization/accuracy", "only the grid of a part can be chosen");
    if (!(s.goal.accuracy > 0 && s.goal.accuracy < 1))
        return iso_refuse(err, "/discretization/accuracy", "the accuracy is %g; it must lie between 0 and 1",
                          s.goal.accuracy);
    iso_status status = iso_machine_init(&machine, &spec->resources, err);
    s.memory = machine.memory;
    if (status == ISO_OK) status = spec->stage == ISO_ASSEMBLED ? refine(&s, err) : expect(&s, report, err);
    if (status == ISO_OK && s.count) status = conclude(&s, report, err);
    for (size_t i = 0; i < ISO_MAX_GRIDS; i++)
        free(s.trials[i].omega);
    return iso_model_hand_over(s.model, status, out);
}
