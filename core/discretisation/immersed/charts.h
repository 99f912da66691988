/* A part's volume and its faces as atlases, in which narrow features are sought. */
#ifndef ISO_IMMERSED_CHARTS_H
#define ISO_IMMERSED_CHARTS_H

#include "core/discretisation/features/atlas.h"
#include "core/discretisation/immersed/cutting/pieces.h"

/* A chart for each piece, whose parameters are the local coordinates of its cell. */
iso_atlas iso_piece_atlas(const iso_pieces *pieces);

/* One of the triangles that fan out from a fragment's first corner. The square of (s, t) collapses onto it, as
 * apex + s (out + t along) in the local coordinates of its piece's cell. */
typedef struct {
    double apex[3], out[3], along[3];
} iso_fan_triangle;

/* `k` runs from 1 to the number of corners less 2. */
iso_fan_triangle iso_fan_triangle_of(const iso_pieces *pieces, const iso_fragment *fragment, int k);

static inline void iso_fan_point(const iso_fan_triangle *triangle, double s, double t, double local[3])
{
    for (int a = 0; a < 3; a++)
        local[a] = triangle->apex[a] + s * (triangle->out[a] + t * triangle->along[a]);
}

typedef struct {
    int fragment, k;
    int owner; /* for the caller's own use */
} iso_fan_place;

typedef struct {
    const iso_pieces *pieces;
    int gauss;
    size_t count;
    iso_fan_place *places;
} iso_fans;

/* A chart for each triangle. The list must outlive it. */
iso_atlas iso_fan_atlas(const iso_fans *fans);

#endif
