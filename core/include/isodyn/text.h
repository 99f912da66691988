/* Files as people save and send them: compressed, in any encoding, or as base64. */
#ifndef ISODYN_TEXT_H
#define ISODYN_TEXT_H

#include "base.h"

enum { ISO_MAX_UNPACKED = 1 << 30 }; /* bytes */

/* Converts UTF-8, UTF-16 or UTF-32 (with or without a byte-order mark) to NUL-terminated UTF-8 without a mark.
 * Bytes that are not valid UTF-8 are read as Windows-1252, and *legacy (which may be NULL) tells whether any were.
 * Binary data is refused. The caller frees *text. */
iso_status iso_text_decode(const char *bytes, size_t size, char **text, bool *legacy, iso_error *err);
/* The bytes in the character at `text`, and its code; 0 where it is not valid UTF-8. Nothing is read past `size` bytes
 * or a NUL, so SIZE_MAX serves for a string. */
size_t iso_utf8_decode(const char *text, size_t size, unsigned *code);

/* If *bytes is compressed with gzip, makes *bytes and *size those of its contents, which *unpacked then owns and which
 * end with an uncounted NUL. Otherwise *unpacked is NULL and nothing changes. The caller frees *unpacked.
 * The contents may have `limit` bytes, and past 32 MB at most 100 times as many as the file. That is checked before any
 * memory is taken. */
iso_status iso_gzip_unpack(const char **bytes, size_t *size, size_t limit, char **unpacked, iso_error *err);

/* What kind of model a file that is not compressed seems to hold, in words such as "a STEP file"; NULL if none. */
const char *iso_file_kind(const char *bytes, size_t size);

/* Decodes base64 (RFC 4648, either alphabet), which may hold white space and lack its padding. The bytes end with an
 * uncounted NUL. The caller frees them. */
iso_status iso_base64_decode(const char *text, char **bytes, size_t *size, iso_error *err);

#endif
