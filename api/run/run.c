/* The order of work: assemble once, then compute, report and free each method in turn. */
#include "api/run/run.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static const double assembly_share = API_MODEL_SHARE;

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void report_progress(void *context, double fraction)
{
    const api_runner *run = context;
    if (run->options->progress)
        run->options->progress(run->options->context, run->progress_from + fraction * run->progress_span, run->stage);
}

/* The stages of a method share its part of the progress by these weights. */
static const double setup_weight = 1, spectrum_weight = 2, stepping_weight = 5;

static bool wants_spectrum(const api_job *job)
{
    return job->spectrum.lowest || job->spectrum.highest || job->spectrum.full;
}

static void begin_stage(api_runner *run, const api_outcome *outcome, const char *name, double weight)
{
    const api_job *job = &run->job;
    const double per_method =
        setup_weight + spectrum_weight * wants_spectrum(job) + stepping_weight * job->has_dynamics;
    run->progress_from += run->progress_span;
    run->progress_span = (1 - assembly_share) * weight / per_method / (double)job->method_count;
    snprintf(run->stage, sizeof run->stage, "method %zu of %zu: %s", outcome->index + 1, job->method_count, name);
    report_progress(run, 0);
}

/* Says which method a failure belongs to, where its pointer does not. Returns false. */
static bool blame(const api_runner *run, const api_outcome *outcome)
{
    api_problem *problem = run->job.reader.problem;
    return api_fail(problem, problem->status, problem->pointer, "%s (method %zu: %.100s)", problem->detail,
                    outcome->index, api_label(run, outcome));
}

static bool create_method(api_runner *run, api_outcome *outcome)
{
    api_job *job = &run->job;
    iso_error err;
    if (outcome->method) return true;
    begin_stage(run, outcome, "critical step", setup_weight);
    const double start = now();
    const iso_status status = iso_method_create(job->model, &job->methods[outcome->index].spec, &outcome->method, &err);
    outcome->total_seconds += now() - start;
    if (!api_accept_method(job, outcome->index, status, &err)) return false;
    api_make_label(run, outcome);
    return true;
}

static bool compute_part(api_runner *run, iso_method *method, iso_spectrum_part part, size_t count, iso_spectrum **out)
{
    static const char *const pointers[] = {"/spectrum/lowest", "/spectrum/highest", "/spectrum/full"};
    const api_spectrum *wanted = &run->job.spectrum;
    const size_t modes = part == ISO_FULL || !run->options->out_dir ? 0 : wanted->modes;
    const iso_spectrum_spec spec = {part, count, modes < count ? modes : count, wanted->tolerance};
    iso_error err;
    if (!count) return true;
    const iso_status status = iso_method_spectrum(method, &spec, out, &err);
    return api_accept(&run->job.reader, status, status != ISO_OK && err.pointer[0] ? "/spectrum" : pointers[part],
                      &err);
}

static bool compute_spectrum(api_runner *run, api_outcome *outcome)
{
    const api_spectrum *wanted = &run->job.spectrum;
    if (!wants_spectrum(&run->job)) return true;
    begin_stage(run, outcome, "spectrum", spectrum_weight);
    const size_t all = wanted->full ? iso_model_describe(run->job.model).dofs : 0;
    const double start = now(), eigen_before = iso_method_describe(outcome->method).eigen_seconds;
    const bool done = compute_part(run, outcome->method, ISO_LOWEST, wanted->lowest, &outcome->lowest) &&
                      compute_part(run, outcome->method, ISO_HIGHEST, wanted->highest, &outcome->highest) &&
                      compute_part(run, outcome->method, ISO_FULL, all, &outcome->full);
    outcome->spectrum_seconds = iso_method_describe(outcome->method).eigen_seconds - eigen_before;
    outcome->total_seconds += now() - start;
    return done || blame(run, outcome);
}

static bool compute_history(api_runner *run, api_outcome *outcome, const iso_history *reference)
{
    api_job *job = &run->job;
    if (!job->has_dynamics || outcome->history) return true;
    begin_stage(run, outcome, job->dynamics.integration == ISO_CENTRAL ? "time steps" : "motion", stepping_weight);
    iso_dynamics_spec spec = job->dynamics;
    spec.keep_states = (int)outcome->index == job->reference && job->method_count > 1;
    spec.reference = reference;
    if (!run->options->out_dir) spec.snapshots = 0;
    if (run->options->progress) spec.progress = (iso_progress){report_progress, run};
    iso_error err;
    const double start = now();
    const iso_status status = api_resume_dynamics(run, outcome, &spec, &err);
    const iso_history *history = outcome->history;
    const double here = now() - start,
                 in_all = history ? fmax(here, history->setup_seconds + history->stepping_seconds) : here;
    outcome->total_seconds += in_all;
    if (outcome->index >= run->resumption.finished) run->resumption.earlier_seconds += in_all - here;
    api_make_label(run, outcome); /* the method may have been made again */
    if (status == ISO_OK || !api_pointer_contains("/method", err.pointer))
        return api_accept_dynamics(job, status, &err) || blame(run, outcome);
    const char *within = err.pointer + strlen("/method");
    memmove(err.pointer, within, strlen(within) + 1);
    return api_accept_method(job, outcome->index, status, &err);
}

/* The right-hand side is rough, so that an iterative solver does not get it cheaply. A first solve, which may set
 * things up, is not timed. */
