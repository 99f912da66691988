/* A symmetric matrix on a box of functions, stored by diagonals and without indices.
 * The matrix is A + A', where A holds the upper diagonals and half of the main one. */
#ifndef ISO_STENCIL_H
#define ISO_STENCIL_H

#include "core/algebra/kernels/kernels.h"
#include "core/base/box.h"

/* Couples function i of component `near` to function i + shift of component `far`. */
typedef struct {
    int near, far, shift[ISO_MAX_DIM];
    ptrdiff_t offset; /* the shift in flat indices */
} iso_diagonal;

typedef struct {
    int size[ISO_MAX_DIM], reach[ISO_MAX_DIM], components;
    size_t rows; /* of one component */
    int tile;    /* a power of two; values[tile of rows][diagonal][row], so that a product reads one stream */
    int diagonal_count, run_count;
    int main[ISO_MAX_DIM][ISO_MAX_DIM]; /* the diagonal with no shift, for near <= far */
    iso_diagonal *diagonals;
    iso_run *runs;
    double *values;
} iso_stencil;

/* A zero matrix; NULL if there is no memory. The reach is cut down to what the size allows. */
iso_stencil *iso_stencil_create(const int *size, const int *reach, int components);
void iso_stencil_free(iso_stencil *s);
/* How many diagonals such a stencil has. */
int iso_stencil_diagonals(const int *reach, int components);
/* Multiplies entry (i, j) by weights[i] weights[j]. */
void iso_stencil_scale(iso_stencil *s, const double *weights);

void iso_stencil_scale_diagonal(iso_stencil *s, double factor);

/* How many diagonals a shift lies after the main one; negative in the lower triangle. */
static inline int iso_stencil_rank(const iso_stencil *s, int d0, int d1, int d2)
{
    return d0 + (2 * s->reach[0] + 1) * (d1 + (2 * s->reach[1] + 1) * d2);
}

static inline double *iso_stencil_at(const iso_stencil *s, int diagonal, size_t row)
{
    const size_t within = row & (size_t)(s->tile - 1);
    return s->values + (row - within) * s->diagonal_count + (size_t)diagonal * s->tile + within;
}

/* Adds factor * values to `count` successive rows of a diagonal. */
static inline void iso_stencil_add(iso_stencil *s, int diagonal, size_t row, int count, double factor,
                                   const double *restrict values)
{
    while (count > 0) {
        const int room = s->tile - (int)(row & (size_t)(s->tile - 1)), length = count < room ? count : room;
        double *restrict target = iso_stencil_at(s, diagonal, row);
#pragma omp simd
        for (int i = 0; i < length; i++)
            target[i] += factor * values[i];
        values += length;
        row += length;
        count -= length;
    }
}

#endif
