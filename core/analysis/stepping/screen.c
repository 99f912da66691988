#include "core/analysis/stepping/screen.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK = 256 };

/* Of a site; ISO_ABSENT if it has none, or if an earlier site of its batch has the same. */
static int key_of(const iso_screen *s, const iso_survey_plan *survey, size_t site, int component)
{
    const int anchor = survey->places[site].anchor;
    for (size_t other = site - site % ISO_SITE_LANES; other < site; other++)
        if (survey->places[other].anchor == anchor) return ISO_ABSENT;
    return anchor < 0 || !s->by_unknown ? anchor : s->model->unknown[component * s->model->functions + anchor];
}

iso_status iso_screen_init(iso_screen *s, const iso_survey_plan *survey, bool by_unknown, iso_error *err)
{
    const iso_model *model = survey->model;
    const size_t sites = survey->count * ISO_SITE_LANES, width = by_unknown ? model->components : 1;
    *s = (iso_screen){model, by_unknown, .keys = by_unknown ? model->dofs + model->driven : model->functions};
    s->cost = (by_unknown ? ISO_NS_SCREENED_ENTRY : ISO_NS_GATHERED_ENTRY * model->components) * (double)s->keys;
    if (!(s->start = calloc(s->keys + 2, sizeof *s->start))) return iso_no_memory(err, "the search for peaks");
    for (size_t k = 0; k < sites * width; k++) {
        const int key = key_of(s, survey, k / width, (int)(k % width));
        if (key >= 0) s->start[key + 2]++;
    }
    for (size_t key = 0; key < s->keys; key++)
        s->start[key + 2] += s->start[key + 1];
    s->batches = calloc(s->start[s->keys + 1] + 1, sizeof *s->batches);
    s->live = calloc(s->keys + 1, sizeof *s->live);
    if (!s->batches || !s->live) return iso_no_memory(err, "the search for peaks");
    for (size_t k = 0; k < sites * width; k++) {
        const int key = key_of(s, survey, k / width, (int)(k % width));
        if (key >= 0) s->batches[s->start[key + 1]++] = k / width / ISO_SITE_LANES;
        if (key >= 0) s->live[key] = 1;
    }
    return ISO_OK;
}

void iso_screen_release(iso_screen *s)
{
    free(s->start);
    free(s->batches);
    free(s->live);
}

/* The squared sizes of some keys. Those with no site count as 0: they lie outside the body, and are often the largest.
 */
static void find_squares(const iso_screen *s, const double *u, const double *v, double lead, size_t first, size_t count,
                         double *squares)
{
    const iso_model *model = s->model;
    if (s->by_unknown) {
#pragma omp simd
        for (size_t i = 0; i < count; i++)
            squares[i] =
                s->live[first + i] * (u[first + i] + lead * v[first + i]) * (u[first + i] + lead * v[first + i]);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        double sum = 0;
        for (int c = 0; c < model->components; c++) {
            const int unknown = model->unknown[c * model->functions + first + i];
            const double value = unknown < 0 ? 0 : u[unknown] + lead * v[unknown];
            sum += value * value;
        }
        squares[i] = s->live[first + i] * sum;
    }
}

typedef struct {
    int count;
    double squares[ISO_MOST_SCREENED];
    size_t keys[ISO_MOST_SCREENED];
} ranking;

/* Of equal squares the first stays. */
static void rank(ranking *r, int most, double square, size_t key)
{
    if (r->count == most && !(square > r->squares[most - 1])) return;
    r->count += r->count < most;
    int place = r->count - 1;
    for (; place > 0 && r->squares[place - 1] < square; place--) {
        r->squares[place] = r->squares[place - 1];
        r->keys[place] = r->keys[place - 1];
    }
    r->squares[place] = square;
    r->keys[place] = key;
}

typedef struct {
    const iso_screen *screen;
    const double *u, *v;
    double lead, least;
    int most, parts;
    ranking *best; /* for each part */
} pass;

static void screen_part(void *context, int part)
{
    const pass *p = context;
    const iso_screen *s = p->screen;
    const size_t keys = s->keys, end = iso_part_start(keys, p->parts, part + 1);
    double squares[BLOCK], bar = p->least * p->least;
    ranking best = {0};
    for (size_t first = iso_part_start(keys, p->parts, part); first < end; first += BLOCK) {
        const size_t count = end - first < BLOCK ? end - first : BLOCK;
        if (s->by_unknown &&
            !s->model->machine.kernels->exceeds(p->u + first, p->v + first, p->lead, s->live + first, count, bar))
            continue;
        find_squares(s, p->u, p->v, p->lead, first, count, squares);
        for (size_t i = 0; i < count; i++) {
            if (!(squares[i] > bar)) continue;
            rank(&best, p->most, squares[i], first + i);
            if (best.count == p->most) bar = best.squares[p->most - 1];
        }
    }
    p->best[part] = best;
}

int iso_screen_pass(const iso_screen *s, const double *u, const double *v, double lead, double least, int most,
                    size_t *keys)
{
    ranking best[ISO_MAX_THREADS];
    pass p = {s, u, v, lead, least, most, iso_vector_parts(&s->model->machine, s->model->dofs), best};
    iso_pass(&s->model->machine, p.parts, screen_part, &p);
    for (const ranking *later = best + 1; later < best + p.parts; later++)
        for (int k = 0; k < later->count; k++)
            rank(best, most, later->squares[k], later->keys[k]);
    memcpy(keys, best->keys, (size_t)best->count * sizeof *keys);
    return best->count;
}
