/* The format is that of PKWARE's APPNOTE: each file after a header, then a directory of them all, then an end record.
 * Its 64-bit records appear only in an archive that needs them. */
#include "zip.h"

#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>
#include <zlib.h>

enum { LONGEST_NAME = 255, PLAIN_VERSION = 10, WIDE_VERSION = 45, MOST_PLAIN_ENTRIES = 0xffff };

typedef struct {
    char *name, *file;
    uint64_t offset; /* of its header */
    uint32_t size, checksum;
} entry;

struct zip {
    entry *entries;
    size_t count;
    size_t next_record; /* counts the files' headers, then the directory's entries, then the end */
    uint64_t position, directory;
    uint32_t stamp;
    int file;           /* whose contents follow the record, or -1 */
    uint32_t file_left; /* of its bytes */
    unsigned char record[128 + LONGEST_NAME];
    size_t record_size, record_sent;
};

/* The date and the time of day, packed as MS-DOS did. */
static uint32_t stamp_now(void)
{
    const time_t now = time(NULL);
    struct tm t;
    gmtime_r(&now, &t);
    return (uint32_t)(t.tm_year - 80) << 25 | (uint32_t)(t.tm_mon + 1) << 21 | (uint32_t)t.tm_mday << 16 |
           (uint32_t)(t.tm_hour << 11 | t.tm_min << 5 | t.tm_sec / 2);
}

zip *zip_create(void)
{
    zip *z = malloc(sizeof *z);
    if (z) *z = (zip){.file = -1, .stamp = stamp_now()};
    return z;
}

bool zip_add(zip *z, const char *name, const char *file)
{
    entry *entries = realloc(z->entries, (z->count + 1) * sizeof *entries);
    if (!entries) return false;
    z->entries = entries;
    entry *added = &entries[z->count++];
    *added = (entry){.name = strndup(name, LONGEST_NAME), .file = strdup(file)};
    return added->name && added->file;
}

/* Little-endian. A value that does not fit becomes all ones, which sends a reader to the 64-bit record. */
static void put(zip *z, uint64_t value, int bytes)
{
    if (bytes < 8 && value >> 8 * bytes) value = UINT64_MAX;
    for (int i = 0; i < bytes; i++)
        z->record[z->record_size++] = (unsigned char)(value >> 8 * i);
}

static void put_text(zip *z, const char *text)
{
    for (; *text; text++)
        put(z, (unsigned char)*text, 1);
}

/* What a header and a directory's entry share. */
static void put_description(zip *z, const entry *e, bool wide)
{
    put(z, wide ? WIDE_VERSION : PLAIN_VERSION, 2);
    put(z, 0, 4); /* no flags, and no compression */
    put(z, z->stamp, 4);
    put(z, e->checksum, 4);
    put(z, e->size, 4);
    put(z, e->size, 4);
    put(z, strlen(e->name), 2);
    put(z, wide ? 12 : 0, 2); /* the length of the extra field */
}

/* The header holds the checksum, so the file is read once for that. */
static bool begin_file(zip *z, entry *e)
{
    unsigned char block[1 << 15];
    uint64_t size = 0;
    ssize_t count;
    z->file = open(e->file, O_RDONLY | O_CLOEXEC | O_NOFOLLOW);
    if (z->file < 0) return false;
    for (; (count = pread(z->file, block, sizeof block, (off_t)size)) > 0; size += (uint64_t)count)
        e->checksum = (uint32_t)crc32(e->checksum, block, (unsigned)count);
    e->offset = z->position;
    z->file_left = e->size = (uint32_t)size;
    put_text(z, "PK\3\4");
    put_description(z, e, false);
    put_text(z, e->name);
    return count == 0 && size < UINT32_MAX;
}

static void put_directory_entry(zip *z, const entry *e)
{
    const bool wide = e->offset >= UINT32_MAX;
    put_text(z, "PK\1\2");
    put(z, WIDE_VERSION, 2);
    put_description(z, e, wide);
    put(z, 0, 2); /* no comment */
    put(z, 0, 8); /* the first disk, and no attributes */
    put(z, e->offset, 4);
    put_text(z, e->name);
    if (!wide) return;
    put(z, 1, 2); /* the extra field: its kind, its length and the offset */
    put(z, 8, 2);
    put(z, e->offset, 8);
}

static void put_directory_extent(zip *z, int count_bytes, int offset_bytes)
{
    put(z, 0, offset_bytes); /* this disk and the directory's are both the first */
    put(z, z->count, count_bytes);
    put(z, z->count, count_bytes);
    put(z, z->position - z->directory, offset_bytes);
    put(z, z->directory, offset_bytes);
}

static void put_end(zip *z)
{
    if (z->position >= UINT32_MAX || z->count >= MOST_PLAIN_ENTRIES) {
        put_text(z, "PK\6\6");
        put(z, 44, 8); /* the length of the rest of this record */
        put(z, WIDE_VERSION, 2);
        put(z, WIDE_VERSION, 2);
        put_directory_extent(z, 8, 8);
        put_text(z, "PK\6\7");
        put(z, 0, 4);
        put(z, z->position, 8);
        put(z, 1, 4); /* disks */
    }
    put_text(z, "PK\5\6");
    put_directory_extent(z, 2, 4);
    put(z, 0, 2); /* no comment */
}

/* Leaves the record empty after the end. */
static bool next_record(zip *z)
{
    const size_t index = z->next_record++;
    if (z->file >= 0) close(z->file);
    z->file = -1;
    z->record_size = z->record_sent = 0;
    if (index < z->count) return begin_file(z, &z->entries[index]);
    if (index == z->count) z->directory = z->position;
    if (index < 2 * z->count) put_directory_entry(z, &z->entries[index - z->count]);
    if (index == 2 * z->count) put_end(z);
    return true;
}

ssize_t zip_read(zip *z, char *bytes, size_t most)
{
    if (z->record_sent == z->record_size && !z->file_left && !next_record(z)) return -1;
    size_t count = z->record_size - z->record_sent;
    if (count || !z->file_left) {
        if (count > most) count = most;
        memcpy(bytes, z->record + z->record_sent, count);
        z->record_sent += count;
    } else {
        const ssize_t got = read(z->file, bytes, most < z->file_left ? most : z->file_left);
        if (got <= 0) return -1;
        count = (size_t)got;
        z->file_left -= (uint32_t)count;
    }
    z->position += count;
    return (ssize_t)count;
}

void zip_free(zip *z)
{
    if (!z) return;
    if (z->file >= 0) close(z->file);
    for (size_t i = 0; i < z->count; i++) {
        free(z->entries[i].name);
        free(z->entries[i].file);
    }
    free(z->entries);
    free(z);
}
