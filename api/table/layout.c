#include "api/table/layout.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_COLUMNS = 48, LINE_WIDTH = 110, CELL_WIDTH = 48 };

static bool within(unsigned code, unsigned first, unsigned last)
{
    return code >= first && code <= last;
}

/* Columns on a terminal. wcwidth would depend on the locale. */
static size_t width_of(unsigned code)
{
    if (within(code, 0x300, 0x36F) || within(code, 0x200B, 0x200F) || within(code, 0xFE00, 0xFE0F)) return 0;
    const bool wide = within(code, 0x2E80, 0xA4CF) || within(code, 0xAC00, 0xD7A3) || within(code, 0xF900, 0xFAFF) ||
                      within(code, 0xFF01, 0xFF60) || within(code, 0x1F300, 0x1FAFF) || within(code, 0x20000, 0x3FFFD);
    return wide ? 2 : 1;
}

/* Adds up to `size` bytes of s, while they fit in `room` columns, and returns the columns used. `out` may be NULL. */
static size_t add_safely(api_text *out, const char *s, size_t size, size_t room)
{
    size_t width = 0;
    for (const char *end = s + size; s < end;) {
        unsigned code;
        const size_t length = iso_utf8_decode(s, SIZE_MAX, &code);
        const bool safe = length && !api_disturbs_terminal(code);
        if (width + 2 > room) {
            if (out) api_text_add(out, "...");
            return width + 3;
        }
        if (out) api_text_append(out, safe ? s : "?", safe ? length : 1);
        width += safe ? width_of(code) : 1;
        s += length ? length : 1;
    }
    return width;
}

static size_t measure(const char *s, size_t size)
{
    return add_safely(NULL, s, size, (size_t)-1);
}

void api_cell(api_grid *grid, const char *format, ...)
{
    char cell[8 * CELL_WIDTH];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cell, sizeof cell, format, arguments);
    va_end(arguments);
    add_safely(&grid->cells, cell, strlen(cell), CELL_WIDTH);
    api_text_add(&grid->cells, "\t");
}

void api_cell_number(api_grid *grid, double value, int digits)
{
    if (isnan(value))
        api_text_add(&grid->cells, "\t");
    else
        api_cell(grid, "%.*g", digits, value);
}

void api_cell_point(api_grid *grid, const cJSON *point)
{
    api_text text = {0};
    const cJSON *coordinate;
    double round_off = 0;
    cJSON_ArrayForEach (coordinate, point)
        round_off = fmax(round_off, 1e-9 * fabs(coordinate->valuedouble));
    cJSON_ArrayForEach (coordinate, point)
        api_text_format(&text, "%s%.6g", text.size ? ", " : "",
                        fabs(coordinate->valuedouble) > round_off ? coordinate->valuedouble : 0);
    api_cell(grid, "(%s)", text.size ? text.data : "");
    free(text.data);
}

void api_cells(api_grid *grid, const char *list)
{
    while (*list) {
        const size_t length = strcspn(list, "|");
        api_cell(grid, "%.*s", (int)length, list);
        list += length + (list[length] == '|');
    }
}

void api_end_row(api_grid *grid)
{
    api_text_add(&grid->cells, "\n");
}

/* A column that is empty under its heading gets width 0. */
static void measure_columns(const char *cells, size_t widths[MAX_COLUMNS])
{
    bool used[MAX_COLUMNS] = {false}, heading = true;
    for (size_t column = 0, length; *cells; cells += length + 1) {
        length = strcspn(cells, "\t\n");
        if (cells[length] != '\t') {
            heading = false;
            column = 0;
        } else if (column < MAX_COLUMNS) {
            const size_t width = measure(cells, length);
            if (width > widths[column]) widths[column] = width;
            used[column++] |= !heading && length;
        }
    }
    for (size_t column = 0; column < MAX_COLUMNS; column++)
        if (!used[column]) widths[column] = 0;
}

static void print_rows(api_text *out, const char *cells, const size_t widths[MAX_COLUMNS], size_t left)
{
    size_t column = 0, pending = 0; /* spaces are written only before text, so no line ends in one */
    for (size_t length; *cells; cells += length + 1, column++) {
        length = strcspn(cells, "\t\n");
        if (cells[length] != '\t') {
            api_text_add(out, "\n");
            column = (size_t)-1;
            pending = 0;
        } else if (column < MAX_COLUMNS && widths[column]) {
            const size_t padding = widths[column] - measure(cells, length);
            const size_t before = pending + (column < left ? 0 : padding);
            api_text_repeat(out, ' ', length ? before : 0);
            api_text_append(out, cells, length);
            pending = (length ? 0 : before) + (column < left ? padding : 0) + 2;
        }
    }
}

void api_print_grid(api_text *out, api_grid *grid, const char *title, size_t left)
{
    size_t widths[MAX_COLUMNS] = {0};
    char *cells = api_text_finish(&grid->cells);
    const char *second_row = cells ? strchr(cells, '\n') : NULL;
    out->failed |= !cells;
    if (second_row && second_row[1]) {
        api_text_add(out, "\n");
        if (title) api_print_line(out, "%s", title);
        measure_columns(cells, widths);
        print_rows(out, cells, widths, left);
    }
    free(cells);
}

void api_print_line(api_text *out, const char *format, ...)
{
    char line[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    size_t used = 0;
    for (const char *word = line; *word;) {
        const size_t spaces = strspn(word, " "), length = spaces + strcspn(word + spaces, " ");
        const bool wrap = used > 4 && used + measure(word, length) > LINE_WIDTH;
        if (wrap) api_text_add(out, "\n    ");
        const size_t skipped = wrap ? spaces : 0;
        used = (wrap ? 4 : used) + add_safely(out, word + skipped, length - skipped, (size_t)-1);
        word += length;
    }
    api_text_add(out, "\n");
}

void api_print_warnings(api_text *out, const cJSON *document, const char *prefix)
{
    for (const cJSON *warning = api_first(document, "warnings"); warning; warning = warning->next)
        api_print_line(out, "%swarning (%s): %s", prefix, api_word(warning, "code"), api_word(warning, "message"));
}

double api_figure(const cJSON *object, const char *key)
{
    const cJSON *value = api_get(object, key);
    return cJSON_IsNumber(value) ? value->valuedouble : NAN;
}

const char *api_word(const cJSON *object, const char *key)
{
    const cJSON *value = api_get(object, key);
    return cJSON_IsString(value) ? value->valuestring : "";
}

const cJSON *api_first(const cJSON *object, const char *key)
{
    const cJSON *value = api_get(object, key);
    return cJSON_IsArray(value) ? value->child : NULL;
}

bool api_has_units(const cJSON *result)
{
    return api_get(result, "unit") || api_get(result, "part");
}
