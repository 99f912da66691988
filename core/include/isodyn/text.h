/* Text as people save it. */
#ifndef ISODYN_TEXT_H
#define ISODYN_TEXT_H

#include "base.h"

/* Converts UTF-8, UTF-16 or UTF-32 (with or without a byte-order mark) to NUL-terminated UTF-8 without a mark.
 * Bytes that are not valid UTF-8 are read as Windows-1252, and *legacy (which may be NULL) tells whether any were.
 * Binary data is refused. The caller frees *text. */
iso_status iso_text_decode(const char *bytes, size_t size, char **text, bool *legacy, iso_error *err);

#endif
