/* A user's function on the pieces of a part. */
#ifndef ISO_IMMERSED_SAMPLING_H
#define ISO_IMMERSED_SAMPLING_H

#include "core/discretisation/immersed/immersed.h"

/* One component of a function of x, y, z and t. With no text it is zero. */
typedef struct {
    const char *text;
    iso_expression *expression;
} iso_component_function;

/* Release them even after a failure. `text` may be NULL. */
iso_status iso_components_compile(const char *const *text, int count, iso_component_function *out, iso_error *err);
void iso_components_release(iso_component_function *f, int count);
/* Refuses a value that is not finite. */
iso_status iso_component_value(const iso_component_function *f, const double x[3], double time, double *value,
                               iso_error *err);

/* The Gauss points of a cell along one axis, in local coordinates, and their Lagrange polynomials. */
typedef struct {
    int count;
    double at[ISO_MAX_POWERS];
    iso_polynomials lagrange;
} iso_cell_points;

iso_cell_points iso_cell_gauss(int count);

/* The values at a cell's Gauss points, as [z][y][x]. In a cut cell some of them lie outside the body, where the
 * function need not be defined; the value at the piece's centroid then stands in. */
iso_status iso_sample_piece(const iso_pieces *pieces, size_t piece, const iso_cell_points *points,
                            const iso_component_function *f, double time, double *values, iso_error *err);

/* out[k][j][i] = the sum of matrix[k][c] matrix[j][b] matrix[i][a] in[c][b][a], for a matrix of `rows` by `columns`. */
typedef double iso_line_matrix[ISO_MAX_POWERS][ISO_MAX_POWERS];
void iso_apply_along_axes(int rows, int columns, iso_line_matrix matrix, const double *in, double *out);

#endif
