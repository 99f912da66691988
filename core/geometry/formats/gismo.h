/* The parts of the G+Smo reader. */
#ifndef ISO_GISMO_H
#define ISO_GISMO_H

#include "core/geometry/formats/readers.h"
#include "core/geometry/formats/xml.h"

/* The parametric dimension that a <Geometry> has by its type, which is refused if it is not a tensor-product one. */
iso_status iso_gismo_dimension(const iso_xml *element, int *dim, iso_error *err);
iso_status iso_gismo_add_patch(const iso_xml *element, iso_geometry *geometry, iso_error *err);

#endif
