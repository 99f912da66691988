#include "core/analysis/modal/oscillator.h"

#include <complex.h>
#include <math.h>

/* Equal roots are moved this far apart, as a share of the fastest rate. That changes the motion by its square. */
static const double SEPARATION = 1e-5;
/* Below this |r h| the propagators come down from a series, and above it up from the exponential. Both are stable. */
static const double SERIES_RADIUS = 2;
enum { SERIES_TERMS = 20, LAST = ISO_PROPAGATORS - 1 };

iso_oscillator iso_oscillator_of(double lambda, double decay, double duration)
{
    iso_oscillator o = {.lambda = lambda, .decay = decay, .omega = sqrt(lambda)};
    const double half = decay / 2, discriminant = (half - o.omega) * (half + o.omega);
    const double least = SEPARATION * fmax(half, 1 / duration), root = sqrt(fabs(discriminant));
    o.creeps = discriminant > 0 && root > least;
    o.roots[0] = o.creeps ? -(half + root) : -half + I * fmax(root, least);
    o.roots[1] = o.creeps ? -lambda / (half + root) : conj(o.roots[0]);
    return o;
}

/* P_k = h^k / k! + r P_(k+1). */
static void propagate(double complex r, double h, double complex *p)
{
    static const double inverses[SERIES_TERMS + ISO_PROPAGATORS] = {
        0,        1,        1.0 / 2,  1.0 / 3,  1.0 / 4,  1.0 / 5,  1.0 / 6,  1.0 / 7,  1.0 / 8,  1.0 / 9,
        1.0 / 10, 1.0 / 11, 1.0 / 12, 1.0 / 13, 1.0 / 14, 1.0 / 15, 1.0 / 16, 1.0 / 17, 1.0 / 18, 1.0 / 19,
        1.0 / 20, 1.0 / 21, 1.0 / 22, 1.0 / 23, 1.0 / 24, 1.0 / 25, 1.0 / 26, 1.0 / 27};
    const double square = creal(r) * creal(r) + cimag(r) * cimag(r);
    double powers[ISO_PROPAGATORS] = {1};
    for (int k = 1; k <= LAST; k++)
        powers[k] = powers[k - 1] * h * inverses[k];
    if (square * h * h > SERIES_RADIUS * SERIES_RADIUS) {
        const double complex inverse = conj(r) / square;
        p[0] = cexp(r * h);
        for (int k = 0; k < LAST; k++)
            p[k + 1] = (p[k] - powers[k]) * inverse;
        return;
    }
    const double turn = sqrt(square) * h;
    double complex sum = 1;
    for (int j = turn < 0.01 ? 5 : turn < 0.3 ? 10 : SERIES_TERMS; j > 0; j--) /* as many as round-off lets count */
        sum = 1 + sum * (r * (h * inverses[LAST + j]));
    p[LAST] = powers[LAST] * sum;
    for (int k = LAST - 1; k >= 0; k--)
        p[k] = powers[k] + r * p[k + 1];
}

/* The z of one root after the span, integrated `times` times. */
static double complex moved(const iso_oscillator *o, int root, int times, const iso_cubic *f)
{
    const double complex *p = o->propagators[root] + times;
    return p[0] * (o->v - o->roots[1 - root] * o->q) + p[1] * f->d[0] + p[2] * f->d[1] + p[3] * f->d[2] +
           p[4] * f->d[3];
}

/* The q that belongs to the first root's z. */
static double position(const iso_oscillator *o, double complex z, int times, const iso_cubic *f)
{
    return o->creeps ? creal(z - moved(o, 1, times, f)) / creal(o->roots[0] - o->roots[1])
                     : cimag(z) / cimag(o->roots[0]);
}

/* The work is the integral of f q', by parts until f's derivatives run out. */
void iso_oscillator_advance(iso_oscillator *o, double span, iso_cubic f, bool with_work)
{
    for (int root = 0; span != o->span && root <= o->creeps; root++)
        propagate(o->roots[root], span, o->propagators[root]);
    o->span = span;
    const double complex z = moved(o, 0, 0, &f);
    const double q = position(o, z, 0, &f);
    if (with_work) {
        const iso_cubic end = iso_cubic_after(f, span);
        o->work += end.d[0] * q - f.d[0] * o->q;
        for (int k = 1; k < 4; k++)
            if (end.d[k] != 0) o->work += (k % 2 ? -1 : 1) * end.d[k] * position(o, moved(o, 0, k, &f), k, &f);
    }
    o->q = q;
    o->v = creal(z) + creal(o->roots[1]) * q;
}
