#include "core/geometry/trim/scalar.h"

#include <math.h>
#include <string.h>

enum { LINE_GAPS = ISO_MAX_ROOTS / 2, MOST_SAMPLES = 17 * 17 * 17, MOST_ZOOMS = 32 };

typedef struct {
    iso_bounds box;
    int gaps[3], stride[3], total;
    double values[MOST_SAMPLES];
} lattice;

static void lattice_point(const lattice *grid, const int index[3], double u[3])
{
    for (int a = 0; a < 3; a++) {
        u[a] = grid->box.high[a];
        if (index[a] < grid->gaps[a])
            u[a] = grid->box.low[a] + iso_bounds_width(&grid->box, a) * index[a] / grid->gaps[a];
    }
}

static void advance(const lattice *grid, int index[3])
{
    for (int a = 0; a < 3 && ++index[a] > grid->gaps[a]; a++)
        index[a] = 0;
}

/* At least three samples along each direction, so that a dip between two of them shows as a slope beside it. */
static void sample(const iso_scalar *f, const iso_bounds *box, lattice *grid)
{
    static const int most_gaps[] = {0, LINE_GAPS, 64, 16};
    int axes[3], index[3] = {0};
    const int dim = iso_bounds_axes(box, axes);
    grid->box = *box;
    grid->total = 1;
    for (int a = 0; a < 3; a++) {
        const double width = iso_bounds_width(box, a);
        grid->gaps[a] = width > 0 ? (int)iso_clamp(ceil(width / f->spacing[a] - 1e-6), 2, most_gaps[dim]) : 0;
        grid->stride[a] = grid->total;
        grid->total *= grid->gaps[a] + 1;
    }
    int i = 0;
    do {
        double u[3];
        lattice_point(grid, index, u);
        grid->values[i] = f->at(f->context, u);
        advance(grid, index);
    } while (++i < grid->total);
}

iso_survey iso_scalar_survey(const iso_scalar *f, const iso_bounds *box)
{
    lattice grid;
    sample(f, box, &grid);
    iso_survey survey = {.negative = grid.values[0] < 0};
    double least = INFINITY, step[3] = {0};
    int index[3] = {0};
    for (int i = 0; i < grid.total && !survey.mixed; i++, advance(&grid, index)) {
        const double value = grid.values[i];
        survey.mixed = (value < 0) != survey.negative;
        if (survey.mixed || fabs(value) < least) {
            least = fabs(value);
            lattice_point(&grid, index, survey.nearest);
        }
        for (int a = 0; a < 3; a++) {
            const double change = index[a] ? fabs(value - grid.values[i - grid.stride[a]]) : 0;
            if (change > step[a]) step[a] = change;
        }
    }
    survey.clear = !survey.mixed && least >= step[0] + step[1] + step[2];
    return survey;
}

iso_survey iso_scalar_search(const iso_scalar *f, const iso_bounds *box)
{
    iso_survey survey = iso_scalar_survey(f, box);
    const bool negative = survey.negative;
    double share = 1;
    for (int zoom = 0; zoom < MOST_ZOOMS && !survey.clear && !survey.mixed; zoom++) {
        iso_bounds window;
        share *= 0.6;
        for (int a = 0; a < 3; a++) {
            const double width = share * iso_bounds_width(box, a);
            window.low[a] = iso_clamp(survey.nearest[a] - width / 2, box->low[a], box->high[a] - width);
            window.high[a] = fmin(window.low[a] + width, box->high[a]);
        }
        survey = iso_scalar_survey(f, &window);
        if (survey.negative == negative) continue;
        survey.mixed = true; /* the window's first sample has the other sign */
        memcpy(survey.nearest, window.low, sizeof survey.nearest);
    }
    survey.negative = negative;
    return survey;
}

/* The gradient at a sample, scaled by the box's widths: from a short step into the box, and from the next sample. The
 * first sees a turn close to a face, the second a jump. */
static void gradients(const iso_scalar *f, const lattice *grid, int i, const int index[3], double gradient[2][3])
{
    const double reach = 1e-4;
    for (int a = 0; a < 3; a++) {
        gradient[0][a] = gradient[1][a] = 0;
        if (!grid->gaps[a]) continue;
        const int inward = index[a] < grid->gaps[a] ? 1 : -1;
        double u[3];
        lattice_point(grid, index, u);
        u[a] += inward * reach * iso_bounds_width(&grid->box, a);
        gradient[0][a] = (f->at(f->context, u) - grid->values[i]) * inward / reach;
        gradient[1][a] = (grid->values[i + inward * grid->stride[a]] - grid->values[i]) * inward * grid->gaps[a];
    }
}

