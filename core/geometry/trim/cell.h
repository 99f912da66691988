/* The quadrature rule of one cell. */
#ifndef ISO_CELL_H
#define ISO_CELL_H

#include "core/geometry/trim/region.h"
#include "core/geometry/trim/rule.h"

/* What may cut a cell. A loop or level set that is not named keeps all of it. */
enum { ISO_BY_LOOPS = ISO_CELL_CUT, ISO_BY_LEVEL = 2 * ISO_BY_LOOPS };

/* Adds the points of what the region keeps of a box. */
void iso_cell_add(iso_region *region, const iso_bounds *box, unsigned cut_by, const int gauss[3],
                  iso_rule_builder *builder);

#endif
