/* A summary as `isodyn check` prints it. */
#include "api/table/part.h"

#include <math.h>
#include <stdlib.h>

enum { ROWS_SHOWN = 40, SIDES_SHOWN = 24 };

static void print_remainder(api_text *out, const cJSON *array)
{
    const int count = cJSON_GetArraySize(array);
    if (count > ROWS_SHOWN) api_print_line(out, "and %d more, which --json lists", count - ROWS_SHOWN);
}

/* A list of whole numbers as "3 x 4 x 2". */
static void add_product(api_grid *grid, const cJSON *first)
{
    api_text text = {0};
    for (const cJSON *item = first; item; item = item->next)
        api_text_format(&text, "%s%.0f", item == first ? "" : " x ", item->valuedouble);
    api_cell(grid, "%s", text.size ? text.data : "");
    free(text.data);
}

static void print_patches(api_text *out, const cJSON *summary)
{
    api_grid grid = {0};
    api_cells(&grid, "patch|kind|degree|control points");
    api_end_row(&grid);
    const cJSON *patch = api_first(summary, "patches");
    for (int i = 0; i < ROWS_SHOWN && patch; i++, patch = patch->next) {
        api_cell(&grid, "%d", i);
        api_cell(&grid, "%s", cJSON_IsTrue(api_get(patch, "rational")) ? "NURBS" : "B-spline");
        add_product(&grid, api_first(patch, "degree"));
        add_product(&grid, api_first(patch, "control_points"));
        api_end_row(&grid);
    }
    api_print_grid(out, &grid, NULL, 4);
    print_remainder(out, api_get(summary, "patches"));
}

static void add_side(api_grid *grid, const cJSON *side)
{
    api_cell(grid, "%.0f:%s", api_figure(side, "patch"), api_word(side, "side"));
}

static void print_interfaces(api_text *out, const cJSON *gluing)
{
    api_grid grid = {0};
    api_cells(&grid, "interface|joins|to|origin|gap");
    api_end_row(&grid);
    const cJSON *interface = api_first(gluing, "interfaces");
    for (int i = 0; i < ROWS_SHOWN && interface; i++, interface = interface->next) {
        api_cell(&grid, "%d", i);
        add_side(&grid, api_get(interface, "first"));
        add_side(&grid, api_get(interface, "second"));
        api_cell(&grid, "%s", cJSON_IsTrue(api_get(interface, "declared")) ? "declared" : "found");
        api_cell_number(&grid, api_figure(interface, "gap"), 2);
        api_end_row(&grid);
    }
    api_print_grid(out, &grid, NULL, 4);
    print_remainder(out, api_get(gluing, "interfaces"));
}

/* Prints nothing for an empty list. */
static void print_sides(api_text *out, const char *title, const cJSON *side)
{
    api_text list = {0};
    int count = 0;
    for (; side; side = side->next)
        if (count++ < SIDES_SHOWN)
            api_text_format(&list, " %.0f:%s", api_figure(side, "patch"), api_word(side, "side"));
    if (count > SIDES_SHOWN) api_text_format(&list, " and %d more", count - SIDES_SHOWN);
    if (list.size) api_print_line(out, "%s:%s", title, list.data);
    free(list.data);
}

static void print_groups(api_text *out, const cJSON *summary, const char *key)
{
    const cJSON *group = api_first(summary, key);
    for (int i = 0; i < ROWS_SHOWN && group; i++, group = group->next) {
        api_text title = {0};
        const char *name = api_word(group, "name");
        if (api_get(group, "type"))
            api_text_format(&title, "condition %d, %s", i, api_word(group, "type"));
        else
            api_text_format(&title, "boundary %.0f%s%s", api_figure(group, "number"), name[0] ? ", " : "", name);
        if (title.size) print_sides(out, title.data, api_first(group, "sides"));
        free(title.data);
    }
    print_remainder(out, api_get(summary, key));
}

static void print_places(api_text *out, const cJSON *summary)
{
    api_grid grid = {0};
    api_cells(&grid, "outer side|a point on it");
    api_end_row(&grid);
    const cJSON *side = api_first(summary, "side_points");
    for (int i = 0; i < ROWS_SHOWN && side; i++, side = side->next) {
        add_side(&grid, side);
        api_cell_point(&grid, api_get(side, "point"));
        api_end_row(&grid);
    }
    api_print_grid(out, &grid, NULL, 2);
    print_remainder(out, api_get(summary, "side_points"));
}

