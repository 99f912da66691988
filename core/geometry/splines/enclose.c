/* A NURBS with positive weights lies within the box of its control points. A piece of one knot span has Bezier points
 * of its own, which are values of the span's blossom and lie far closer. */
#include "core/geometry/splines/enclose.h"

#include "core/base/box.h"

#include <float.h>
#include <string.h>

enum { LARGEST_NET = 13 * 13 * 13 }; /* a solid of a higher degree keeps the bounds of its control points */

/* Control points, and for each direction the parameter distance that separates neighbours, times the degree. */
typedef struct {
    const double (*points)[4];
    int size[ISO_MAX_DIM];
    ptrdiff_t stride[ISO_MAX_DIM];
    const double *knots[ISO_MAX_DIM]; /* of a B-spline net: from the first point on */
    double length[ISO_MAX_DIM];       /* of a Bezier net */
} net;

static int last_span(const iso_basis *basis, int first, double high)
{
    int span = iso_basis_span(basis, high);
    while (span > first && basis->knots[span] >= high)
        span--;
    return span;
}

double iso_basis_knot_between(const iso_basis *basis, double low, double high)
{
    const double middle = (low + high) / 2;
    const int span = iso_basis_span(basis, middle);
    const double below = basis->knots[span], above = basis->knots[span + 1];
    if (below > low && (above >= high || middle - below <= above - middle)) return below;
    return above < high ? above : NAN;
}

/* The weights of Bezier point k: the recurrence of Cox and de Boor, with `high` at k levels and `low` at the others. */
static void blossom(const iso_basis *basis, int span, double low, double high, int k, double *weights)
{
    const double *t = basis->knots + span;
    weights[0] = 1;
    for (int level = 1; level <= basis->degree; level++) {
        const double u = level <= k ? high : low;
        double carried = 0;
        for (int j = 0; j < level; j++) {
            const double left = t[j + 1 - level], right = t[j + 1], share = weights[j] / (right - left);
            weights[j] = carried + (right - u) * share;
            carried = (u - left) * share;
        }
        weights[level] = carried;
    }
}

/* Replaces each line of a net along one direction by the Bezier points of its piece from low to high. */
static void restrict_lines(const iso_basis *basis, int span, double low, double high, ptrdiff_t stride, size_t count,
                           double (*points)[4])
{
    const int order = basis->degree + 1;
    double weights[ISO_MAX_ORDER][ISO_MAX_ORDER], line[ISO_MAX_ORDER][4];
    for (int k = 0; k < order; k++)
        blossom(basis, span, low, high, k, weights[k]);
    for (size_t block = 0; block < count; block += stride * order) {
        for (double(*start)[4] = points + block; start < points + block + stride; start++) {
            for (int j = 0; j < order; j++)
                memcpy(line[j], start[j * stride], sizeof *line);
            for (int k = 0; k < order; k++) {
                double sum[4] = {0};
                for (int j = 0; j < order; j++)
                    for (int c = 0; c < 4; c++)
                        sum[c] += weights[k][j] * line[j][c];
                memcpy(start[k * stride], sum, sizeof sum);
            }
        }
    }
}

static void add_slope(const double *x, const double *neighbour, double distance, double *slope)
{
    if (!(distance > 0)) return;
    const double inverse = 1 / neighbour[3];
    for (int c = 0; c < 3; c++) {
        const double own = fabs(x[c] - neighbour[c] * inverse) / distance;
        if (own > slope[c]) slope[c] = own;
    }
}

static iso_enclosure enclose_net(const iso_patch *patch, const net *n)
{
    iso_enclosure e = {.box = iso_bounds_empty()};
    const iso_box all = {{0}, {n->size[0], n->size[1], n->size[2]}};
    ISO_FOR_BOX (i, all) {
        const double(*point)[4] = n->points + i[0] * n->stride[0] + i[1] * n->stride[1] + i[2] * n->stride[2];
        double x[3];
        iso_vec_project(*point, x);
        iso_bounds_add(&e.box, x);
        for (int a = 0; a < ISO_MAX_DIM; a++) {
            if (!i[a]) continue;
            const int degree = patch->basis[a].degree;
            const double support = n->knots[a] ? n->knots[a][i[a] + degree] - n->knots[a][i[a]] : n->length[a];
            add_slope(x, point[-n->stride[a]], support / degree, e.slope[a]);
        }
    }
    for (int c = 0; c < 3; c++) { /* a flat side stays flat, in spite of round-off */
        if (e.box.high[c] - e.box.low[c] > 16 * DBL_EPSILON * fabs(e.box.high[c])) continue;
        e.box.low[c] = e.box.high[c] = (e.box.low[c] + e.box.high[c]) / 2;
        for (int a = 0; a < ISO_MAX_DIM; a++)
            e.slope[a][c] = 0;
    }
    return e;
}

static iso_enclosure enclose_piece(const iso_patch *patch, const net *whole, const int *span, const iso_bounds *range)
{
    double points[LARGEST_NET][4];
    const int *size = whole->size;
    net piece = {.points = points, .size = {size[0], size[1], size[2]}, .stride = {1, size[0], size[0] * size[1]}};
    for (int k = 0; k < size[2]; k++)
        for (int j = 0; j < size[1]; j++)
            memcpy(points + iso_flat(size, 0, j, k), whole->points + j * whole->stride[1] + k * whole->stride[2],
                   size[0] * sizeof *points);
    for (int a = 0; a < patch->dim; a++) {
        piece.length[a] = range->high[a] - range->low[a];
        restrict_lines(&patch->basis[a], span[a], range->low[a], range->high[a], piece.stride[a], iso_volume(size),
                       points);
    }
    return enclose_net(patch, &piece);
}

iso_enclosure iso_patch_enclose(const iso_patch *patch, const iso_bounds *range)
{
    const iso_basis *basis = patch->basis;
    net n = {.points = patch->points,
             .size = {1, 1, 1},
             .stride = {1, basis[0].count, (ptrdiff_t)basis[0].count * basis[1].count}};
    int span[ISO_MAX_DIM] = {0};
    bool one_span = true;
    for (int a = 0; a < patch->dim; a++) {
        span[a] = iso_basis_span(&basis[a], range->low[a]);
        const int first = span[a] - basis[a].degree, last = last_span(&basis[a], span[a], range->high[a]);
        one_span = one_span && last == span[a];
        n.size[a] = last + 1 - first;
        n.knots[a] = basis[a].knots + first;
        n.points += first * n.stride[a];
    }
    return one_span && iso_volume(n.size) <= LARGEST_NET ? enclose_piece(patch, &n, span, range)
                                                         : enclose_net(patch, &n);
}
