/* Points and boxes in space. */
#ifndef ISO_VECTOR_H
#define ISO_VECTOR_H

#include <math.h>

static inline double iso_vec_dot(const double *a, const double *b)
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline double iso_vec_norm(const double *a)
{
    return sqrt(iso_vec_dot(a, a));
}

static inline double iso_vec_distance(const double *a, const double *b)
{
    return iso_vec_norm((const double[3]){a[0] - b[0], a[1] - b[1], a[2] - b[2]});
}

static inline void iso_vec_cross(const double *a, const double *b, double *out)
{
    out[0] = a[1] * b[2] - a[2] * b[1];
    out[1] = a[2] * b[0] - a[0] * b[2];
    out[2] = a[0] * b[1] - a[1] * b[0];
}

/* The Cartesian coordinates of a homogeneous point. */
static inline void iso_vec_project(const double *homogeneous, double *x)
{
    for (int c = 0; c < 3; c++)
        x[c] = homogeneous[c] / homogeneous[3];
}

typedef struct {
    double low[3], high[3];
} iso_bounds;

static inline iso_bounds iso_bounds_empty(void)
{
    return (iso_bounds){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
}

static inline void iso_bounds_add(iso_bounds *box, const double *x)
{
    for (int c = 0; c < 3; c++) {
        if (x[c] < box->low[c]) box->low[c] = x[c];
        if (x[c] > box->high[c]) box->high[c] = x[c];
    }
}

static inline void iso_bounds_join(iso_bounds *box, const iso_bounds *other)
{
    iso_bounds_add(box, other->low);
    iso_bounds_add(box, other->high);
}

static inline double iso_bounds_diagonal(const iso_bounds *box)
{
    return iso_vec_distance(box->low, box->high);
}

/* The point of the box nearest to x; `out` may be x. */
static inline void iso_bounds_clamp(const iso_bounds *box, const double *x, double *out)
{
    for (int c = 0; c < 3; c++)
        out[c] = x[c] < box->low[c] ? box->low[c] : x[c] > box->high[c] ? box->high[c] : x[c];
}

static inline double iso_bounds_distance(const iso_bounds *box, const double *x)
{
    double nearest[3];
    iso_bounds_clamp(box, x, nearest);
    return iso_vec_distance(x, nearest);
}

#endif
