/* Puts the files that a job names into the job, so that a server can run it. */
#include "api/job/sections.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ZLIB_CONST
#include <zlib.h>

/* A larger file is compressed, so that a pair of them still fits into a request. */
enum { LARGE_FILE = API_MAX_BODY / 4 };
enum { GZIP_WRAPPER = 16, ZLIB_MEMORY_LEVEL = 8 };

/* A sweep replaces one key, so all the files of a job go the same way: a first pass finds whether any needs base64. */
typedef struct {
    api_reader reader;
    bool surveying, as_base64;
} embedding;

char *api_base64(const char *bytes, size_t size)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/=";
    enum { PADDING = 64 };
    char *text = malloc((size + 2) / 3 * 4 + 1), *next = text;
    if (!text) return NULL;
    for (size_t i = 0; i < size; i += 3) {
        uint32_t group = 0;
        for (size_t k = 0; k < 3; k++)
            group = group << 8 | (i + k < size ? (unsigned char)bytes[i + k] : 0U);
        for (size_t k = 0; k < 4; k++)
            *next++ = digits[i + k <= size ? group >> (18 - 6 * k) & 63 : PADDING];
    }
    *next = '\0';
    return text;
}

/* The file as gzip, if that makes it smaller; otherwise NULL. */
static char *compress_file(const char *bytes, size_t size, size_t *packed_size)
{
    char *packed = malloc(size);
    z_stream z = {.next_in = (const unsigned char *)bytes,
                  .avail_in = (uInt)size,
                  .next_out = (unsigned char *)packed,
                  .avail_out = (uInt)size};
    const bool ok = packed &&
                    deflateInit2(&z, Z_DEFAULT_COMPRESSION, Z_DEFLATED, MAX_WBITS + GZIP_WRAPPER, ZLIB_MEMORY_LEVEL,
                                 Z_DEFAULT_STRATEGY) == Z_OK &&
                    deflate(&z, Z_FINISH) == Z_STREAM_END;
    *packed_size = z.total_out;
    deflateEnd(&z);
    if (ok) return packed;
    free(packed);
    return NULL;
}

static char *as_base64(const char *bytes, size_t size)
{
    const bool worthwhile = size > LARGE_FILE && size <= ISO_MAX_UNPACKED && memcmp(bytes, "\x1f\x8b", 2) != 0;
    size_t packed_size = 0;
    char *packed = worthwhile ? compress_file(bytes, size, &packed_size) : NULL;
    char *text = packed ? api_base64(packed, packed_size) : api_base64(bytes, size);
    free(packed);
    return text;
}

/* NULL if the file is large or binary. */
static char *as_text(const char *bytes, size_t size)
{
    char *text = NULL;
    iso_error ignored;
    if (size <= LARGE_FILE) iso_text_decode(bytes, size, &text, NULL, &ignored);
    return text;
}

/* Turns a string that names a file into that file's contents. */
static void replace_by_contents(embedding *e, cJSON *file)
{
    api_reader *r = &e->reader;
    size_t size;
    const char *bytes = e->surveying && e->as_base64 ? NULL : api_read_file(r, file, &size);
    if (!bytes) return;
    char *contents = e->as_base64 ? as_base64(bytes, size) : as_text(bytes, size);
    if (e->surveying)
        e->as_base64 = !contents;
    else if (!contents || !cJSON_SetValuestring(file, contents))
        r->failed = !api_no_memory(r->problem);
    free(contents);
}

static bool names_a_file(const char *pointer)
{
    static const char curve[] = "/time/file";
    const size_t length = strlen(pointer);
    if (length > strlen(curve) && strcmp(pointer + length - strlen(curve), curve) == 0) return true;
    return strcmp(pointer, "/geometry/file") == 0 || strcmp(pointer, "/matrices/stiffness/file") == 0 ||
           strcmp(pointer, "/matrices/mass/file") == 0;
}

/* The key ends in "file". */
static void rename_key(embedding *e, cJSON *member)
{
    if (e->surveying || e->reader.failed) return;
    char *key = NULL;
    const int kept = (int)(strlen(member->string) - strlen("file"));
    if (asprintf(&key, "%.*s%s", kept, member->string, e->as_base64 ? "base64" : "text") < 0) {
        e->reader.failed = !api_no_memory(e->reader.problem);
        return;
    }
    free(member->string);
    member->string = key;
}

/* `object` stands at `pointer` in the job, or will in a run of its sweep. No file depends on its place in an array, so
 * the pointers leave the indices out. */
static void embed_below(embedding *e, cJSON *object, const char *pointer)
{
    for (cJSON *item = cJSON_IsArray(object) ? object->child : NULL; item; item = item->next)
        embed_below(e, item, pointer);
    if (!cJSON_IsObject(object) || strcmp(pointer, "/sweep") == 0) return;
    const bool has_contents = api_get(object, "text") || api_get(object, "base64");
    for (cJSON *member = object->child; member; member = member->next) {
        api_pointer below = {""};
        api_pointer_extend(&below, pointer);
        api_pointer_add_key(&below, member->string);
        if (!names_a_file(below.text)) {
            embed_below(e, member, below.text);
        } else if (!has_contents) { /* a job with both is left for validation to refuse */
            replace_by_contents(e, member);
            rename_key(e, member);
        }
    }
}

static void embed_all(embedding *e, cJSON *job)
{
    cJSON *sweep = api_get(job, "sweep");
    embed_below(e, job, "");
    for (cJSON *axis = cJSON_IsObject(sweep) ? sweep->child : NULL; axis; axis = axis->next) {
        if (!cJSON_IsArray(axis)) continue;
        const bool files = names_a_file(axis->string);
        for (cJSON *value = axis->child; value; value = value->next) {
            if (!files)
                embed_below(e, value, axis->string);
            else if (!cJSON_IsNull(value))
                replace_by_contents(e, value);
        }
        if (files) rename_key(e, axis);
    }
}

bool api_inline_files(cJSON *job, const char *base_dir, api_problem *problem)
{
    embedding e = {.reader = {.root = job, .base_dir = base_dir, .problem = problem}, .surveying = true};
    embed_all(&e, job);
    e.surveying = false;
    embed_all(&e, job);
    api_reader_free(&e.reader);
    return !e.reader.failed;
}
