/* From the encodings in which people save text to UTF-8. */
#include "isodyn/text.h"

#include "core/base/error.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { BYTE_ORDER_MARK = 0xfeff, END_OF_FILE = 0x1a, INVALID = -1, SNIFFED = 512 };

typedef struct {
    const unsigned char *at, *end;
    int unit; /* bytes: 1, 2 or 4 */
    bool big_endian, legacy;
} decoder;

/* Without a mark, wide text shows in the zero bytes of its ASCII characters. */
static void detect_encoding(decoder *d)
{
    const unsigned char *b = d->at;
    const size_t size = (size_t)(d->end - b), n = (size < SNIFFED ? size : SNIFFED) / 2 * 2;
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < n; i++)
        zeros[i % 2] += !b[i];
    const bool marked_little = n && b[0] == 0xff && b[1] == 0xfe, marked_big = n && b[0] == 0xfe && b[1] == 0xff;
    if (size >= 4 && ((b[0] && !b[2] && !b[3] && (!b[1] || marked_little)) || (!b[0] && !b[1] && b[3]))) {
        d->unit = 4;
        d->big_endian = !b[0];
    } else if (marked_little || marked_big) {
        d->unit = 2;
        d->big_endian = marked_big;
    } else if ((4 * zeros[0] > n) != (4 * zeros[1] > n)) {
        d->unit = 2;
        d->big_endian = zeros[0] > zeros[1];
    }
}

static long next_unit(decoder *d)
{
    if (d->end - d->at < d->unit) return INVALID;
    uint32_t value = 0;
    for (int k = 0; k < d->unit; k++)
        value = value << 8 | d->at[d->big_endian ? k : d->unit - 1 - k];
    d->at += d->unit;
    return value > 0x10ffff ? INVALID : (long)value;
}

static bool is_surrogate(long c)
{
    return c >= 0xd800 && c < 0xe000;
}

static long next_wide(decoder *d)
{
    const long high = next_unit(d);
    if (!is_surrogate(high)) return high;
    const long low = d->unit == 2 && high < 0xdc00 ? next_unit(d) : INVALID;
    return low >= 0xdc00 && low < 0xe000 ? 0x10000 + ((high - 0xd800) << 10) + (low - 0xdc00) : INVALID;
}

static long next_narrow(decoder *d)
{
    /* Where Windows-1252 differs from Latin-1. */
    static const uint16_t windows[32] = {0x20ac, 0x81,   0x201a, 0x192,  0x201e, 0x2026, 0x2020, 0x2021,
                                         0x2c6,  0x2030, 0x160,  0x2039, 0x152,  0x8d,   0x17d,  0x8f,
                                         0x90,   0x2018, 0x2019, 0x201c, 0x201d, 0x2022, 0x2013, 0x2014,
                                         0x2dc,  0x2122, 0x161,  0x203a, 0x153,  0x9d,   0x17e,  0x178};
    static const long least[4] = {0x80, 0x80, 0x800, 0x10000};
    const unsigned char first = *d->at++;
    if (first < 0x80) return first;
    const int more = first >= 0xf8 ? 0 : (first >= 0xc0) + (first >= 0xe0) + (first >= 0xf0);
    long c = first & (0x3f >> more);
    int k = 0;
    for (; k < more && k < d->end - d->at && (d->at[k] & 0xc0) == 0x80; k++)
        c = c << 6 | (d->at[k] & 0x3f);
    if (k == more && c >= least[more] && c <= 0x10ffff && !is_surrogate(c)) {
        d->at += more;
        return c;
    }
    d->legacy = true;
    return first < 0xa0 ? windows[first - 0x80] : first;
}

static char *put_utf8(char *out, long c)
{
    static const unsigned char lead[4] = {0, 0xc0, 0xe0, 0xf0};
    const int more = (c >= 0x80) + (c >= 0x800) + (c >= 0x10000);
    *out++ = (char)(lead[more] | c >> 6 * more);
    for (int k = more - 1; k >= 0; k--)
        *out++ = (char)(0x80 | (c >> 6 * k & 0x3f));
    return out;
}

/* Some programs end a file with NULs or with Ctrl-Z. */
static bool only_padding_left(const decoder *d)
{
    const unsigned char *at = d->at;
    while (at < d->end && (*at == 0 || *at == END_OF_FILE))
        at++;
    return at == d->end;
}

static iso_status convert(decoder *d, char *text, iso_error *err)
{
    char *out = text;
    size_t line = 1;
    while (d->at < d->end) {
        const long c = d->unit == 1 ? next_narrow(d) : next_wide(d);
        if (c == INVALID)
            return iso_refuse(err, "", "line %zu: the file starts as UTF-%d but is cut short or damaged here", line,
                              8 * d->unit);
        if ((c == 0 || c == END_OF_FILE) && only_padding_left(d)) break;
        if (c < '\b')
            return iso_refuse(err, "", "line %zu: this is binary data, not text: it holds the byte 0x%02lx", line, c);
        line += c == '\n';
        if (c != BYTE_ORDER_MARK || out != text) out = put_utf8(out, c);
    }
    *out = '\0';
    return ISO_OK;
}

iso_status iso_text_decode(const char *bytes, size_t size, char **text, bool *legacy, iso_error *err)
{
    const unsigned char *start = (const unsigned char *)(size ? bytes : "");
    decoder d = {start, start + size, .unit = 1};
    size_t capacity = size + 1;
    *text = NULL;
    if (size >= 2 && start[0] == 0x1f && start[1] == 0x8b)
        return iso_refuse(err, "", "this is compressed with gzip, and is no text as it stands; unpack it first");
    for (size_t i = 0; i < size; i++)
        capacity += start[i] >= 0x80 ? 2 : 0;
    detect_encoding(&d);
    *text = malloc(d.unit == 2 ? capacity + size / 2 : capacity); /* no byte or UTF-16 unit gives more than three */
    if (!*text) return iso_no_memory(err, "a file's text");
    const iso_status status = convert(&d, *text, err);
    if (legacy) *legacy = d.legacy;
    if (status != ISO_OK) {
        free(*text);
        *text = NULL;
    }
    return status;
}
