/* A result as a comparison of its methods. */
#include "api/table/frequencies.h"
#include "api/table/part.h"
#include "api/table/peaks.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FILES_SHOWN = 8 };

static const char figure_headings[] =
    "lambda max|critical step|step gain|steps|modes|L2 error|to reference|solves (s)|time (s)|spectrum (s)";

static void add_seconds(api_grid *grid, double seconds)
{
    if (isnan(seconds))
        api_cell_number(grid, NAN, 0);
    else
        api_cell(grid, "%.*f", seconds < 0.1 ? 4 : seconds < 10 ? 3 : 1, seconds);
}

/* The gain is against the first method of the result. */
static void add_figures(api_grid *grid, const cJSON *method, const cJSON *first)
{
    const cJSON *dynamics = api_get(method, "dynamics"), *final = api_get(dynamics, "final");
    const double step = api_figure(method, "critical_time_step");
    const double gain = step / api_figure(first, "critical_time_step");
    api_cell_number(grid, api_figure(method, "lambda_max"), 6);
    api_cell_number(grid, step, 4);
    if (first->next && isfinite(gain))
        api_cell(grid, "%.2fx", gain);
    else
        api_cell_number(grid, NAN, 0);
    api_cell_number(grid, api_figure(dynamics, "steps"), 15);
    api_cell_number(grid, api_figure(dynamics, "modes"), 15);
    api_cell_number(grid, api_figure(final, "l2_error"), 3);
    api_cell_number(grid, api_figure(final, "reference_error"), 3);
    const cJSON *timings = api_get(method, "timings");
    const double spectrum = api_figure(timings, "spectrum"), solves = api_figure(timings, "solves");
    add_seconds(grid, solves);
    add_seconds(grid, api_figure(timings, "total") - fmax(spectrum, 0) - fmax(solves, 0));
    add_seconds(grid, spectrum);
}

static void print_method_notes(api_text *out, const cJSON *method)
{
    const char *label = api_word(method, "label"), *reason = api_word(api_get(method, "plan"), "reason");
    const cJSON *deflation = api_get(method, "deflation"), *dynamics = api_get(method, "dynamics");
    const double truncation = api_figure(dynamics, "truncation_error");
    if (reason[0]) api_print_line(out, "%s: %s", label, reason);
    if (api_word(dynamics, "reason")[0]) api_print_line(out, "%s: %s", label, api_word(dynamics, "reason"));
    if (!isnan(truncation))
        api_print_line(out, "%s: the modes left out change the peaks by an estimated %.2g%%", label, 100 * truncation);
    if (!(api_figure(deflation, "rank") > 0)) return;
    char pays[64] = "";
    const double break_even = api_figure(deflation, "break_even_time");
    if (!isnan(break_even)) snprintf(pays, sizeof pays, ", repaid from end time %.3g", break_even);
    api_print_line(out, "%s: deflation lengthens the step %.2fx for %.0f iterations%s", label,
                   api_figure(deflation, "step_gain"), api_figure(deflation, "iterations"), pays);
}

static void print_files(api_text *out, const cJSON *result)
{
    const int count = cJSON_GetArraySize(api_get(result, "files"));
    const cJSON *file = api_first(result, "files");
    api_text names = {0};
    for (int i = 0; i < FILES_SHOWN && file && cJSON_IsString(file); i++, file = file->next)
        api_text_format(&names, " %s", file->valuestring);
    if (count > FILES_SHOWN) api_text_format(&names, " and %d more", count - FILES_SHOWN);
    if (names.size) api_print_line(out, "files:%s", names.data);
    free(names.data);
}

/* Adds the notes after a blank line, if there are any. */
static void print_notes(api_text *out, api_text *notes)
{
    out->failed |= notes->failed;
    if (notes->size) api_text_format(out, "\n%s", notes->data);
    free(notes->data);
}

static void print_heading(api_text *out, const cJSON *result)
{
    const double dofs = api_figure(result, "dofs"), dimension = api_figure(result, "dimension");
    const double measure = api_figure(result, "measure"), threads = api_figure(result, "threads");
    const cJSON *timings = api_get(result, "timings");
    char size[64] = "", time[80] = "";
    if (!isnan(measure))
        snprintf(size, sizeof size, ", %s %.6g",
                 dimension == 1   ? "length"
                 : dimension == 2 ? "area"
                                  : "volume",
                 measure);
    if (timings)
        snprintf(time, sizeof time, "; %.3g s in all, %.3g s of it assembly", api_figure(timings, "total"),
                 api_figure(timings, "assembly"));
    api_print_line(out, "%.0f unknown%s%s%s (%s kernels, %.0f thread%s)", dofs, dofs == 1 ? "" : "s", size, time,
                   api_word(result, "kernels"), threads, threads == 1 ? "" : "s");
}

