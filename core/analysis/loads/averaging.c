#include "core/analysis/loads/averaging.h"

#include "core/base/array.h"

#include <math.h>
#include <string.h>

/* A signal is left alone if it is smooth on cells of the first many steps: for a sine, up to 0.43 radians a step.
 * Otherwise those of its intervals are examined that are not smooth on the second, or 0.11 radians a step. */
static const double PLAIN_CELL = 4, FINE_CELL = 16;
/* The values at the steps will do if they misplace less than this share of the integral of the signal's size, and if
 * none is further from its mean than a jump would leave it: half of the largest value. */
static const double MISPLACED = 0.005, JUMP_ERROR = 0.55;
static const double EDGE = 1e-9; /* of a step: a jump just there belongs to both of its intervals */
enum { BOUNDS_IN_INTERVAL = 8000, BOUNDS_IN_RUN = 20000000, STRETCH_SAMPLES = 8, GAUSS_POINTS = 3 };

static const double GAUSS_NODES[] = {0.1127016653792583, 0.5, 0.8872983346207417};
static const double GAUSS_WEIGHTS[] = {5.0 / 18, 8.0 / 18, 5.0 / 18};

/* Quadrature on one interval. Its weights are in steps, and carry a factor that is linear in time. */
typedef struct {
    double start, dt, at_start, at_end;
    iso_node_visitor *visit;
    void *context;
} quadrature;

static void visit_piece(void *context, double from, double to)
{
    const quadrature *q = context;
    for (int k = 0; k < GAUSS_POINTS; k++) {
        const double time = from + GAUSS_NODES[k] * (to - from), share = (time - q->start) / q->dt;
        const double factor = q->at_start + share * (q->at_end - q->at_start);
        q->visit(q->context, time, factor * GAUSS_WEIGHTS[k] * (to - from) / q->dt);
    }
}

/* Returns what is left of the budget. */
static long integrate(const iso_signal *s, quadrature q)
{
    long budget = BOUNDS_IN_INTERVAL;
    iso_signal_pieces(s, q.start, q.start + q.dt, &budget, visit_piece, &q);
    return budget;
}

/* Integrals of a signal g, with time counted in steps. */
typedef struct {
    iso_averaging *a;
    const iso_signal *signal;
    long budget;
    bool failed, exhausted;
    double size, square;          /* of |g| and g^2 */
    double misplaced, worst, top; /* the sum and the largest of |mean - value|, and the largest |value| */
    double lost_size, lost_square, most_lost;

    size_t interval;  /* the one in hand */
    double shares[2]; /* of g against the hats of its two steps */
    double own_size, own_square;
} ledger;

static bool is_smooth_on(ledger *l, size_t first, size_t end, double cell)
{
    const double dt = l->a->dt, last = (double)l->a->steps;
    l->budget -= 1 + l->signal->tap_count;
    return iso_signal_is_smooth(l->signal, fmax((double)first - EDGE, 0) * dt, fmin((double)end + EDGE, last) * dt,
                                cell * dt);
}

static bool is_plain(ledger *l, size_t first, size_t end)
{
    const size_t middle = first + (end - first) / 2;
    return is_smooth_on(l, first, end, PLAIN_CELL) ||
           (middle > first && l->budget > 0 && is_plain(l, first, middle) && is_plain(l, middle, end));
}

static void add_smooth_stretch(ledger *l, size_t first, size_t end)
{
    const double length = (double)(end - first) / STRETCH_SAMPLES;
    for (int k = 0; k < STRETCH_SAMPLES; k++) {
        const double value = fabs(iso_signal_value(l->signal, ((double)first + (k + 0.5) * length) * l->a->dt));
        l->size += value * length;
        l->square += value * value * length;
        l->top = fmax(l->top, value);
    }
}

static void add_rough(ledger *l, size_t first, size_t end)
{
    iso_averaging *a = l->a;
    if (a->count && a->rough[a->count - 1].end == first) {
        a->rough[a->count - 1].end = end;
        return;
    }
    iso_intervals *rough = iso_array_grow(a->rough, a->count, sizeof *rough);
    l->failed = l->failed || !rough;
    if (!rough) return;
    a->rough = rough;
    rough[a->count++] = (iso_intervals){first, end};
}

static void find_rough(ledger *l, size_t first, size_t end)
{
    const size_t middle = first + (end - first) / 2;
    if (is_smooth_on(l, first, end, FINE_CELL)) {
        add_smooth_stretch(l, first, end);
    } else if (middle == first || l->budget < BOUNDS_IN_RUN / 2) {
        add_rough(l, first, end);
    } else {
        find_rough(l, first, middle);
        find_rough(l, middle, end);
    }
}

