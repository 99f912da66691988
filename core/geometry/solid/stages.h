/* The stages from loose triangles to a solid. Each works on a solid that is still incomplete. */
#ifndef ISO_SOLID_STAGES_H
#define ISO_SOLID_STAGES_H

#include "core/geometry/solid/solid.h"

/* For a point in a message. */
#define ISO_AT "(%.6g, %.6g, %.6g) m"
#define ISO_XYZ(x) (x)[0] + 0.0, (x)[1] + 0.0, (x)[2] + 0.0

/* Sets the vertices, the triangles and `face_of`, such that every edge has an even number of triangles. */
iso_status iso_solid_weld(iso_solid *solid, const iso_triangles *triangles, double unit, iso_error *err);
/* Turns the triangles so that directed edges cancel. */
iso_status iso_solid_orient(iso_solid *solid, bool *turned_any, iso_error *err);
/* Refuses a choice that is missing or is not one of the solid's `solid_count`. */
iso_status iso_solid_check_choice(const iso_solid *solid, const iso_part_spec *spec, iso_error *err);
/* Keeps one body, with its outer shell turned outwards and its cavities inwards. `trust_winding` says that the file's
 * own winding was consistent. */
iso_status iso_solid_keep_body(iso_solid *solid, const iso_part_spec *spec, bool trust_winding, iso_error *err);
/* Refuses a surface that passes through itself, or warns if it barely does. Needs the volume. */
iso_status iso_solid_check_overlap(iso_solid *solid, iso_error *err);
iso_status iso_solid_find_faces(iso_solid *solid, const iso_triangles *triangles, iso_error *err);

#endif
