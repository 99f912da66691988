#include "core/analysis/modal/ringing.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>

enum { PER_OCTAVE = 3, FEW_PIECES = 64, MOST_SAMPLES = 1 << 19, SPANS = 101 };

double iso_ringing_share(const iso_excitation *e, double omega)
{
    return 1 / (1 + pow(e->decay.beta * omega / 2, 2));
}

/* The height of the swing about the load. On a piece that is over within a radian, the load's slope plays no part. */
static double swing(const iso_oscillator *o, const iso_cubic *g, double span)
{
    const double offset = o->lambda * o->q - g->d[0];
    const double rate = o->omega * o->v - (o->omega * span > 1 ? g->d[1] / o->omega : 0);
    return sqrt(offset * offset + rate * rate);
}

double iso_ringing_at(const iso_excitation *e, int term, double omega)
{
    const iso_course *course = &e->courses[term];
    iso_oscillator o = iso_oscillator_of(omega * omega, iso_decay_of(&e->decay, omega * omega), e->end);
    o.q = course->pieces->cubic.d[0] / o.lambda;
    double largest = 0;
    for (size_t k = 0; k < course->count; k++) {
        const double span = iso_course_span(course, k);
        const iso_cubic *start = &course->pieces[k].cubic, end = iso_cubic_after(*start, span);
        largest = fmax(largest, swing(&o, start, span));
        iso_oscillator_advance(&o, fabs(span - o.span) < 1e-9 * span ? o.span : span, *start, false);
        largest = fmax(largest, swing(&o, &end, span));
    }
    return iso_ringing_share(e, omega) * largest;
}

/* Cooley and Tukey's transform, in place. The count is a power of two. */
static void transform(double complex *x, size_t count)
{
    for (size_t i = 1, j = 0; i < count; i++) { /* j is i with its bits reversed */
        size_t bit = count / 2;
        for (; j & bit; bit /= 2)
            j ^= bit;
        j |= bit;
        const double complex kept = x[i];
        if (i > j) continue;
        x[i] = x[j];
        x[j] = kept;
    }
    for (size_t half = 1; half < count; half *= 2) {
        const double complex turn = cexp(-I * M_PI / (double)half);
        for (double complex *a = x; a < x + count; a += 2 * half) {
            double complex twiddle = 1;
            for (size_t k = 0; k < half; k++) {
                const double complex odd = twiddle * a[half + k];
                a[half + k] = a[k] - odd;
                a[k] += odd;
                twiddle *= turn;
            }
        }
    }
}

/* Enough for one sample in a piece of the median length. */
static size_t sample_count(const iso_course *course, double end)
{
    double spans[SPANS];
    for (size_t k = 0; k < SPANS; k++)
        spans[k] = iso_course_span(course, k * course->count / SPANS);
    iso_sort(SPANS, spans);
    size_t count = FEW_PIECES;
    while (count < MOST_SAMPLES && (double)count * spans[SPANS / 2] < end)
        count *= 2;
    return count;
}

static void sample_changes(const iso_course *course, double end, size_t count, double complex *out)
{
    const iso_course_piece *piece = course->pieces;
    double before = piece->cubic.d[0];
    for (size_t k = 0; k < count; k++) {
        const double time = end * ((double)k + 0.5) / (double)count;
        while (piece[1].from <= time)
            piece++;
        const double value = iso_cubic_after(piece->cubic, time - piece->from).d[0];
        out[k] = value - before;
        before = value;
    }
}

/* A lasting tone resonates in a band far narrower than the frequencies are spaced. The samples are padded with as many
 * zeros, so that a tone between two lines of the transform is not missed. */
static iso_status add_tones(iso_ringing *r, const iso_course *course, double end, double low, double high,
                            iso_error *err)
{
    const size_t count = sample_count(course, end);
    const double spacing = M_PI / end;
    double complex *lines = calloc(2 * count, sizeof *lines);
    if (!lines) return iso_no_memory(err, "a load's spectrum");
    sample_changes(course, end, count, lines);
    transform(lines, 2 * count);
    const size_t last = (size_t)fmin((double)count, high / spacing);
    for (size_t first = (size_t)fmin(low / spacing, (double)last) + 1; first < last; first *= 2) {
        size_t strongest = first;
        for (size_t k = first; k < 2 * first && k < last; k++)
            if (creal(lines[k] * conj(lines[k])) > creal(lines[strongest] * conj(lines[strongest]))) strongest = k;
        r->omega[r->count++] = spacing * (double)strongest;
    }
    free(lines);
    return ISO_OK;
}

iso_status iso_ringing_init(iso_ringing *r, const iso_excitation *e, int term, double low, double high, iso_error *err)
{
    const iso_course *course = &e->courses[term];
    r->count = 0;
    const iso_status status = course->count > FEW_PIECES ? add_tones(r, course, e->end, low, high, err) : ISO_OK;
    const int gaps = (int)fmin(fmax(ceil(PER_OCTAVE * log2(high / low)), 1), ISO_MOST_TONES - r->count - 1);
    for (int k = 0; k <= gaps; k++)
        r->omega[r->count++] = low * pow(high / low, (double)k / gaps);
    for (int k = 0; k < r->count; k++)
        r->ringing[k] = iso_ringing_at(e, term, r->omega[k]);
    return status;
}