static bool time_solves(api_runner *run, api_outcome *outcome)
{
    api_job *job = &run->job;
    if (!job->solves) return true;
    const size_t n = iso_model_describe(job->model).dofs;
    double *b = malloc(2 * n * sizeof *b);
    if (!b) return api_no_memory(job->reader.problem);
    for (size_t i = 0; i < n; i++)
        b[i] = sin((double)i * (double)i + 1);
    iso_error err;
    iso_status status = iso_method_solve(outcome->method, b, b + n, &err);
    const double start = now();
    for (size_t i = 0; i < job->solves && status == ISO_OK; i++)
        status = iso_method_solve(outcome->method, b, b + n, &err);
    outcome->solve_seconds = now() - start;
    outcome->total_seconds += outcome->solve_seconds;
    free(b);
    return api_accept_method(job, outcome->index, status, &err);
}

/* Frees all but the history, which may be the others' reference. */
static void release(api_outcome *outcome)
{
    iso_spectrum_free(outcome->lowest);
    iso_spectrum_free(outcome->highest);
    iso_spectrum_free(outcome->full);
    iso_method_free(outcome->method);
    *outcome = (api_outcome){.history = outcome->history};
}

/* Every method is to take the same steps, so all are created before the reference runs. */
static bool run_reference(api_runner *run, api_outcome *outcomes)
{
    api_job *job = &run->job;
    iso_horizon *horizon = &job->dynamics.horizon;
    if (horizon->time_step == 0) {
        double critical = INFINITY;
        for (size_t i = 0; i < job->method_count; i++) {
            if (!create_method(run, &outcomes[i])) return false;
            critical = fmin(critical, iso_method_describe(outcomes[i].method).critical_time_step);
        }
        horizon->time_step = horizon->end_time / fmax(1, ceil(horizon->end_time / (horizon->safety * critical)));
        horizon->safety = 0;
    }
    return create_method(run, &outcomes[job->reference]) && compute_history(run, &outcomes[job->reference], NULL);
}

static bool run_method(api_runner *run, api_outcome *outcome, const iso_history *reference)
{
    const bool done = create_method(run, outcome) && compute_history(run, outcome, reference) &&
                      compute_spectrum(run, outcome) && time_solves(run, outcome) && api_report_method(run, outcome) &&
                      api_output_method(run, outcome);
    if (done) api_resume_method_done(run, outcome->total_seconds);
    return done;
}

/* Counts the stages of a method that a checkpoint holds, other than those that the reference has needed again. */
static void pass_over(api_runner *run, const api_outcome *outcome)
{
    const api_job *job = &run->job;
    begin_stage(run, outcome, "kept from a checkpoint",
                setup_weight * !outcome->method + spectrum_weight * wants_spectrum(job) +
                    stepping_weight * (job->has_dynamics && !outcome->history));
}

static bool run_methods(api_runner *run)
{
    api_job *job = &run->job;
    api_outcome *outcomes = api_allocate(&job->reader, job->method_count, sizeof *outcomes);
    if (!outcomes) return false;
    for (size_t i = 0; i < job->method_count; i++)
        outcomes[i].index = i;
    api_resume_methods(run);
    const size_t kept = run->resumption.finished;
    const bool compared = job->reference != API_NO_REFERENCE;
    bool going = !compared || run_reference(run, outcomes);
    iso_history *reference = compared ? outcomes[job->reference].history : NULL;

    for (size_t i = 0; i < job->method_count; i++) {
        api_outcome *outcome = &outcomes[i];
        if (i < kept) pass_over(run, outcome);
        going = going && (i < kept || run_method(run, outcome, reference));
        release(outcome);
        if (outcome->history != reference) iso_history_free(outcome->history);
        if (going && i + 1 >= kept && i + 1 < job->method_count && run->options->partial && !run->builder.failed)
            run->options->partial(run->options->context, run->result);
    }
    iso_history_free(reference);
    return going;
}

static void clamp_count(api_runner *run, const char *key, size_t *count)
{
    const size_t dofs = iso_model_describe(run->job.model).dofs;
    if (*count <= dofs) return;
    api_put_warning(&run->builder, run->warnings, NULL, "spectrum-clamped",
                    "the %zu %s eigenvalues were asked for, but there are only %zu unknowns", *count, key, dofs);
    *count = dofs;
}

static bool run_job(api_runner *run, const cJSON *document, api_problem *problem)
{
    report_progress(run, 0);
    if (!api_job_open(&run->job, document, run->options, ISO_ASSEMBLED, problem)) return false;
    api_report_model(run);
    clamp_count(run, "lowest", &run->job.spectrum.lowest);
    clamp_count(run, "highest", &run->job.spectrum.highest);
    return api_output_begin(run) && run_methods(run) && api_output_end(run);
}

cJSON *api_run_single(const cJSON *document, const api_options *options, api_problem *problem)
{
    const double start = now();
    api_runner run = {.options = options, .progress_span = assembly_share, .stage = "assembly"};
    const bool done = run_job(&run, document, problem);
    const double earlier_seconds = run.job.part.grid.earlier_seconds + run.resumption.earlier_seconds;
    api_output_free(&run.output);
    api_job_free(&run.job);
    if (!done) {
        cJSON_Delete(run.result);
        return NULL;
    }
    if (options->progress) options->progress(options->context, 1, "done");
    cJSON *timings = api_put_object(&run.builder, run.result, "timings");
    api_put_number(&run.builder, timings, "assembly", run.assembly_seconds);
    api_put_number(&run.builder, timings, "total", now() - start + earlier_seconds);
    return api_built(&run.builder, run.result, problem);
}
