/* Base64, in which each character carries six bits. */
#include "isodyn/text.h"

#include "core/base/error.h"

#include <stdlib.h>
#include <string.h>

#define WHITE_SPACE " \t\r\n"

/* The six bits of a character, or -1. */
static int sextet(char c)
{
    if (c >= 'A' && c <= 'Z') return c - 'A';
    if (c >= 'a' && c <= 'z') return c - 'a' + 26;
    if (c >= '0' && c <= '9') return c - '0' + 52;
    if (c == '+' || c == '-') return 62;
    return c == '/' || c == '_' ? 63 : -1;
}

static iso_status decode(const char *text, char *bytes, size_t *size, iso_error *err)
{
    unsigned pending = 0;
    int bits = 0;
    const char *at = text;
    for (; *at && (sextet(*at) >= 0 || strchr(WHITE_SPACE, *at)); at++) {
        if (sextet(*at) < 0) continue;
        pending = pending << 6 | (unsigned)sextet(*at);
        bits += 6;
        if (bits < 8) continue;
        bits -= 8;
        bytes[(*size)++] = (char)(pending >> bits & 0xff);
    }
    bytes[*size] = '\0';
    if (strncmp(text, "data:", strlen("data:")) == 0)
        return iso_refuse(err, "", "this is a data URL; give only the base64 that follows its comma");
    if (at[strspn(at, "=" WHITE_SPACE)])
        return iso_refuse(err, "", "character %zu is no part of base64, which has letters, digits, + and /, then =",
                          (size_t)(at - text) + 1);
    return bits == 6 ? iso_refuse(err, "", "the base64 text is cut short: it ends within a byte") : ISO_OK;
}

iso_status iso_base64_decode(const char *text, char **bytes, size_t *size, iso_error *err)
{
    *size = 0;
    *bytes = malloc(strlen(text) / 4 * 3 + 3);
    if (!*bytes) return iso_no_memory(err, "a file's contents");
    const iso_status status = decode(text, *bytes, size, err);
    if (status != ISO_OK) {
        free(*bytes);
        *bytes = NULL;
    }
    return status;
}
