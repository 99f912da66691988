#include "text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* The bytes of the character at c, or 0 if it is cut short, overlong, a surrogate or beyond U+10FFFF. */
static size_t character_length(const unsigned char *c)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    if (*c < 0x80) return 1;
    if (*c < 0xc0 || *c > 0xf4) return 0;
    const size_t length = *c < 0xe0 ? 2 : *c < 0xf0 ? 3 : 4;
    uint32_t code = *c & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((c[i] & 0xc0) != 0x80) return 0;
        code = code << 6 | (c[i] & 0x3fU);
    }
    const bool surrogate = code >= 0xd800 && code <= 0xdfff;
    return code < smallest[length] || code > 0x10ffff || surrogate ? 0 : length;
}

bool text_is_utf8(const char *text)
{
    for (size_t length = 0; *text; text += length) {
        length = character_length((const unsigned char *)text);
        if (!length) return false;
    }
    return true;
}

void text_copy(char *to, size_t size, const char *from)
{
    size_t used = 0;
    while (from[used]) {
        const size_t valid = character_length((const unsigned char *)from + used), length = valid ? valid : 1;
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

void text_write_plain(FILE *out, const char *text)
{
    for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
        const bool wide_control = c[0] == 0xc2 && c[1] >= 0x80 && c[1] < 0xa0; /* U+0080 to U+009F */
        fputc(*c < 0x20 || *c == 0x7f || wide_control ? ' ' : *c, out);
        c += wide_control;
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
    char digits[32];
    for (int precision = 15; precision <= 17; precision++) {
        snprintf(digits, sizeof digits, "%.*g", precision, value);
        if (strtod(digits, NULL) == value) break;
    }
    fputs(digits, out);
}
