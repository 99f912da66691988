#include "core/analysis/modal/search.h"

#include "core/analysis/modal/moments.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Moments are searched a chunk at a time, and ruled out by chunks, by blocks and singly. */
enum { BLOCK = 32, BLOCKS = 128, CHUNK = BLOCK * BLOCKS, ROWS = ISO_SURVEY_ROWS * ISO_SITE_LANES };
static const double ENVELOPE_TOLERANCE = 2e-3; /* of the peak, for the highest stress at each site */
static const double PROMISING = 1.1; /* a moment whose bound is this much above the last is read everywhere at once */

static double *local_sizes(const iso_modal_search *s, size_t batch, int size)
{
    return s->local + (batch * ISO_SIZES + size) * s->basis->shapes.count;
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
    double rows[ROWS], squares[ISO_SIZES][ISO_SITE_LANES];
    for (size_t start = first; start < end; start += BLOCK) { /* so that the sites' data stay in the cache */
        for (int j = 0; j < shapes->count; j++) {
            iso_survey_begin(&reader, survey, shapes->u + j * shapes->pitch);
            for (size_t batch = start; batch < end && batch < start + BLOCK; batch++) {
                iso_survey_read(&reader, batch, rows);
                iso_survey_squares(survey, rows, squares);
                for (int size = 0; size < ISO_SIZES; size++) {
                    double highest = 0;
                    for (int lane = 0; lane < ISO_SITE_LANES; lane++)
                        highest = squares[size][lane] > highest ? squares[size][lane] : highest;
                    local_sizes(m->s, batch, size)[j] = sqrt(highest);
                }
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
    double *extremes;           /* [block][shape]: the largest |amplitude|; the whole chunk's follow */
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

static void take(chunk *c, size_t batch, const double *rows, int moment, double heights[ISO_SIZES])
{
    iso_peaks *peaks = &c->s->peaks;
    const iso_high *decisive = &peaks->best[peaks->survey.sizes - 1];
    const double before = decisive->square;
    iso_peaks_take(peaks, peaks->best, batch, rows, c->times[moment], heights);
    if (decisive->square > before) memcpy(c->s->worst, c->amplitudes + moment * c->width, c->width * sizeof(double));
}

static void read_everywhere(chunk *c, int moment)
{
    const iso_modes *shapes = c->shapes;
    double rows[ROWS], heights[ISO_SIZES];
    iso_survey_reader reader;
    shapes->machine->kernels->combine((iso_rows){shapes->u, (ptrdiff_t)shapes->pitch, shapes->count},
                                      c->amplitudes + moment * c->width, shapes->n, c->vector, false);
    iso_survey_begin(&reader, &c->s->peaks.survey, c->vector);
    for (size_t batch = 0; batch < c->s->peaks.survey.count; batch++) {
        iso_survey_read(&reader, batch, rows);
        take(c, batch, rows, moment, heights);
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

/* Both sizes obey the triangle inequality: from rest, and unless `from_rest` alone, from what was last read. */
static bool may_matter(const chunk *c, const knowledge *k, const double *amplitudes, bool from_rest)
{
    for (int size = 0; size < c->s->peaks.survey.sizes; size++) {
        const double *weights = local_sizes(c->s, k->batch, size), bar = k->bars[size];
        if (!from_rest && k->heights[size] + distance(c->width, weights, amplitudes, k->amplitudes) <= bar) continue;
        if (distance(c->width, weights, amplitudes, c->zeros) > bar) return true;
    }
    return false;
}

static void read_shapes(chunk *c, size_t batch)
{
    iso_survey_reader reader;
    for (size_t j = 0; j < c->width; j++) {
        iso_survey_begin(&reader, &c->s->peaks.survey, c->shapes->u + j * c->shapes->pitch);
        iso_survey_read(&reader, batch, c->table + j * ROWS);
    }
}

static void search_batch(chunk *c, size_t batch)
{
    const size_t length = (size_t)c->s->peaks.survey.rows * ISO_SITE_LANES;
    knowledge k = {.batch = batch, .amplitudes = c->zeros};
    double rows[ROWS];
    set_bars(c, &k);
    if (!may_matter(c, &k, c->extremes + BLOCKS * c->width, true)) return;
    for (int first = 0; first < c->count; first += BLOCK) {
        if (!may_matter(c, &k, c->extremes + first / BLOCK * c->width, true)) continue;
        for (int moment = first; moment < iso_min(first + BLOCK, c->count); moment++) {
            const double *amplitudes = c->amplitudes + moment * c->width;
            if (!may_matter(c, &k, amplitudes, false)) continue;
            if (k.amplitudes == c->zeros) read_shapes(c, batch);
            c->shapes->machine->kernels->combine((iso_rows){c->table, ROWS, (int)c->width}, amplitudes, length, rows,
                                                 false);
            take(c, batch, rows, moment, k.heights);
            k.amplitudes = amplitudes;
            for (int size = 0; size < ISO_SIZES; size++)
                k.heights[size] = sqrt(k.heights[size]);
            set_bars(c, &k);
        }
    }
}

static void add_moment(chunk *c, const iso_response *r)
{
    double *amplitudes = c->amplitudes + c->count * c->width;
    double *block = c->extremes + c->count / BLOCK * c->width, *whole = c->extremes + BLOCKS * c->width;
    for (size_t j = 0; j < c->width; j++) {
        const double size = fabs(amplitudes[j] = r->oscillators[j].q);
        block[j] = size > block[j] ? size : block[j];
        whole[j] = size > whole[j] ? size : whole[j];
    }
    c->times[c->count++] = r->time;
}

static void search_chunk(chunk *c)
{
    for (int size = 0; size < c->s->peaks.survey.sizes; size++)
        read_likeliest(c, size);
    for (size_t batch = 0; batch < c->s->peaks.survey.count; batch++)
        search_batch(c, batch);
    c->count = 0;
    memset(c->extremes, 0, (BLOCKS + 1) * c->width * sizeof *c->extremes);
}

iso_status iso_modal_search_run(iso_modal_search *s, const iso_excitation *e, double tolerance, iso_error *err)
{
    const size_t width = s->basis->shapes.count;
    chunk c = {.s = s, .shapes = &s->basis->shapes, .width = width, .tolerance = tolerance};
    iso_response response;
    iso_status status = iso_response_init(&response, e, s->basis, false, err);
    c.table = iso_doubles((ROWS + CHUNK + BLOCKS + 2) * width + CHUNK);
    c.vector = iso_doubles(c.shapes->n);
    if (status == ISO_OK && !(c.table && c.vector)) status = iso_no_memory(err, "the search for peaks");
    if (status != ISO_OK) goto done;
    c.amplitudes = c.table + ROWS * width;
    c.extremes = c.amplitudes + CHUNK * width;
    c.zeros = c.extremes + (BLOCKS + 1) * width;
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
