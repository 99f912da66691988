#include "api/table/frequencies.h"

#include <math.h>
#include <string.h>

enum { COMPARED = 6, LISTED = 30, RIGID_MOTIONS = 6, AXES = 3 };

static const double least_fidelity = 0.25;

/* One of a method's lowest modes, as its entries in the spectrum's arrays. Only `eigenvalue` is always there. */
typedef struct {
    int number;
    const cJSON *eigenvalue, *fidelity, *shares;
} mode;

static mode first_mode(const cJSON *method)
{
    const cJSON *spectrum = api_get(method, "spectrum"), *lowest = api_first(spectrum, "lowest");
    return (mode){1, lowest ? lowest : api_first(spectrum, "full"), api_first(spectrum, "fidelity"),
                  api_first(spectrum, "effective_mass")};
}

static mode next_mode(mode m)
{
    return (mode){m.number + 1, m.eigenvalue->next, m.fidelity ? m.fidelity->next : NULL,
                  m.shares ? m.shares->next : NULL};
}

/* A rigid motion's eigenvalue is round-off of either sign. A method that takes no steps may have no lambda_max. */
static double angular_frequency(mode m, const cJSON *method)
{
    const double lambda = m.eigenvalue->valuedouble;
    const cJSON *last = m.eigenvalue;
    for (int i = 0; i < RIGID_MOTIONS + COMPARED && last->next; i++)
        last = last->next;
    const bool rigid = !(lambda >= 1e-14 * api_figure(method, "lambda_max")) && lambda < 1e-9 * last->valuedouble;
    return lambda < 0 || rigid ? 0 : sqrt(lambda);
}

static mode first_vibration(const cJSON *method)
{
    mode m = first_mode(method);
    while (m.eigenvalue && angular_frequency(m, method) == 0)
        m = next_mode(m);
    return m;
}

/* Returns whether the mode was marked as false. */
static bool add_frequency(api_grid *grid, mode m, double frequency, int digits)
{
    const bool spurious = m.fidelity && m.fidelity->valuedouble < least_fidelity;
    api_cell(grid, "%s%.*g", spurious ? "*" : "", digits, frequency);
    return spurious;
}

bool api_add_first_frequency(api_grid *grid, const cJSON *method)
{
    const mode m = first_mode(method);
    return m.eigenvalue && add_frequency(grid, m, angular_frequency(m, method), 10);
}

void api_explain_false_modes(api_text *out)
{
    api_print_line(out, "* a mode that lumping made up: its fidelity is below %g", least_fidelity);
}

/* In hertz, the rigid motions are left out. */
static void print_comparison(api_text *out, const cJSON *first, bool hertz)
{
    api_grid grid = {0};
    bool marked = false;
    const int start = hertz ? first_vibration(first).number : 1;
    api_cell(&grid, "method");
    for (int i = 0; i < COMPARED; i++)
        api_cell(&grid, "%s %d", hertz ? "mode" : "omega", start + i);
    api_end_row(&grid);
    for (const cJSON *method = first; method && first_mode(method).eigenvalue; method = method->next) {
        api_cell(&grid, "%s", api_word(method, "label"));
        for (mode m = first_mode(method); m.eigenvalue && m.number < start + COMPARED; m = next_mode(m))
            if (m.number >= start)
                marked = add_frequency(&grid, m, angular_frequency(m, method) / (hertz ? 2 * M_PI : 1), 6) || marked;
        api_end_row(&grid);
    }
    api_print_grid(out, &grid, hertz ? "Lowest frequencies, in Hz" : "Lowest angular frequencies", 1);
    if (marked) api_explain_false_modes(out);
}

static void print_modes(api_text *out, const cJSON *method, bool hertz, const char *title)
{
    api_grid grid = {0};
    bool marked = false;
    mode m = first_vibration(method);
    const int rigid = m.number - 1, components = cJSON_GetArraySize(m.shares);
    /* A free body's rigid motions move all of its mass, and leave none to the modes. */
    const int axes = rigid >= components * (components + 1) / 2 ? 0 : components;
    api_cells(&grid, hertz ? "mode|frequency (Hz)" : "mode|cycles per unit of time");
    api_cells(&grid, axes > 1 ? "effective mass x|y|z" : "effective mass");
    api_end_row(&grid);
    for (; m.eigenvalue && m.number <= rigid + LISTED; m = next_mode(m)) {
        api_cell(&grid, "%d", m.number);
        marked = add_frequency(&grid, m, angular_frequency(m, method) / (2 * M_PI), 6) || marked;
        for (int c = 0; c < axes && c < AXES; c++)
            api_cell(&grid, "%.1f%%", 100 * cJSON_GetNumberValue(cJSON_GetArrayItem(m.shares, c)));
        api_end_row(&grid);
    }
    api_print_grid(out, &grid, title, 1);
    if (marked) api_explain_false_modes(out);
    if (rigid) api_print_line(out, "not listed: %d rigid motion%s, of frequency 0", rigid, rigid > 1 ? "s" : "");
    if (m.eigenvalue) api_print_line(out, "spectrum.csv has the modes from %d on", m.number);
}

static const cJSON *exact_method(const cJSON *method)
{
    while (method && (strcmp(api_word(method, "mass"), "consistent") != 0 ||
                      api_figure(api_get(method, "deflation"), "rank") > 0))
        method = method->next;
    return method;
}

void api_print_frequencies(api_text *out, const cJSON *result)
{
    const cJSON *first = api_first(result, "methods"), *exact = exact_method(first);
    const bool hertz = api_has_units(result);
    if (!first) return;
    if (first->next || !hertz) print_comparison(out, first, hertz);
    if (!first->next)
        print_modes(out, first, hertz, "Natural frequencies");
    else if (hertz && exact)
        print_modes(out, exact, hertz, "Natural frequencies with the consistent mass");
}
