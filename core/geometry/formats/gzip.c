/* Unpacks gzip in two passes. The first only counts, since the size that a file declares is not to be trusted. */
#include "isodyn/text.h"

#include "core/base/error.h"

#include <stdlib.h>

#define ZLIB_CONST
#include <zlib.h>

/* Models and matrices shrink 3 to 40 times; deflate can reach 1,032, and only a run of equal bytes comes near. */
enum { MAX_RATIO = 100, ALWAYS_ALLOWED = 32 << 20 };
enum { PIECE = 32 << 10, GZIP_WRAPPER = 16 };

static bool is_gzip(const unsigned char *at, const unsigned char *end)
{
    return end - at >= 2 && at[0] == 0x1f && at[1] == 0x8b;
}

static size_t next_piece(size_t left)
{
    return left < PIECE ? left : PIECE;
}

/* Inflates the members of the file in turn, into `out` unless it is NULL, until *count passes `most`. What follows the
 * last member is ignored, as gzip does. Returns zlib's code. */
static int inflate_members(const char *bytes, size_t size, size_t most, char *out, size_t *count)
{
    unsigned char discarded[PIECE];
    const unsigned char *end = (const unsigned char *)bytes + size;
    z_stream z = {.next_in = (const unsigned char *)bytes};
    int code = inflateInit2(&z, MAX_WBITS + GZIP_WRAPPER);
    *count = 0;
    while (code == Z_OK && *count <= most) {
        const size_t room = next_piece(most + 1 - *count);
        z.avail_in = (uInt)next_piece((size_t)(end - z.next_in));
        z.next_out = out ? (unsigned char *)out + *count : discarded;
        z.avail_out = (uInt)room;
        code = inflate(&z, Z_NO_FLUSH);
        *count += room - z.avail_out;
        if (code == Z_STREAM_END && is_gzip(z.next_in, end)) code = inflateReset(&z);
    }
    inflateEnd(&z);
    return code;
}

static iso_status measure(const char *bytes, size_t size, size_t limit, size_t *count, iso_error *err)
{
    const size_t plausible = size > ALWAYS_ALLOWED / MAX_RATIO ? MAX_RATIO * size : ALWAYS_ALLOWED;
    const int code = inflate_members(bytes, size, plausible < limit ? plausible : limit, NULL, count);
    if (*count > limit)
        return iso_refuse(err, "", "the gzip file unpacks to more than the limit of %zu MB", limit >> 20);
    if (*count > plausible)
        return iso_refuse(err, "",
                          "the gzip file has %zu bytes and unpacks to more than %zu MB; past %d MB the limit is %d "
                          "times a file's size, so unpack it first if it is sound",
                          size, plausible >> 20, ALWAYS_ALLOWED >> 20, MAX_RATIO);
    if (code == Z_MEM_ERROR) return iso_no_memory(err, "unpacking a file");
    if (code == Z_STREAM_END) return ISO_OK;
    return iso_refuse(err, "", "the gzip file is %s; copy it again, as binary data",
                      code == Z_BUF_ERROR ? "cut short" : "damaged");
}

iso_status iso_gzip_unpack(const char **bytes, size_t *size, size_t limit, char **unpacked, iso_error *err)
{
    *unpacked = NULL;
    if (!*size || !is_gzip((const unsigned char *)*bytes, (const unsigned char *)*bytes + *size)) return ISO_OK;
    size_t count = 0;
    const iso_status status = measure(*bytes, *size, limit, &count, err);
    if (status != ISO_OK) return status;
    char *contents = malloc(count + 1);
    if (!contents || inflate_members(*bytes, *size, count, contents, &count) != Z_STREAM_END) {
        free(contents);
        return iso_no_memory(err, "unpacking a file");
    }
    contents[count] = '\0';
    if (count && is_gzip((unsigned char *)contents, (unsigned char *)contents + count)) {
        free(contents);
        return iso_refuse(err, "", "the file is compressed with gzip twice; unpack it once");
    }
    *bytes = *unpacked = contents;
    *size = count;
    return ISO_OK;
}
