/* The domain is kept as a list of zones, and each round halves those with the largest bounds. Bounds tighten as
 * zones shrink, so smooth functions are cleared after a few rounds, long before a single cell is reached. */
#include "core/discretisation/features/search.h"

#include "core/base/array.h"
#include "core/discretisation/features/zone.h"

#include <string.h>

enum { TIME = 3 };

/* Shares of the integral of the functions' sizes. A bound below HARMLESS leaves the model's own rule alone. */
static const double HARMLESS = 2e-3, COARSE = 0.03;

/* The search ends at `tolerance`; or, once it has made its halvings, at COARSE; or after PERSISTENCE times as many. */
typedef struct {
    double tolerance;
    size_t halvings, halvings_per_cell;
} effort;
static const effort ONCE = {2e-5, 8000, 16}, AT_EACH_STEP = {5e-4, 200, 8}, SCOUTING = {0.3, 200, 0};
enum { PERSISTENCE = 16 };

struct iso_search {
    iso_inquiry inquiry;
    const effort *effort;
    const char *text; /* of the first function that depends on the position */
    size_t zone_count, cell_count, halvings;
    iso_zone *zones;
    iso_divided_cell *cells;
    iso_leaf *leaves;
    double largest_size, largest_error; /* of all runs */
};

static bool is_divided(const iso_leaf *leaf)
{
    return leaf->halvings[0] || leaf->halvings[1] || leaf->halvings[2];
}

static bool split(iso_search *s, size_t k)
{
    iso_zone *zones = iso_array_grow(s->zones, s->zone_count, sizeof *zones);
    if (!zones) return false;
    s->zones = zones;
    iso_zone *r = &zones[k], halves[2];
    if (!r->is_block && r->cell == ISO_NO_CELL) {
        iso_divided_cell *cells = iso_array_grow(s->cells, s->cell_count, sizeof *cells);
        if (!cells) return false;
        s->cells = cells;
        r->cell = (long)s->cell_count;
        cells[s->cell_count++] = (iso_divided_cell){.chart = r->first, .box = r->leaf.box};
    }
    s->halvings += !r->is_block;
    iso_zone_halve(&s->inquiry, r, halves);
    *r = halves[0];
    zones[s->zone_count++] = halves[1];
    return true;
}

typedef struct {
    double size, error, block_error; /* sums of the finite ones */
    double worst, worst_block;
} tally;

/* Summed afresh in each round, since the bounds span too many orders of magnitude for a running sum. */
static tally add_up(const iso_search *s)
{
    tally t = {0};
    for (const iso_zone *r = s->zones; r < s->zones + s->zone_count; r++) {
        t.size += r->size;
        if (r->error > t.worst) t.worst = r->error;
        if (r->is_block && r->error > t.worst_block) t.worst_block = r->error;
        if (isinf(r->error)) continue;
        t.error += r->error;
        if (r->is_block) t.block_error += r->error;
    }
    return t;
}

static size_t allowance(const iso_search *s)
{
    return s->effort->halvings + s->effort->halvings_per_cell * s->cell_count;
}

static bool split_worst(iso_search *s, double worst, bool only_blocks)
{
    for (size_t k = 0, count = s->zone_count; k < count && s->halvings < PERSISTENCE * allowance(s); k++) {
        const iso_zone *r = &s->zones[k];
        if (r->error >= worst / 4 && r->error > 0 && (r->is_block || !only_blocks) && !split(s, k)) return false;
    }
    return true;
}

/* Cells are divided only once it is clear that the excess is theirs, and not that of a loose bound on a block. A load
 * that has faded to a thousandth of its peak no longer sets the scale. */
static bool refine(iso_search *s, tally *t)
{
    for (bool begun = false;;) {
        *t = add_up(s);
        const double scale = fmax(t->size, 1e-3 * s->largest_size);
        const double usual = !begun ? HARMLESS : s->halvings < allowance(s) ? 0 : COARSE;
        const double tolerance = fmax(usual, s->effort->tolerance);
        if (s->halvings >= PERSISTENCE * allowance(s) || (t->error <= tolerance * scale && !isinf(t->worst)))
            return true;
        const bool only_blocks = !begun && !isinf(t->worst) && t->block_error > t->error / 4;
        begun |= !only_blocks && !isinf(t->worst);
        if (!split_worst(s, only_blocks ? t->worst_block : t->worst, only_blocks)) return false;
    }
}

