/* Symmetric sparse matrices from other codes. */
#ifndef ISODYN_MATRIX_H
#define ISODYN_MATRIX_H

#include "base.h"

typedef struct iso_matrix iso_matrix;

/* Reads Matrix Market text (coordinate or array, general or symmetric), bare lines of a row, a column and a value, or
 * one column that stands for a diagonal. It may be compressed with gzip. The matrix must be symmetric to the precision
 * of the file. */
iso_status iso_matrix_read(const char *bytes, size_t size, iso_matrix **out, iso_error *err);
size_t iso_matrix_size(const iso_matrix *matrix);
void iso_matrix_free(iso_matrix *matrix);

#endif
