#include "core/discretisation/immersed/traction.h"

#include <string.h>

enum { LEAST_SAMPLES = 3000 };

static unsigned held_on(const iso_immersed *m, int face)
{
    unsigned held = 0;
    for (size_t k = 0; k < m->base.condition_count; k++)
        if (m->base.conditions[k].type == ISO_DIRICHLET) held |= m->acting[k * m->solid->face_count + face];
    return held;
}

/* Sample i of a sequence that covers a triangle evenly: the multiples of 1/g and 1/g^2, where g^3 = g + 1. */
static void place_sample(const iso_solid *solid, size_t triangle, size_t i, double *x)
{
    double s = fmod(0.5 + 0.7548776662 * i, 1), t = fmod(0.5 + 0.5698402910 * i, 1);
    if (s + t > 1) {
        s = 1 - s;
        t = 1 - t;
    }
    const int *v = solid->triangles[triangle];
    const double *a = solid->vertices[v[0]], *b = solid->vertices[v[1]], *c = solid->vertices[v[2]];
    for (int k = 0; k < 3; k++)
        x[k] = a[k] + s * (b[k] - a[k]) + t * (c[k] - a[k]);
}

static double squared_traction(const iso_probe *at, int components, const double *u, const iso_substance *matter,
                               const double *normal, unsigned held)
{
    double gradient[3][3] = {{0}}, sum = 0;
    for (int k = 0; k < at->count; k++)
        for (int c = 0; c < components; c++)
            for (int a = 0; a < 3; a++)
                gradient[c][a] += u[(size_t)at->function[k] * components + c] * at->gradient[k][a];
    for (int c = 0; c < components; c++) {
        double traction = matter->mu * iso_vec_dot(gradient[c], normal);
        for (int a = 0; a < 3 && components == 3; a++)
            traction += matter->mu * gradient[a][c] * normal[a] + matter->lambda * gradient[a][a] * normal[c];
        if (!(held >> c & 1)) sum += traction * traction;
    }
    return sum / matter->mu;
}

void iso_immersed_stray_traction(const iso_immersed *m, int count, const double *vectors, size_t pitch, double *out)
{
    const iso_solid *solid = m->solid;
    const double share = solid->area / fmax(LEAST_SAMPLES, (double)m->cut_cell_count);
    double covered = 0, normal[3], x[3];
    size_t i = 0;
    iso_probe at;
    memset(out, 0, count * sizeof *out);
    for (size_t t = 0; t < solid->triangle_count; t++) {
        iso_solid_normal(solid, t, normal);
        const double area = iso_vec_norm(normal) / 2;
        for (covered += area; (i + 0.5) * share < covered; i++) {
            const double unit[3] = {normal[0] / (2 * area), normal[1] / (2 * area), normal[2] / (2 * area)};
            const unsigned held = held_on(m, solid->face_of[t]);
            place_sample(solid, t, i, x);
            const int piece = iso_piece_at(&m->basis.pieces, x, (int)t);
            if (piece < 0) continue;
            iso_immersed_evaluate(m, piece, x, &at);
            for (int k = 0; k < count; k++)
                out[k] += share * squared_traction(&at, m->base.components, vectors + k * pitch, &m->substances[piece],
                                                   unit, held);
        }
    }
}
