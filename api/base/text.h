/* A string that grows. One that is all zeros is empty. Running out of memory is remembered and reported at the end. */
#ifndef API_TEXT_H
#define API_TEXT_H

#include "api/base/problem.h"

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

/* The bytes in the character at s, and its code; 0 where s is not valid UTF-8. */
size_t api_utf8_decode(const char *s, unsigned *code);

#endif
