/* STL files, binary and text. */
#ifndef ISO_STL_H
#define ISO_STL_H

#include "core/geometry/formats/scanner.h"

/* Whether the bytes are a binary STL, whole or cut short. Its header may say anything, "solid" included. */
bool iso_stl_is_binary(const char *bytes, size_t size);
/* Gives nine coordinates for each triangle. The file's normals are not read. The caller frees the numbers, even after
 * a failure. */
iso_status iso_stl_read(const char *bytes, size_t size, iso_numbers *corners, iso_error *err);

#endif
