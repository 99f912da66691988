/* A string that grows. One that is all zeros is empty. Running out of memory is remembered and reported at the end.
 * open_memstream would do the same, but it copies and clears its buffer to grow, which doubles the memory of a result.
 */
#ifndef API_TEXT_H
#define API_TEXT_H

#include "api/base/problem.h"

#include <stdint.h>

typedef struct {
    char *data;
    size_t size, capacity;
    bool failed;
} api_text;

void api_text_append(api_text *text, const char *bytes, size_t count);
void api_text_add(api_text *text, const char *string);
void api_text_repeat(api_text *text, char c, size_t count);
void api_text_format(api_text *text, const char *format, ...) API_PRINTF(2);
/* Hands the string to the caller, or NULL if memory ran out, and leaves `text` empty. */
char *api_text_finish(api_text *text);

#endif
