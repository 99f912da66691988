/* A face is a side of a patch, seen as a map of its own: a point, a curve or a surface. Its coordinates t are
 * fractions of its parameter ranges, and its directions are the patch's other ones, in order. */
#ifndef ISO_FACE_H
#define ISO_FACE_H

#include "core/geometry/patches/geometry.h"

typedef struct {
    iso_side side;
    iso_patch map; /* borrows its knots */
    iso_bounds box;
    double centre[3], behind[3]; /* the middle of the face, and of its patch */
    double size;                 /* the diagonal of the box */
    double depth;                /* about the patch's extent behind the face */
} iso_face;

iso_status iso_face_init(iso_face *face, const iso_geometry *geometry, iso_side side, iso_error *err);
void iso_face_release(iso_face *face);

iso_patch_point iso_face_at(const iso_face *face, const double *t);
/* Whether trimming leaves the point t. */
iso_status iso_face_kept(const iso_face *face, const iso_geometry *geometry, const double *t, bool *kept,
                         iso_error *err);
/* The distance from x to the face and the coordinates of the nearest point; infinity if it is `reach` or more. */
double iso_face_locate(const iso_face *face, const double *x, double reach, double *t);

/* Point i of a grid that has, in each direction, 2 degree + extra steps on every knot span. False after the last. */
bool iso_face_sample(const iso_face *face, int extra, size_t i, double *t);
/* Bit a is set if the face stays within the tolerance along the patch's direction a. */
unsigned iso_face_collapse(const iso_face *face, double tolerance);

/* An orientation lays one face on another. Bit k reverses direction k of the first; bit 2 swaps the two directions. */
static inline int iso_face_orientations(const iso_face *face)
{
    return face->map.dim == 2 ? 8 : face->map.dim + 1;
}

int iso_face_orientation_of(const iso_interface *link, int dim);
iso_interface iso_face_link(const iso_face *a, const iso_face *b, int orientation, double gap);

/* The largest distance between corresponding points. Stops at the first that exceeds `limit`. */
double iso_face_gap(const iso_face *a, const iso_face *b, int orientation, double limit);
/* The least gap up to `limit` over the orientations; infinity if there is none. A side may lie on itself, folded. */
double iso_face_best_fit(const iso_face *a, const iso_face *b, double limit, int *orientation);
/* The largest distance from a point of either face to the other, or infinity if it is `reach` or more. */
double iso_face_separation(const iso_face *a, const iso_face *b, double reach);
/* How far, relatively, the ratio of the two weight functions is from constant. */
double iso_face_weight_mismatch(const iso_face *a, const iso_face *b, int orientation);

#endif
