/* The largest size that each quantity reached at each probe, and when. */
#include "api/table/probes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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
static void add_peak(api_grid *grid, const cJSON *series, char *times)
{
    char *text = api_print(series, false);
    double peak = NAN, when = NAN, size, time;
    if (text && times) {
        for (char *rest = text + 1, *clock = times + 1; next_sample(&rest, &size) && next_sample(&clock, &time);) {
            if (size <= peak) continue;
            peak = size;
            when = time;
        }
    }
    api_cell_number(grid, peak, 4);
    api_cell_number(grid, when, 4);
    free(text);
}

static void add_probe(api_grid *grid, const cJSON *probe, char *times)
{
    static const char *const quantities[] = {"displacement", "velocity", "acceleration", "von_mises"};
    api_cell_point(grid, api_get(probe, "point"));
    for (size_t i = 0; i < sizeof quantities / sizeof *quantities; i++)
        add_peak(grid, api_get(probe, quantities[i]), times);
    api_end_row(grid);
}

void api_print_probes(api_text *out, const cJSON *result)
{
    enum { PROBES_SHOWN = 20 };
    const cJSON *first = api_first(result, "methods");
    api_grid grid = {0};
    bool more = false;
    api_cells(&grid, "method|probe|displacement|at t|velocity|at t|acceleration|at t|von Mises|at t");
    api_end_row(&grid);
    for (const cJSON *method = first; method; method = method->next) {
        const cJSON *history = api_get(api_get(method, "dynamics"), "history"), *probe = api_first(history, "probes");
        char *times = probe ? api_print(api_get(history, "time"), false) : NULL;
        for (int i = 0; probe && i < PROBES_SHOWN; i++, probe = probe->next) {
            api_cell(&grid, "%s", first->next ? api_word(method, "label") : "");
            add_probe(&grid, probe, times);
        }
        more = more || probe;
        free(times);
    }
    api_print_grid(out, &grid, api_get(result, "unit") ? "Peaks at the probes, in SI units" : "Peaks at the probes", 2);
    if (more) api_print_line(out, "history.csv has the probes after the first %d", PROBES_SHOWN);
}
