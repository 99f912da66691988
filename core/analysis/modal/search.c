#include "core/analysis/modal/search.h"

#include "core/analysis/modal/moments.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Moments are searched a chunk at a time. A chunk is a tree of stretches of time, each of FAN shorter ones. */
enum { FAN = 8, CHUNK = FAN * FAN * FAN * FAN, STRETCHES = (CHUNK - 1) / (FAN - 1) };
enum { BLOCK = 32, ROWS = ISO_SURVEY_ROWS * ISO_SITE_LANES };
static const double ENVELOPE_TOLERANCE = 2e-3; /* of the peak, for the highest stress at each site */
static const double PROMISING = 1.1; /* a moment whose bound is this much above the last is read everywhere at once */

static double *local_sizes(const iso_modal_search *s, size_t batch, int size)
{
    return s->local + (batch * ISO_SIZES + size) * s->basis->shapes.count;
}

/* The largest of each size on a batch, from its rows. */
static void find_heights(const iso_survey_plan *survey, const double *rows, double heights[ISO_SIZES])
{
    double squares[ISO_SIZES][ISO_SITE_LANES];
    iso_survey_squares(survey, rows, squares);
    for (int size = 0; size < ISO_SIZES; size++) {
        double highest = 0;
        for (int lane = 0; lane < ISO_SITE_LANES; lane++)
            highest = squares[size][lane] > highest ? squares[size][lane] : highest;
        heights[size] = sqrt(highest);
    }
}

typedef struct {
    iso_modal_search *s;
    int parts;
} measurement;

static void measure_part(void *context, int part)
{
    const measurement *m = context;
    const iso_survey_plan *survey = &m->s->peaks.survey;
    const iso_modes *shapes = &m->s->basis->shapes;
    const size_t first = iso_part_start(survey->count, m->parts, part);
    const size_t end = iso_part_start(survey->count, m->parts, part + 1);
    iso_survey_reader reader;
    double rows[ROWS], heights[ISO_SIZES];
    for (size_t start = first; start < end; start += BLOCK) { /* so that the sites' data stay in the cache */
        for (int j = 0; j < shapes->count; j++) {
            iso_survey_begin(&reader, survey, shapes->u + j * shapes->pitch);
            for (size_t batch = start; batch < end && batch < start + BLOCK; batch++) {
                iso_survey_read(&reader, batch, rows);
                find_heights(survey, rows, heights);
                for (int size = 0; size < ISO_SIZES; size++)
                    local_sizes(m->s, batch, size)[j] = heights[size];
            }
        }
    }
}

iso_status iso_modal_search_prepare(iso_modal_search *s, const iso_modal_basis *basis, iso_error *err)
{
    const iso_survey_plan *survey = &s->peaks.survey;
    const iso_machine *machine = &survey->model->machine;
    const size_t width = ISO_SIZES * (size_t)basis->shapes.count, numbers = (survey->count + 2) * width;
    const iso_status status = iso_machine_afford(machine, 8.0 * (double)numbers, "the search for peaks", "/modes", err);
    if (status != ISO_OK) return status;
    free(s->local);
    if (!(s->local = iso_doubles(numbers))) return iso_no_memory(err, "the search for peaks");
    s->basis = basis;
    s->largest = s->local + survey->count * width;
    s->worst = s->largest + width;
    iso_peaks_clear(&s->peaks);
    measurement m = {s, iso_machine_parts(machine, survey->cost * (double)survey->count * basis->shapes.count)};
    iso_parallel(m.parts, measure_part, &m);
    for (const double *row = s->local; row < s->largest; row += width)
        for (size_t k = 0; k < width; k++)
            s->largest[k] = row[k] > s->largest[k] ? row[k] : s->largest[k];
    return ISO_OK;
}

void iso_modal_search_release(iso_modal_search *s)
{
    iso_peaks_release(&s->peaks);
    free(s->local);
}

typedef struct {
    iso_modal_search *s;
    const iso_modes *shapes;
    size_t width; /* the number of shapes */
    double tolerance;
    double read_bounds[ISO_SIZES]; /* of the moments that were read everywhere */
    int count;
    double *times, *amplitudes; /* [moment] and [moment][shape] */
    double *centres, *radii;    /* [stretch][shape]: a box round the amplitudes; stretch k holds FAN k + 1 onwards */
    double *zeros, *vector;
    double *table; /* [shape][ROWS], at the batch in hand */
} chunk;

