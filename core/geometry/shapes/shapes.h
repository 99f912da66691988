/* The constructions of the built-in shapes. Each adds patches to an empty geometry. It receives its parameters in the
 * order of its entry in builtins.c, checked for range, and refuses with a pointer such as /parameters/radii. */
#ifndef ISO_SHAPES_H
#define ISO_SHAPES_H

#include "core/geometry/patches/geometry.h"

typedef iso_status iso_shape(const iso_parameter *parameters, iso_geometry *geometry, iso_error *err);

iso_shape iso_shape_box, iso_shape_square, iso_shape_cube, iso_shape_annulus, iso_shape_disk,
    iso_shape_stretched_square, iso_shape_plate, iso_shape_split_plate, iso_shape_magnet, iso_shape_grid,
    iso_shape_strip, iso_shape_twisted_box, iso_shape_unit_square;
/* Trims the finished unit square. */
iso_shape iso_shape_trim_rotated_square;

#endif
