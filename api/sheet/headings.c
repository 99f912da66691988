#include "api/sheet/headings.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { CELL_SIZE = sizeof((api_heading *)0)->cells[0] };

static bool starts_with_word(const char *cell, const char *const *words, size_t count)
{
    for (size_t k = 0; k < count; k++)
        if (!strncasecmp(cell, words[k], strlen(words[k])) && !isalpha((unsigned char)cell[strlen(words[k])]))
            return true;
    return false;
}

static bool names_time(const char *cell)
{
    static const char *const words[] = {"t", "time", "zeit", "temps", "tiempo", "tempo", "tijd", "seconds"};
    return starts_with_word(cell, words, sizeof words / sizeof *words);
}

/* The text in a cell's last brackets. */
static bool bracketed(const char *cell, char unit[CELL_SIZE])
{
    const char *open = strrchr(cell, '[') ? strrchr(cell, '[') : strrchr(cell, '(');
    if (!open) return false;
    open += 1 + strspn(open + 1, " ");
    if (!strncmp(open, "in ", 3) && isalpha((unsigned char)open[3])) open += 3;
    size_t length = strcspn(open, "])");
    while (length && open[length - 1] == ' ')
        length--;
    snprintf(unit, CELL_SIZE, "%.*s", (int)length, open);
    return true;
}

static bool means_no_unit(const char *unit)
{
    static const char *const words[] = {"", "-", "a.u.", "au", "ratio", "factor", "normalised", "normalized", "none"};
    for (size_t k = 0; k < sizeof words / sizeof *words; k++)
        if (!strcasecmp(unit, words[k])) return true;
    return false;
}

/* A header that is all in capitals has lost the case of its units. That is safe to restore for a time alone. */
static api_unit_verdict try_unit(const char *unit, api_dimension dimension, double *factor, bool *dimensional)
{
    char lower[CELL_SIZE] = "";
    for (size_t i = 0; dimension == API_TIME && unit[i] && i + 1 < sizeof lower; i++)
        lower[i] = (char)tolower((unsigned char)unit[i]);
    const api_unit_verdict verdict = api_unit_factor(*lower ? lower : unit, dimension, factor);
    *dimensional = verdict == API_UNIT_FITS;
    if (*dimensional || dimension == API_TIME || (strcmp(unit, "%") != 0 && strcmp(unit, "1") != 0)) return verdict;
    return api_unit_factor(unit, API_RATIO, factor);
}

/* A unit in brackets must fit. Otherwise the cell, or its end after a separator, is a unit only if it fits, as in
 * "time_ms" or "t / ms". Returns false after filling the fault. */
static bool read_cell(api_sheet *sheet, size_t line, const char *cell, api_dimension dimension, double *factor,
                      bool *dimensional)
{
    char unit[CELL_SIZE], cause[256];
    if (!bracketed(cell, unit)) {
        for (const char *rest = cell; *rest; rest += strcspn(rest, " _/,"), rest += strspn(rest, " _/,"))
            if (strncmp(rest, "in ", 3) != 0 && try_unit(rest, dimension, factor, dimensional) == API_UNIT_FITS) break;
        return true;
    }
    const api_unit_verdict verdict =
        means_no_unit(unit) ? API_UNIT_FITS : try_unit(unit, dimension, factor, dimensional);
    if (verdict == API_UNIT_FITS) return true;
    api_unit_explain(verdict, unit, dimension, cause, sizeof cause);
    snprintf(sheet->fault, sizeof sheet->fault, "line %zu: %s, or take it out of the header", line, cause);
    return false;
}

/* A header of many words, such as "time in ms  force in kN", is two cells if one of its gaps is wider than the others,
 * or else if the first ends with its unit in brackets. */
static bool divide(api_heading *heading)
{
    const api_heading line = *heading;
    const char *text = line.whole + strspn(line.whole, " "), *gap = strpbrk(text, "\t;,");
    if (!gap) gap = strstr(text, "  ");
    if (!gap && (gap = strpbrk(text, ")]"))) gap++;
    if (!gap) return false;
    snprintf(heading->cells[0], CELL_SIZE, "%.*s", (int)(gap - text), text);
    snprintf(heading->cells[1], CELL_SIZE, "%s", gap + strspn(gap, " \t;,"));
    return true;
}

static bool holds_unit(const char *text, api_dimension dimension)
{
    for (const char *rest = text; *rest; rest += strspn(rest, " _")) {
        char word[CELL_SIZE];
        const size_t length = strcspn(rest, " _");
        double factor = 1;
        snprintf(word, sizeof word, "%.*s", (int)length, rest);
        if (length > 1 && strcmp(word, "in") != 0 && api_unit_factor(word, dimension, &factor) == API_UNIT_FITS &&
            factor != 1)
            return true;
        rest += length;
    }
    return false;
}

/* A line with just one cell is a title, unless it is a row of units under a row of names. */
static bool is_header(api_sheet *sheet, int k)
{
    api_heading *heading = &sheet->headings[k];
    const api_heading *above = k + 1 < sheet->heading_count ? heading + 1 : NULL;
    if (*heading->whole) return names_time(heading->whole + strspn(heading->whole, " ")) && divide(heading);
    if (*heading->cells[0] && *heading->cells[1])
        return k == 0 || names_time(heading->cells[0]) || names_time(heading->cells[1]);
    return k == 0 && above && *above->cells[0] && *above->cells[1];
}

bool api_read_headings(api_sheet *sheet, api_dimension dimension, api_columns *out)
{
    *out = (api_columns){.time_factor = 1, .value_factor = 1};
    int count = 0;
    while (count < sheet->heading_count && is_header(sheet, count))
        count++;
    const char *undivided = sheet->headings[0].whole;
    if (!count && names_time(undivided) && (holds_unit(undivided, API_TIME) || holds_unit(undivided, dimension))) {
        snprintf(sheet->fault, sizeof sheet->fault,
                 "line %zu seems to name a unit, but not of which column; write the header as \"time (ms) force (kN)\"",
                 sheet->headings[0].line);
        return false;
    }
    for (int k = 0; k < count; k++)
        if (names_time(sheet->headings[k].cells[1]) && !names_time(sheet->headings[k].cells[0])) out->time_column = 1;
    for (int k = 0; k < count && !out->time_has_unit; k++)
        if (!read_cell(sheet, sheet->headings[k].line, sheet->headings[k].cells[out->time_column], API_TIME,
                       &out->time_factor, &out->time_has_unit))
            return false;
    for (int k = 0; k < count && !out->value_has_unit; k++)
        if (!read_cell(sheet, sheet->headings[k].line, sheet->headings[k].cells[1 - out->time_column], dimension,
                       &out->value_factor, &out->value_has_unit))
            return false;
    return true;
}
