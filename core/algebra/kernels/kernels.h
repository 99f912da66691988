/* The inner loops. One source is compiled for AVX-512, AVX2 and any processor; reference.c has a plain twin of each. */
#ifndef ISO_KERNELS_H
#define ISO_KERNELS_H

#include "core/base/csr.h"
#include "isodyn/base.h"

enum {
    ISO_LANES = 8,      /* band matrices solved side by side; a multiple of every vector width */
    ISO_MAX_TILE = 256, /* rows of a stencil stored together */
    ISO_MAX_RUN = 7,
    ISO_SLACK = 16 /* numbers past the end that `stencil` and `along` may read, and add zero to */
};

/* `width` neighbouring diagonals: the k-th couples row i of component `near` to row i + offset + k of `far`. */
typedef struct {
    int width, near, far;
    ptrdiff_t offset;
} iso_run;

/* Rows of equal length, `stride` apart. */
typedef struct {
    const double *first;
    ptrdiff_t stride;
    int count;
} iso_rows;

/* ISO_LANES band matrices, interleaved. Row i holds the entries (i, i - width) .. (i, i), ISO_LANES numbers each.
 * Factorisation turns them into the unit lower factor of L D L' and 1 / D. */
typedef struct {
    int rows, width;
    double *entries;
    int *unknown; /* [row][lane]; negative where a matrix is padded with rows of the identity */
} iso_band_batch;

/* What a time step reads and updates; the momentum is P v. */
typedef struct {
    const double *internal, *residual, *response; /* K u, K u - f, and P^-1 (K u - f) */
    double *displacement, *velocity, *momentum;
} iso_step_vectors;

/* Products of the vectors at step n, with v- and v+ half a step before and after. */
typedef struct {
    double kinetic, potential, inertial; /* v-' P v+, u' K u and a' P a */
} iso_step_sums;

/* The data of some points in one cell is two lists of rows, each row with a number for every point.
 *   - The tables: for each direction, its order[a] univariate values and then their slopes; if `weighted`, a factor of
 *     the field and its gradient follow.
 *   - With several components, the material: the gradient of each parameter, then mu, lambda and the lambda of the
 *     stress zz. */
enum { ISO_SITE_LANES = 4, ISO_SITE_SCALE_ROWS = 4, ISO_SITE_ELASTIC_ROWS = 12 };
typedef struct {
    int order[ISO_MAX_DIM], components;
    bool weighted;
    bool lone; /* all lanes have the same point */
} iso_site_form;

typedef struct {
    const char *name;
    /* y += (A + A') x for one tile of rows, a multiple of ISO_LANES. `a` holds `tile` numbers for each diagonal of each
     * run in turn. x and y point at the tile's first row; their components lie `pitch` apart. */
    void (*stencil)(const iso_run *runs, int run_count, int tile, const double *a, const double *x, double *y,
                    ptrdiff_t pitch);
    /* y = sum of c[k] row k, added to y if `add`. y may be one of the rows. */
    void (*combine)(iso_rows rows, const double *c, size_t length, double *y, bool add);
    /* out[k] = row k . x */
    void (*dots)(iso_rows rows, const double *x, size_t length, double *out);
    /* y = x + weight f, where y may be x. Returns f . v, which is the power of a load f at the velocity v. */
    double (*push)(const double *x, double weight, const double *f, const double *v, size_t length, double *y);
    /* out[j * stride + k] = entry j of row k */
    void (*transpose)(iso_rows rows, size_t length, double *out, ptrdiff_t stride);
    /* y[l n + i] += sum of diagonal k [i] * x[l n + i + k], for `lines` lines of n numbers. The diagonals are padded
     * with zeros to a multiple of ISO_LANES. */
    void (*along)(iso_rows diagonals, int n, int lines, const double *x, double *y);
    /* Line l of y = the sum over k of c[l width + k] times line l + k of x, for x.count - width + 1 lines. y has the
     * stride of x. */
    void (*across)(iso_rows x, int width, const double *c, size_t length, double *y);
    /* A triangular band solve in place, on `length` columns. In turn, row i becomes the sum over k of c[i width + k]
     * times row i + 1 - width + k, where rows before the first are zero and row i itself is first multiplied by
     * `scale`, entry by entry, unless that is NULL. The stride may be negative. */
    void (*substitute)(double *x, ptrdiff_t stride, int rows, int width, const double *c, size_t length,
                       const double *scale);
    void (*band_factor)(const iso_band_batch *batch);
    /* Solves on the batch's unknowns; b may be x. `work` holds (rows + width) ISO_LANES numbers. */
    void (*band_solve)(const iso_band_batch *batch, const double *b, double *x, double *work);
    /* Takes the entries first .. end from (u_n, v_n-1/2) to (u_n+1, v_n+1/2), and returns their share of the sums. */
    iso_step_sums (*advance)(const iso_step_vectors *s, double dt, size_t first, size_t end);
    /* x += inverse (b - image), entry by entry. With no image, x = inverse b. */
    void (*relax)(const double *inverse, const double *b, const double *image, size_t length, double *x);
    /* Rows of the displacement and, with several components, of the stresses xx, yy, zz, xy, yz and zx. Component c of
     * the l-th coefficient is x[places[l] + c]. */
    void (*sites)(const iso_site_form *form, const double *tables, const double *material, const double *x,
                  const int *places, double *out);
    /* Whether live (u + lead v)^2 is above the bar in any entry. */
    bool (*exceeds)(const double *u, const double *v, double lead, const float *live, size_t length, double bar);
    /* The rows first .. end of y = A x, or of y += A x, where each entry of x and of y is three numbers. */
    void (*spread)(const iso_csr *a, size_t first, size_t end, const double *x, double *y, bool add);
} iso_kernels;

extern const iso_kernels iso_kernels_reference, iso_kernels_portable;
#ifdef __x86_64__
extern const iso_kernels iso_kernels_avx2, iso_kernels_avx512;
#endif

#endif
