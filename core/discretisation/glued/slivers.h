/* Functions that a trim leaves dependent in double precision. */
#ifndef ISO_SLIVERS_H
#define ISO_SLIVERS_H

#include "core/algebra/patchwise/patchwise.h"
#include "core/discretisation/glued/assembly/domain.h"

/* Finds them in a block of a mass, raises their diagonal there and in `stiffness`, which has the same box or is NULL,
 * and adds their number to *count. An untrimmed domain has none. */
iso_status iso_steady_slivers(const iso_domain *domain, const iso_block *mass, const iso_block *stiffness,
                              size_t *count, iso_error *err);

#endif
