/* The inner loops of a product with no stored matrix. One source is compiled for AVX-512, AVX2 and any processor. Their
 * plain twin is the product with the cells' matrices, in forms/entries.c.
 *
 * Each lane of a vector works on a cell of its own. The kernels read and add to buffers with one number for each
 * function of a scalar field, and four for each of a vector field, the last of them unused. */
#ifndef ISO_CELL_KERNELS_H
#define ISO_CELL_KERNELS_H

#include "isodyn/base.h"

enum { ISO_CELL_SCALES = 3 };

static inline int iso_buffer_stride(int components)
{
    return components == 1 ? 1 : 4;
}

/* A cut cell is integrated along z by a rule with 2 p + 1 slices: the first 2 p of these heights, and the one at
 * infinity, where a polynomial's value is its leading coefficient. They are those of Toom's multiplication, at which a
 * polynomial costs hardly more than additions. A slice's weight is a table of moments in x and y. */
static const double ISO_SLICE_HEIGHTS[] = {0, 1, -1, 0.5, -0.5, 0.25};

/* Batches of cells of one sort, a cell to a lane. */
typedef struct {
    int degree, components;
    bool gradients; /* the stiffness, with the scales mu and lambda; else the mass, with a scale for each component */
    bool whole;     /* of quadratics only: the cells are full, and have no weights */
    size_t count;
    int *places;     /* [batch][function][lane], in the buffers */
    double *numbers; /* [batch][the scales, then the weights as [slice][y][x]][lane] */
} iso_cell_batches;

/* Lines of degree + 2 functions. Each adds weight g g' for every component, where g takes their highest difference. */
typedef struct {
    int degree, components;
    size_t count;
    int *places;
    double *weights;
} iso_tie_lines;

typedef struct {
    int lanes;
    /* y += A x */
    void (*cells)(const iso_cell_batches *batches, const double *x, double *y);
    void (*ties)(const iso_tie_lines *lines, const double *x, double *y);
} iso_cell_kernels;

/* The k-th weight of the difference of order degree + 1. */
static inline double iso_difference_weight(int degree, int k)
{
    static const double WEIGHTS[2][5] = {{-1, 3, -3, 1}, {1, -4, 6, -4, 1}};
    return WEIGHTS[degree - 2][k];
}

extern const iso_cell_kernels iso_cell_kernels_portable;
#ifdef __x86_64__
extern const iso_cell_kernels iso_cell_kernels_avx2, iso_cell_kernels_avx512;
#endif

#endif
