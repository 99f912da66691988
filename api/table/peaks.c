#include "api/table/peaks.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { ROWS_SHOWN = 20, DIGITS = 4, MOST_RUNGS = 3 };

/* The units of one kind of figure, ascending. A figure takes the largest that it reaches. */
typedef struct {
    struct {
        double size;
        const char *name;
    } rung[MOST_RUNGS];
} ladder;

static const ladder times = {{{1e-6, "us"}, {1e-3, "ms"}, {1, "s"}}};
static const ladder lengths = {{{1e-6, "um"}, {1e-3, "mm"}, {1, "m"}}};
static const ladder velocities = {{{1e-3, "mm/s"}, {1, "m/s"}}};
static const ladder accelerations = {{{9.80665, "g"}}};
static const ladder stresses = {{{1, "Pa"}, {1e3, "kPa"}, {1e6, "MPa"}}};
static const ladder forces = {{{1, "N"}, {1e3, "kN"}, {1e6, "MN"}}};
static const ladder plane_forces = {{{1, "N/m"}, {1e3, "kN/m"}, {1e6, "MN/m"}}};

typedef struct {
    double value, time;
} peak;

/* A job with no units has its user's own. The wave equation's unknown may be anything, so only its times have one. */
static void add_figure(api_grid *grid, const cJSON *result, double value, const ladder *units)
{
    if (isnan(value) || !api_has_units(result) || (units != &times && !(api_figure(result, "components") > 1))) {
        api_cell_number(grid, value, DIGITS);
        return;
    }
    int k = 0;
    while (k + 1 < MOST_RUNGS && units->rung[k + 1].name && fabs(value) >= units->rung[k + 1].size)
        k++;
    api_cell(grid, "%.*g %s", DIGITS, value / units->rung[k].size, units->rung[k].name);
}

static void add_peak(api_grid *grid, const cJSON *result, peak found, const ladder *units)
{
    add_figure(grid, result, found.value, units);
    add_figure(grid, result, found.time, &times);
}

static void add_label(api_grid *grid, const cJSON *result, const cJSON *method)
{
    api_cell(grid, "%s", api_first(result, "methods")->next ? api_word(method, "label") : "");
}

/* Reads the next sample of a printed series, a number or a vector, and gives its length. False after the last. */
static bool next_sample(char **rest, double *size)
{
    *rest += strspn(*rest, "], ");
    const bool vector = **rest == '[';
    *size = 0;
    do {
        const char *start = *rest + vector;
        if (!**rest) return false;
        *size = hypot(*size, strtod(start, rest));
        *rest += strcspn(*rest, ",]");
    } while (vector && **rest == ',');
    return true;
}

/* A history's arrays may be raw nodes, so they are read as text. */
static peak peak_of(const cJSON *series, const cJSON *history)
{
    char *text = api_print(series, false), *moments = text ? api_print(api_get(history, "time"), false) : NULL;
    peak found = {NAN, NAN}, sample;
    if (moments) {
        for (char *rest = text + 1, *clock = moments + 1;
             next_sample(&rest, &sample.value) && next_sample(&clock, &sample.time);)
            if (!(sample.value <= found.value)) found = sample;
    }
    free(text);
    free(moments);
    return found;
}

/* Returns whether the peak lies where the exact stress is infinite. */
static bool add_body_peak(api_grid *grid, const cJSON *result, const cJSON *method, bool of_stress)
{
    const cJSON *own = api_get(api_get(api_get(method, "dynamics"), "peaks"), of_stress ? "von_mises" : "displacement");
    if (!own) return false;
    add_label(grid, result, method);
    api_cell(grid, "%s", of_stress ? "von Mises stress" : "displacement");
    add_peak(grid, result, (peak){api_figure(own, "value"), api_figure(own, "time")}, of_stress ? &stresses : &lengths);
    api_cell_point(grid, api_get(own, "point"));
    api_cell(grid, "%s", api_word(own, "singular"));
    api_end_row(grid);
    return api_get(own, "singular") != NULL;
}

static void print_body(api_text *out, const cJSON *result)
{
    api_grid grid = {0};
    bool singular = false;
    api_cells(&grid, api_has_units(result) ? "method|quantity|peak|at t|at point (m)|singular"
                                           : "method|quantity|peak|at t|at point|singular");
    api_end_row(&grid);
    for (const cJSON *method = api_first(result, "methods"); method; method = method->next) {
        singular = add_body_peak(&grid, result, method, true) || singular;
        add_body_peak(&grid, result, method, false);
    }
    api_print_grid(out, &grid, "Peaks over the whole body", 2);
    if (singular) api_print_line(out, "a singular peak keeps growing as the grid is refined");
}

static void add_probe(api_grid *grid, const cJSON *result, const cJSON *history, const cJSON *probe)
{
    api_cell_point(grid, api_get(probe, "point"));
    add_peak(grid, result, peak_of(api_get(probe, "displacement"), history), &lengths);
    add_peak(grid, result, peak_of(api_get(probe, "velocity"), history), &velocities);
    add_peak(grid, result, peak_of(api_get(probe, "acceleration"), history), &accelerations);
    add_peak(grid, result, peak_of(api_get(probe, "von_mises"), history), &stresses);
}

static void add_support(api_grid *grid, const cJSON *result, const cJSON *history, const cJSON *support)
{
    api_cell_number(grid, api_figure(support, "condition"), 15);
    add_peak(grid, result, peak_of(api_get(support, "force"), history),
             api_figure(result, "dimension") == 2 ? &plane_forces : &forces);
}

/* A list in each method's history, of which each entry gets a row. */
typedef struct {
    const char *key, *title, *headings;
    void (*add)(api_grid *grid, const cJSON *result, const cJSON *history, const cJSON *entry);
} listing;

static void print_listing(api_text *out, const cJSON *result, const listing *list)
{
    api_grid grid = {0};
    bool more = false;
    api_cells(&grid, list->headings);
    api_end_row(&grid);
    for (const cJSON *method = api_first(result, "methods"); method; method = method->next) {
        const cJSON *history = api_get(api_get(method, "dynamics"), "history"), *entry = api_first(history, list->key);
        for (int i = 0; entry && i < ROWS_SHOWN; i++, entry = entry->next) {
            add_label(&grid, result, method);
            list->add(&grid, result, history, entry);
            api_end_row(&grid);
        }
        more = more || entry;
    }
    api_print_grid(out, &grid, list->title, 2);
    if (more) api_print_line(out, "history.csv has the %s after the first %d", list->key, ROWS_SHOWN);
}

void api_print_peaks(api_text *out, const cJSON *result)
{
    static const listing probes = {"probes", "Peaks at the probes",
                                   "method|probe|displacement|at t|velocity|at t|acceleration|at t|von Mises|at t",
                                   add_probe};
    static const listing supports = {"supports", "Peaks at the supports", "method|condition|force|at t", add_support};
    print_body(out, result);
    print_listing(out, result, &probes);
    print_listing(out, result, &supports);
}
