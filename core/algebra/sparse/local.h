/* Terms that touch few unknowns, such as those of a held cut, and operators with such a term added. */
#ifndef ISO_LOCAL_H
#define ISO_LOCAL_H

#include "core/algebra/operators/operator.h"

/* An operator on n unknowns whose product costs only what its entries do. The entries may also name foreign unknowns,
 * below `total`, and are released even on failure. It has no solver. */
iso_status iso_local_operator(const iso_machine *machine, size_t n, size_t total, iso_entries *entries,
                              iso_operator **out, iso_error *err);
/* y += A x */
void iso_local_add(const iso_operator *local, const double *x, double *y);
/* The unknowns that it touches, ascending. */
size_t iso_local_unknowns(const iso_operator *local, const int **unknowns);
/* The solver of diag(diagonal) + A on those unknowns alone, in their order. */
iso_status iso_local_solver(const iso_operator *local, const double *diagonal, iso_solver **out, iso_error *err);

enum { ISO_OWNS_MAIN = 1, ISO_OWNS_LOCAL = 2 };
/* main + local. It frees the terms that `owns` names with itself, or at once on failure. Its solver is direct. */
iso_status iso_operator_sum(iso_operator *main, iso_operator *local, unsigned owns, iso_operator **out, iso_error *err);

#endif
