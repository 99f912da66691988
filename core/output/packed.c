#include "core/output/packed.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define ZLIB_CONST
#include <zlib.h>

/* Higher levels are several times slower, and gain a few percent. The window and the memory are zlib's defaults. */
enum { BLOCK = 1 << 20, LEVEL = 2, WINDOW_BITS = 15, MEMORY_LEVEL = 8 };

static bool reserve(iso_packed *p, size_t more)
{
    if (!p->failed && p->size + more > p->capacity) {
        const size_t capacity = p->size + p->size / 2 + more;
        unsigned char *bytes = realloc(p->bytes, capacity);
        if (bytes) *p = (iso_packed){bytes, p->size, capacity, false};
        p->failed = !bytes;
    }
    return !p->failed;
}

/* Returns the block's packed size. */
static uint64_t pack_block(iso_packed *p, z_stream *stream, const unsigned char *data, size_t size)
{
    const size_t room = deflateBound(stream, size);
    if (!reserve(p, room)) return 0;
    stream->next_in = data;
    stream->avail_in = (uInt)size;
    stream->next_out = p->bytes + p->size;
    stream->avail_out = (uInt)room;
    p->failed = deflate(stream, Z_FINISH) != Z_STREAM_END || deflateReset(stream) != Z_OK;
    p->size += room - stream->avail_out;
    return room - stream->avail_out;
}

size_t iso_pack(iso_packed *p, const void *data, size_t size, iso_packing packing)
{
    const size_t start = p->size, blocks = (size + BLOCK - 1) / BLOCK;
    const uint64_t header[] = {blocks, BLOCK, blocks ? size - (blocks - 1) * BLOCK : 0}; /* then each packed size */
    z_stream stream = {0};
    if (!reserve(p, sizeof header + blocks * sizeof *header)) return start;
    memcpy(p->bytes + start, header, sizeof header);
    p->size += sizeof header + blocks * sizeof *header;
    p->failed = deflateInit2(&stream, LEVEL, Z_DEFLATED, WINDOW_BITS, MEMORY_LEVEL,
                             packing == ISO_PACK_NOISE ? Z_RLE : Z_DEFAULT_STRATEGY) != Z_OK;
    for (size_t k = 0; k < blocks && !p->failed; k++) {
        const uint64_t packed =
            pack_block(p, &stream, (const unsigned char *)data + k * BLOCK, k + 1 < blocks ? BLOCK : header[2]);
        memcpy(p->bytes + start + sizeof header + k * sizeof packed, &packed, sizeof packed);
    }
    deflateEnd(&stream);
    return start;
}
