/* The mean of x^a y^b z^c over a simplex of dimension d is d! a! b! c! / (a + b + c + d)! times the coefficient of
 * r^a s^b t^c in the product, over its vertices, of 1 / (1 - x r - y s - z t). Dividing a series by one such factor
 * takes three multiply-adds for each coefficient, which is several times less than any quadrature rule. */
#include "core/discretisation/immersed/cutting/moments.h"

#include <string.h>

enum { SIDE_BY_SIDE = 4, ROW = ISO_MAX_POWERS + 1 };

typedef double lanes __attribute__((vector_size(SIDE_BY_SIDE * sizeof(double))));
typedef double point[3];

/* A weighted sum of the series of many triangles, which wait until there are enough to fill the lanes. */
typedef struct {
    int order, layers, waiting;
    lanes vertex[3][3], weight;
    double sum[ROW][ROW][ROW];
} series;

static void start_series(series *s, int order, int layers)
{
    s->order = order;
    s->layers = layers;
    s->waiting = 0;
    s->weight = (lanes){0};
    memset(s->vertex, 0, sizeof s->vertex);
    memset(s->sum, 0, (size_t)layers * sizeof *s->sum);
}

static void add_waiting(series *s)
{
    /* After one, two and three divisions: the latest layer, with a row of zeros in front. */
    lanes partial[ROW + 1][ROW][3];
    if (!s->waiting) return;
    memset(partial, 0, (size_t)(s->order + 1) * sizeof *partial);
    lanes source = s->weight;
    for (int c = 0; c < s->layers; c++)
        for (int b = 0; b < s->order; b++) {
            lanes previous[3] = {{0}};
            for (int a = 0; a < s->order; a++) {
                lanes term = source, *here = partial[b + 1][a];
#pragma GCC unroll 3
                for (int k = 0; k < 3; k++) {
                    const lanes *x = s->vertex[k];
                    term = term + (x[2] * here[k] + x[1] * partial[b][a][k]) + x[0] * previous[k];
                    here[k] = previous[k] = term;
                }
                s->sum[c][b][a] += (term[0] + term[2]) + (term[1] + term[3]);
                source = (lanes){0};
            }
        }
    s->waiting = 0;
    s->weight = (lanes){0};
}

static void add_triangle(series *s, const double *u, const double *v, const double *w, double weight)
{
    if (weight == 0) return;
    for (int a = 0; a < 3; a++) {
        s->vertex[0][a][s->waiting] = u[a];
        s->vertex[1][a][s->waiting] = v[a];
        s->vertex[2][a][s->waiting] = w[a];
    }
    s->weight[s->waiting] = weight;
    if (++s->waiting == SIDE_BY_SIDE) add_waiting(s);
}

/* Turns the sum into integrals over simplices of this dimension, whose weights were d! times their measures. */
static void finish_series(series *s, int dimension)
{
    double factorial[3 * ISO_MAX_POWERS + 2] = {1}, inverse[3 * ISO_MAX_POWERS + 2] = {1};
    add_waiting(s);
    for (int n = 1; n < 2 * s->order + s->layers; n++) {
        factorial[n] = n * factorial[n - 1];
        inverse[n] = 1 / factorial[n];
    }
    for (int c = 0; c < s->layers; c++)
        for (int b = 0; b < s->order; b++)
            for (int a = 0; a < s->order; a++)
                s->sum[c][b][a] *= factorial[c] * factorial[b] * factorial[a] * inverse[a + b + c + dimension];
}

static void shifted_corners(const iso_corner *corners, int count, const int offset[3], point *at)
{
    for (int k = 0; k < count; k++)
        for (int a = 0; a < 3; a++)
            at[k][a] = corners[k].at[a] + offset[a];
}

/* Twice the vector area of triangle k of the fan from a polygon's first corner. */
static void fan_normal(point *at, int k, double *normal)
{
    const point u = {at[k][0] - at[0][0], at[k][1] - at[0][1], at[k][2] - at[0][2]};
    const point v = {at[k + 1][0] - at[0][0], at[k + 1][1] - at[0][1], at[k + 1][2] - at[0][2]};
    iso_vec_cross(u, v, normal);
}

/* out[n] = the integral of x^n from low to high. */
static void power_integrals(double low, double high, int order, double *out)
{
    double low_power = low, high_power = high;
    for (int n = 0; n < order; n++, low_power *= low, high_power *= high)
        out[n] = (high_power - low_power) / (n + 1);
}

/* The terms of a piece's boundary, by their dimension. */
typedef struct {
    series surface;              /* of x^a y^b z^c n_z dA, over its fragments */
    series rim;                  /* of x^a y^b dx, where they meet the top wall */
    double edge[ISO_MAX_POWERS]; /* of x^a dx, over its share of the top wall's far edge */
} boundary;

