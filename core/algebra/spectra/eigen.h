/* Eigenvalues of a pencil. */
#ifndef ISO_EIGEN_H
#define ISO_EIGEN_H

#include "core/algebra/spectra/modes.h"
#include "core/algebra/spectra/pencil.h"

/* An upper bound on the largest eigenvalue, within the relative tolerance. The pencil must be factorised. */
iso_status iso_eigen_bound(iso_pencil *p, double tolerance, double *bound, iso_error *err);
/* The same, where theory gives a bound. That is taken as soon as it is seen to be within the tolerance. */
iso_status iso_eigen_bound_under(iso_pencil *p, double ceiling, double tolerance, double *bound, iso_error *err);

/* Extends `modes`, which holds the largest pairs so far in descending order, to the `count` largest, with every copy of
 * a repeated eigenvalue. A frugal solve keeps only about 2 count + 8 Lanczos vectors. The pencil must be factorised. */
iso_status iso_eigen_highest(iso_pencil *p, int count, double tolerance, bool frugal, iso_modes *modes, iso_error *err);

/* Fills the empty `modes` with the `count` lowest pairs, ascending. With a bound on the largest eigenvalue (0 if there
 * is none) of a factorised pencil, a large solid may do without a factorisation of K. */
iso_status iso_eigen_lowest(iso_pencil *p, int count, double tolerance, double bound, iso_modes *modes, iso_error *err);
/* The same, but a few rough pairs may follow them, which make a later search from these faster. */
iso_status iso_eigen_lowest_and_guards(iso_pencil *p, int count, double tolerance, double bound, iso_modes *modes,
                                       iso_error *err);
/* A solver that resembles (K + shift P)^-1: the one that a search for so many modes uses. It stays the pencil's. */
iso_status iso_eigen_inverse(iso_pencil *p, int count, iso_solver **inverse, iso_error *err);
/* That shift: well below the first non-zero eigenvalue of a compact body. */
double iso_eigen_shift(const iso_pencil *p);
/* Model nanoseconds for the lowest pairs; infinite if there is not enough memory. */
double iso_eigen_lowest_cost(const iso_pencil *p, int count, double bound);

/* All the eigenvalues, ascending. If `vectors` is not NULL it receives the n eigenvectors, which the caller frees. */
iso_status iso_eigen_dense(iso_pencil *p, double *values, double **vectors, iso_error *err);
/* The bytes that this takes. */
static inline double iso_dense_memory(double n, bool vectors)
{
    return (vectors ? 40 : 17) * n * n;
}

/* Whether LAPACK is the better way to so many pairs, and filling `modes` by it from one end. */
bool iso_eigen_is_small(const iso_pencil *p, int count);
bool iso_eigen_size_is_small(double n, double count);
iso_status iso_eigen_dense_modes(iso_pencil *p, int count, bool highest, iso_modes *modes, iso_error *err);
/* The lowest `count` eigenpairs of a stiffness on a basis that is orthonormal in the mass. They come from the inverse
 * pencil, whose round-off is that of the low values however stiff one direction is. The vectors, of unit length, take
 * the place of the stiffness, and the mass is spoilt. `values` has room for `size`. False means a singular stiffness.
 */
bool iso_eigen_projected(int size, int count, double *stiffness, double *mass, double *values);
/* Whether LAPACK should take over from a search that ended so, as one that reaches into a null space does. */
bool iso_eigen_falls_back(const iso_pencil *p, iso_status status);

#endif
