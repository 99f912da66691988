#include "core/analysis/stepping/watch.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Shares of the stepping for the looks, the list and each screen, without a stress and with one; and model nanoseconds
 * that any run may spend on top of each. */
static const double LOOK_SHARES[] = {0.005, 0.02}, LIST_SHARE = 0.008, SCREEN_SHARES[] = {0.045, 0.005};
static const double ALLOWANCE = 3e6;
static const double TRIFLE = 1e8;       /* model nanoseconds: if looks at every step cost less, they are all made */
static const double NEARLY = 0.9;       /* of the peak: lower coefficients are not followed up */
static const double STIRRED = 4;        /* a displacement that has grown by this factor calls for a look */
static const double ASTRAY = 1.1;       /* over the list: stress that is this much higher elsewhere has moved */
static const double STRAYED = 0.5;      /* of the peak: stress so high at an unwatched place puts it in doubt */
enum { SHORT_GAP = 4 };                 /* steps, within which nothing that the mesh can carry comes and goes */
static const double SURPRISE = 1.02;    /* a peak that rises by this factor off the list calls for another look */
static const double WORST_GAIN = 1.005; /* and by this, for a new copy of the displacement */
enum { HASTE = 4 };                     /* by which each surprise divides the time to the next look */

iso_status iso_watch_init(iso_watch *w, const iso_model *model, const iso_dynamics_spec *spec,
                          const iso_history *history, double step_cost, iso_error *err)
{
    const bool keep_worst = spec->keep_worst, elastic = model->components > 1;
    *w = (iso_watch){.steps = history->steps, .dt = history->time_step};
    iso_status status = iso_peaks_init(&w->peaks, model, keep_worst, err);
    if (status == ISO_OK) status = iso_screen_init(&w->screens[ISO_DISPLACEMENT], &w->peaks.survey, !elastic, err);
    if (status == ISO_OK && elastic) status = iso_screen_init(&w->screens[ISO_STRESS], &w->peaks.survey, true, err);
    if (status != ISO_OK) return status;
    const iso_survey_plan *survey = &w->peaks.survey;
    const double allowance = ALLOWANCE / (double)w->steps, look_cost = survey->cost * (double)survey->count;
    const int rankings = 2 * survey->sizes;
    const double affordable = (LIST_SHARE * step_cost + allowance) / survey->cost / rankings;
    w->parts = iso_machine_parts(&model->machine, look_cost);
    w->look_every =
        spec->looks_at_every_step ? 1 : (size_t)ceil(look_cost / (LOOK_SHARES[elastic] * step_cost + allowance));
    if (spec->peaks == ISO_WANTED && look_cost * (double)w->steps < TRIFLE) w->look_every = 1;
    w->list.gap = w->look_every;
    for (int size = 0; size < survey->sizes; size++)
        w->screen_every[size] = (size_t)ceil(w->screens[size].cost / (SCREEN_SHARES[elastic] * step_cost + allowance));
    w->per_ranking = iso_max((int)fmin(affordable, ISO_MOST_SCREENED), 1);
    w->read_every = (size_t)ceil(1 / affordable);
    w->heights = calloc(2 * survey->count, sizeof *w->heights);
    w->worst = keep_worst ? iso_doubles(model->dofs + model->driven) : NULL;
    if (!w->heights || (keep_worst && !w->worst)) return iso_no_memory(err, "the search for peaks");
    w->highest = w->heights + survey->count;
    return ISO_OK;
}

void iso_watch_release(iso_watch *w)
{
    iso_peaks_release(&w->peaks);
    for (int size = 0; size < ISO_SIZES; size++)
        iso_screen_release(&w->screens[size]);
    free(w->heights);
    free(w->worst);
}

void iso_watch_keep(iso_watch *w, iso_state *state)
{
    const iso_survey_plan *survey = &w->peaks.survey;
    iso_peaks_keep(&w->peaks, state);
    ISO_KEEP(state, w->list);
    ISO_KEEP(state, w->seconds);
    iso_keep(state, w->highest, survey->count * sizeof *w->highest);
    iso_keep_doubles(state, w->worst, survey->model->dofs + survey->model->driven);
}

typedef struct {
    iso_watch *w;
    const double *displacement;
    double time;
    iso_high (*best)[ISO_SIZES]; /* for each part */
} look;

