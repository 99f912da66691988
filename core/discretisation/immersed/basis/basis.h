/* Uniform B-splines on the pieces of a solid.
 *
 * A B-spline whose support meets the solid in several connected parts becomes one function, a copy, for each part.
 * Otherwise it would bridge every gap narrower than its support. */
#ifndef ISO_IMMERSED_BASIS_H
#define ISO_IMMERSED_BASIS_H

#include "core/base/csr.h"
#include "core/discretisation/immersed/cutting/pieces.h"

/* For cubics: the functions of a cell along one axis, and in all. */
enum { ISO_MAX_ALONG = 4, ISO_MAX_IN_CELL = ISO_MAX_ALONG * ISO_MAX_ALONG * ISO_MAX_ALONG };

typedef struct {
    iso_pieces pieces;
    int degree, along, in_cell; /* p, p + 1 and (p + 1)^3 */
    size_t count;
    int *functions;     /* [piece][z][y][x]; numbered in the order in which the pieces first use them */
    int (*places)[3];   /* of each function in the grid: the last cell of its support */
    size_t split_count; /* B-splines with several copies */
    double section;     /* the usual number of functions in a grid plane, across the axis where it is least */
} iso_grid_basis;

/* Release the result even on failure. */
iso_status iso_grid_basis_create(const iso_solid *solid, const iso_grid *grid, int degree, iso_grid_basis *out,
                                 iso_error *err);
void iso_grid_basis_release(iso_grid_basis *basis);

/* The matrix that takes a vector on one grid to any other grid of the same solid. It keeps polynomials, and keeps every
 * field if `to` divides the cells of `from`. Release it even on failure. */
iso_status iso_grid_transfer(const iso_grid_basis *from, const iso_grid_basis *to, int components, iso_csr *out,
                             iso_error *err);

static inline const int *iso_piece_functions(const iso_grid_basis *basis, size_t piece)
{
    return basis->functions + piece * basis->in_cell;
}

/* The distance, among a piece's functions, between neighbours along an axis. */
static inline int iso_local_stride(const iso_grid_basis *basis, int axis)
{
    return axis == 0 ? 1 : axis == 1 ? basis->along : basis->along * basis->along;
}

/* The place of a piece's k-th function along an axis. */
static inline int iso_local_index(const iso_grid_basis *basis, int k, int axis)
{
    return k / iso_local_stride(basis, axis) % basis->along;
}

/* The p + 1 B-splines of a cell and their slopes, at a local coordinate. `slope` may be NULL. */
void iso_cell_splines(int degree, double t, double *value, double *slope);

/* The values of a piece's functions at a point in its local coordinates. */
void iso_local_values(const iso_grid_basis *basis, const double *local, double *values);

/* Polynomials in one local coordinate: coefficient[n][k] belongs to the power n of the k-th. */
typedef struct {
    int count;
    double coefficient[ISO_MAX_POWERS][ISO_MAX_ALONG * ISO_MAX_ALONG];
} iso_polynomials;

/* The B-splines of a cell, or their slopes. */
iso_polynomials iso_spline_polynomials(int degree, bool slope);
/* Those that are 1 at one of the points and 0 at the others. */
iso_polynomials iso_lagrange_polynomials(int count, const double *points);
/* Number i * b->count + j is the product of a_i and b_j; with `matching`, number i is that of a_i and b_i. */
iso_polynomials iso_polynomial_products(const iso_polynomials *a, const iso_polynomials *b, bool matching);

/* out[k][j][i] = the integral of x_i(x) y_j(y) z_k(z), for three lists of equal length, over what has these moments. */
void iso_integrate_products(int order, const double *moments, const iso_polynomials *x, const iso_polynomials *y,
                            const iso_polynomials *z, double *out);

#endif