/* The sum of weight times |a - b|. */
static double distance(size_t count, const double *weights, const double *a, const double *b)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t j = 0; j < count; j++)
        sum += weights[j] * fabs(a[j] - b[j]);
    return sum;
}

static void take(chunk *c, size_t batch, const double *rows, int moment)
{
    iso_peaks *peaks = &c->s->peaks;
    const iso_high *decisive = &peaks->best[peaks->survey.sizes - 1];
    const double before = decisive->square;
    iso_peaks_take(peaks, peaks->best, batch, rows, c->times[moment], (double[ISO_SIZES]){0});
    if (decisive->square > before) memcpy(c->s->worst, c->amplitudes + moment * c->width, c->width * sizeof(double));
}

static void read_everywhere(chunk *c, int moment)
{
    const iso_modes *shapes = c->shapes;
    double rows[ROWS];
    iso_survey_reader reader;
    shapes->machine->kernels->combine((iso_rows){shapes->u, (ptrdiff_t)shapes->pitch, shapes->count},
                                      c->amplitudes + moment * c->width, shapes->n, c->vector, false);
    iso_survey_begin(&reader, &c->s->peaks.survey, c->vector);
    for (size_t batch = 0; batch < c->s->peaks.survey.count; batch++) {
        iso_survey_read(&reader, batch, rows);
        take(c, batch, rows, moment);
    }
}

/* The bounds rule out the more, the higher the peak that is known. So the likeliest moment comes first. */
static void read_likeliest(chunk *c, int size)
{
    int likeliest = -1;
    double highest = PROMISING * c->read_bounds[size];
    for (int moment = 0; moment < c->count; moment++) {
        const double bound =
            distance(c->width, c->s->largest + size * c->width, c->amplitudes + moment * c->width, c->zeros);
        if (!(bound > highest)) continue;
        highest = bound;
        likeliest = moment;
    }
    if (likeliest < 0) return;
    c->read_bounds[size] = highest;
    read_everywhere(c, likeliest);
}

/* What is known of a batch: its heights at some amplitudes, and what a height must exceed to matter. */
typedef struct {
    size_t batch;
    const double *amplitudes;
    double heights[ISO_SIZES], bars[ISO_SIZES];
} knowledge;

static void set_bars(const chunk *c, knowledge *k)
{
    const iso_peaks *peaks = &c->s->peaks;
    for (int size = 0; size < ISO_SIZES; size++)
        k->bars[size] = (1 + c->tolerance / 2) * sqrt(peaks->best[size].square);
    if (!peaks->envelope) return;
    double least = INFINITY;
    for (int lane = 0; lane < ISO_SITE_LANES; lane++)
        least = fmin(least, peaks->envelope[k->batch * ISO_SITE_LANES + lane]);
    const double slack = fmax(ENVELOPE_TOLERANCE, c->tolerance) * k->bars[ISO_STRESS];
    k->bars[ISO_STRESS] = fmin(k->bars[ISO_STRESS], sqrt(least) + slack);
}

/* Both sizes obey the triangle inequality, from what was last read and from rest. `spreads` is the most that they can
 * differ, within a stretch, from their values at its centre. */
static bool may_matter(const chunk *c, const knowledge *k, const double *centre, const double *spreads)
{
    for (int size = 0; size < c->s->peaks.survey.sizes; size++) {
        const double *weights = local_sizes(c->s, k->batch, size), room = k->bars[size] - spreads[size];
        if (room < 0) return true;
        if (k->heights[size] + distance(c->width, weights, centre, k->amplitudes) <= room) continue;
        if (k->amplitudes == c->zeros || distance(c->width, weights, centre, c->zeros) > room) return true;
    }
    return false;
}

/* The batch's rows for these amplitudes. */
static void read_batch(chunk *c, knowledge *k, const double *amplitudes, double *rows)
{
    const iso_survey_plan *survey = &c->s->peaks.survey;
    iso_survey_reader reader;
    for (size_t j = 0; k->amplitudes == c->zeros && j < c->width; j++) {
        iso_survey_begin(&reader, survey, c->shapes->u + j * c->shapes->pitch);
        iso_survey_read(&reader, k->batch, c->table + j * ROWS);
    }
    c->shapes->machine->kernels->combine((iso_rows){c->table, ROWS, (int)c->width}, amplitudes,
                                         (size_t)survey->rows * ISO_SITE_LANES, rows, false);
    k->amplitudes = amplitudes;
    find_heights(survey, rows, k->heights);
}

