#include "core/analysis/modal/course.h"

#include "core/base/array.h"
#include "core/base/random.h"

#include <float.h>
#include <math.h>

/* A cubic may be off by this share of the signal's size on its piece, and the second of its peak. */
static const double LOCAL_TOLERANCE = 1e-6, PEAK_TOLERANCE = 1e-8;
static const double SHORTEST = 1e3 * DBL_EPSILON; /* of its time: a shorter piece has no slope that means anything */
enum { MOST_HALVINGS = 12, BOUNDS_PER_PIECE = 10 };

/* Gauss's points on 0 .. 1. None is at an end, where the signal may jump, and the error that they leave is orthogonal
 * to every cubic, so that slow modes do not feel it. */
static const double NODES[] = {0.06943184420297371, 0.33000947820757187, 0.6699905217924281, 0.9305681557970262};
static const double CHECKS[] = {0.001, 0.15, 0.5, 0.85, 0.999};

typedef struct {
    iso_course *course;
    const iso_forcing_term *term;
    size_t most;
    long budget; /* of bounds on the signal */
    uint64_t seed;
    iso_status status;
    iso_error *err;
} fitter;

static double value_at(fitter *f, double time)
{
    const double value = iso_signal_value(&f->term->signal, time);
    if (!isfinite(value) && f->status == ISO_OK) f->status = iso_forcing_not_finite(f->term, time, f->err);
    return value;
}

static void append(fitter *f, double from, iso_cubic cubic)
{
    iso_course *c = f->course;
    iso_course_piece *pieces = iso_array_grow(c->pieces, c->count, sizeof *pieces);
    if (!pieces) {
        f->status = iso_no_memory(f->err, "a load");
        return;
    }
    c->pieces = pieces;
    pieces[c->count++] = (iso_course_piece){from, cubic};
}

/* Newton's divided differences, multiplied out. */
static iso_cubic interpolate(fitter *f, double from, double span)
{
    double a[4];
    for (int k = 0; k < 4; k++)
        a[k] = value_at(f, from + NODES[k] * span);
    for (int order = 1; order < 4; order++)
        for (int k = 3; k >= order; k--)
            a[k] = (a[k] - a[k - 1]) / (NODES[k] - NODES[k - order]);
    for (int node = 2; node >= 0; node--)
        for (int k = node; k < 3; k++)
            a[k] -= NODES[node] * a[k + 1];
    return (iso_cubic){{a[0], a[1] / span, 2 * a[2] / (span * span), 6 * a[3] / (span * span * span)}};
}

static bool fits(fitter *f, iso_cubic cubic, double from, double span)
{
    double size = 0, error = 0;
    for (size_t k = 0; k < sizeof CHECKS / sizeof *CHECKS; k++) {
        const double value = value_at(f, from + CHECKS[k] * span);
        size = fmax(size, fabs(value));
        error = fmax(error, fabs(value - iso_cubic_after(cubic, CHECKS[k] * span).d[0]));
    }
    return error <= LOCAL_TOLERANCE * size + PEAK_TOLERANCE * f->term->signal.peak;
}

/* The errors of equal pieces would add up in a mode whose period is their length, so no two are cut alike. */
static void fit(fitter *f, double from, double to, int halvings)
{
    const double span = to - from, middle = from + span * (0.3 + 0.4 * iso_random(&f->seed));
    if (f->status != ISO_OK || f->course->count > f->most) return;
    const bool instant = span <= SHORTEST * to;
    const iso_cubic cubic = instant ? (iso_cubic){{value_at(f, middle)}} : interpolate(f, from, span);
    if (instant || halvings == MOST_HALVINGS || fits(f, cubic, from, span)) {
        append(f, from, cubic);
        return;
    }
    fit(f, from, middle, halvings + 1);
    fit(f, middle, to, halvings + 1);
}

static void fit_smooth_piece(void *context, double from, double to)
{
    fitter *f = context;
    fit(f, from, to, 0);
    if (f->status != ISO_OK || f->course->count > f->most) f->budget = -1;
}

iso_status iso_course_init(iso_course *c, const iso_forcing_term *term, double end, size_t most, iso_error *err)
{
    *c = (iso_course){0};
    fitter f = {c, term, most, BOUNDS_PER_PIECE * (long)most, 1, ISO_OK, err};
    value_at(&f, 0); /* no node is at an end, and a pole there must be refused */
    value_at(&f, end);
    iso_signal_pieces(&term->signal, 0, end, &f.budget, fit_smooth_piece, &f);
    if (f.status != ISO_OK) return f.status;
    if (f.budget < 0)
        return iso_refuse(err, term->pointer,
                          "this load changes too often for the modal integrator, which follows it in up to %zu pieces; "
                          "use \"integrator\": \"central\"",
                          most);
    append(&f, end, (iso_cubic){{0}});
    c->count--;
    return f.status;
}
