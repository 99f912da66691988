#include "api/base/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Lengthens the text by `count` bytes for the caller to fill. */
static char *extend(api_text *text, size_t count)
{
    if (text->failed) return NULL;
    if (!text->data || text->size + count >= text->capacity) {
        const size_t capacity = 2 * text->capacity + count + 256;
        char *data = realloc(text->data, capacity);
        text->failed = !data;
        if (!data) return NULL;
        text->data = data;
        text->capacity = capacity;
    }
    char *room = text->data + text->size;
    text->size += count;
    room[count] = '\0';
    return room;
}

void api_text_append(api_text *text, const char *bytes, size_t count)
{
    char *room = extend(text, count);
    if (room) memcpy(room, bytes, count);
}

void api_text_add(api_text *text, const char *string)
{
    api_text_append(text, string, strlen(string));
}

void api_text_repeat(api_text *text, char c, size_t count)
{
    char *room = extend(text, count);
    if (room) memset(room, c, count);
}

void api_text_format(api_text *text, const char *format, ...)
{
    char *piece = NULL;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&piece, format, arguments);
    va_end(arguments);
    if (length < 0) {
        text->failed = true;
        return;
    }
    api_text_append(text, piece, (size_t)length);
    free(piece);
}

char *api_text_finish(api_text *text)
{
    char *string = extend(text, 0) ? text->data : NULL;
    if (!string) free(text->data);
    *text = (api_text){0};
    return string;
}

bool api_disturbs_terminal(unsigned code)
{
    const bool control = code < 0x20 || (code >= 0x7F && code <= 0x9F);
    const bool marks_direction = code == 0x61C || code == 0x200E || code == 0x200F;
    return control || marks_direction || (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
}
