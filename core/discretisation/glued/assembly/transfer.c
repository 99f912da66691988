/* Between coefficients and a batch's points, one direction at a time. */
#include "core/discretisation/glued/assembly/batch.h"

#include <string.h>

/* Takes the coefficients of a box of B-splines from work[0] to the points of the tile, applying D_derivative. */
static void to_points(iso_batch *b, const iso_table *const *table, const iso_box *functions, int derivative,
                      double *out)
{
    const int *f = functions->size, *q = b->points.size;
    const ptrdiff_t section = (ptrdiff_t)q[1] * q[2];
    /* For each direction: how many rows are contracted alike, and their length. */
    const int slabs[] = {1, q[2], 1};
    const ptrdiff_t length[] = {section, f[0], (ptrdiff_t)f[0] * f[1]};
    const double *from[] = {b->work[1], b->work[1], b->work[0]};
    double *to[] = {out, b->work[0], b->work[1]};
    for (int a = ISO_MAX_DIM - 1; a >= 0; a--) {
        const iso_table *t = table[a];
        if (a == 0) b->kernels->transpose((iso_rows){b->work[0], f[0], (int)section}, f[0], b->work[1], section);
        for (ptrdiff_t slab = 0; slab < slabs[a]; slab++) {
            for (int k = 0; k < q[a]; k++) {
                const ptrdiff_t point = b->points.first[a] + k,
                                row = slab * f[a] + t->first[point] - functions->first[a];
                b->kernels->combine((iso_rows){from[a] + row * length[a], length[a], t->order},
                                    t->shape[derivative == a] + point * t->order, length[a],
                                    to[a] + (slab * q[a] + k) * length[a], false);
            }
        }
    }
}

static void map_coordinate(iso_batch *b, int coordinate, int derivative, double *out)
{
    const iso_domain *r = b->domain;
    const iso_table *const tables[] = {&r->axis[0].map, &r->axis[1].map, &r->axis[2].map};
    const int counts[] = {r->map->basis[0].count, r->map->basis[1].count, r->map->basis[2].count};
    iso_box box;
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        box.first[a] = tables[a]->first[b->points.first[a]];
        box.size[a] = tables[a]->first[b->points.first[a] + b->points.size[a] - 1] + tables[a]->order - box.first[a];
    }
    /* Measured from one control point, a model far from the origin loses no digits in its tangents. */
    const double *origin = r->map->points[0], shift = coordinate < 3 ? origin[coordinate] / origin[3] : 0;
    double *next = b->work[0];
    ISO_FOR_BOX (i, box) {
        const double *point = r->map->points[iso_flat(counts, i[0], i[1], i[2])];
        *next++ = point[coordinate] - shift * point[3];
    }
    to_points(b, tables, &box, derivative, out);
}

void iso_batch_map_tile(iso_batch *b)
{
    const iso_domain *r = b->domain;
    const size_t count = b->count;
    double *inverse = b->denominator;
    if (r->map->rational) {
        map_coordinate(b, 3, ISO_VALUE, b->w);
        for (int a = 0; a < r->dim; a++)
            map_coordinate(b, 3, a, b->dw[a]);
#pragma omp simd
        for (size_t q = 0; q < count; q++)
            inverse[q] = 1 / b->w[q];
    }
    for (int i = 0; i < r->space_dim; i++) {
        double *x = b->x[i];
        map_coordinate(b, i, ISO_VALUE, x);
        for (int a = 0; a < r->dim; a++)
            map_coordinate(b, i, a, b->tangent[a][i]);
        if (r->map->rational) {
#pragma omp simd
            for (size_t q = 0; q < count; q++)
                x[q] *= inverse[q];
            for (int a = 0; a < r->dim; a++) {
                double *tangent = b->tangent[a][i], *dw = b->dw[a];
#pragma omp simd
                for (size_t q = 0; q < count; q++)
                    tangent[q] = (tangent[q] - x[q] * dw[q]) * inverse[q];
            }
        }
        const double origin = r->map->points[0][i] / r->map->points[0][3];
#pragma omp simd
        for (size_t q = 0; q < count; q++)
            x[q] += origin;
    }
    for (int i = r->space_dim; i < 3; i++) {
        for (size_t q = 0; q < count; q++)
            b->x[i][q] = r->height;
        for (int a = 0; a < r->dim; a++)
            memset(b->tangent[a][i], 0, count * sizeof(double));
    }
}

