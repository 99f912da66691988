/* The inner loops of a product with no stored matrix. One source is compiled for AVX-512, AVX2 and any processor. Their
 * plain twin is the product with the cells' matrices, in forms/entries.c.
 *
 * Each lane of a vector works along a chain of cells of its own, in which a cell shares all but one plane of its
 * functions with the one before. The kernels read and add to buffers with one number for each function of a scalar
 * field, and four for each of a vector field, the last of them unused. */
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

/* What is known of a cell's material, and so which numbers follow its scales. Cubics have only general cells. */
typedef enum {
    ISO_GENERAL_CELL, /* the weights of the slices, as [slice][y][x] */
    ISO_PRISM_CELL, /* a region in x and y times an interval in z: its centre, its variance, then the moments [y][x] */
    ISO_WHOLE_CELL, /* none */
    ISO_CELL_SORTS
} iso_cell_sort;

enum { ISO_PRISM_CENTRE = ISO_CELL_SCALES, ISO_PRISM_VARIANCE, ISO_PRISM_MOMENTS };

static inline int iso_cell_numbers(iso_cell_sort sort, int degree)
{
    const int order = 2 * degree + 1;
    if (sort == ISO_GENERAL_CELL) return ISO_CELL_SCALES + order * order * order;
    return sort == ISO_PRISM_CELL ? ISO_PRISM_MOMENTS + order * order : ISO_CELL_SCALES;
}

/* Batches of chains, a chain to a lane. They run along the kernels' z, so the kernels' x, y and z are the axes
 * axis + 1, axis + 2 and axis of the grid, for the components too. */
typedef struct {
    int degree, components, axis;
    iso_cell_sort sort;
    bool gradients; /* the stiffness, with the scales mu and lambda; else the mass, with a scale for each component */
    size_t count;
    int *lengths;    /* in cells; a chain that is shorter than its batch goes on with scales of zero */
    int *places;     /* [batch][length + degree planes][y][x][lane], in the buffers */
    double *numbers; /* [batch][cell][number][lane] */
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
