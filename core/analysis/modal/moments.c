#include "core/analysis/modal/moments.h"

#include <math.h>

static const double LEAST_TURN = 0.02;  /* radians of the fastest shape, between two moments */
static const double LEAST_SHARE = 1e-4; /* of the time since the last knot: free ringing repeats itself by then */

iso_moments iso_moments_begin(iso_response *r, const double *largest, const iso_high *known, double tolerance)
{
    const double end = r->excitation->end, fastest = r->oscillators[r->count - 1].omega;
    const double least = fmin(LEAST_TURN / fastest, LEAST_SHARE * end);
    return (iso_moments){.response = r,
                         .largest = largest,
                         .tolerance = tolerance,
                         .scales = {sqrt(known[ISO_DISPLACEMENT].square), sqrt(known[ISO_STRESS].square)},
                         .guesses = known[ISO_DISPLACEMENT].square == 0,
                         .gap = least,
                         .least_gap = least,
                         .finest_gap = end};
}

static double lesser(double a, double b)
{
    return a < b ? a : b;
}

/* About how far an amplitude leaves its chord within a gap h: h^2 / 8 times its acceleration, and for the part that
 * rings never more than twice its height. The force's own bend comes on top. */
static double straying(const iso_oscillator *o, const iso_cubic *f, double h)
{
    const double a = iso_oscillator_acceleration(o, f->d[0]), jerk = f->d[1] - o->decay * a - o->lambda * o->v;
    const double chord = h * h / 8, compliance = 1 / o->lambda;
    const double ringing = fabs(a) + fabs(jerk) * lesser(h, 1 / (o->omega > o->decay ? o->omega : o->decay));
    const double bend = fabs(f->d[2]) + fabs(f->d[3]) * h;
    return lesser(chord, 2 * compliance) * ringing + chord * bend * lesser(4 * chord, compliance);
}

static bool is_straight(const iso_moments *m, double gap)
{
    const iso_response *r = m->response;
    double sums[ISO_SIZES] = {0};
    for (int j = 0; j < r->count; j++) {
        const double strays = straying(&r->oscillators[j], &r->forces[j], gap);
        for (int size = 0; size < ISO_SIZES; size++)
            sums[size] += strays * m->largest[size * r->count + j];
    }
    return !(sums[ISO_DISPLACEMENT] > m->tolerance * m->scales[ISO_DISPLACEMENT]) &&
           !(sums[ISO_STRESS] > m->tolerance * m->scales[ISO_STRESS]);
}

/* Gaps only double and halve, so that the oscillators can often keep their propagators. */
bool iso_moments_next(iso_moments *m)
{
    iso_response *r = m->response;
    if (r->time >= r->excitation->end) return false;
    for (int size = 0; m->guesses && size < ISO_SIZES; size++)
        for (int j = 0; j < r->count; j++)
            m->scales[size] = fmax(m->scales[size], fabs(r->oscillators[j].q) * m->largest[size * r->count + j]);
    const double room = r->next_knot - r->time;
    const double least = fmax(fmax(m->least_gap, LEAST_SHARE * (r->time - r->last_knot)), 1e-15 * r->time);
    bool held = false;
    if (m->gap < room) m->gap *= 2;
    while (m->gap > least && !is_straight(m, fmin(m->gap, room))) {
        m->gap /= 2;
        held = true;
    }
    if (held) m->finest_gap = fmin(m->finest_gap, m->gap);
    iso_response_advance(r, fmin(r->time + m->gap, r->next_knot));
    return true;
}