static void print_result(api_text *out, const cJSON *result)
{
    const cJSON *first = api_first(result, "methods");
    api_grid grid = {0};
    api_text notes = {0};
    api_print_part(out, result);
    print_heading(out, result);
    api_cell(&grid, "method");
    api_cells(&grid, figure_headings);
    api_end_row(&grid);
    for (const cJSON *method = first; method; method = method->next) {
        api_cell(&grid, "%s", api_word(method, "label"));
        add_figures(&grid, method, first);
        api_end_row(&grid);
        print_method_notes(&notes, method);
    }
    api_print_grid(out, &grid, NULL, 1);
    api_print_frequencies(out, result);
    api_print_peaks(out, result);
    api_print_warnings(&notes, result, "");
    print_files(&notes, result);
    print_notes(out, &notes);
}

static const cJSON *first_value(const cJSON *run)
{
    const cJSON *values = api_get(run, "values");
    return cJSON_IsObject(values) ? values->child : NULL;
}

/* The last part of a swept pointer, or the whole of it where that would be unclear. */
static const char *short_name(const cJSON *run, const cJSON *value)
{
    const char *slash = strrchr(value->string, '/');
    if (!slash || api_pointer_index(slash + 1) >= 0) return value->string;
    for (const cJSON *other = first_value(run); other; other = other->next) {
        const char *other_slash = strrchr(other->string, '/');
        if (other != value && other_slash && strcmp(slash, other_slash) == 0) return value->string;
    }
    return slash + 1;
}

/* The cells that name a run; blank under its first row. */
static void add_run_name(api_grid *grid, const cJSON *run, size_t index, bool blank)
{
    api_cell_number(grid, blank ? NAN : (double)index, 15);
    for (const cJSON *value = first_value(run); value; value = value->next) {
        char *text = blank || cJSON_IsString(value) ? NULL : api_print(value, false);
        if (!blank && cJSON_IsNumber(value))
            api_cell_number(grid, value->valuedouble, 8);
        else
            api_cell(grid, "%s", text ? text : !blank && cJSON_IsString(value) ? value->valuestring : "");
        free(text);
    }
}

static bool add_run(api_grid *grid, api_text *notes, const cJSON *run, size_t index)
{
    const cJSON *result = api_get(run, "result"), *error = api_get(run, "error"), *first = api_first(result, "methods");
    char prefix[32];
    bool marked = false;
    snprintf(prefix, sizeof prefix, "run %zu: ", index);
    for (const cJSON *method = first; method; method = method->next) {
        add_run_name(grid, run, index, method != first);
        api_cell(grid, "%s", api_word(method, "label"));
        api_cell_number(grid, method == first ? api_figure(result, "dofs") : NAN, 15);
        add_figures(grid, method, first);
        marked = api_add_first_frequency(grid, method) || marked;
        api_end_row(grid);
    }
    api_print_warnings(notes, result, prefix);
    if (!error) return marked;
    add_run_name(grid, run, index, false);
    api_cell(grid, "failed");
    api_end_row(grid);
    const char *pointer = api_word(error, "pointer");
    api_print_line(notes, "%sfailed: %s%s%s", prefix, pointer, pointer[0] ? ": " : "", api_word(error, "detail"));
    return marked;
}

static void print_sweep(api_text *out, const cJSON *first)
{
    api_grid grid = {0};
    api_text notes = {0};
    size_t left = 2, count = 0, failed = 0;
    bool marked = false;
    api_cell(&grid, "run");
    for (const cJSON *value = first_value(first); value; value = value->next, left++)
        api_cell(&grid, "%s", short_name(first, value));
    api_cells(&grid, "method|unknowns");
    api_cells(&grid, figure_headings);
    api_cell(&grid, "omega 1");
    api_end_row(&grid);
    for (const cJSON *run = first; run; run = run->next) {
        marked = add_run(&grid, &notes, run, count++) || marked;
        failed += api_get(run, "error") != NULL;
    }
    api_print_line(out, "%zu run%s, %zu failed", count, count == 1 ? "" : "s", failed);
    api_print_grid(out, &grid, NULL, left);
    if (marked) api_explain_false_modes(out);
    print_notes(out, &notes);
}

char *api_result_table(const cJSON *result)
{
    api_text out = {0};
    if (api_get(result, "runs"))
        print_sweep(&out, api_first(result, "runs"));
    else
        print_result(&out, result);
    return api_text_finish(&out);
}
