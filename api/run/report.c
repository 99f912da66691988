/* The result document. */
#include "api/run/run.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { PICTURE_SIDE = 128 };

static const char *const scope_names[] = {"global", "patch", "direction"};
static const char *const target_names[] = {NULL, "mass", "stiffness", "general"};

static void put_total_mass(api_runner *run)
{
    double mass;
    iso_error err;
    if (api_accept(&run->job.reader, iso_model_total_mass(run->job.model, &mass, &err), "", &err))
        api_put_number(&run->builder, run->result, "total_mass", mass);
}

void api_report_model(api_runner *run)
{
    api_builder *b = &run->builder;
    const iso_model_info info = iso_model_describe(run->job.model);
    cJSON *result = run->result = cJSON_CreateObject();
    api_put_string(b, result, "version", iso_version());
    api_put_string(b, result, "kernels", info.kernels);
    api_put_string(b, result, "storage", info.storage);
    api_put_number(b, result, "threads", info.threads);
    api_put_number(b, result, "dofs", (double)info.dofs);
    api_put_number(b, result, "dimension", info.dim);
    api_put_number(b, result, "components", info.components);
    if (run->job.geometry) {
        api_put_number(b, result, "measure", info.measure);
        put_total_mass(run);
        if (!run->job.part.format) api_put_gluing(b, result, &info);
    }
    api_put(b, result, "defaults", run->job.reader.defaults ? run->job.reader.defaults : cJSON_CreateObject());
    run->job.reader.defaults = NULL;
    run->warnings = api_put_array(b, result, "warnings");
    run->methods = api_put_array(b, result, "methods");
    run->files = api_put_array(b, result, "files");
    api_put_unit(b, result, run->warnings, &run->job);
    if (run->job.part.format) {
        api_put_part(b, result, run->warnings, &run->job);
        api_put_grid(b, result, &run->job);
    }
    api_put_warnings(b, run->warnings, NULL, info.warnings, info.warning_count);
    run->assembly_seconds = info.assembly;
}

void api_make_label(const api_runner *run, api_outcome *outcome)
{
    static const char *const scopes[] = {"", " per patch", " per direction"};
    const api_method *asked = &run->job.methods[outcome->index];
    const iso_method_info info = iso_method_describe(outcome->method);
    const iso_scope scope = asked->spec.deflation.scope;
    char deflation[56] = "";
    const char *target = info.target == ISO_TARGET_GENERAL                                  ? " (general)"
                         : info.target == ISO_TARGET_STIFFNESS && scope == ISO_SCOPE_GLOBAL ? " (stiffness)"
                                                                                            : "";
    if (info.rank > 0) snprintf(deflation, sizeof deflation, ", rank %d%s%s", info.rank, scopes[scope], target);
    snprintf(outcome->label, sizeof outcome->label, "%s%.24s%s", asked->spec.auto_mass ? "auto: " : "",
             asked->mass ? asked->mass : info.mass, deflation);
}

const char *api_label(const api_runner *run, const api_outcome *outcome)
{
    const char *given = run->job.methods[outcome->index].label;
    return given ? given : outcome->label;
}

static void put_lowest(api_builder *b, cJSON *spectrum, const iso_spectrum *lowest, size_t components)
{
    api_put_numbers(b, spectrum, "lowest", lowest->values, lowest->count);
    cJSON *frequencies = api_put_array(b, spectrum, "frequencies");
    for (size_t k = 0; k < lowest->count; k++)
        api_put_number(b, frequencies, NULL, api_frequency(lowest->values[k]));
    api_put_numbers(b, spectrum, "fidelity", lowest->fidelity, lowest->count);
    cJSON *shares = lowest->effective_mass ? api_put_array(b, spectrum, "effective_mass") : NULL;
    for (size_t k = 0; shares && k < lowest->count; k++)
        api_put_numbers(b, shares, NULL, lowest->effective_mass + k * components, components);
}

double api_frequency(double eigenvalue)
{
    return sqrt(fmax(eigenvalue, 0)) / (2 * M_PI);
}

static void put_spectrum(api_builder *b, cJSON *method, const api_job *job, const api_outcome *outcome)
{
    if (!outcome->lowest && !outcome->highest && !outcome->full) return;
    cJSON *spectrum = api_put_object(b, method, "spectrum");
    if (outcome->lowest) put_lowest(b, spectrum, outcome->lowest, (size_t)job->components);
    if (outcome->highest) api_put_numbers(b, spectrum, "highest", outcome->highest->values, outcome->highest->count);
    if (outcome->full) api_put_numbers(b, spectrum, "full", outcome->full->values, outcome->full->count);
}

static void put_deflation(api_builder *b, cJSON *method, const iso_deflation *asked, const iso_method_info *info)
{
    if (asked->rank == 0) return;
    cJSON *deflation = api_put_object(b, method, "deflation");
    api_put_number(b, deflation, "rank", info->rank);
    api_put_string(b, deflation, "scope", scope_names[asked->scope]);
    if (info->rank == 0) return;
    api_put_string(b, deflation, "target", target_names[info->target]);
    api_put_number(b, deflation, "iterations", (double)info->iterations);
    api_put_number(b, deflation, "cutoff", info->cutoff);
    if (info->outlier_count) api_put_numbers(b, deflation, "outliers", info->outliers, info->outlier_count);
    api_put_number(b, deflation, "undeflated_lambda_max", info->undeflated_lambda_max);
    api_put_number(b, deflation, "step_gain", info->step_gain);
    api_put_number(b, deflation, "iteration_ratio", info->iteration_ratio);
    api_put_number(b, deflation, "break_even_time", info->break_even_time);
}

