/* A greedy choice of slabs. The cells are strung into columns along each axis. Each round tries the heights of a few of
 * the columns that are left, and takes the slab that saves most. */
#include "core/base/numbers.h"
#include "core/discretisation/immersed/forms/slabs.h"

#include <stdlib.h>
#include <string.h>

enum { NONE = -1, ORDER = 5, SHORTEST = 3, TRIALS = 12 };
static const double ROUND_OFF = 1e-14; /* of a moment */
static const double LEAST_GAIN = 1e-3; /* of the cost of all the cells, were they whole */

/* A cell in a column. Only the two at the ends may be partly filled. */
typedef struct {
    int term, next;
    bool follows, full;
    double fill;
} station;

/* A stretch of a column that no slab has taken. */
typedef struct {
    int first, length; /* in the order */
    int height;        /* of its first cell in the grid */
} run;

typedef struct {
    station *stations; /* for each piece of the range */
    int *order, count; /* of the stations, column by column */
    run *runs;
    int run_count;
} columns;

typedef struct {
    const iso_grid_form *form;
    iso_packing packing;
    int pieces;
    columns along[3];
    bool *taken;
    int *seen, stamp; /* for each function, the last trial that met it */
} search;

typedef struct {
    int axis, height, length;
    double fill[2], cost, gain;
    const double *scale;
} trial;

static const iso_cell_term *term_at(const search *s, const station *at)
{
    return &s->form->terms[at->term];
}

static bool is_same_matter(const double *one, const double *other)
{
    return one[0] == other[0] && one[1] == other[1] && one[2] == other[2];
}

/* Whether a prism's section has this area, and it reaches from one wall over the share `fill` of the cell. */
static bool fills(const double *moments, int axis, double area, double fill, int wall)
{
    const int stride = iso_moment_stride(ORDER, axis);
    const double volume = area * fill, centre = wall * (1 - fill) / 2;
    return fabs(moments[stride] - volume * centre) <= ROUND_OFF &&
           fabs(moments[2 * stride] - volume * (centre * centre + fill * fill / 12)) <= ROUND_OFF;
}

static bool has_section(const double *moments, const double *full, int axis, double fill)
{
    const int across = iso_moment_stride(ORDER, (axis + 1) % 3), up = iso_moment_stride(ORDER, (axis + 2) % 3);
    for (int j = 0; j < ORDER && moments != full; j++)
        for (int i = 0; i < ORDER; i++)
            if (!(fabs(moments[j * up + i * across] - fill * full[j * up + i * across]) <= ROUND_OFF)) return false;
    return true;
}

static void offer_link(const search *s, station *stations, int below, int above, int axis)
{
    station *low = &stations[below], *high = &stations[above];
    if (low->term == NONE || high->term == NONE || low->next != NONE || high->follows) return;
    const station *full = low->full ? low : high;
    station *other = low->full ? high : low;
    if (!full->full || !is_same_matter(term_at(s, low)->scale, term_at(s, high)->scale)) return;
    if (!other->full && (other->follows || other->next != NONE)) return;
    const double *moments = term_at(s, other)->moments, *section = term_at(s, full)->moments;
    const double fill = other->full ? 1 : moments[0] / section[0];
    if (!has_section(moments, section, axis, fill)) return;
    if (!other->full && !fills(moments, axis, section[0], fill, other == low ? 1 : -1)) return;
    other->fill = fill;
    low->next = above;
    high->follows = true;
}

static bool string_columns(search *s, int axis)
{
    const iso_pieces *pieces = &s->form->basis->pieces;
    const int first = s->packing.first_piece, end = s->packing.end_piece;
    columns *c = &s->along[axis];
    c->stations = malloc((size_t)s->pieces * sizeof *c->stations);
    c->order = malloc((size_t)s->pieces * sizeof *c->order);
    c->runs = malloc((size_t)s->pieces / SHORTEST * sizeof *c->runs);
    if (!c->stations || !c->order || !c->runs) return false;
    for (int p = 0; p < s->pieces; p++)
        c->stations[p] = (station){NONE, NONE, .fill = 1};
    for (size_t t = 0; t < s->form->term_count; t++) {
        const iso_cell_term *term = &s->form->terms[t];
        if (term->piece < first || term->piece >= end) continue;
        if (!(term->extrusions >> axis & 1) || term->moments != iso_piece_moments(pieces, (size_t)term->piece))
            continue;
        c->stations[term->piece - first].term = (int)t;
        c->stations[term->piece - first].full = fills(term->moments, axis, term->moments[0], 1, 1);
    }
    for (const iso_link *link = pieces->links; link < pieces->links + pieces->link_count; link++)
        if (link->axis == axis && link->low >= first && link->high < end)
            offer_link(s, c->stations, link->low - first, link->high - first, axis);
    for (int head = 0; head < s->pieces; head++)
        for (int p = head; p != NONE && !c->stations[head].follows && c->stations[head].next != NONE;
             p = c->stations[p].next)
            c->order[c->count++] = p;
    return true;
}

/* Drops from the order what can no longer be in a slab. */
static void find_runs(search *s, int axis)
{
    columns *c = &s->along[axis];
    int kept = 0;
    c->run_count = 0;
    for (int first = 0, end; first < c->count; first = end) {
        end = first + 1;
        if (s->taken[c->order[first]]) continue;
        while (end < c->count && c->stations[c->order[end - 1]].next == c->order[end] && !s->taken[c->order[end]])
            end++;
        if (end - first < SHORTEST) continue;
        const int height = s->form->basis->pieces.items[s->packing.first_piece + c->order[first]].cell[axis];
        c->runs[c->run_count++] = (run){kept, end - first, height};
        memmove(c->order + kept, c->order + first, (size_t)(end - first) * sizeof *c->order);
        kept += end - first;
    }
    c->count = kept;
}

