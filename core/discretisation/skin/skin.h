/* A part's own surface as a mesh to draw on. Its cells' `patch` is the face, and its borders are the faces' edges. */
#ifndef ISO_SKIN_H
#define ISO_SKIN_H

#include "core/discretisation/model/mesh.h"
#include "core/geometry/solid/solid.h"

/* The basis of a model at a point that lies on this triangle of its solid. `out` starts empty. */
typedef void iso_skin_basis(const iso_model *model, size_t triangle, const double x[3], iso_probe *out);

/* The mesh of a model on a grid of this cell size, whose fields have `components` times `functions` entries. */
iso_status iso_skin_create(const iso_model *model, const iso_solid *solid, double cell_size, iso_skin_basis *basis,
                           const iso_mesh_spec *spec, iso_mesh **out, iso_error *err);

#endif
