#include "core/base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *iso_version(void)
{
    return ISO_VERSION;
}

void iso_error_set(iso_error *err, const char *pointer, const char *format, ...)
{
    iso_error filled; /* the arguments may point into *err */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(filled.message, sizeof filled.message, format, arguments);
    va_end(arguments);
    snprintf(filled.pointer, sizeof filled.pointer, "%s", pointer);
    *err = filled;
}

void iso_error_prefix(iso_error *err, const char *format, ...)
{
    char path[2 * sizeof err->pointer];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(path, sizeof err->pointer, format, arguments);
    va_end(arguments);
    memcpy(path + strlen(path), err->pointer, sizeof err->pointer);
    memcpy(err->pointer, path, sizeof err->pointer);
    err->pointer[sizeof err->pointer - 1] = '\0';
}

iso_status iso_warn(iso_warnings *list, iso_error *err, const char *code, const char *format, ...)
{
    iso_warning *items = realloc(list->items, (list->count + 1) * sizeof *items);
    if (!items) return iso_no_memory(err, "a warning");
    list->items = items;
    iso_warning *warning = &items[list->count++];
    snprintf(warning->code, sizeof warning->code, "%s", code);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(warning->message, sizeof warning->message, format, arguments);
    va_end(arguments);
    return ISO_OK;
}