static void search_moment(chunk *c, knowledge *k, int moment)
{
    const double *amplitudes = c->amplitudes + moment * c->width;
    double rows[ROWS];
    if (!may_matter(c, k, amplitudes, (double[ISO_SIZES]){0})) return;
    read_batch(c, k, amplitudes, rows);
    take(c, k->batch, rows, moment);
    set_bars(c, k);
}

/* A long stretch whose box is small is worth a reading at its centre. */
static void search_stretch(chunk *c, knowledge *k, int stretch, int first, int length)
{
    const double *centre = c->centres + stretch * c->width;
    double spreads[ISO_SIZES] = {0}, rows[ROWS];
    bool small = length > FAN;
    for (int size = 0; size < c->s->peaks.survey.sizes; size++) {
        spreads[size] = distance(c->width, local_sizes(c->s, k->batch, size), c->radii + stretch * c->width, c->zeros);
        small = small && spreads[size] < k->bars[size] / 2;
    }
    if (!may_matter(c, k, centre, spreads)) return;
    if (small) read_batch(c, k, centre, rows);
    if (small && !may_matter(c, k, centre, spreads)) return;
    for (int part = 0, start = first; part < FAN && start < c->count; part++, start += length / FAN) {
        if (length == FAN)
            search_moment(c, k, start);
        else
            search_stretch(c, k, FAN * stretch + 1 + part, start, length / FAN);
    }
}

static void enclose(chunk *c, int stretch, int first, int length)
{
    double *low = c->centres + stretch * c->width, *high = c->radii + stretch * c->width;
    memcpy(low, c->amplitudes + first * c->width, c->width * sizeof *low);
    memcpy(high, low, c->width * sizeof *high);
    for (int part = 0, start = first; part < FAN && start < c->count; part++, start += length / FAN) {
        const int inner = FAN * stretch + 1 + part;
        if (length > FAN) enclose(c, inner, start, length / FAN);
        const double *centre = length > FAN ? c->centres + inner * c->width : c->amplitudes + start * c->width;
        const double *radius = length > FAN ? c->radii + inner * c->width : c->zeros;
        for (size_t j = 0; j < c->width; j++) {
            low[j] = centre[j] - radius[j] < low[j] ? centre[j] - radius[j] : low[j];
            high[j] = centre[j] + radius[j] > high[j] ? centre[j] + radius[j] : high[j];
        }
    }
    for (size_t j = 0; j < c->width; j++) {
        high[j] = (high[j] - low[j]) / 2;
        low[j] += high[j];
    }
}

static void add_moment(chunk *c, const iso_response *r)
{
    for (size_t j = 0; j < c->width; j++)
        c->amplitudes[c->count * c->width + j] = r->oscillators[j].q;
    c->times[c->count++] = r->time;
}

static void search_chunk(chunk *c)
{
    for (int size = 0; size < c->s->peaks.survey.sizes; size++)
        read_likeliest(c, size);
    enclose(c, 0, 0, CHUNK);
    for (size_t batch = 0; batch < c->s->peaks.survey.count; batch++) {
        knowledge k = {.batch = batch, .amplitudes = c->zeros};
        set_bars(c, &k);
        search_stretch(c, &k, 0, 0, CHUNK);
    }
    c->count = 0;
}

iso_status iso_modal_search_run(iso_modal_search *s, const iso_excitation *e, double tolerance, iso_error *err)
{
    const size_t width = s->basis->shapes.count;
    chunk c = {.s = s, .shapes = &s->basis->shapes, .width = width, .tolerance = tolerance};
    iso_response response;
    iso_status status = iso_response_init(&response, e, s->basis, false, err);
    c.table = iso_doubles((ROWS + CHUNK + 2 * STRETCHES + 1) * width + CHUNK);
    c.vector = iso_doubles(c.shapes->n);
    if (status == ISO_OK && !(c.table && c.vector)) status = iso_no_memory(err, "the search for peaks");
    if (status != ISO_OK) goto done;
    c.amplitudes = c.table + ROWS * width;
    c.centres = c.amplitudes + CHUNK * width;
    c.radii = c.centres + STRETCHES * width;
    c.zeros = c.radii + STRETCHES * width;
    c.times = c.zeros + width;
    iso_moments moments = iso_moments_begin(&response, s->largest, s->peaks.best, tolerance);
    for (bool more = true; more;) {
        add_moment(&c, &response);
        more = iso_moments_next(&moments);
        if (c.count == CHUNK || !more) search_chunk(&c);
    }
    s->finest_gap = moments.finest_gap;
done:
    iso_response_release(&response);
    free(c.table);
    free(c.vector);
    return status;
}
