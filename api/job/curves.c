/* A term's function of time: an expression, a half sine, a table or a file. */
#include "api/job/sections.h"
#include "api/sheet/headings.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_BYTES = 100 << 20 };

/* The first row whose time falls, or is the third at one time; 0 if there is none. */
static size_t first_misplaced(const iso_curve *curve)
{
    for (size_t k = 1; k < curve->count; k++) {
        const double *row = curve->rows + 2 * k;
        if (row[0] < row[-2] || (k > 1 && row[0] == row[-4])) return k;
    }
    return 0;
}

static const char *misplacement(const iso_curve *curve, size_t k)
{
    return curve->rows[2 * k] < curve->rows[2 * k - 2]
               ? "the time runs backwards; sort the rows by time"
               : "this is the third row at one time, and two make a jump; give the times more digits";
}

/* The load is `space` times the curve, so just one of them can carry its unit. Where both do, and `space` is 1 of the
 * same unit, the unit is plainly meant once. Returns what then remains of the curve's factor. */
static double share_of_unit(api_reader *r, const cJSON *source, const cJSON *space, api_dimension dimension,
                            double factor)
{
    bool has_unit = false, is_same = true;
    for (const cJSON *entry = cJSON_IsArray(space) ? space->child : space; entry;
         entry = cJSON_IsArray(space) ? entry->next : NULL) {
        const double size = api_has_unit(entry) ? fabs(api_read_quantity(r, entry, dimension)) : NAN;
        has_unit = has_unit || size > 0;
        is_same = is_same && (size == 0 || fabs(size - factor) < 1e-9 * factor ||
                              (cJSON_IsNumber(entry) && entry->valuedouble == 0));
    }
    r->uses_units = true;
    if (has_unit && !is_same)
        api_refuse(
            r, source,
            "the curve's values and \"space\" both have a unit, and the load is their product; give \"space\" as "
            "plain numbers, such as 1 for the direction");
    return has_unit ? 1 : factor;
}

static iso_curve read_table(api_reader *r, const cJSON *table, const cJSON *space, api_dimension dimension)
{
    const size_t count = api_read_array(r, table, 1, API_MAX_SHEET_ROWS);
    double *rows = api_allocate(r, 2 * count, sizeof *rows), *next = rows;
    bool has_unit = false;
    if (!rows) return (iso_curve){0};
    for (const cJSON *row = table->child; row && api_read_array(r, row, 2, 2); row = row->next) {
        *next++ = api_read_quantity(r, row->child, API_TIME);
        *next++ = api_read_quantity(r, row->child->next, dimension);
        has_unit = has_unit || cJSON_IsString(row->child->next);
    }
    if (has_unit) share_of_unit(r, table, space, dimension, NAN);
    const iso_curve curve = {.count = count, .rows = rows};
    const size_t k = r->failed || !rows ? 0 : first_misplaced(&curve);
    if (k) api_refuse(r, cJSON_GetArrayItem(table, (int)k), "at t = %g, %s", rows[2 * k], misplacement(&curve, k));
    return curve;
}

/* The caller frees it. */
static char *read_text(api_reader *r, const cJSON *source)
{
    size_t size;
    char *unpacked = NULL, *text = NULL;
    iso_error err;
    const char *bytes = api_read_contents(r, source, &size);
    const api_pointer pointer = api_pointer_to(r->root, source);
    if (bytes && api_accept(r, iso_gzip_unpack(&bytes, &size, MOST_BYTES, &unpacked, &err), pointer.text, &err)) {
        if (size > MOST_BYTES) api_refuse(r, source, "the curve has %zu bytes, and the limit is %d", size, MOST_BYTES);
        if (size >= 4 && (!memcmp(bytes, "PK\3\4", 4) || !memcmp(bytes, "\xd0\xcf\x11\xe0", 4)))
            api_refuse(r, source, "this is a workbook or an archive; save the two columns as CSV");
        if (!r->failed) api_accept(r, iso_text_decode(bytes, size, &text, NULL, &err), pointer.text, &err);
    }
    free(unpacked);
    return text;
}

static iso_curve read_sheet(api_reader *r, const cJSON *source, const cJSON *space, api_dimension dimension)
{
    api_sheet sheet = {0};
    api_columns columns = {0};
    char *text = read_text(r, source);
    const bool read = text && api_sheet_read(text, &sheet) && api_read_headings(&sheet, dimension, &columns);
    if (!read && !r->failed && !*sheet.fault) r->failed = !api_no_memory(r->problem);
    if (!read) api_refuse(r, source, "%s", sheet.fault);
    if (columns.value_has_unit) columns.value_factor = share_of_unit(r, source, space, dimension, columns.value_factor);
    double *rows = api_allocate(r, 2 * sheet.count, sizeof *rows);
    for (size_t k = 0; rows && k < sheet.count; k++) {
        rows[2 * k] = columns.time_factor * sheet.rows[2 * k + columns.time_column];
        rows[2 * k + 1] = columns.value_factor * sheet.rows[2 * k + 1 - columns.time_column];
    }
    const iso_curve curve = {.count = rows ? sheet.count : 0, .rows = rows};
    const size_t k = rows ? first_misplaced(&curve) : 0;
    if (k) api_refuse(r, source, "line %zu: %s", sheet.lines[k], misplacement(&curve, k));
    if (curve.count == 1)
        api_refuse(r, source, "line %zu is the only row of numbers; a curve needs at least two", sheet.lines[0]);
    api_sheet_release(&sheet);
    free(text);
    return curve;
}

void api_read_time(api_reader *r, const cJSON *product, api_dimension dimension, iso_term *term)
{
    static const char forms[] = "half_sine table file text base64";
    const cJSON *time = api_get(product, "time"), *space = api_get(product, "space");
    if (cJSON_IsArray(time))
        api_expected(r, time, "an expression in t, or an object such as {\"table\": [[0, 0], [1, 2]]}");
    if (!cJSON_IsObject(time)) {
        term->time = api_read_expression(r, time, "t");
        return;
    }
    const cJSON *form = api_read_object(r, time, forms) ? api_require_one(r, time, forms) : NULL;
    if (!form) return;
    r->asks_engineering = true;
    if (strcmp(form->string, "half_sine") == 0)
        term->curve.half_sine = api_read_positive_quantity(r, form, API_TIME);
    else
        term->curve = (strcmp(form->string, "table") == 0 ? read_table : read_sheet)(r, form, space, dimension);
}
