#include "core/discretisation/immersed/traction.h"

#include "core/geometry/solid/throat.h"

#include <stdlib.h>
#include <string.h>

/* Of the samples, the few with the most traction are examined for a gap, which costs far more. */
enum { LEAST_SAMPLES = 4000, SAMPLES_PER_CUT_CELL = 2, EXAMINED = 96 };
/* In cells: the widest gap that the functions bridge to any effect, and how far its sections are followed. */
static const double BRIDGED = 1.5, WINDOW = 2.5;
/* Functions that span the root of a slit pass a load across it, which in truth must go round, through the material
 * that is left. That takes far more energy than to relieve an open face, and the more the narrower the neck. These are
 * fitted to bars with saw cuts and grooves, against graded tetrahedra. */
static const double CRACK_WEIGHT = 2, NECK_WEIGHT = 14, NECK_POWER = 1.3;

typedef struct {
    double x[3];
    size_t triangle;
    double importance; /* the sum of its values */
} sample;

typedef struct {
    const iso_immersed *model;
    const iso_modes *modes;
    int first, count; /* the modes that are measured */
    size_t sample_count, capacity;
    sample *samples;
    double *values; /* [sample][mode]: its share of the result */
} survey;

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

static void take_sample(survey *s, size_t triangle, size_t index, const double *normal, double area)
{
    const iso_immersed *m = s->model;
    const unsigned held = held_on(m, m->solid->face_of[triangle]);
    sample *own = &s->samples[s->sample_count];
    double *values = s->values + s->sample_count * s->count;
    iso_probe at;
    *own = (sample){.triangle = triangle};
    place_sample(m->solid, triangle, index, own->x);
    const int piece = iso_piece_at(&m->basis.pieces, own->x, (int)triangle);
    if (piece < 0) return;
    iso_immersed_evaluate(m, piece, own->x, &at);
    for (int k = 0; k < s->count; k++) {
        const double *u = s->modes->u + (s->first + k) * s->modes->pitch;
        values[k] = m->grid.size * area / s->modes->values[s->first + k] *
                    squared_traction(&at, m->base.components, u, &m->substances[piece], normal, held);
        own->importance += values[k];
    }
    s->sample_count++;
}

/* Each sample stands for the same area. */
static void take_samples(survey *s)
{
    const iso_solid *solid = s->model->solid;
    const double share = solid->area / (double)s->capacity;
    double covered = 0, normal[3];
    for (size_t t = 0, i = 0; t < solid->triangle_count; t++) {
        iso_solid_normal(solid, t, normal);
        const double twice = iso_vec_norm(normal);
        for (covered += twice / 2; (i + 0.5) * share < covered && i < s->capacity; i++)
            take_sample(s, t, i, (double[3]){normal[0] / twice, normal[1] / twice, normal[2] / twice}, share);
    }
}

static double extra_weight(const survey *s, const sample *at)
{
    const double h = s->model->grid.size;
    const iso_throat throat = iso_solid_throat(s->model->solid, at->triangle, at->x, BRIDGED * h, WINDOW * h);
    if (isinf(throat.gap)) return 0;
    const double closeness = 1 - throat.gap / (BRIDGED * h);
    return closeness * closeness * (CRACK_WEIGHT + NECK_WEIGHT * pow(throat.narrowing - 1, NECK_POWER));
}

/* A sample is examined once for each multiple of `stride` that its importance spans, and stands for that many. */
static iso_bridge add_bridges(const survey *s, double *out)
{
    iso_bridge worst = {0};
    double total = 0, covered = 0, added = 0, most = 0;
    for (size_t i = 0; i < s->sample_count; i++)
        total += s->samples[i].importance;
    const double stride = total / EXAMINED;
    for (size_t i = 0; i < s->sample_count && stride > 0; i++) {
        const sample *own = &s->samples[i];
        const double times = floor((covered + own->importance) / stride + 0.5) - floor(covered / stride + 0.5);
        covered += own->importance;
        const double weight = times > 0 ? extra_weight(s, own) * times * stride / own->importance : 0;
        iso_add(s->count, weight, s->values + i * s->count, out);
        added += weight * own->importance;
        if (weight * own->importance > most) memcpy(worst.x, own->x, sizeof worst.x);
        most = fmax(most, weight * own->importance);
    }
    worst.share = added > 0 ? added / (total + added) : 0;
    return worst;
}

iso_status iso_immersed_stray_traction(const iso_immersed *m, const iso_modes *modes, int first, double *out,
                                       iso_bridge *bridge, iso_error *err)
{
    const size_t capacity = (size_t)fmax(LEAST_SAMPLES, SAMPLES_PER_CUT_CELL * (double)m->cut_cell_count);
    survey s = {m, modes, first, modes->count - first, .capacity = capacity};
    s.samples = calloc(capacity, sizeof *s.samples);
    s.values = iso_doubles(capacity * s.count);
    const iso_status status = s.samples && s.values ? ISO_OK : iso_no_memory(err, "the estimate of the grid's error");
    memset(out, 0, s.count * sizeof *out);
    if (status == ISO_OK) take_samples(&s);
    for (size_t i = 0; i < s.sample_count; i++)
        iso_add(s.count, 1, s.values + i * s.count, out);
    *bridge = add_bridges(&s, out);
    free(s.samples);
    free(s.values);
    return status;
}
