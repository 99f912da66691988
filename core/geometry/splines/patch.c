/* Evaluation of a NURBS map. */
#include "core/geometry/splines/patch.h"

#include <stdlib.h>

void iso_patch_release(iso_patch *patch)
{
    for (int a = 0; a < ISO_MAX_DIM; a++)
        free(patch->basis[a].knots);
    free(patch->points);
    *patch = (iso_patch){0};
}

size_t iso_patch_point_count(const iso_patch *patch)
{
    return (size_t)patch->basis[0].count * patch->basis[1].count * patch->basis[2].count;
}

double iso_patch_parameter(const iso_patch *patch, int direction, double t)
{
    const iso_basis *basis = &patch->basis[direction];
    return (1 - t) * basis->knots[0] + t * basis->knots[basis->count];
}

iso_bounds iso_patch_bounds(const iso_patch *patch)
{
    iso_bounds box = iso_bounds_empty();
    for (size_t i = 0, count = iso_patch_point_count(patch); i < count; i++) {
        double x[3];
        iso_vec_project(patch->points[i], x);
        iso_bounds_add(&box, x);
    }
    return box;
}

static void enter_span(const iso_patch *patch, int a, int span, iso_patch_element *element)
{
    element->span[a] = span;
    element->range.low[a] = patch->basis[a].knots[span];
    element->range.high[a] = patch->basis[a].knots[span + 1];
}

bool iso_patch_next_element(const iso_patch *patch, iso_patch_element *element)
{
    const bool started = element->range.high[0] > element->range.low[0];
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        const iso_basis *basis = &patch->basis[a];
        if (started && element->span[a] + 1 < basis->count) {
            enter_span(patch, a, iso_basis_span(basis, element->range.high[a]), element);
            return true;
        }
        enter_span(patch, a, basis->degree, element);
    }
    return !started;
}

/* The homogeneous map and its three derivatives are summed row by row. Then x = (w x) / w, and
 * dx = (d(w x) - x dw) / w. */
void iso_patch_evaluate_in(const iso_patch *patch, const int *span, const double *u, iso_patch_point *out)
{
    const iso_basis *basis = patch->basis;
    double value[ISO_MAX_DIM][ISO_MAX_ORDER], slope[ISO_MAX_DIM][ISO_MAX_ORDER], sum[1 + ISO_MAX_DIM][4] = {{0}};
    for (int a = 0; a < ISO_MAX_DIM; a++)
        iso_basis_evaluate(&basis[a], span[a], a < patch->dim ? u[a] : 0, value[a], slope[a]);
    for (int k = 0; k <= basis[2].degree; k++) {
        for (int j = 0; j <= basis[1].degree; j++) {
            const size_t row = (size_t)(span[2] - basis[2].degree + k) * basis[1].count + span[1] - basis[1].degree + j;
            double(*points)[4] = patch->points + row * basis[0].count + span[0] - basis[0].degree;
            double along[4] = {0}, derivative[4] = {0};
            for (int i = 0; i <= basis[0].degree; i++) {
                for (int c = 0; c < 4; c++) {
                    along[c] += value[0][i] * points[i][c];
                    derivative[c] += slope[0][i] * points[i][c];
                }
            }
            for (int c = 0; c < 4; c++) {
                sum[0][c] += value[1][j] * value[2][k] * along[c];
                sum[1][c] += value[1][j] * value[2][k] * derivative[c];
                sum[2][c] += slope[1][j] * value[2][k] * along[c];
                sum[3][c] += value[1][j] * slope[2][k] * along[c];
            }
        }
    }
    out->w = patch->rational ? sum[0][3] : 1;
    const double inverse = 1 / out->w;
    for (int c = 0; c < 3; c++)
        out->x[c] = sum[0][c] * inverse;
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        out->w_gradient[a] = patch->rational ? sum[1 + a][3] : 0;
        for (int c = 0; c < 3; c++)
            out->tangent[a][c] = (sum[1 + a][c] - out->x[c] * out->w_gradient[a]) * inverse;
    }
}

void iso_patch_evaluate(const iso_patch *patch, const double *u, iso_patch_point *out)
{
    int span[ISO_MAX_DIM] = {0};
    for (int a = 0; a < patch->dim; a++)
        span[a] = iso_basis_span(&patch->basis[a], u[a]);
    iso_patch_evaluate_in(patch, span, u, out);
}
