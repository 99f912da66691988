#include "api/table/part.h"

#include <math.h>
#include <stdlib.h>

enum { ROWS_SHOWN = 1000, NUMBERS_SHOWN = 40 };

static double entry(const cJSON *object, const char *key, int index)
{
    return cJSON_GetNumberValue(cJSON_GetArrayItem(api_get(object, key), index));
}

static void print_grid_line(api_text *out, const cJSON *grid)
{
    api_text line = {0};
    const double cells = api_figure(grid, "cells"), estimate = api_figure(grid, "error_estimate");
    api_text_format(&line, "grid: degree %.0f, cells of %s%.4g m", api_figure(grid, "degree"),
                    isnan(cells) ? "about " : "", api_figure(grid, "cell_size"));
    if (!isnan(cells)) api_text_format(&line, " (%.0f, of which %.0f are cut)", cells, api_figure(grid, "cut_cells"));
    if (!isnan(estimate))
        api_text_format(&line, "; estimated error %.2g%% in the frequencies, which promises nothing of stresses",
                        100 * estimate);
    if (line.size) api_print_line(out, "%s", line.data);
    free(line.data);
}

void api_print_part(api_text *out, const cJSON *document)
{
    const cJSON *part = api_get(document, "part"), *grid = api_get(document, "grid");
    const char *unit = api_word(part, "unit");
    if (part)
        api_print_line(out, "part (%s, %s%s): %.6g x %.6g x %.6g%s, %.0f faces, area %.6g, volume %.6g",
                       api_word(part, "format"), unit[0] ? "drawn in " : "no unit", unit, entry(part, "size", 0),
                       entry(part, "size", 1), entry(part, "size", 2), unit[0] ? " m" : "", api_figure(part, "faces"),
                       api_figure(part, "area"), api_figure(part, "volume"));
    if (grid) print_grid_line(out, grid);
}

static void print_rest(api_text *out, const cJSON *list)
{
    if (cJSON_GetArraySize(list) > ROWS_SHOWN)
        api_print_line(out, "and %d more, which --json lists", cJSON_GetArraySize(list) - ROWS_SHOWN);
}

static void print_solids(api_text *out, const cJSON *summary)
{
    api_grid grid = {0};
    api_cells(&grid, "solid|size");
    api_end_row(&grid);
    const cJSON *solid = api_first(summary, "solids");
    for (int i = 0; i < ROWS_SHOWN && solid; i++, solid = solid->next) {
        api_cell(&grid, "%d", i);
        api_cell(&grid, "%.4g x %.4g x %.4g", entry(solid, "size", 0), entry(solid, "size", 1),
                 entry(solid, "size", 2));
        api_end_row(&grid);
    }
    api_print_grid(out, &grid, NULL, 2);
    print_rest(out, api_get(summary, "solids"));
}

static void print_condition(api_text *out, const cJSON *condition, int index)
{
    api_text list = {0};
    int count = 0;
    for (const cJSON *face = api_first(condition, "faces"); face; face = face->next)
        if (count++ < NUMBERS_SHOWN) api_text_format(&list, " %.0f", face->valuedouble);
    if (count > NUMBERS_SHOWN) api_text_format(&list, " and %d more", count - NUMBERS_SHOWN);
    if (list.size)
        api_print_line(out, "condition %d, %s: face%s%s", index, api_word(condition, "type"), count > 1 ? "s" : "",
                       list.data);
    free(list.data);
}

void api_print_faces(api_text *out, const cJSON *summary)
{
    api_grid grid = {0};
    api_cells(&grid, "face|kind|area|a point on it");
    api_end_row(&grid);
    const cJSON *face = api_first(summary, "faces");
    for (int i = 0; i < ROWS_SHOWN && face; i++, face = face->next) {
        api_cell_number(&grid, api_figure(face, "number"), 15);
        api_cell(&grid, "%s", api_word(face, "kind"));
        api_cell_number(&grid, api_figure(face, "area"), 4);
        api_cell_point(&grid, api_get(face, "point"));
        api_end_row(&grid);
    }
    api_print_grid(out, &grid, NULL, 4);
    print_rest(out, api_get(summary, "faces"));
    print_solids(out, summary);
    api_text_add(out, "\n");
    int index = 0;
    for (const cJSON *condition = api_first(summary, "conditions"); condition; condition = condition->next)
        print_condition(out, condition, index++);
}