static void print_bounds(api_text *out, const cJSON *bounds)
{
    api_text line = {0};
    const cJSON *low = api_first(bounds, "low"), *high = api_first(bounds, "high");
    for (char axis = 'x'; low && high; axis++, low = low->next, high = high->next)
        api_text_format(&line, "%s %c from %.6g to %.6g", line.size ? "," : "", axis, low->valuedouble,
                        high->valuedouble);
    if (line.size) api_print_line(out, "bounds:%s", line.data);
    free(line.data);
}

static void print_geometry(api_text *out, const cJSON *summary)
{
    const cJSON *gluing = api_get(summary, "gluing");
    const int patches = cJSON_GetArraySize(api_get(summary, "patches"));
    const int interfaces = cJSON_GetArraySize(api_get(gluing, "interfaces"));
    const double dimension = api_figure(summary, "dimension");
    api_print_line(out, "A %s%s in %.0fD space (%s): %d patch%s, %d interface%s within %.3g",
                   cJSON_IsTrue(api_get(summary, "trimmed")) ? "trimmed " : "",
                   dimension == 1   ? "curve"
                   : dimension == 2 ? "surface"
                                    : "solid",
                   api_figure(summary, "space_dimension"), api_word(summary, "format"), patches,
                   patches == 1 ? "" : "es", interfaces, interfaces == 1 ? "" : "s", api_figure(gluing, "tolerance"));
    print_bounds(out, api_get(summary, "bounds"));
    print_patches(out, summary);
    print_interfaces(out, gluing);
    print_places(out, summary);
    api_text_add(out, "\n");
    print_sides(out, "outer sides (patch:side)", api_first(summary, "outer"));
    print_sides(out, "collapsed sides", api_first(gluing, "collapsed"));
    print_groups(out, summary, "boundaries");
    print_groups(out, summary, "conditions");
}

static void print_bytes(api_text *out, const char *what, double bytes)
{
    static const char *const units[] = {"kB", "MB", "GB", "TB"};
    size_t unit = 0;
    for (bytes /= 1000; bytes >= 999.5 && unit + 1 < sizeof units / sizeof *units; unit++)
        bytes /= 1000;
    if (!isnan(bytes)) api_print_line(out, "estimated %s: %.3g %s", what, bytes, units[unit]);
}

static void print_time(api_text *out, double seconds)
{
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"days", 86400}, {"hours", 3600}, {"minutes", 60}, {"seconds", 1}};
    size_t unit = 0;
    while (unit + 1 < sizeof units / sizeof *units && seconds < 2 * units[unit].seconds)
        unit++;
    if (seconds < 2) api_print_line(out, "estimated time on one core: about a second or less");
    if (seconds >= 2)
        api_print_line(out, "estimated time on one core: roughly %.0f %s", seconds / units[unit].seconds,
                       units[unit].name);
}

static void print_size(api_text *out, const cJSON *summary)
{
    const double runs = api_figure(summary, "runs");
    if (!isnan(runs)) api_print_line(out, "runs: %.0f, of which this is the largest", runs);
    api_print_line(out, "unknowns: %s%.0f",
                   cJSON_IsTrue(api_get(summary, "dofs_exact")) ? ""
                   : api_get(summary, "part")                   ? "about "
                                                                : "at most ",
                   api_figure(summary, "dofs"));
    print_bytes(out, "memory", api_figure(summary, "memory"));
    print_bytes(out, "disk on a server", api_figure(summary, "disk"));
    print_time(out, api_figure(summary, "seconds"));
}

char *api_summary_table(const cJSON *summary)
{
    api_text out = {0};
    if (api_get(summary, "patches")) print_geometry(&out, summary);
    if (api_get(summary, "part")) {
        api_print_part(&out, summary);
        print_bounds(&out, api_get(summary, "bounds"));
        api_print_faces(&out, summary);
    }
    if (api_get(summary, "dofs")) print_size(&out, summary);
    api_print_warnings(&out, summary, "");
    return api_text_finish(&out);
}