static void divide_by_weight_function(const iso_batch *b, double *values)
{
    for (size_t q = 0; b->domain->space->weights && q < b->count; q++)
        values[q] *= b->denominator[q];
}

static iso_rows cut_shapes(const iso_batch *b)
{
    return (iso_rows){b->shape[ISO_VALUE], (ptrdiff_t)iso_volume(b->functions.size), (int)b->count};
}

void iso_batch_interpolate(iso_batch *b, const double *coefficients, double *values)
{
    const iso_domain *r = b->domain;
    double *next = b->work[0];
    ISO_FOR_BOX (i, b->functions) {
        const ptrdiff_t local = iso_flat(r->functions, i[0], i[1], i[2]);
        *next++ = coefficients[r->space->function[local]] * (r->space->weights ? r->space->weights[local] : 1);
    }
    const iso_table *const tables[] = {&r->axis[0].solution, &r->axis[1].solution, &r->axis[2].solution};
    if (b->cell)
        b->kernels->dots(cut_shapes(b), b->work[0], iso_volume(b->functions.size), values);
    else
        to_points(b, tables, &b->functions, ISO_VALUE, values);
    divide_by_weight_function(b, values);
}

/* Contracts `slabs` stacks of rows, one row for each point of direction a, with each function of that direction. */
static void test_direction(const iso_batch *b, int a, int slabs, ptrdiff_t length, const double *from, double *to)
{
    const iso_table *t = &b->domain->axis[a].solution;
    const int *first = t->first + b->points.first[a], points = b->points.size[a], functions = b->functions.size[a];
    double shape[(ISO_MAX_DEGREE + 1) * ISO_MAX_GAUSS];
    for (int k = 0, low = 0; k < functions; k++) {
        const int function = b->functions.first[a] + k;
        while (first[low] + t->order <= function)
            low++;
        int count = 0;
        for (int q = low; q < points && first[q] <= function; q++)
            shape[count++] = t->shape[0][(size_t)(b->points.first[a] + q) * t->order + function - first[q]];
        for (ptrdiff_t slab = 0; slab < slabs; slab++)
            b->kernels->combine((iso_rows){from + (slab * points + low) * length, length, count}, shape, length,
                                to + (slab * functions + k) * length, false);
    }
}

void iso_batch_test(iso_batch *b, double *values, const int *unknown, size_t first, size_t count, double *out)
{
    const iso_domain *r = b->domain;
    const int *f = b->functions.size, *q = b->points.size;
    divide_by_weight_function(b, values);
    if (b->cell) {
        b->kernels->combine(cut_shapes(b), values, iso_volume(f), b->work[1], false);
    } else {
        const ptrdiff_t section = (ptrdiff_t)q[1] * q[2];
        test_direction(b, 0, 1, section, values, b->work[0]);
        b->kernels->transpose((iso_rows){b->work[0], section, f[0]}, section, b->work[1], f[0]);
        test_direction(b, 1, q[2], f[0], b->work[1], b->work[0]);
        test_direction(b, 2, 1, (ptrdiff_t)f[0] * f[1], b->work[0], b->work[1]);
    }
    const double *next = b->work[1];
    ISO_FOR_BOX (i, b->functions) {
        const ptrdiff_t local = iso_flat(r->functions, i[0], i[1], i[2]);
        const int function = r->space->function[local];
        const size_t target = (size_t)(unknown ? unknown[function] : function) - first; /* an absent one is huge */
        if (target < count) out[target] += *next * (r->space->weights ? r->space->weights[local] : 1);
        next++;
    }
}
