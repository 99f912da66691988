#include "core/geometry/formats/stl.h"

#include "isodyn/part.h"
#include "isodyn/text.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* A binary file is 80 bytes of anything, a count, and for each triangle a normal, three corners and two spare bytes. */
enum { COUNT_AT = 80, HEADER = 84, RECORD = 50, CORNERS_AT = 12, SNIFFED_RECORDS = 8 };

static uint32_t little_endian(const char *bytes)
{
    const unsigned char *b = (const unsigned char *)bytes;
    return b[0] | (uint32_t)b[1] << 8 | (uint32_t)b[2] << 16 | (uint32_t)b[3] << 24;
}

static double float_at(const char *bytes)
{
    const uint32_t bits = little_endian(bytes);
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static double normal_length(const char *record)
{
    return hypot(float_at(record), hypot(float_at(record + 4), float_at(record + 8)));
}

static bool is_unit(double length)
{
    return fabs(length - 1) < 1e-3;
}

/* A normal is zero or a unit vector, which neither text nor other binary data keeps up for long. */
static bool has_normals(const char *bytes, size_t size)
{
    size_t seen = 0;
    bool any_corner = false;
    for (; seen < SNIFFED_RECORDS && HEADER + RECORD * (seen + 1) <= size; seen++) {
        const char *record = bytes + HEADER + RECORD * seen;
        if (normal_length(record) != 0 && !is_unit(normal_length(record))) return false;
        for (int k = 0; k < 9; k++)
            any_corner |= float_at(record + CORNERS_AT + 4 * k) != 0;
    }
    return any_corner;
}

bool iso_stl_is_binary(const char *bytes, size_t size)
{
    if (size < HEADER) return false;
    return size == HEADER + (size_t)RECORD * little_endian(bytes + COUNT_AT) || has_normals(bytes, size);
}

static iso_status refuse_too_many(iso_error *err)
{
    return iso_refuse(err, "", "the file has more than %d triangles, which is the limit; export it more coarsely",
                      ISO_MAX_TRIANGLES);
}

/* Bytes after the last record may be a writer's line end or padding. They may also have been pushed there by bytes
 * put in earlier, as a transfer in text mode does, and then the last record has no normal. */
static bool ends_in_step(const char *bytes, size_t size, size_t count)
{
    size_t end = HEADER + RECORD * count;
    if (count && is_unit(normal_length(bytes + end - RECORD))) return true;
    while (end < size && bytes[end] && strchr(" \r\n\x1a", bytes[end]))
        end++;
    return end == size;
}

/* Some writers leave the count at 0. */
static iso_status read_binary(const char *bytes, size_t size, iso_numbers *corners, iso_error *err)
{
    const size_t declared = little_endian(bytes + COUNT_AT), count = (size - HEADER) / RECORD;
    if (declared != count && (declared || (size - HEADER) % RECORD))
        return iso_refuse(err, "", "this binary STL file is %s: it announces %zu triangles, and holds %zu",
                          declared > count ? "cut short" : "damaged", declared, count);
    if (!ends_in_step(bytes, size, count))
        return iso_refuse(err, "",
                          "this binary STL file is damaged: it has %zu bytes more than its triangles take, as if it "
                          "had been sent as text",
                          (size - HEADER) % RECORD);
    if (count > ISO_MAX_TRIANGLES) return refuse_too_many(err);
    corners->values = calloc(9 * count + 1, sizeof *corners->values);
    if (!corners->values) return iso_no_memory(err, "a file's triangles");
    corners->count = 9 * count;
    for (size_t i = 0; i < corners->count; i++)
        corners->values[i] = float_at(bytes + HEADER + RECORD * (i / 9) + CORNERS_AT + 4 * (i % 9));
    return ISO_OK;
}

/* Passes the next word if it is this one, in either case. */
static bool accept(iso_scanner *s, const char *word)
{
    const size_t length = strlen(word);
    if (!iso_scan_in_text(s) || strncasecmp(s->at, word, length) != 0) return false;
    s->at += length;
    return true;
}

static iso_status refuse_word(iso_scanner *s, const char *wanted, iso_error *err)
{
    if (!iso_scan_in_text(s))
        return iso_refuse_line(err, s->line, "this STL file is cut short: it ends where \"%s\" should follow", wanted);
    return iso_refuse_line(err, s->line, "expected \"%s\" in this STL file, but found \"%.*s\"", wanted,
                           iso_quote_length(s->at, "\r\n"), s->at);
}

static iso_status expect(iso_scanner *s, const char *word, iso_error *err)
{
    return accept(s, word) ? ISO_OK : refuse_word(s, word, err);
}

/* Passes a name or a normal, which may be any words, as far as `word` or the end of the line. */
static void skip_until(iso_scanner *s, const char *word)
{
    while (iso_scan_in_line(s) && strncasecmp(s->at, word, strlen(word)) != 0)
        s->at += strcspn(s->at, " \t\r\n");
}

/* "endloop" is also written "end loop", and so are its like. */
static iso_status expect_end(iso_scanner *s, const char *whole_word, iso_error *err)
{
    const iso_scanner before = *s;
    if (accept(s, "end") && accept(s, whole_word + strlen("end"))) return ISO_OK;
    *s = before;
    return refuse_word(s, whole_word, err);
}

static iso_status read_vertex(iso_scanner *s, iso_numbers *corners, iso_error *err)
{
    if (!accept(s, "vertex")) return refuse_word(s, "vertex", err);
    for (int c = 0; c < 3; c++) {
        double value = 0;
        iso_status status = iso_scan_in_text(s) ? iso_scan_number(s, &value, err) : refuse_word(s, "a coordinate", err);
        if (status == ISO_OK) status = iso_numbers_add(corners, value, err);
        if (status != ISO_OK) return status;
    }
    return ISO_OK;
}

static iso_status read_facet(iso_scanner *s, iso_numbers *corners, iso_error *err)
{
    if (corners->count == 9 * (size_t)ISO_MAX_TRIANGLES) return refuse_too_many(err);
    skip_until(s, "outer");
    iso_status status = expect(s, "outer", err);
    if (status == ISO_OK) status = expect(s, "loop", err);
    if (status != ISO_OK) return status;
    for (int k = 0; k < 3; k++)
        if ((status = read_vertex(s, corners, err)) != ISO_OK) return status;
    status = expect_end(s, "endloop", err);
    return status == ISO_OK ? expect_end(s, "endfacet", err) : status;
}

static iso_status read_solid(iso_scanner *s, iso_numbers *corners, iso_error *err)
{
    if (!accept(s, "solid")) return refuse_word(s, "solid", err);
    skip_until(s, "facet normal");
    if (accept(s, "color")) iso_scan_skip_line(s);
    while (accept(s, "facet")) {
        const iso_status status = read_facet(s, corners, err);
        if (status != ISO_OK) return status;
    }
    return expect_end(s, "endsolid", err);
}

/* A file may hold several "solid" blocks, which some programs write for each face. */
static iso_status read_text(const char *text, iso_numbers *corners, iso_error *err)
{
    iso_scanner s = {text, 1, ""};
    while (iso_scan_in_text(&s)) {
        const iso_status status = read_solid(&s, corners, err);
        if (status != ISO_OK) return status;
        iso_scan_skip_line(&s);
    }
    return ISO_OK;
}

iso_status iso_stl_read(const char *bytes, size_t size, iso_numbers *corners, iso_error *err)
{
    if (iso_stl_is_binary(bytes, size)) return read_binary(bytes, size, corners, err);
    char *text = NULL;
    iso_status status = iso_text_decode(bytes, size, &text, NULL, err);
    if (status == ISO_OK) status = read_text(text, corners, err);
    free(text);
    return status;
}