static void read_batch(iso_watch *w, iso_survey_reader *reader, size_t batch, double time, iso_high *best)
{
    double rows[ISO_SURVEY_ROWS * ISO_SITE_LANES];
    iso_survey_read(reader, batch, rows);
    iso_peaks_take(&w->peaks, best, batch, rows, time, w->heights[batch]);
    for (int size = 0; size < ISO_SIZES; size++)
        if (w->heights[batch][size] > w->highest[batch][size]) w->highest[batch][size] = w->heights[batch][size];
}

static void look_at_part(void *context, int part)
{
    const look *l = context;
    iso_watch *w = l->w;
    const size_t count = w->peaks.survey.count, end = iso_part_start(count, w->parts, part + 1);
    iso_high best[ISO_SIZES] = {0};
    iso_survey_reader reader;
    iso_survey_begin(&reader, &w->peaks.survey, l->displacement);
    for (size_t batch = iso_part_start(count, w->parts, part); batch < end; batch++)
        read_batch(w, &reader, batch, l->time, best);
    memcpy(l->best[part], best, sizeof best);
}

static bool is_listed(const iso_watch_list *list, size_t batch)
{
    for (int k = 0; k < list->count; k++)
        if (list->batches[k] == batch) return true;
    return false;
}

/* Lists the highest batches by one measure. */
static void list_highest(iso_watch *w, double (*heights)[ISO_SIZES], int size)
{
    size_t top[ISO_MAX_WATCHED];
    int count = 0;
    double least = -1;
    for (size_t batch = 0; batch < w->peaks.survey.count; batch++) {
        if (!(heights[batch][size] > least)) continue;
        count += count < w->per_ranking;
        int place = count - 1;
        for (; place > 0 && heights[top[place - 1]][size] < heights[batch][size]; place--)
            top[place] = top[place - 1];
        top[place] = batch;
        if (count == w->per_ranking) least = heights[top[count - 1]][size];
    }
    for (int k = 0; k < count; k++)
        if (!is_listed(&w->list, top[k])) w->list.batches[w->list.count++] = top[k];
}

/* Returns the highest square of the stress on the list. A screened batch that sets a new peak calls for a look. */
static double read_list(iso_watch *w, size_t step, double time, const double *displacement)
{
    iso_survey_reader reader;
    const double before = w->peaks.best[ISO_DISPLACEMENT].square;
    double highest = 0;
    iso_survey_begin(&reader, &w->peaks.survey, displacement);
    for (int k = 0; k < w->list.count; k++) {
        read_batch(w, &reader, w->list.batches[k], time, w->peaks.best);
        highest = fmax(highest, w->heights[w->list.batches[k]][ISO_STRESS]);
    }
    const double expected = SURPRISE * SURPRISE * w->peaks.best[ISO_STRESS].square;
    for (int size = 0; size < w->peaks.survey.sizes; size++) {
        const iso_screen *screen = &w->screens[size];
        for (int j = 0; j < w->list.screened_count[size]; j++)
            for (size_t key = w->list.screened[size][j], k = screen->start[key]; k < screen->start[key + 1]; k++)
                read_batch(w, &reader, screen->batches[k], time, w->peaks.best);
    }
    if (w->peaks.best[ISO_STRESS].square > expected) w->list.next_look = step;
    w->list.rising = w->peaks.best[ISO_DISPLACEMENT].square > SURPRISE * before;
    return highest;
}

static bool is_screen_due(const iso_watch *w, size_t step, int size)
{
    return w->screen_every[size] && (step % w->screen_every[size] == 0 || (size == ISO_DISPLACEMENT && w->list.rising));
}

/* The displacement is screened as it will be halfway to the next pass. */
static void screen(iso_watch *w, size_t step, const double *displacement, const double *velocity)
{
    const double lead = w->list.rising ? 0 : w->dt * (double)(w->screen_every[ISO_DISPLACEMENT] - 1) / 2;
    const double least = NEARLY * sqrt(w->peaks.best[ISO_DISPLACEMENT].square);
    for (int size = 0; size < ISO_SIZES; size++) {
        const bool stress = size == ISO_STRESS;
        const int most = iso_max(w->per_ranking / 2, 2);
        if (is_screen_due(w, step, size))
            w->list.screened_count[size] =
                iso_screen_pass(&w->screens[size], stress ? velocity : displacement, velocity, stress ? 0 : lead,
                                stress ? 0 : least, most, w->list.screened[size]);
    }
}

