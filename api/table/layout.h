/* Text for a terminal. Whatever passes through here has its control characters replaced. */
#ifndef API_LAYOUT_H
#define API_LAYOUT_H

#include "api/base/text.h"
#include "api/json/pointer.h"

/* Cells, added row by row; the first row is the heading. One that is all zeros is empty. */
typedef struct {
    api_text cells; /* a tab after each cell, a newline after each row */
} api_grid;

void api_cell(api_grid *grid, const char *format, ...) API_PRINTF(2);
/* A number with that many significant digits; an empty cell for NaN. */
void api_cell_number(api_grid *grid, double value, int digits);
/* A point as "(1, 0.5)". */
void api_cell_point(api_grid *grid, const cJSON *point);
/* A cell for each part of "one|two|three". */
void api_cells(api_grid *grid, const char *list);
void api_end_row(api_grid *grid);
/* Prints and empties the grid, after a blank line and a title that may be NULL. The first `left` columns are aligned
 * left. Columns with nothing under the heading are dropped. */
void api_print_grid(api_text *out, api_grid *grid, const char *title, size_t left);

/* A line, wrapped at spaces; its continuations are indented. */
void api_print_line(api_text *out, const char *format, ...) API_PRINTF(2);
/* A line for each of a document's warnings, after `prefix`. */
void api_print_warnings(api_text *out, const cJSON *document, const char *prefix);

/* A member of an object: NaN or "" if it is missing or of another type. */
double api_figure(const cJSON *object, const char *key);
const char *api_word(const cJSON *object, const char *key);
/* The first entry of a member that is an array, or NULL. */
const cJSON *api_first(const cJSON *object, const char *key);
/* Whether a result's figures are in SI, rather than in units that only its user knows. */
bool api_has_units(const cJSON *result);

#endif