static void add_node(void *context, double time, double weight)
{
    ledger *l = context;
    const double value = iso_signal_value(l->signal, time), share = time / l->a->dt - (double)l->interval;
    l->shares[0] += weight * value * (1 - share);
    l->shares[1] += weight * value * share;
    l->own_size += weight * fabs(value);
    l->own_square += weight * value * value;
}

/* A step with `sides` rough intervals beside it, which give it `share`. The first and the last have half a hat. */
static void settle_step(ledger *l, size_t step, double share, int sides)
{
    const double value = iso_signal_value(l->signal, (double)step * l->a->dt);
    const double width = step == 0 || step == l->a->steps ? 0.5 : 1, plain = width - sides / 2.0;
    const double mean = (share + plain * value) / width;
    l->misplaced += width * fabs(mean - value);
    l->worst = fmax(l->worst, width * fabs(mean - value));
    l->top = fmax(l->top, fabs(value));
    l->lost_size -= width * fabs(mean) - plain * fabs(value);
    l->lost_square -= width * mean * mean - plain * value * value;
}

static void examine(ledger *l, iso_intervals run)
{
    double carried = 0;
    for (l->interval = run.first; l->interval < run.end && l->budget > 0; l->interval++) {
        l->shares[0] = l->shares[1] = l->own_size = l->own_square = 0;
        const long left =
            integrate(l->signal, (quadrature){(double)l->interval * l->a->dt, l->a->dt, 1, 1, add_node, l});
        l->budget -= (BOUNDS_IN_INTERVAL - left) * (1 + l->signal->tap_count);
        l->exhausted = l->exhausted || left < 0;
        l->size += l->own_size;
        l->square += l->own_square;
        l->lost_size += l->own_size;
        l->lost_square += l->own_square;
        const double unevenness = l->own_square - pow(l->shares[0] + l->shares[1], 2) / 2;
        if (unevenness > l->most_lost) {
            l->most_lost = unevenness;
            l->a->heaviest = l->interval + (fabs(l->shares[1]) > fabs(l->shares[0]));
        }
        settle_step(l, l->interval, carried + l->shares[0], l->interval == run.first ? 1 : 2);
        carried = l->shares[1];
    }
    if (l->interval > run.first) settle_step(l, l->interval, carried, 1);
}

/* A signal that is somewhere not finite keeps its values, and is refused if a step meets one. One that is too long to
 * examine is averaged, and judged by its beginning. */
iso_status iso_averaging_plan(iso_averaging *a, const iso_signal *s, double dt, size_t steps, iso_error *err)
{
    free(a->rough);
    memset(a, 0, sizeof *a);
    a->dt = dt;
    a->steps = steps;
    ledger l = {.a = a, .signal = s, .budget = BOUNDS_IN_RUN};
    if (is_plain(&l, 0, steps)) return ISO_OK;
    l.budget = BOUNDS_IN_RUN;
    find_rough(&l, 0, steps);
    if (l.failed) return iso_no_memory(err, "a load");
    for (size_t k = 0; k < a->count; k++)
        examine(&l, a->rough[k]);
    const bool missed = l.misplaced > MISPLACED * l.size || l.worst > JUMP_ERROR * l.top || l.budget <= 0;
    if (!missed || !isfinite(l.square) || !(l.square > 0)) {
        a->count = 0;
        return ISO_OK;
    }
    a->lost = l.lost_square / l.square;
    a->wiped = l.exhausted || l.lost_size > l.size / 2;
    return ISO_OK;
}

void iso_averaging_release(iso_averaging *a)
{
    free(a->rough);
    *a = (iso_averaging){0};
}

static bool is_rough(const iso_averaging *a, size_t interval)
{
    size_t low = 0, high = a->count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (a->rough[middle].end <= interval)
            low = middle + 1;
        else
            high = middle;
    }
    return low < a->count && a->rough[low].first <= interval;
}

void iso_averaging_nodes(const iso_averaging *a, const iso_signal *s, size_t step, iso_node_visitor *visit,
                         void *context)
{
    const bool before = step > 0 && is_rough(a, step - 1), after = is_rough(a, step);
    const double time = (double)step * a->dt, scale = step == 0 || step == a->steps ? 2 : 1;
    const double plain = 1 - scale * (before + after) / 2;
    if (plain > 0) visit(context, time, plain);
    if (before) integrate(s, (quadrature){(double)(step - 1) * a->dt, a->dt, 0, scale, visit, context});
    if (after) integrate(s, (quadrature){time, a->dt, scale, 0, visit, context});
}