/* The list has just been read, so whatever exceeds the peak, or the stress `listed`, lies off it. */
static void look_everywhere(iso_watch *w, size_t step, double time, const double *displacement, double listed)
{
    iso_high found[ISO_MAX_THREADS][ISO_SIZES];
    bool surprised = false;
    iso_pass(&w->peaks.survey.model->machine, w->parts, look_at_part, &(look){w, displacement, time, found});
    for (int part = 0; part < w->parts && step > w->list.last_look + SHORT_GAP; part++)
        if (found[part][ISO_STRESS].square > ASTRAY * ASTRAY * listed)
            w->list.stray_square = fmax(w->list.stray_square, found[part][ISO_STRESS].square);
    w->list.last_look = step;
    w->list.count = 0;
    for (int size = 0; size < w->peaks.survey.sizes; size++) {
        iso_high *best = &w->peaks.best[size];
        const double expected = SURPRISE * SURPRISE * best->square;
        for (int part = 0; part < w->parts; part++)
            if (found[part][size].square > best->square) *best = found[part][size];
        surprised = surprised || best->square > expected;
        list_highest(w, w->highest, size);
        if (size == ISO_STRESS) list_highest(w, w->heights, size);
    }
    w->list.looked_square = w->peaks.best[ISO_DISPLACEMENT].square;
    const size_t gap = surprised ? w->list.gap / HASTE + 1 : 2 * w->list.gap;
    w->list.gap = gap < w->look_every ? gap : w->look_every;
    w->list.next_look = step + w->list.gap;
}

static void copy_if_worst(iso_watch *w, double time, const double *displacement)
{
    const iso_model *model = w->peaks.survey.model;
    const double square = w->peaks.best[w->peaks.survey.sizes - 1].square;
    if (!w->worst || !(square > WORST_GAIN * WORST_GAIN * w->list.worst_square)) return;
    memcpy(w->worst, displacement, (model->dofs + model->driven) * sizeof *w->worst);
    w->list.worst_square = square;
    w->list.worst_time = time;
}

/* A blow on a quiet body shows first in the screened displacement, and its stress may be over before the next look. */
static bool is_look_due(const iso_watch *w, size_t step)
{
    const bool stirred = w->peaks.survey.sizes > ISO_STRESS &&
                         step > w->list.last_look + w->look_every / HASTE / HASTE &&
                         w->peaks.best[ISO_DISPLACEMENT].square > STIRRED * STIRRED * w->list.looked_square;
    return stirred || step >= w->list.next_look || step == w->steps;
}

/* Reading the clock would cost as much as reading a short list, so that is timed once in a while. */
void iso_watch_step(iso_watch *w, size_t step, double time, const double *displacement, const double *velocity)
{
    enum { TIMED_READS = 16 };
    const bool weighty =
        is_look_due(w, step) || is_screen_due(w, step, ISO_DISPLACEMENT) || is_screen_due(w, step, ISO_STRESS);
    if (!weighty && step % w->read_every) return;
    const bool timed = weighty || step / w->read_every % TIMED_READS == 1;
    const double start = timed ? iso_now() : 0;
    screen(w, step, displacement, velocity);
    const double listed = read_list(w, step, time, displacement);
    if (timed) w->seconds += (weighty ? 1 : TIMED_READS) * (iso_now() - start);
    if (is_look_due(w, step)) {
        const double begun = iso_now();
        look_everywhere(w, step, time, displacement, listed);
        w->seconds += iso_now() - begun;
    }
    copy_if_worst(w, time, displacement);
}

iso_status iso_watch_judge(const iso_watch *w, iso_warnings *warnings, iso_error *err)
{
    if (!(w->list.stray_square > STRAYED * STRAYED * w->peaks.best[ISO_STRESS].square)) return ISO_OK;
    return iso_warn(warnings, err, "peak-wanders",
                    "the highest stress moves about with the waves, and the whole body was read only every %zu steps "
                    "or so. The true peak of von Mises stress may be higher by over 2%%. To be sure, set "
                    "\"peaks\": \"every-step\", which makes the run several times longer.",
                    w->look_every);
}
