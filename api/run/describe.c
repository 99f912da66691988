#include "api/run/describe.h"

#include <stdarg.h>
#include <stdio.h>

enum { POINT_DIGITS = 9 }; /* more than a screen shows, since a small part may lie far from the origin */

void api_put_warning(api_builder *b, cJSON *warnings, const char *label, const char *code, const char *format, ...)
{
    char message[800];
    const int used = label ? snprintf(message, sizeof message, "%.200s: ", label) : 0;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message + used, sizeof message - (size_t)used, format, arguments);
    va_end(arguments);
    cJSON *warning = api_put_object(b, warnings, NULL);
    api_put_string(b, warning, "code", code);
    api_put_string(b, warning, "message", message);
}

void api_put_warnings(api_builder *b, cJSON *warnings, const char *label, const iso_warning *list, size_t count)
{
    for (size_t i = 0; i < count; i++)
        api_put_warning(b, warnings, label, list[i].code, "%s", list[i].message);
}

static void put_side(api_builder *b, cJSON *parent, const char *key, iso_side side)
{
    cJSON *object = api_put_object(b, parent, key);
    api_put_number(b, object, "patch", side.patch);
    api_put_string(b, object, "side", iso_side_name(side.side));
}

void api_put_sides(api_builder *b, cJSON *parent, const char *key, const iso_side *sides, size_t count)
{
    cJSON *array = api_put_array(b, parent, key);
    for (size_t i = 0; i < count; i++)
        put_side(b, array, NULL, sides[i]);
}

void api_put_gluing(api_builder *b, cJSON *parent, const iso_model_info *info)
{
    cJSON *gluing = api_put_object(b, parent, "gluing");
    api_put_number(b, gluing, "tolerance", info->glue_tolerance);
    cJSON *interfaces = api_put_array(b, gluing, "interfaces");
    for (size_t i = 0; i < info->interface_count; i++) {
        cJSON *interface = api_put_object(b, interfaces, NULL);
        put_side(b, interface, "first", info->interfaces[i].first);
        put_side(b, interface, "second", info->interfaces[i].second);
        api_put_bool(b, interface, "declared", info->interfaces[i].declared);
        api_put_number(b, interface, "gap", info->interfaces[i].gap);
    }
    api_put_sides(b, gluing, "collapsed", info->collapsed, info->collapsed_count);
}

static void put_cells(api_builder *b, cJSON *parent, const char *key, const iso_cells *cells)
{
    cJSON *object = api_put_object(b, parent, key);
    api_put_number(b, object, "corners", cells->corners);
    api_put_indices(b, object, "points", cells->points, cells->count * (size_t)cells->corners);
    api_put_indices(b, object, "patch", cells->patch, cells->count);
    api_put_indices(b, object, "side", cells->side, cells->count);
}

void api_put_mesh(api_builder *b, cJSON *parent, const iso_mesh *mesh)
{
    const iso_mesh_info info = iso_mesh_describe(mesh);
    cJSON *object = api_put_object(b, parent, "mesh");
    api_put_series(b, object, "points", info.points, 3 * info.point_count, 1, POINT_DIGITS);
    put_cells(b, object, "cells", &info.cells);
    put_cells(b, object, "borders", &info.borders);
}
