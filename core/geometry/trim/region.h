/* The trims of one patch: as the geometry stores them, and made ready for one thread to evaluate. */
#ifndef ISO_REGION_H
#define ISO_REGION_H

#include "core/base/expression.h"
#include "core/geometry/patches/geometry.h"
#include "core/geometry/trim/scalar.h"
#include "core/geometry/trim/trapezoid.h"

typedef struct {
    char *text;
    size_t call; /* the index of its trim */
} iso_level_set;

struct iso_trim {
    iso_outline outline;
    size_t level_count;
    iso_level_set *levels;
};

/* It points into itself, and so must stay where it was initialised. */
typedef struct {
    const iso_patch *patch;
    const iso_trim *trim;
    iso_bounds domain; /* the patch's parameters; 0.5 in a direction that it lacks */
    bool has_loops, has_level;
    iso_decomposition pieces;
    iso_scalar level; /* the largest of the level sets, as a function of the parameters */
    iso_expression **expressions;
    double unit; /* of their coordinates */
    bool affine; /* then x = origin + the sum of (u[a] - domain.low[a]) axes[a] */
    double origin[3], axes[3][3];
    iso_status status; /* ISO_EINPUT once a level set has had no finite value, and `error` says where */
    iso_error error;
} iso_region;

/* The patch may be untrimmed. Release the region even after a failure. */
iso_status iso_region_init(iso_region *region, const iso_geometry *geometry, size_t patch, iso_error *err);
void iso_region_position(const iso_region *region, const double *u, double x[3]);
/* Fails if an evaluation has. */
iso_status iso_region_status(const iso_region *region, iso_error *err);
/* Whether the trims keep the point with parameters u. One on the cut may go either way. */
bool iso_region_keeps(iso_region *region, const double *u);
/* A point on the cut between one that is kept and one that is not. It is kept itself. */
void iso_region_crossing(iso_region *region, const double *kept, const double *lost, double *out);
void iso_region_release(iso_region *region);

#endif
