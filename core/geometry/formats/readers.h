/* The geometry readers. Each fills an empty geometry from decoded text. */
#ifndef ISO_READERS_H
#define ISO_READERS_H

#include "core/geometry/formats/scanner.h"
#include "core/geometry/patches/geometry.h"

/* Versions of the format differ in their first line of numbers: `old` ones (0.6, 0.7) give a single dimension.
 * *progress receives the line that was reached. */
iso_status iso_geopdes_read(const char *text, bool old, iso_geometry *geometry, size_t *progress, iso_error *err);
/* Overwrites parts of the text. */
iso_status iso_gismo_read(char *text, iso_geometry *geometry, iso_error *err);

/* Whether the scanner is at the header of a GoTools object. */
bool iso_gotools_starts(iso_scanner s);
iso_status iso_gotools_read(const char *text, iso_geometry *geometry, iso_error *err);

/* Where the parts of a patch are in a file. */
typedef struct {
    size_t degree[ISO_MAX_DIM], knots[ISO_MAX_DIM], points, weights;
} iso_patch_lines;

/* Adds a patch, giving the line in place of the pointer if it is refused. */
iso_status iso_reader_add_patch(iso_geometry *geometry, const iso_patch_spec *spec, const iso_patch_lines *lines,
                                iso_error *err);
/* Makes a side of a single patch the boundary with that side's number, 1 to 6. */
iso_status iso_reader_number_side(iso_geometry *geometry, int side, iso_error *err);
/* Does so for every side, if there is one patch and no boundary. */
iso_status iso_reader_default_boundaries(iso_geometry *geometry, iso_error *err);

#endif
