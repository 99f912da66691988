/* Trimming: loops in a patch's parameter plane, and level sets in space. */
#ifndef ISODYN_TRIM_H
#define ISODYN_TRIM_H

#include "geometry.h"

typedef enum { ISO_LOOP_POLYGON, ISO_LOOP_CIRCLE, ISO_LOOP_CURVES } iso_loop_kind;

/* A closed loop, running either way round. */
typedef struct {
    iso_loop_kind kind;
    size_t count;                 /* of vertices or curves */
    const double *vertices;       /* u, v for each */
    const iso_patch_spec *curves; /* dim 1, in the plane; in any order and direction */
    double center[2], radius;
} iso_loop_spec;

typedef struct {
    int patch;
    const iso_loop_spec *outer; /* or NULL */
    const iso_loop_spec *holes;
    size_t hole_count;
    const char *level_set; /* in x, y, z; the negative part is kept; or NULL */
} iso_trim_spec;

/* Keeps what this trim and every earlier one of the patch keep. The error pointer starts with /trim/N, where N counts
 * the earlier calls. */
iso_status iso_geometry_trim(iso_geometry *geometry, const iso_trim_spec *trim, iso_error *err);

#endif