/* The errors of many leaves mostly cancel, so the likely one is far below the sum of their bounds. */
static void note_doubt(iso_search *s, const tally *t)
{
    static const double UNCANCELLED = 0.02;
    iso_doubt *doubt = s->inquiry.spec.doubt;
    s->largest_size = fmax(s->largest_size, t->size);
    if (!doubt) return;
    double sum = 0, squares = 0;
    iso_zone *worst = NULL;
    for (iso_zone *r = s->zones; t->error > COARSE * t->size && r < s->zones + s->zone_count; r++) {
        if (r->unbounded || r->is_block) continue;
        sum += r->error;
        squares += r->error * r->error;
        if (!worst || r->error > worst->error) worst = r;
    }
    const double error = fmax(sqrt(squares), UNCANCELLED * sum);
    const bool is_worse = error > s->largest_error;
    s->largest_error = fmax(s->largest_error, error);
    const double share = s->largest_error > 0 ? fmin(s->largest_error / s->largest_size, 1) : 0;
    if (doubt->text == s->text) doubt->share = share;
    if (!worst || !is_worse || share < doubt->share) return;
    *doubt = (iso_doubt){.share = share, .text = s->text};
    memcpy(doubt->x, iso_zone_view(&s->inquiry, worst).probe, sizeof doubt->x);
}

static int by_chart(const void *one, const void *other)
{
    const iso_divided_cell *a = one, *b = other;
    return a->chart != b->chart ? (a->chart > b->chart) - (a->chart < b->chart) : (a->leaves > b->leaves) * 2 - 1;
}

static bool gather_leaves(iso_search *s)
{
    free(s->leaves);
    if (!(s->leaves = malloc(s->zone_count * sizeof *s->leaves))) return false;
    for (const iso_zone *r = s->zones; r < s->zones + s->zone_count; r++)
        if (is_divided(&r->leaf)) s->cells[r->cell].count++;
    iso_leaf *next = s->leaves;
    for (iso_divided_cell *cell = s->cells; cell < s->cells + s->cell_count; cell++) {
        cell->leaves = next;
        next += cell->count;
        cell->count = 0;
    }
    for (const iso_zone *r = s->zones; r < s->zones + s->zone_count; r++)
        if (is_divided(&r->leaf)) s->cells[r->cell].leaves[s->cells[r->cell].count++] = r->leaf;
    qsort(s->cells, s->cell_count, sizeof *s->cells, by_chart);
    return true;
}

static void begin(iso_search *s, double time)
{
    s->inquiry.time = time;
    s->cell_count = s->halvings = 0;
    s->zone_count = 1;
    s->zones[0] = iso_zone_of(&s->inquiry, 0, s->inquiry.spec.atlas.count);
    s->zones[0].is_block = true;
    iso_zone_judge(&s->inquiry, &s->inquiry.groups[s->inquiry.spec.atlas.count / 2],
                   s->zones); /* from the kept view, which mostly settles it */
    if (s->zones[0].error > HARMLESS * s->zones[0].size) iso_zone_assess(&s->inquiry, s->zones);
}

void iso_pick_spot(iso_spot_picker *p, const double x[3], double weight)
{
    p->passed += weight;
    const int due = (int)(p->passed / p->total * ISO_MOST_SPOTS + 0.5);
    if (due > p->taken && p->spots->count < ISO_MOST_SPOTS) memcpy(p->spots->x[p->spots->count++], x, 3 * sizeof *x);
    p->taken = due;
}

