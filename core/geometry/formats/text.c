/* From the encodings in which people save text to UTF-8. */
#include "isodyn/text.h"

#include "core/base/error.h"

#include <iconv.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define BYTE_ORDER_MARK "\xef\xbb\xbf"

enum { END_OF_FILE = 0x1a, SNIFFED = 512 };

typedef struct {
    const char *at, *end;
    int unit; /* bytes: 1, 2 or 4 */
    bool big_endian;
    bool converts;     /* some of the text is not UTF-8 */
    iconv_t converter; /* for that */
} decoder;

size_t iso_utf8_decode(const char *text, size_t size, unsigned *code)
{
    static const unsigned least[] = {0, 0, 0x80, 0x800, 0x10000}; /* anything less is an overlong form */
    const unsigned char *byte = (const unsigned char *)text;
    *code = byte[0];
    if (byte[0] < 0x80) return 1;
    const size_t length = byte[0] < 0xe0 ? 2 : byte[0] < 0xf0 ? 3 : 4;
    if (byte[0] < 0xc0 || byte[0] > 0xf4 || length > size) return 0;
    *code &= 0x7fU >> length;
    for (size_t i = 1; i < length; i++) {
        if ((byte[i] & 0xc0) != 0x80) return 0;
        *code = *code << 6 | (byte[i] & 0x3fU);
    }
    const bool surrogate = *code >= 0xd800 && *code <= 0xdfff;
    return *code < least[length] || *code > 0x10ffff || surrogate ? 0 : length;
}

/* Without a mark, wide text shows in the zero bytes of its ASCII characters. */
static void detect_encoding(decoder *d)
{
    const unsigned char *b = (const unsigned char *)d->at;
    const size_t size = (size_t)(d->end - d->at), n = (size < SNIFFED ? size : SNIFFED) / 2 * 2;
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

static bool open_converter(decoder *d)
{
    static const char *const wide[2][2] = {{"UTF-16LE", "UTF-16BE"}, {"UTF-32LE", "UTF-32BE"}};
    if (d->converts) return true;
    d->converter = iconv_open("UTF-8", d->unit == 1 ? "WINDOWS-1252" : wide[d->unit == 4][d->big_endian]);
    d->converts = (intptr_t)d->converter != -1;
    return d->converts;
}

/* Converts the next `count` bytes, and moves past those that are valid. Returns the end of the output. */
static char *transcode(decoder *d, size_t count, char *out)
{
    size_t room = 3 * count;
    iconv(d->converter, (char **)&d->at, &count, &out, &room);
    return out;
}

/* The five bytes that Windows-1252 leaves undefined are the control characters of the same numbers. */
static char *transcode_legacy(decoder *d, char *out)
{
    char *end = transcode(d, 1, out);
    if (end > out) return end;
    *end++ = (char)0xc2;
    *end++ = *d->at++;
    return end;
}

/* Copies what is UTF-8 and converts the rest. Returns the end of the output, or NULL if there is no converter. */
static char *to_utf8(decoder *d, char *out)
{
    if (d->unit > 1) return open_converter(d) ? transcode(d, (size_t)(d->end - d->at), out) : NULL;
    while (out && d->at < d->end) {
        unsigned code;
        size_t length = iso_utf8_decode(d->at, (size_t)(d->end - d->at), &code);
        if (!length) out = open_converter(d) ? transcode_legacy(d, out) : NULL;
        while (length--)
            *out++ = *d->at++;
    }
    return out;
}

/* Some programs end a file with NULs or with Ctrl-Z. */
static bool is_padding(char c)
{
    return c == 0 || c == END_OF_FILE;
}

/* Takes the mark and the padding off the text that ends at `end`, and refuses what is damaged or no text. */
static iso_status finish(decoder *d, char *text, char *end, iso_error *err)
{
    const bool is_padded = end > text && is_padding(end[-1]);
    while (is_padded && d->at < d->end && is_padding(*d->at))
        d->at++;
    while (end > text && is_padding(end[-1]))
        end--;
    size_t line = 1;
    const char *c = text;
    for (; c < end && (unsigned char)*c >= '\b'; c++)
        line += *c == '\n';
    if (c < end)
        return iso_refuse(err, "", "line %zu: this is binary data, not text: it holds the byte 0x%02x", line, *c);
    if (d->at < d->end)
        return iso_refuse(err, "", "line %zu: the file starts as UTF-%d but is cut short or damaged here", line,
                          8 * d->unit);
    *end = '\0';
    size_t marks = 0;
    while (strncmp(text + marks, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)) == 0)
        marks += strlen(BYTE_ORDER_MARK);
    if (marks) memmove(text, text + marks, (size_t)(end - text) + 1 - marks);
    return ISO_OK;
}

iso_status iso_text_decode(const char *bytes, size_t size, char **text, bool *legacy, iso_error *err)
{
    const unsigned char *start = (const unsigned char *)(size ? bytes : "");
    decoder d = {(const char *)start, (const char *)start + size, .unit = 1};
    size_t capacity = size + 1;
    *text = NULL;
    if (size >= 2 && start[0] == 0x1f && start[1] == 0x8b)
        return iso_refuse(err, "", "this is compressed with gzip, and is no text as it stands; unpack it first");
    for (size_t i = 0; i < size; i++)
        capacity += start[i] >= 0x80 ? 2 : 0;
    detect_encoding(&d);
    *text = malloc(d.unit == 2 ? capacity + size / 2 : capacity); /* no byte or UTF-16 unit gives more than three */
    if (!*text) return iso_no_memory(err, "a file's text");
    char *end = to_utf8(&d, *text);
    const iso_status status =
        end ? finish(&d, *text, end, err)
            : iso_fail(err, ISO_EIO, "", "the text is not UTF-8, and this system's iconv cannot convert it");
    if (legacy) *legacy = d.unit == 1 && d.converts;
    if (d.converts) iconv_close(d.converter);
    if (status != ISO_OK) {
        free(*text);
        *text = NULL;
    }
    return status;
}
