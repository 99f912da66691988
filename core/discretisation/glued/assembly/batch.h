/* Quadrature points that are treated together, with the map evaluated on them: a tile of the tensor rule, or some
 * points of a cut cell. Every integral is a sweep of batches over a domain.
 *
 * In a tile, direction 1 runs fastest, then 2, then 0. Each contraction with a univariate table is then a combination
 * of long rows, with one transposition on the way. */
#ifndef ISO_BATCH_H
#define ISO_BATCH_H

#include "core/algebra/kernels/kernels.h"
#include "core/discretisation/glued/assembly/domain.h"

/* D_a is the derivative in direction a, and D_ISO_VALUE the function itself. */
enum { ISO_VALUE = ISO_MAX_DIM, ISO_OPERATORS };
enum { ISO_CUT_POINTS = 128 }; /* the most in a batch from a cut cell */

typedef struct {
    const iso_kernels *kernels;
    bool gradients; /* whether to compute `gradient` and all of `shape` */
    bool scattered; /* it takes any cell's own rule, and passes over points at which the map is singular */
    const iso_domain *domain;
    int tile[ISO_MAX_DIM]; /* elements in the largest tile */
    size_t capacity;       /* of each array below */

    size_t count;
    iso_box points;               /* of a tile */
    iso_box functions;            /* that do not vanish on the batch */
    const iso_cut_cell *cell;     /* NULL for a tile */
    double *shape[ISO_OPERATORS]; /* in a cut cell: D B as [point][function] */

    double *x[3];
    double *measure;     /* the weight in space; 0 at the points of a tile that trimming takes away */
    double *denominator; /* 1 / w for a rational basis, else 1 */
    /* d(B denominator) / dx_i is the sum over a of gradient[i][a] D_a B. */
    double *gradient[3][ISO_OPERATORS];
    double *spare[2]; /* for the visitor */

    double *tangent[ISO_MAX_DIM][3], *w, *dw[ISO_MAX_DIM], *work[2], *memory;
    size_t memory_size;
} iso_batch;

/* Start from (iso_batch){kernels, gradients}. A batch may move on to another domain. */
iso_status iso_batch_attach(iso_batch *batch, const iso_domain *domain, iso_error *err);
void iso_batch_release(iso_batch *batch);

/* Loads points that lie within one tile. A map that is singular or folded at one of them is refused. */
iso_status iso_batch_load(iso_batch *batch, iso_box points, iso_error *err);
/* The tiles that cover some elements form a box; this gives it, and the points of one tile. */
iso_box iso_batch_tiles(const iso_batch *batch, iso_box elements);
iso_box iso_batch_tile_points(const iso_batch *batch, iso_box elements, const int *tile);

typedef iso_status iso_batch_visitor(void *context, iso_batch *batch, iso_error *err);
iso_status iso_batch_sweep(iso_batch *batch, iso_box elements, iso_batch_visitor *visit, void *context, iso_error *err);

iso_status iso_batch_sweep_cell(iso_batch *batch, const iso_cut_cell *cell, iso_batch_visitor *visit, void *context,
                                iso_error *err);

/* Where point (q0, q1, q2) of a tile, counted from its corner, is kept. */
static inline size_t iso_batch_index(const iso_batch *batch, int q0, int q1, int q2)
{
    return ((size_t)q0 * batch->points.size[2] + q2) * batch->points.size[1] + q1;
}

double iso_batch_measure(const iso_batch *batch);

/* "x = .., y = .." for a message. */
typedef struct {
    char text[96];
} iso_place;
iso_place iso_batch_place(const iso_batch *batch, size_t point);

/* The values of a function with these coefficients, one for each global function. */
void iso_batch_interpolate(iso_batch *batch, const double *coefficients, double *values);
/* The transpose: adds the sum over the points of values * function to out[unknown[function]], for the unknowns
 * first .. first + count, which `out` numbers from 0. With no `unknown`, each function is its own. `values` is used up.
 */
void iso_batch_test(iso_batch *batch, double *values, const int *unknown, size_t first, size_t count, double *out);

/* For the parts of a batch: sets x, tangent, w and dw on a tile; and from those and the parametric weights in
 * `measure`, sets the rest. */
void iso_batch_map_tile(iso_batch *batch);
iso_status iso_batch_metric(iso_batch *batch, iso_error *err);

#endif
