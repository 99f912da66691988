#include "series.h"

#include "api/api.h"
#include "json.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SEPARATORS "[], \n"

enum { STRESS_COMPONENTS = 6 };

static int width_of(const char *text)
{
    int width = 1;
    for (const char *c = text; *c && *c != ']' && width < STRESS_COMPONENTS; c++)
        width += *c == ',';
    return width;
}

/* A vector or a stress for each sample gives a column for each component. */
static bool add_series(series_table *table, const char *owner, const cJSON *series)
{
    static const char *const axes[STRESS_COMPONENTS] = {"_x", "_y", "_z"};
    static const char *const stresses[STRESS_COMPONENTS] = {"_xx", "_yy", "_zz", "_xy", "_yz", "_zx"};
    char *printed = cJSON_IsRaw(series) ? NULL : api_print(series, false);
    const char *text = cJSON_IsRaw(series) ? series->valuestring : printed;
    const bool nested = text && strncmp(text, "[[", 2) == 0;
    const int width = nested ? width_of(text) : 1;
    series_column *columns = text ? realloc(table->columns, (table->count + (size_t)width) * sizeof *columns) : NULL;
    if (!columns) {
        free(printed);
        return false;
    }
    table->columns = columns;
    columns += table->count;
    table->count += (size_t)width;
    for (int c = 0; c < width; c++) {
        columns[c] = (series_column){.rest = text, .skipped = c, .width = width};
        snprintf(columns[c].name, sizeof columns[c].name, "%s%s%s", owner, series->string,
                 nested ? (width > ISO_MAX_DIM ? stresses : axes)[c] : "");
    }
    columns->printed = printed;
    return true;
}

/* The history, a probe and a support each hold series beside a few members that are not. */
static bool add_members(series_table *table, const char *owner, const cJSON *object)
{
    const cJSON *member;
    cJSON_ArrayForEach (member, object) {
        const bool is_list = cJSON_IsArray(member) && member->child && !cJSON_IsObject(member->child);
        const bool is_series = cJSON_IsRaw(member) || (is_list && !strstr(member->string, "point"));
        if (is_series && !add_series(table, owner, member)) return false;
    }
    return true;
}

bool series_open(const cJSON *history, series_table *table)
{
    *table = (series_table){0};
    bool ok = add_members(table, "", history);
    char owner[32];
    int index = 0;
    const cJSON *item;
    cJSON_ArrayForEach (item, json_get(history, "probes")) {
        snprintf(owner, sizeof owner, "probe%d_", index++);
        ok = ok && add_members(table, owner, item);
    }
    cJSON_ArrayForEach (item, json_get(history, "supports")) {
        snprintf(owner, sizeof owner, "support%d_", (int)json_number(item, "condition", 0));
        ok = ok && add_members(table, owner, item);
    }
    return ok;
}

size_t series_next(series_column *column, const char **text)
{
    size_t length = 0;
    for (int i = 0; i <= column->skipped; i++) {
        *text = column->rest + strspn(column->rest, SEPARATORS);
        length = strcspn(*text, SEPARATORS);
        column->rest = *text + length;
    }
    column->skipped = column->width - 1;
    return length;
}

void series_release(series_table *table)
{
    for (size_t i = 0; i < table->count; i++)
        free(table->columns[i].printed);
    free(table->columns);
    *table = (series_table){0};
}
