/* Turning a user's loop into arcs of an outline. Error pointers are relative to the loop. After a failure the caller
 * truncates the outline. */
#ifndef ISO_LOOP_H
#define ISO_LOOP_H

#include "core/geometry/trim/outline.h"
#include "isodyn/trim.h"

/* Checks a loop and adds it to the outline. */
iso_status iso_loop_add(iso_outline *outline, const iso_loop_spec *loop, bool hole, iso_error *err);
/* Its first step: appends the arcs in the order of travel, with ends that agree up to round-off. */
iso_status iso_loop_trace(iso_outline *outline, const iso_loop_spec *loop, iso_error *err);

#endif
