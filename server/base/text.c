#include "text.h"

#include "api/json/number.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static size_t character_length(const char *text)
{
    unsigned code;
    return iso_utf8_decode(text, SIZE_MAX, &code);
}

bool text_is_utf8(const char *text)
{
    for (size_t length = 0; *text; text += length) {
        length = character_length(text);
        if (!length) return false;
    }
    return true;
}

void text_copy(char *to, size_t size, const char *from)
{
    size_t used = 0;
    while (from[used]) {
        const size_t valid = character_length(from + used), length = valid ? valid : 1;
        if (used + length >= size) break;
        memcpy(to + used, valid ? from + used : "?", length);
        used += length;
    }
    to[used] = '\0';
}

bool text_is_word(const char *text, size_t longest, const char *others)
{
    size_t length = 0;
    while (text[length] && (isalnum((unsigned char)text[length]) || strchr(others, text[length])))
        length++;
    return !text[length] && length >= 1 && length <= longest;
}

bool text_ends_with(const char *text, const char *ending)
{
    const size_t length = strlen(text), tail = strlen(ending);
    return length >= tail && strcmp(text + length - tail, ending) == 0;
}

int64_t text_to_id(const char *text)
{
    if (!text || *text == '0') return 0;
    const size_t digits = strspn(text, "0123456789");
    return digits <= 18 && !text[digits] ? strtoll(text, NULL, 10) : 0;
}

/* Writes the character at `text` for a terminal, and returns its length. */
static size_t write_harmless(FILE *out, const char *text)
{
    unsigned code;
    const size_t length = iso_utf8_decode(text, SIZE_MAX, &code);
    if (length && !api_disturbs_terminal(code))
        fwrite(text, 1, length, out);
    else
        fputc(length ? ' ' : '?', out);
    return length ? length : 1;
}

void text_write_plain(FILE *out, const char *text)
{
    while (*text)
        text += write_harmless(out, text);
}

void text_show_csv(FILE *out, const char *table)
{
    for (bool quoted = false; *table;) {
        quoted ^= *table == '"';
        if (!quoted && (*table == '\r' || *table == '\n'))
            fputc(*table++, out);
        else
            table += write_harmless(out, table);
    }
}

void text_write_csv(FILE *out, const char *text)
{
    const char first = text[strspn(text, " ")];
    fputc('"', out);
    if (first && strchr("=+-@\t\r\n", first)) fputc('\'', out);
    for (; *text; text++) {
        if (*text == '"') fputc('"', out);
        fputc(*text, out);
    }
    fputc('"', out);
}

void text_write_shell(FILE *out, const char *text)
{
    fputc('\'', out);
    for (; *text; text++) {
        if (*text == '\'')
            fputs("'\\''", out);
        else
            fputc(*text, out);
    }
    fputc('\'', out);
}

void text_write_number(FILE *out, double value)
{
    char digits[API_NUMBER_SIZE];
    fwrite(digits, 1, api_format_number(value, API_EXACT, digits), out);
}