iso_status iso_search_spots(iso_search *s, double until, iso_spots *spots, iso_error *err)
{
    const effort *own = s->effort;
    const double largest_size = s->largest_size;
    tally t;
    s->effort = &SCOUTING;
    s->inquiry.scouting = true;
    s->largest_size = 0;
    begin(s, until);
    const bool done = refine(s, &t);
    s->effort = own;
    s->inquiry.scouting = false;
    s->largest_size = largest_size;
    iso_spot_picker picker = {.spots = spots};
    for (const iso_zone *r = s->zones; r < s->zones + s->zone_count; r++)
        if (is_divided(&r->leaf)) picker.total += r->size;
    for (iso_zone *r = s->zones; r < s->zones + s->zone_count; r++)
        if (is_divided(&r->leaf) && r->size > 0) iso_pick_spot(&picker, iso_zone_view(&s->inquiry, r).probe, r->size);
    return done ? ISO_OK : iso_no_memory(err, "a narrow feature");
}

iso_status iso_search_run(iso_search *s, double time, const iso_divided_cell **cells, size_t *count, iso_error *err)
{
    tally t;
    *count = 0;
    begin(s, time);
    if (!refine(s, &t) || (s->cell_count && !gather_leaves(s))) return iso_no_memory(err, "a narrow feature");
    note_doubt(s, &t);
    *cells = s->cells;
    *count = s->cell_count;
    return ISO_OK;
}

iso_status iso_search_create(const iso_search_spec *spec, iso_search **out, iso_error *err)
{
    iso_search made = {.inquiry.spec = *spec, .effort = &ONCE};
    *out = NULL;
    for (int c = 0; c < ISO_MAX_DIM; c++) {
        for (int a = 0; spec->function[c] && a < 3; a++)
            made.inquiry.uses[a] |= iso_expression_uses(spec->function[c], a);
        if (!made.text && (made.inquiry.uses[0] || made.inquiry.uses[1] || made.inquiry.uses[2]))
            made.text = spec->text[c];
        if (spec->function[c] && iso_expression_uses(spec->function[c], TIME)) made.effort = &AT_EACH_STEP;
    }
    if (!spec->atlas.count || !(made.inquiry.uses[0] || made.inquiry.uses[1] || made.inquiry.uses[2])) return ISO_OK;
    /* A bound adds up the steps of all coordinates and takes the peak of each factor, while Gauss points err in one
     * direction at a time. That matters only where it would take a smooth function from its usual rule. */
    made.inquiry.leniency = 0.75 / sqrt(made.inquiry.uses[0] + made.inquiry.uses[1] + made.inquiry.uses[2]);
    made.inquiry.steady = made.effort == &ONCE;
    iso_search *s = malloc(sizeof *s);
    if (!s) return iso_no_memory(err, "a narrow feature");
    *s = made;
    s->inquiry.groups = calloc(spec->atlas.count, sizeof *s->inquiry.groups);
    s->zones = calloc(1, sizeof *s->zones);
    if (!s->inquiry.groups || !s->zones) {
        iso_search_free(s);
        return iso_no_memory(err, "a narrow feature");
    }
    const iso_view whole = iso_view_group(&s->inquiry, 0, spec->atlas.count);
    s->inquiry.groups[spec->atlas.count / 2] = whole;
    *out = s;
    return ISO_OK;
}

void iso_search_free(iso_search *s)
{
    if (!s) return;
    free(s->inquiry.groups);
    free(s->zones);
    free(s->cells);
    free(s->leaves);
    free(s);
}

bool iso_search_found_zero(const iso_search *s)
{
    return s->zone_count == 1 && s->zones->leaf.vanishes;
}

void iso_search_visit(const iso_search *s, iso_point_visitor *visit, void *context)
{
    const iso_atlas *atlas = &s->inquiry.spec.atlas;
    for (const iso_zone *r = s->zones; r < s->zones + s->zone_count; r++) {
        const int n = r->is_block && r->count == 1 ? ISO_LEAF_GAUSS : 1;
        for (size_t k = r->first; k < r->first + r->count; k++) {
            const iso_bounds box = r->count > 1 ? atlas->chart(atlas, k).parameters : r->leaf.box;
            iso_atlas_visit(atlas, k, &box, (const int[]){n, n, n}, visit, context);
        }
    }
}

bool iso_search_may_jump(const iso_search *s)
{
    iso_zone whole = {.is_block = true};
    iso_zone_judge(&s->inquiry, &s->inquiry.groups[s->inquiry.spec.atlas.count / 2], &whole);
    return whole.leaf.jumps || whole.unbounded;
}
