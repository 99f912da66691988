#include "core/discretisation/immersed/sampling.h"

#include "core/geometry/splines/basis.h"

iso_status iso_components_compile(const char *const *text, int count, iso_component_function *out, iso_error *err)
{
    for (int c = 0; text && c < count; c++) {
        out[c].text = text[c];
        const iso_status status =
            text[c] ? iso_expression_create(text[c], ISO_POSITION_TIME, &out[c].expression, err) : ISO_OK;
        if (status != ISO_OK) return status;
    }
    return ISO_OK;
}

void iso_components_release(iso_component_function *f, int count)
{
    for (int c = 0; c < count; c++)
        iso_expression_free(f[c].expression);
}

static double value_at(const iso_component_function *f, const double x[3], double time)
{
    return f->text ? iso_expression_value(f->expression, (const double[]){x[0], x[1], x[2], time}) : 0;
}

iso_status iso_component_value(const iso_component_function *f, const double x[3], double time, double *value,
                               iso_error *err)
{
    *value = value_at(f, x, time);
    if (isfinite(*value)) return ISO_OK;
    return iso_refuse(err, "", "\"%.200s\" is not finite at x = %.6g, y = %.6g, z = %.6g, t = %.6g", f->text, x[0],
                      x[1], x[2], time);
}

iso_cell_points iso_cell_gauss(int count)
{
    iso_cell_points points = {.count = count};
    double weights[ISO_MAX_POWERS];
    iso_gauss(count, points.at, weights);
    for (int k = 0; k < count; k++)
        points.at[k] -= 0.5;
    points.lagrange = iso_lagrange_polynomials(count, points.at);
    return points;
}

iso_status iso_sample_piece(const iso_pieces *pieces, size_t piece, const iso_cell_points *points,
                            const iso_component_function *f, double time, double *values, iso_error *err)
{
    const double *at = points->at;
    for (int k = 0; k < points->count; k++)
        for (int j = 0; j < points->count; j++)
            for (int i = 0; i < points->count; i++, values++) {
                double x[3];
                iso_grid_point(&pieces->grid, pieces->items[piece].cell, (const double[]){at[i], at[j], at[k]}, x);
                if (isfinite(*values = value_at(f, x, time))) continue;
                if (pieces->items[piece].cut != ISO_WHOLE) iso_piece_centroid(pieces, piece, x);
                const iso_status status = iso_component_value(f, x, time, values, err);
                if (status != ISO_OK) return status;
            }
    return ISO_OK;
}

/* Applies the matrix along the slowest axis, and makes that the fastest. */
static inline __attribute__((always_inline)) void apply_and_turn(int rows, int columns, iso_line_matrix matrix,
                                                                 int lines, const double *restrict in,
                                                                 double *restrict out)
{
    for (int line = 0; line < lines; line++)
#pragma GCC unroll 8
        for (int i = 0; i < rows; i++) {
            /* NOLINTNEXTLINE(clang-analyzer-core.*): the pass before has filled `in`. */
            double sum = matrix[i][0] * in[line];
#pragma GCC unroll 8
            for (int a = 1; a < columns; a++)
                sum += matrix[i][a] * in[a * lines + line];
            out[line * rows + i] = sum;
        }
}

static inline __attribute__((always_inline)) void apply_thrice(int rows, int columns, iso_line_matrix matrix,
                                                               const double *in, double *out)
{
    double once[ISO_MAX_MOMENTS], twice[ISO_MAX_MOMENTS];
    apply_and_turn(rows, columns, matrix, columns * columns, in, once);
    apply_and_turn(rows, columns, matrix, columns * rows, once, twice);
    apply_and_turn(rows, columns, matrix, rows * rows, twice, out);
}

/* The sizes that quadratics use get loops of known length. */
void iso_apply_along_axes(int rows, int columns, iso_line_matrix matrix, const double *in, double *out)
{
    if (rows == 5 && columns == 3)
        apply_thrice(5, 3, matrix, in, out);
    else if (rows == 3 && columns == 3)
        apply_thrice(3, 3, matrix, in, out);
    else if (rows == 3 && columns == 5)
        apply_thrice(3, 5, matrix, in, out);
    else
        apply_thrice(rows, columns, matrix, in, out);
}