/* The part of the run that belongs to the trial's slab, or NULL. */
static const int *column_in(const search *s, const trial *t, const run *r)
{
    if (r->height > t->height || r->height + r->length < t->height + t->length) return NULL;
    const columns *c = &s->along[t->axis];
    const int *column = c->order + r->first + t->height - r->height;
    const iso_cell_term *middle = term_at(s, &c->stations[column[1]]);
    const double mismatch =
        fabs(c->stations[column[0]].fill - t->fill[0]) + fabs(c->stations[column[t->length - 1]].fill - t->fill[1]);
    return mismatch * middle->moments[0] <= ROUND_OFF && is_same_matter(middle->scale, t->scale) ? column : NULL;
}

static trial trial_of(const search *s, int axis, const run *r)
{
    const columns *c = &s->along[axis];
    const int length = iso_min(r->length, ISO_LONGEST_LINE - 2);
    const station *first = &c->stations[c->order[r->first]], *last = &c->stations[c->order[r->first + length - 1]];
    return (trial){axis, r->height, length, {first->fill, last->fill}, .scale = term_at(s, first)->scale};
}

/* A lone column has 9 lines with 81 pairs among them, and one in the interior brings 1 line with 25. */
static void weigh(search *s, trial *t)
{
    const columns *c = &s->along[t->axis];
    const bool gradients = s->form->terms->gradients;
    double saved = 0, lines = 0, count = 0;
    s->stamp++;
    for (const run *r = c->runs; r < c->runs + c->run_count; r++) {
        const int *column = column_in(s, t, r);
        if (!column) continue;
        const iso_cell_term *middle = term_at(s, &c->stations[column[1]]);
        const int *functions = iso_piece_functions(s->form->basis, (size_t)middle->piece);
        for (int k = 0; k < 9; k++) {
            int *seen = &s->seen[functions[iso_section_function(t->axis, k, 0)]];
            lines += *seen != s->stamp;
            *seen = s->stamp;
        }
        saved += t->length * iso_term_cost(s->form, middle);
        count++;
    }
    t->cost = iso_slab_vectors(t->length, s->packing.lanes) * s->packing.lanes *
              (lines * ISO_NS_SLAB_FUNCTION[gradients] + (18 * count + 7 * lines) * ISO_NS_SLAB_PAIR[gradients]);
    t->gain = saved - t->cost;
}

static bool is_repeated(const trial *trials, int last)
{
    const trial *t = &trials[last];
    for (const trial *before = trials; before < t; before++)
        if (before->height == t->height && before->length == t->length &&
            fabs(before->fill[0] - t->fill[0]) + fabs(before->fill[1] - t->fill[1]) <= ROUND_OFF / 4)
            return true;
    return false;
}

/* The trials are spread evenly over the cells, so that a large slab is not missed. */
static void try_axis(search *s, int axis, trial *best)
{
    const columns *c = &s->along[axis];
    const run *r = c->runs;
    trial trials[TRIALS];
    find_runs(s, axis);
    for (int k = 0; k < TRIALS && c->run_count; k++) {
        while (r->first + r->length <= (k + 0.5) * c->count / TRIALS)
            r++;
        trials[k] = trial_of(s, axis, r);
        if (is_repeated(trials, k)) continue;
        weigh(s, &trials[k]);
        if (trials[k].gain > best->gain) *best = trials[k];
    }
}

static iso_slab_plan take(search *s, const trial *t, int *terms)
{
    const columns *c = &s->along[t->axis];
    iso_slab_plan plan = {t->axis, t->length, {t->fill[0], t->fill[1]}, 0, terms, t->cost};
    for (const run *r = c->runs; r < c->runs + c->run_count; r++) {
        const int *column = column_in(s, t, r);
        plan.count += column != NULL;
        for (int k = 0; column && k < t->length; k++) {
            *terms++ = c->stations[column[k]].term;
            s->taken[column[k]] = true;
        }
    }
    return plan;
}

bool iso_find_slabs(const iso_grid_form *form, iso_packing packing, iso_slab_visitor *visit, void *context)
{
    search s = {form, packing, .pieces = packing.end_piece - packing.first_piece};
    if (form->components != 3 || form->basis->degree != 2 || s.pieces < SHORTEST) return true;
    const double least = LEAST_GAIN * s.pieces * ISO_NS_CELL_STIFFNESS[ISO_WHOLE_CELL];
    int *terms = malloc((size_t)s.pieces * sizeof *terms);
    s.taken = calloc((size_t)s.pieces, sizeof *s.taken);
    s.seen = calloc(form->basis->count, sizeof *s.seen);
    bool sound = terms && s.taken && s.seen && string_columns(&s, 0) && string_columns(&s, 1) && string_columns(&s, 2);
    while (sound) {
        trial best = {.gain = least};
        for (int axis = 0; axis < 3; axis++)
            try_axis(&s, axis, &best);
        if (!best.length) break;
        const iso_slab_plan plan = take(&s, &best, terms);
        sound = visit(context, &plan);
    }
    for (columns *c = s.along; c < s.along + 3; c++) {
        free(c->stations);
        free(c->order);
        free(c->runs);
    }
    free(s.taken);
    free(s.seen);
    free(terms);
    return sound;
}