static void put_plan(api_builder *b, cJSON *method, const iso_method_info *info)
{
    if (!info->reason || !info->reason[0]) return;
    cJSON *plan = api_put_object(b, method, "plan");
    api_put_string(b, plan, "reason", info->reason);
    cJSON *candidates = api_put_array(b, plan, "candidates");
    for (size_t i = 0; i < info->candidate_count; i++) {
        const iso_candidate *weighed = &info->candidates[i];
        cJSON *candidate = api_put_object(b, candidates, NULL);
        api_put_string(b, candidate, "mass", weighed->mass);
        api_put_number(b, candidate, "rank", weighed->rank);
        api_put_number(b, candidate, "error", weighed->error);
        api_put_bool(b, candidate, "error_is_lower_bound", weighed->error_is_lower_bound);
        api_put_number(b, candidate, "cost", weighed->cost);
        api_put_string(b, candidate, "verdict", weighed->verdict);
    }
}

static bool put_sparsity(api_runner *run, cJSON *method, const api_outcome *outcome)
{
    api_builder *b = &run->builder;
    const size_t dofs = iso_model_describe(run->job.model).dofs, side = dofs < PICTURE_SIDE ? dofs : PICTURE_SIDE;
    unsigned char tiles[PICTURE_SIDE * PICTURE_SIDE] = {0};
    iso_sparsity figures;
    iso_error err;
    const iso_status status = iso_method_sparsity(outcome->method, side, tiles, &figures, &err);
    if (!api_accept_method(&run->job, outcome->index, status, &err)) return false;
    cJSON *sparsity = api_put_object(b, method, "sparsity");
    api_put_number(b, sparsity, "nonzeros", (double)figures.nonzeros);
    api_put_number(b, sparsity, "bandwidth", (double)figures.bandwidth);
    cJSON *picture = api_put_array(b, sparsity, "picture");
    for (size_t i = 0; i < side; i++) {
        char row[PICTURE_SIDE + 1] = "";
        for (size_t j = 0; j < side; j++)
            row[j] = tiles[i * side + j] ? '1' : '0';
        api_put_string(b, picture, NULL, row);
    }
    return true;
}

static void put_timings(api_runner *run, cJSON *method, const api_outcome *outcome, const iso_method_info *info)
{
    api_builder *b = &run->builder;
    cJSON *timings = api_put_object(b, method, "timings");
    if (api_get(method, "plan")) api_put_number(b, timings, "planning", info->planning_seconds);
    api_put_number(b, timings, "lumping", info->lumping_seconds);
    api_put_number(b, timings, "factor", info->factor_seconds);
    api_put_number(b, timings, "eigen", info->eigen_seconds);
    if (api_get(method, "spectrum")) api_put_number(b, timings, "spectrum", outcome->spectrum_seconds);
    if (outcome->history) {
        api_put_number(b, timings, "setup", outcome->history->setup_seconds);
        api_put_number(b, timings, "stepping", outcome->history->stepping_seconds);
        if (outcome->history->peak_displacement.found)
            api_put_number(b, timings, "peaks", outcome->history->peak_seconds);
    }
    if (run->job.solves) api_put_number(b, timings, "solves", outcome->solve_seconds);
    api_put_number(b, timings, "total", outcome->total_seconds);
    run->assembly_seconds += info->lumping_seconds;
}

bool api_report_method(api_runner *run, const api_outcome *outcome)
{
    api_builder *b = &run->builder;
    const api_method *asked = &run->job.methods[outcome->index];
    const iso_method_info info = iso_method_describe(outcome->method);
    cJSON *method = api_put_object(b, run->methods, NULL);
    api_put_string(b, method, "label", api_label(run, outcome));
    api_put_string(b, method, "mass", asked->mass ? asked->mass : info.mass);
    api_put(b, method, "bands", cJSON_CreateIntArray(info.bands, run->job.dim ? run->job.dim : 1));
    if (info.solver) api_put_string(b, method, "solver", info.solver);
    api_put_number(b, method, "lambda_max", info.lambda_max);
    api_put_number(b, method, "critical_time_step", info.critical_time_step);
    put_plan(b, method, &info);
    put_deflation(b, method, &asked->spec.deflation, &info);
    put_spectrum(b, method, &run->job, outcome);
    if (outcome->history) api_put_dynamics(b, method, &run->job, outcome->history);
    put_timings(run, method, outcome, &info);
    api_put_warnings(b, run->warnings, api_label(run, outcome), info.warnings, info.warning_count);
    if (outcome->history)
        api_put_warnings(b, run->warnings, api_label(run, outcome), outcome->history->warnings,
                         outcome->history->warning_count);
    return !run->job.export_sparsity || put_sparsity(run, method, outcome);
}
