/* Lengths, areas, volumes and gradients from the tangents of a map. The gradient of parameter a is the dual tangent:
 * the vector of the tangent space whose product with tangent b is 1 for b = a and 0 otherwise. */
#include "core/discretisation/glued/assembly/batch.h"

#include <math.h>

typedef struct {
    double x, y, z;
} triple;

static inline triple get(double *const *arrays, size_t q)
{
    return (triple){arrays[0][q], arrays[1][q], arrays[2][q]};
}

static inline triple cross(triple a, triple b)
{
    return (triple){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double dot(triple a, triple b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline void set_dual(const iso_batch *b, int a, size_t q, triple direction, double scale)
{
    b->gradient[0][a][q] = scale * direction.x;
    b->gradient[1][a][q] = scale * direction.y;
    b->gradient[2][a][q] = scale * direction.z;
}

/* Each of these sets the Jacobian, with its sign where the patch fills its space, and the duals if they are wanted. */
static void curve_metric(const iso_batch *b, int a, bool is_signed, double *jacobian)
{
    for (size_t q = 0; q < b->count; q++) {
        const triple t = get(b->tangent[a], q);
        jacobian[q] = is_signed ? t.x : sqrt(dot(t, t));
        if (b->gradients) set_dual(b, a, q, t, 1 / dot(t, t));
    }
}

static void plane_metric(const iso_batch *shared, double *jacobian)
{
    const iso_batch b = *shared;
#pragma omp simd
    for (size_t q = 0; q < b.count; q++) {
        const double xu = b.tangent[0][0][q], yu = b.tangent[0][1][q], xv = b.tangent[1][0][q], yv = b.tangent[1][1][q];
        const double determinant = xu * yv - xv * yu, inverse = 1 / determinant;
        jacobian[q] = determinant;
        b.gradient[0][0][q] = yv * inverse;
        b.gradient[1][0][q] = -xv * inverse;
        b.gradient[0][1][q] = -yu * inverse;
        b.gradient[1][1][q] = xu * inverse;
    }
}

static void surface_metric(const iso_batch *b, int first, int second, double *jacobian)
{
    for (size_t q = 0; q < b->count; q++) {
        const triple s = get(b->tangent[first], q), t = get(b->tangent[second], q), normal = cross(s, t);
        const double square = dot(normal, normal);
        jacobian[q] = sqrt(square);
        if (!b->gradients) continue;
        set_dual(b, first, q, cross(t, normal), 1 / square);
        set_dual(b, second, q, cross(normal, s), 1 / square);
    }
}

static void solid_metric(const iso_batch *shared, double *jacobian)
{
    const iso_batch b = *shared;
    for (size_t q = 0; q < b.count; q++) {
        const triple r = get(b.tangent[0], q), s = get(b.tangent[1], q), t = get(b.tangent[2], q), normal = cross(s, t);
        jacobian[q] = dot(r, normal);
        if (!b.gradients) continue;
        const double inverse = 1 / jacobian[q];
        set_dual(&b, 0, q, normal, inverse);
        set_dual(&b, 1, q, cross(t, r), inverse);
        set_dual(&b, 2, q, cross(r, s), inverse);
    }
}

static void side_metric(const iso_batch *b, double *jacobian)
{
    const int across = b->domain->side / 2;
    if (b->domain->dim == 3) surface_metric(b, (across + 1) % 3, (across + 2) % 3, jacobian);
    if (b->domain->dim == 2) curve_metric(b, 1 - across, false, jacobian);
    for (size_t q = 0; b->domain->dim == 1 && q < b->count; q++)
        jacobian[q] = 1;
}

/* Outside the trimmed domain the map may be singular, and must not spoil a sum through 0 * infinity. */
static void clear_gradients(const iso_batch *b, size_t q)
{
    for (int i = 0; i < 3; i++)
        for (int a = 0; a < ISO_MAX_DIM; a++)
            b->gradient[i][a][q] = 0;
}

/* grad (B / w) = (grad B - B grad w / w) / w */
static void make_rational(const iso_batch *b)
{
    const iso_domain *r = b->domain;
    for (size_t q = 0; q < b->count; q++) {
        const double inverse = b->denominator[q] = 1 / b->w[q];
        for (int i = 0; b->gradients && i < r->space_dim; i++) {
            double slope = 0;
            for (int a = 0; a < r->dim; a++) {
                b->gradient[i][a][q] *= inverse;
                slope += b->gradient[i][a][q] * b->dw[a][q];
            }
            b->gradient[i][ISO_VALUE][q] = -slope * inverse;
        }
    }
}

iso_status iso_batch_metric(iso_batch *b, iso_error *err)
{
    const iso_domain *r = b->domain;
    const bool whole = r->side == ISO_WHOLE_PATCH, is_signed = whole && r->dim == r->space_dim;
    double *jacobian = b->spare[0];
    if (!whole)
        side_metric(b, jacobian);
    else if (r->dim == 3)
        solid_metric(b, jacobian);
    else if (r->dim == 1)
        curve_metric(b, 0, is_signed, jacobian);
    else if (is_signed)
        plane_metric(b, jacobian);
    else
        surface_metric(b, 0, 1, jacobian);

    const double sign = is_signed ? r->space->orientation : 1;
    for (size_t q = 0; q < b->count; q++) {
        if (b->scattered && !(sign * jacobian[q] > 0)) b->measure[q] = 0;
        if (b->measure[q] == 0) {
            clear_gradients(b, q);
        } else if (whole && !(sign * jacobian[q] > 0)) {
            return iso_refuse(err, "/geometry", "patch %d folds or collapses at %s: its Jacobian there is %.3g",
                              r->patch, iso_batch_place(b, q).text, jacobian[q]);
        }
        b->measure[q] *= sign * jacobian[q];
        b->denominator[q] = 1;
    }
    if (r->space->weights && r->map->rational) make_rational(b);
    return ISO_OK;
}