static void add_fragment(boundary *sums, const iso_patch_of_piece *patch, const iso_fragment *fragment)
{
    const iso_corner *corners = patch->corners + fragment->first_corner;
    const int count = fragment->corner_count, order = sums->surface.order;
    const int top = iso_wall(2, true), far = iso_wall(1, true);
    point at[ISO_MAX_CORNERS] = {{0}}, normal;
    shifted_corners(corners, count, patch->offset, at);
    for (int k = 1; k + 1 < count && fragment->facing[2]; k++) {
        fan_normal(at, k, normal);
        add_triangle(&sums->surface, at[0], at[k], at[k + 1], normal[2]);
    }
    for (int k = 0, last = count - 1; k < count; last = k++) {
        const int before = corners[last].side, after = corners[k].side;
        if (before == top) add_triangle(&sums->rim, at[last], at[k], (const point){0}, at[k][0] - at[last][0]);
        if ((before != top || after != far) && (before != far || after != top)) continue;
        double up_to_here[ISO_MAX_POWERS];
        power_integrals(patch->offset[0] - 0.5, at[k][0], order, up_to_here);
        for (int a = 0; a < order; a++)
            sums->edge[a] += fragment->facing[0] * up_to_here[a];
    }
}

/* The divergence theorem along z, with the antiderivative that vanishes on the cell's floor, leaves integrals over the
 * fragments and over the piece's share of the top wall. Along y, that share leaves its rim and one edge of the cell,
 * and along x the edge leaves its crossings and one corner. So the walls themselves are never cut up. */
void iso_add_volume_moments(const iso_patch_of_piece *patch, int far_winding, int order, double *moments)
{
    boundary sums;
    double span[3][ISO_MAX_POWERS], top[ISO_MAX_POWERS][ISO_MAX_POWERS];
    start_series(&sums.surface, order, order + 1);
    start_series(&sums.rim, order + 1, 1);
    for (int a = 0; a < 3; a++)
        power_integrals(patch->offset[a] - 0.5, patch->offset[a] + 0.5, order, span[a]);
    for (int a = 0; a < order; a++)
        sums.edge[a] = far_winding * span[0][a];
    for (int f = 0; f < patch->count; f++)
        if (patch->in_cell[f].piece == patch->piece) add_fragment(&sums, patch, &patch->in_cell[f]);
    finish_series(&sums.surface, 2);
    finish_series(&sums.rim, 1);

    const double near = patch->offset[1] - 0.5, floor = patch->offset[2] - 0.5;
    double power = near;
    for (int b = 0; b < order; b++, power *= near)
        for (int a = 0; a < order; a++)
            top[b][a] =
                (sums.rim.sum[0][b + 1][a] - power * sums.rim.sum[0][0][a]) / (b + 1) + span[1][b] * sums.edge[a];
    power = floor;
    for (int c = 0; c < order; c++, power *= floor) {
        const double share = 1.0 / (c + 1);
        for (int b = 0; b < order; b++)
            for (int a = 0; a < order; a++)
                *moments++ += (sums.surface.sum[c + 1][b][a] - power * sums.surface.sum[0][b][a]) * share +
                              span[2][c] * top[b][a];
    }
}

void iso_add_area_moments(const iso_fragments *fragments, const int *chosen, size_t count, const int cell[3], int order,
                          double *moments)
{
    series s;
    start_series(&s, order, order);
    for (size_t f = 0; f < count; f++) {
        const iso_fragment *fragment = &fragments->items[chosen[f]];
        const int offset[3] = {fragment->cell[0] - cell[0], fragment->cell[1] - cell[1], fragment->cell[2] - cell[2]};
        point at[ISO_MAX_CORNERS], normal;
        shifted_corners(fragments->corners + fragment->first_corner, fragment->corner_count, offset, at);
        for (int k = 1; k + 1 < fragment->corner_count; k++) {
            fan_normal(at, k, normal);
            add_triangle(&s, at[0], at[k], at[k + 1], iso_vec_norm(normal));
        }
    }
    finish_series(&s, 2);
    for (int c = 0; c < order; c++)
        for (int b = 0; b < order; b++)
            for (int a = 0; a < order; a++)
                *moments++ += s.sum[c][b][a];
}

void iso_whole_moments(int order, double *moments)
{
    double span[ISO_MAX_POWERS];
    power_integrals(-0.5, 0.5, order, span);
    for (int c = 0; c < order; c++)
        for (int b = 0; b < order; b++)
            for (int a = 0; a < order; a++)
                *moments++ = span[c] * span[b] * span[a];
}
