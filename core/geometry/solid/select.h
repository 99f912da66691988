/* The faces that a boundary condition names. */
#ifndef ISO_SOLID_SELECT_H
#define ISO_SOLID_SELECT_H

#include "core/geometry/solid/solid.h"
#include "isodyn/model.h"

/* Sets chosen[f], for each of the solid's faces, to whether the condition selects it. A selector that finds nothing is
 * refused. Error pointers start with /on. */
iso_status iso_solid_select(const iso_solid *solid, const iso_condition *condition, bool *chosen, iso_error *err);

#endif
