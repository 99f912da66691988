/* The inner loops of a product with no stored matrix. One source is compiled for AVX-512, AVX2 and any processor. Their
 * plain twin is the product with the cells' matrices, in forms/entries.c.
 *
 * Each lane of a vector works along a chain of cells of its own, in which a cell shares all but one plane of its
 * functions with the one before. The kernels read the vector x, and add to aligned sums y, which for a vector
 * field have a fourth, unused number for each function. A function's place is its index in the sums. */
#ifndef ISO_CELL_KERNELS_H
#define ISO_CELL_KERNELS_H

#include "isodyn/base.h"

enum { ISO_CELL_SCALES = 3 };

static inline int iso_buffer_stride(int components)
{
    return components == 1 ? 1 : 4;
}

/* Cubics treat every cell as cut. */
typedef enum { ISO_CUT_CELL, ISO_WHOLE_CELL, ISO_CELL_SORTS } iso_cell_sort;

/* A cut cell is integrated along z by a rule with 2 p + 1 slices, whose weights are tables of moments in x and y. The
 * slices lie at even steps from its floor to its ceiling, but for one at infinity, where a polynomial's value is its
 * leading coefficient. Fields and their gradients are continuous, so a cell's ceiling joins the next one's floor. */
static inline double iso_slice_height(int degree, int slice)
{
    return slice / (2. * degree - 1);
}

/* In a table, and in the tables of a cell: its floor, the slices within it, and the one at infinity. */
static inline int iso_slice_weights(int degree)
{
    return (2 * degree + 1) * (2 * degree + 1);
}

static inline int iso_cell_weights(int degree)
{
    return 2 * degree * iso_slice_weights(degree);
}

/* Batches of chains, a chain to a lane. They run along the kernels' z, so the kernels' x, y and z are the axes
 * axis + 1, axis + 2 and axis of the grid, for the components too. */
typedef struct {
    int degree, components, axis;
    iso_cell_sort sort;
    bool gradients; /* the stiffness, with the scales mu and lambda; else the mass, with a scale for each component */
    bool uncached;  /* x and y are too long for a core's own cache */
    size_t count;
    int *lengths;    /* in cells; a chain that is shorter than its batch goes on with zeros */
    int *places;     /* [batch][length + degree planes][y][x][lane], and a spare plane */
    double *scales;  /* [batch][cell][scale][lane]; a chain of cut cells has one set for all */
    double *weights; /* of cut cells: [batch][slice][y][x][lane], ending with the last ceiling */
} iso_cell_batches;

/* A slab's numbers for a pair of lines, a test and a trial one. The first five are the elastic terms with no derivative
 * along z, for the components u, v and w. The rest are integrals over the section, of the pair itself and with one of
 * them differentiated. A mass has only the integral of the pair. */
enum {
    ISO_SECTION_UU,
    ISO_SECTION_UV,
    ISO_SECTION_VU,
    ISO_SECTION_VV,
    ISO_SECTION_WW,
    ISO_SECTION_MASS,
    ISO_SECTION_TEST_X,
    ISO_SECTION_TRIAL_X,
    ISO_SECTION_TEST_Y,
    ISO_SECTION_TRIAL_Y,
    ISO_SECTION_NUMBERS
};

/* Its band matrices along z: of the functions, of their slopes times mu and lambda + 2 mu, and with the slope of only
 * the test or the trial function. A mass has only the first. */
enum {
    ISO_BAND_MASS,
    ISO_BAND_SHEAR,
    ISO_BAND_STRETCH,
    ISO_BAND_LAMBDA_TEST,
    ISO_BAND_LAMBDA_TRIAL,
    ISO_BAND_MU_TEST,
    ISO_BAND_MU_TRIAL,
    ISO_SLAB_BANDS
};

enum { ISO_DIAGONALS = 5, ISO_LONGEST_LINE = 32 };

/* Lines of quadratic functions with three components, side by side along the kernels' z. */
typedef struct {
    int axis;
    bool gradients, uncached;
    int count, vectors; /* the lines, and the vectors that hold one */
    int reach, ring;    /* a line's neighbours are at most `reach` away, so the work space holds only `ring` lines */
    int *places;        /* [line][vector][lane]; those past a line's end meet only zeros in the bands */
    int *first_neighbour, *neighbours; /* their places in the work space */
    bool *inner;                       /* among whole columns alone; its neighbours then come as [y][x], five by five */
    size_t *first_number;
    double *numbers;
    double *bands; /* [vector][row - column + 2][band][lane], with a column in each lane */
} iso_slab;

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
    /* `work` holds three components of its ring of lines, and is aligned. */
    void (*slab)(const iso_slab *slab, const double *x, double *y, double *work);
} iso_cell_kernels;

/* The k-th weight of the difference of order degree + 1. */
static inline double iso_difference_weight(int degree, int k)
{
    static const double WEIGHTS[2][5] = {{-1, 3, -3, 1}, {1, -4, 6, -4, 1}};
    /* NOLINTNEXTLINE(clang-analyzer-core.*): the degree is at most 3. */
    return WEIGHTS[degree > 2][k];
}

extern const iso_cell_kernels iso_cell_kernels_portable;
#ifdef __x86_64__
extern const iso_cell_kernels iso_cell_kernels_avx2, iso_cell_kernels_avx512;
#endif

#endif
