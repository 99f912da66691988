/* The lowest modes by a preconditioned block iteration. */
#ifndef ISO_BLOCK_H
#define ISO_BLOCK_H

#include "core/algebra/spectra/modes.h"
#include "core/algebra/spectra/pencil.h"

/* How many vectors the iteration carries for `count` pairs. Those beyond guard the last pair against its neighbours. */
int iso_block_width(int count);
/* Fills the empty `modes` with that many Ritz pairs, ascending, of which the first `count` have converged. `inverse`
 * resembles that of K + shift P for a small shift. It starts from p->start, and gives ISO_ENUMERIC if it stalls. */
iso_status iso_block_lowest(iso_pencil *p, iso_solver *inverse, int count, double tolerance, iso_modes *modes,
                            iso_error *err);
/* For that, given the model nanoseconds of the inverse. `setup` is 0 and `solve` is all of it. */
iso_effort iso_block_effort(const iso_pencil *p, int count, double inverse);
/* The same from sizes alone. `products` is the cost of the inverse, K and P for one vector. */
iso_effort iso_block_size_effort(double n, int count, double products, bool warm);

#endif
