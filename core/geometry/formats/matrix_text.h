/* The entries of a matrix as a file lists them, before anything is known of its symmetry. */
#ifndef ISO_MATRIX_TEXT_H
#define ISO_MATRIX_TEXT_H

#include "core/base/matrix.h"

typedef enum { ISO_BOTH_TRIANGLES, ISO_ONE_TRIANGLE, ISO_TRIANGLES_UNSTATED } iso_triangles_listed;

typedef struct {
    size_t n;
    bool open_ended;
    iso_triangles_listed listed;
    iso_entries lower, upper; /* the diagonal is in `lower` */
    iso_rounding rounding;
} iso_matrix_listing;

/* Reads Matrix Market text, bare triplets or one column, and may overwrite parts of the text. The caller releases the
 * entries, even after a failure. */
iso_status iso_matrix_list(char *text, iso_matrix_listing *out, iso_error *err);

#endif
