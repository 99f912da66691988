#include "core/analysis/loads/signal.h"

#include <float.h>
#include <math.h>

/* What a smooth piece may hide: this share of its own size, and the second of the signal's peak. */
static const double LOCAL_TOLERANCE = 1e-4, PEAK_TOLERANCE = 1e-9;
/* The search for the peak stops where the bounds are within this factor of what it has seen. */
static const double PEAK_SLACK = 4;
enum { PEAK_BOUNDS = 600, MOST_HALVINGS = 50 };

iso_status iso_signal_init(iso_signal *s, const iso_term *term, iso_error *err)
{
    *s = (iso_signal){.curve = term->curve};
    return term->time ? iso_expression_create(term->time, "t", &s->time, err) : ISO_OK;
}

void iso_signal_release(iso_signal *s)
{
    iso_expression_free(s->time);
    for (int c = 0; c < ISO_MAX_DIM; c++)
        iso_expression_free(s->field[c]);
}

bool iso_signal_is_constant(const iso_signal *s)
{
    return !s->tap_count && !s->curve.count && s->curve.half_sine == 0 &&
           (!s->time || iso_expression_is_constant(s->time));
}

/* How many rows of a table come at this time or before it. */
static size_t rows_until(const iso_curve *curve, double time)
{
    size_t low = 0, high = curve->count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (curve->rows[2 * middle] <= time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static double table_value(const iso_curve *curve, double time)
{
    const size_t next = rows_until(curve, time);
    if (next == 0) return curve->rows[1];
    const double *row = curve->rows + 2 * (next - 1);
    return next == curve->count ? row[1] : row[1] + (row[3] - row[1]) * ((time - row[0]) / (row[2] - row[0]));
}

double iso_signal_factor(const iso_signal *s, double time)
{
    const double duration = s->curve.half_sine;
    if (s->time) return iso_expression_value(s->time, &time);
    if (duration > 0) return time > 0 && time < duration ? sin(M_PI * time / duration) : 0;
    return s->curve.count ? table_value(&s->curve, time) : 1;
}

double iso_signal_value(const iso_signal *s, double time)
{
    double sum = s->tap_count ? 0 : 1;
    for (const iso_tap *tap = s->taps; tap < s->taps + s->tap_count; tap++)
        sum += tap->weight * iso_expression_value(tap->field, (double[]){tap->x[0], tap->x[1], tap->x[2], time});
    return sum * iso_signal_factor(s, time);
}

/* A corner of the curve that lies strictly between two times, or NaN. Of a table's, it is the middle one. */
static double corner_within(const iso_curve *curve, double from, double to)
{
    if (curve->half_sine > from && curve->half_sine < to) return curve->half_sine;
    const size_t first = rows_until(curve, from), end = rows_until(curve, nextafter(to, -INFINITY));
    return first < end ? curve->rows[2 * ((first + end) / 2)] : NAN;
}

/* The curve has no corner between the two times, so it is linear or a part of its one arch. */
static iso_range curve_range(const iso_signal *s, double from, double to, double cell)
{
    const double duration = s->curve.half_sine;
    const double a = iso_signal_factor(s, from), b = iso_signal_factor(s, nextafter(to, from));
    if (!(from < duration))
        return (iso_range){fmin(a, b), fmax(a, b), to > from ? fabs(b - a) * cell / (to - from) : 0, 0, false};
    const double turn = M_PI * cell / duration, high = from < duration / 2 && to > duration / 2 ? 1 : fmax(a, b);
    return (iso_range){fmin(a, b), high, turn, turn > 1 ? high : 0, false};
}

static iso_range range_of(const iso_signal *s, double from, double to, double cell)
{
    const iso_range time = {.low = from, .high = to, .step = cell};
    const iso_range factor = s->time ? iso_expression_range(s->time, &time) : curve_range(s, from, to, cell);
    iso_range sum = {0};
    for (const iso_tap *tap = s->taps; tap < s->taps + s->tap_count; tap++) {
        const iso_range at[] = {{.low = tap->x[0], .high = tap->x[0]},
                                {.low = tap->x[1], .high = tap->x[1]},
                                {.low = tap->x[2], .high = tap->x[2]},
                                time};
        const iso_range part = iso_expression_range(tap->field, at);
        sum.low += tap->weight * part.low;
        sum.high += tap->weight * part.high;
        sum.step += tap->weight * part.step;
        sum.rough += tap->weight * part.rough;
    }
    return s->tap_count ? iso_range_product(factor, sum) : factor;
}

static double size_of(iso_range range)
{
    return fmax(-range.low, range.high);
}

static void seek_peak(iso_signal *s, double from, double to, int halvings, int *budget)
{
    const double corner = corner_within(&s->curve, from, to), middle = isnan(corner) ? (from + to) / 2 : corner;
    const double value = fabs(iso_signal_value(s, middle));
    if (isfinite(value)) s->peak = fmax(s->peak, value);
    if (--*budget < 0 || halvings == MOST_HALVINGS) return;
    if (isnan(corner) && size_of(range_of(s, from, to, to - from)) <= PEAK_SLACK * s->peak) return;
    seek_peak(s, from, middle, halvings + 1, budget);
    seek_peak(s, middle, to, halvings + 1, budget);
}

void iso_signal_measure(iso_signal *s, double end)
{
    seek_peak(s, 0, end, 0, &(int){PEAK_BOUNDS});
}

bool iso_signal_is_smooth(const iso_signal *s, double from, double to, double cell)
{
    if (!isnan(corner_within(&s->curve, from, to))) return false;
    const iso_range range = range_of(s, from, to, cell);
    return isfinite(size_of(range)) && range.rough <= LOCAL_TOLERANCE * size_of(range) + PEAK_TOLERANCE * s->peak;
}

typedef struct {
    const iso_signal *signal;
    long *budget;
    iso_piece_visitor *visit;
    void *context;
    double from, to; /* the piece that is growing */
    bool smooth;
} cutter;

static bool is_one_cell(const cutter *c, double from, double to)
{
    --*c->budget;
    return iso_signal_is_smooth(c->signal, from, to, to - from);
}

/* Halving towards a jump leaves a trail of ever shorter smooth pieces, which are joined again. */
static void add_piece(cutter *c, double to, bool smooth)
{
    if (!(smooth && c->smooth && is_one_cell(c, c->from, to))) {
        if (c->to > c->from) c->visit(c->context, c->from, c->to);
        c->from = c->to;
    }
    c->to = to;
    c->smooth = smooth;
}

static void cut(cutter *c, double from, double to, int halvings)
{
    const double corner = corner_within(&c->signal->curve, from, to);
    const bool smooth = isnan(corner) && is_one_cell(c, from, to);
    const bool finest = halvings == MOST_HALVINGS || to - from < 16 * DBL_EPSILON * to || *c->budget < 0;
    if (isnan(corner) && (smooth || finest)) {
        add_piece(c, to, smooth);
        return;
    }
    const double middle = isnan(corner) ? (from + to) / 2 : corner;
    cut(c, from, middle, halvings + isnan(corner));
    cut(c, middle, to, halvings + isnan(corner));
}

void iso_signal_pieces(const iso_signal *s, double from, double to, long *budget, iso_piece_visitor *visit,
                       void *context)
{
    cutter c = {s, budget, visit, context, from, from, false};
    cut(&c, from, to, 0);
    add_piece(&c, to, false);
}