iso_slopes iso_scalar_slopes(const iso_scalar *f, const iso_bounds *box)
{
    lattice grid;
    sample(f, box, &grid);
    double low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {-INFINITY, -INFINITY, -INFINITY};
    double least_share[3] = {1, 1, 1}, mean[3] = {0}, largest = 0;
    bool flat = false;
    int index[3] = {0};
    for (int i = 0; i < grid.total; i++, advance(&grid, index)) {
        double gradient[2][3];
        gradients(f, &grid, i, index, gradient);
        const double length = fabs(gradient[0][0]) + fabs(gradient[0][1]) + fabs(gradient[0][2]);
        flat = flat || length == 0;
        for (int a = 0; a < 3; a++) {
            const int steeper = gradient[1][a] > gradient[0][a];
            if (gradient[!steeper][a] < low[a]) low[a] = gradient[!steeper][a];
            if (gradient[steeper][a] > high[a]) high[a] = gradient[steeper][a];
            if (fabs(gradient[0][a]) < least_share[a] * length) least_share[a] = fabs(gradient[0][a]) / length;
            mean[a] += fabs(gradient[1][a]) / grid.total;
        }
    }
    for (int a = 0; a < 3; a++)
        largest = fmax(largest, fmax(-low[a], high[a]));
    const double noise = 1e-8 * largest;
    iso_slopes slopes = {.affine = true};
    for (int a = 0; a < 3; a++) {
        slopes.monotone[a] = low[a] >= -noise || high[a] <= noise;
        slopes.constant[a] = low[a] >= -noise && high[a] <= noise;
        slopes.merit[a] = slopes.constant[a] ? 0 : least_share[a] + 0.1 * mean[a] / largest;
        slopes.share[a] = flat ? 0 : least_share[a];
        slopes.affine = slopes.affine && high[a] - low[a] <= 100 * noise;
    }
    return slopes;
}

/* Chandrupatla's method: inverse quadratic interpolation where the last three values allow it, and bisection
 * elsewhere. `a` is the newest point, `b` has the other sign, and `c` is the one dropped last. */
double iso_bracket_root(double (*g)(void *context, double t), void *context, double a, double ga, double b, double gb,
                        double tolerance)
{
    double share = ga / (ga - gb);
    for (int iteration = 0; iteration < 200 && fabs(b - a) > 2 * tolerance; iteration++) {
        const double margin = tolerance / fabs(b - a);
        const double t = a + (b - a) * iso_clamp(isfinite(share) ? share : 0.5, margin, 1 - margin), gt = g(context, t);
        double c = a, gc = ga;
        if ((gt < 0) != (ga < 0)) {
            c = b;
            gc = gb;
            b = a;
            gb = ga;
        }
        a = t;
        ga = gt;
        const double position = (a - b) / (c - b), rise = (ga - gb) / (gc - gb);
        share = 0.5;
        if (rise * rise < position && (1 - rise) * (1 - rise) < 1 - position)
            share = ga / (gb - ga) * gc / (gb - gc) + (c - a) / (b - a) * ga / (gc - ga) * gb / (gc - gb);
    }
    return a + (b - a) * iso_clamp(ga / (ga - gb), 0, 1);
}

typedef struct {
    const iso_scalar *f;
    int axis;
    double u[3];
} restriction;

static double along(void *context, double t)
{
    restriction *line = context;
    line->u[line->axis] = t;
    return line->f->at(line->f->context, line->u);
}

static double root_between(restriction *line, double a, double ga, double b, double gb)
{
    return iso_bracket_root(along, line, a, ga, b, gb, line->f->snap[line->axis] / 4);
}

/* Whether the function could reach zero between the samples i and i + 1, at the slopes seen around them. */
static bool may_dip(const double *values, int i, int gaps)
{
    double step = 0;
    for (int j = i > 0 ? i - 1 : 0; j <= i + 1 && j < gaps; j++)
        step = fmax(step, fabs(values[j + 1] - values[j]));
    return fabs(values[i]) + fabs(values[i + 1]) < 2 * step;
}

int iso_scalar_roots(const iso_scalar *f, const iso_bounds *line, int axis, bool monotone, double *roots)
{
    restriction g = {f, axis, {line->low[0], line->low[1], line->low[2]}};
    const double width = iso_bounds_width(line, axis);
    const int gaps = monotone ? 1 : (int)iso_clamp(ceil(width / f->spacing[axis]), 4, LINE_GAPS);
    double t[LINE_GAPS + 1], values[LINE_GAPS + 1];
    t[0] = line->low[axis];
    values[0] = along(&g, t[0]);
    for (int i = 1; i <= gaps; i++) {
        t[i] = i < gaps ? line->low[axis] + width * i / gaps : line->high[axis];
        values[i] = along(&g, t[i]);
    }
    int count = 0;
    for (int i = 0; i < gaps; i++) {
        if ((values[i] < 0) != (values[i + 1] < 0)) {
            roots[count++] = root_between(&g, t[i], values[i], t[i + 1], values[i + 1]);
        } else if (!monotone && may_dip(values, i, gaps)) {
            iso_bounds gap = *line;
            gap.low[axis] = t[i];
            gap.high[axis] = t[i + 1];
            const iso_survey dip = iso_scalar_search(f, &gap);
            if (!dip.mixed) continue;
            const double depth = along(&g, dip.nearest[axis]);
            roots[count++] = root_between(&g, t[i], values[i], dip.nearest[axis], depth);
            roots[count++] = root_between(&g, dip.nearest[axis], depth, t[i + 1], values[i + 1]);
        }
    }
    return count;
}
