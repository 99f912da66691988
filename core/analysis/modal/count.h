/* How many modes a run takes, and whether they are worth taking. */
#ifndef ISO_MODAL_COUNT_H
#define ISO_MODAL_COUNT_H

#include "core/analysis/modal/superposition.h"

/* Adds modes until the peaks are within 1%, or more would be out of all proportion; or takes those that are asked for.
 */
iso_status iso_choose_modes(iso_superposition *s, iso_error *err);
/* The same, but it gives up if that would cost more than `stepping` model nanoseconds, or miss the 1%. Either way the
 * history gets the reason. */
iso_status iso_try_modes(iso_superposition *s, double steps, double stepping, bool *taken, iso_error *err);

#endif
