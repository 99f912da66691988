/* The domain is kept as a list of regions, each with a bound on what Gauss points miss in it. A region is a group of
 * charts, a block of cells, one cell, or a leaf. Each round halves the regions with the largest bounds. Bounds tighten
 * as regions shrink, so smooth functions are cleared after a few rounds, long before a single cell is reached. */
#include "core/discretisation/features/search.h"

#include "core/base/array.h"
#include "core/geometry/trim/box.h"

#include <string.h>

enum { TIME = 3, NO_CELL = -1, NO_DIRECTION = -1, LEAF_GAUSS = 3, BLIND_HALVINGS = 4 };

/* Shares of the integral of the functions' sizes. A bound below HARMLESS leaves the model's own rule alone. */
static const double HARMLESS = 2e-3, COARSE = 0.03;
/* Gauss points miss at most about this share of a jump's height. */
static const double JUMP_ERROR = 0.25;
/* A jump this close to a region's wall, as a share of a cell, lies on the wall. */
static const double ON_WALL = 1e-9;

/* The search ends at `tolerance`; or, once it has made its halvings, at COARSE; or after PERSISTENCE times as many. */
typedef struct {
    double tolerance;
    size_t halvings, halvings_per_cell;
} effort;
static const effort ONCE = {2e-5, 8000, 16}, AT_EACH_STEP = {5e-4, 200, 8}, SCOUTING = {0.3, 200, 0};
enum { PERSISTENCE = 16 };

/* Where a region lies. */
typedef struct {
    iso_bounds box;
    double step[3];  /* the most that each coordinate changes between a cell's Gauss points, times their number / 3 */
    double probe[3]; /* a point of it */
    double measure;
    bool is_void; /* at the probe */
} view;

typedef struct {
    size_t first, count; /* of the charts */
    iso_leaf leaf;       /* of one chart; a block or a cell has no halvings */
    long cell;           /* among the divided ones */
    bool is_block;       /* more than one cell */
    int longest;         /* the direction to halve, if no other does better */
    double error, size;  /* the bound, which is infinite if there is none; and a guess at the integral */
    bool unbounded;
} region;

struct iso_search {
    iso_search_spec spec;
    const effort *effort;
    bool uses[3];
    double leniency;  /* shortens the steps of whole cells */
    const char *text; /* of the first function that depends on the position */
    view *groups;     /* of the charts first .. first + count, at first + count / 2; at 0, that of the only chart */
    double time;      /* while scouting, the end of all the times that count */
    size_t region_count, cell_count, halvings;
    region *regions;
    iso_divided_cell *cells;
    iso_leaf *leaves;
    double largest_size, largest_error; /* of all runs */
};

static double width(const iso_bounds *box, int a)
{
    return iso_bounds_width(box, a);
}

static bool is_divided(const iso_leaf *leaf)
{
    return leaf->halvings[0] || leaf->halvings[1] || leaf->halvings[2];
}

/* Also finds whether the region is a block, and the direction in which it is longest in the coordinates that matter. */
static view look_at(const iso_search *s, region *r)
{
    const iso_atlas *atlas = &s->spec.atlas;
    const iso_bounds *box = &r->leaf.box;
    const iso_chart chart = atlas->chart(atlas, r->first);
    const iso_enclosure image = atlas->enclose(atlas, r->first, box);
    view v = {.box = image.box};
    double u[3], longest = 0;
    r->is_block = false;
    r->longest = NO_DIRECTION;
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        u[a] = box->low[a] + ISO_OFF_CENTRE * width(box, a);
        if (!(width(box, a) > 0)) continue;
        const double cell = fmin(width(box, a), chart.cell[a]);
        const double step =
            r->leaf.halvings[a] ? cell : s->leniency * cell * LEAF_GAUSS / iso_max(chart.gauss[a], LEAF_GAUSS);
        double length = 0;
        for (int c = 0; c < 3; c++) {
            v.step[c] += image.slope[a][c] * step;
            length += (s->uses[c] ? 1 : ON_WALL) * image.slope[a][c] * width(box, a);
        }
        const bool has_wall =
            atlas->wall && r->cell == NO_CELL && !isnan(atlas->wall(atlas, r->first, a, box->low[a], box->high[a]));
        if (r->leaf.halvings[a] == ISO_MOST_HALVINGS) length = INFINITY; /* halving the others would be in vain */
        if (has_wall == r->is_block ? !(length > longest) : r->is_block) continue;
        r->is_block = has_wall;
        r->longest = a;
        longest = length;
    }
    if (isinf(longest)) r->longest = NO_DIRECTION;
    v.measure = atlas->point(atlas, r->first, u, v.probe) * iso_bounds_measure(box);
    v.is_void = atlas->is_void && atlas->is_void(atlas, r->first, u);
    return v;
}

static region region_of(const iso_search *s, size_t first, size_t count)
{
    region r = {.first = first, .count = count, .cell = NO_CELL, .is_block = count > 1};
    if (count == 1) r.leaf.box = s->spec.atlas.chart(&s->spec.atlas, first).parameters;
    return r;
}

static view view_group(iso_search *s, size_t first, size_t count)
{
    if (count == 1) {
        region r = region_of(s, first, 1);
        return look_at(s, &r);
    }
    const view low = view_group(s, first, count / 2), high = view_group(s, first + count / 2, count - count / 2);
    view both = low.measure > high.measure ? low : high;
    both.measure = low.measure + high.measure;
    iso_bounds_join(&both.box, &low.box);
    iso_bounds_join(&both.box, &high.box);
    for (int c = 0; c < 3; c++)
        both.step[c] = fmax(low.step[c], high.step[c]);
    return s->groups[first + count / 2] = both;
}

static double size_at(const iso_search *s, const double *x)
{
    double sum = 0;
    for (int c = 0; c < ISO_MAX_DIM; c++) {
        if (!s->spec.function[c]) continue;
        double value = iso_expression_value(s->spec.function[c], (const double[]){x[0], x[1], x[2], s->time});
        if (s->spec.floor > 0) value = 1 / fmax(value, s->spec.floor);
        if (isfinite(value)) sum += fabs(value);
    }
    return sum;
}

/* On the view's box, grown by a share of a cell. */
static iso_range range_on(const iso_search *s, const iso_expression *f, const view *v, double growth)
{
    iso_range at[] = {[TIME] = {.low = s->time, .high = s->time}};
    for (int c = 0; c < 3; c++) {
        const double round_off = 1e-15 * fabs(v->box.high[c]);
        const double margin = copysign(fmin(fabs(growth) * v->step[c] + round_off, width(&v->box, c) / 4), growth);
        at[c] = (iso_range){.low = v->box.low[c] - margin, .high = v->box.high[c] + margin, .step = v->step[c]};
    }
    const iso_range range = iso_expression_range(f, at);
    return s->spec.floor > 0 ? iso_range_reciprocal(range, s->spec.floor) : range;
}

/* Where there is no bound, as beside the origin of sin(x) / x, the value at the probe has to serve. */
static double error_without_bound(const iso_search *s, const region *r)
{
    const unsigned char *halvings = r->leaf.halvings;
    const bool is_large = halvings[0] + halvings[1] + halvings[2] < BLIND_HALVINGS;
    const bool thorough = r->leaf.jumps || s->effort == &ONCE;
    if (r->is_block || (is_large && thorough)) return INFINITY;
    return r->size * (thorough ? 1 : 0.01);
}

double iso_peak_bound(const iso_expression *const function[ISO_MAX_DIM], const iso_bounds *box, double until)
{
    iso_range at[] = {[TIME] = {.high = until}};
    double sum = 0;
    for (int a = 0; a < 3; a++)
        at[a] = (iso_range){.low = box->low[a], .high = box->high[a]};
    for (int c = 0; c < ISO_MAX_DIM; c++) {
        const iso_range range = function[c] ? iso_expression_range(function[c], at) : (iso_range){0};
        sum += fmax(-range.low, range.high);
    }
    return sum;
}

/* The error is what the region may hold beyond twice what its probe shows. */
static void judge_as_scout(const iso_search *s, const view *v, region *r)
{
    const iso_bounds probe = {{v->probe[0], v->probe[1], v->probe[2]}, {v->probe[0], v->probe[1], v->probe[2]}};
    const double seen = iso_peak_bound(s->spec.function, &probe, s->time);
    const double most = iso_peak_bound(s->spec.function, &v->box, s->time);
    r->size = isfinite(seen) && !v->is_void ? seen * v->measure : 0;
    const bool open = isfinite(most) && (r->is_block || (!v->is_void && r->longest != NO_DIRECTION));
    r->error = open ? fmax(most - 2 * seen, 0) * v->measure : 0;
}

static void judge(const iso_search *s, const view *v, region *r)
{
    if (s->effort == &SCOUTING) {
        judge_as_scout(s, v, r);
        return;
    }
    double rough = 0;
    r->leaf.vanishes = true;
    r->leaf.jumps = r->leaf.floored = false;
    for (int c = 0; c < ISO_MAX_DIM; c++) {
        if (!s->spec.function[c]) continue;
        iso_range range = range_on(s, s->spec.function[c], v, ON_WALL);
        r->leaf.floored |= range.high * s->spec.floor > 0.5;
        if (range.jumps) range = range_on(s, s->spec.function[c], v, -ON_WALL);
        rough += range.jumps ? JUMP_ERROR * range.rough : range.rough;
        r->leaf.vanishes &= range.low == 0 && range.high == 0;
        r->leaf.jumps |= range.jumps;
    }
    r->size = v->is_void || r->leaf.vanishes ? 0 : size_at(s, v->probe) * v->measure;
    r->unbounded = !isfinite(rough);
    r->error = r->unbounded ? error_without_bound(s, r) : rough * v->measure;
    if (!r->is_block && (v->is_void || r->longest == NO_DIRECTION)) r->error = 0;
    if (r->is_block && !(v->measure > 0) && rough > 0) r->error = INFINITY;
}

static void assess(const iso_search *s, region *r)
{
    const view v = r->count > 1 ? s->groups[r->first + r->count / 2] : look_at(s, r);
    judge(s, &v, r);
}

static double halve_along(const iso_search *s, const region *r, int a, region halves[2])
{
    const iso_atlas *atlas = &s->spec.atlas;
    const double low = r->leaf.box.low[a], high = r->leaf.box.high[a];
    halves[0] = halves[1] = *r;
    halves[0].leaf.box.high[a] = halves[1].leaf.box.low[a] =
        r->is_block ? atlas->wall(atlas, r->first, a, low, high) : (low + high) / 2;
    for (int k = 0; k < 2; k++) {
        halves[k].leaf.halvings[a] += !r->is_block;
        assess(s, &halves[k]);
    }
    return halves[0].error + halves[1].error;
}

/* A thin sheet is best approached across its thickness, so a direction that clears half of a leaf is preferred. */
static void halve(const iso_search *s, const region *r, region halves[2])
{
    if (r->count > 1) {
        halves[0] = region_of(s, r->first, r->count / 2);
        halves[1] = region_of(s, r->first + r->count / 2, r->count - r->count / 2);
        assess(s, &halves[0]);
        assess(s, &halves[1]);
        return;
    }
    const double good = 0.6 * r->error, left = halve_along(s, r, r->longest, halves);
    for (int a = 0; !r->is_block && left > good && a < ISO_MAX_DIM; a++) {
        region others[2];
        if (a == r->longest || !(width(&r->leaf.box, a) > 0) || halve_along(s, r, a, others) > good) continue;
        memcpy(halves, others, sizeof others);
        return;
    }
}

static bool split(iso_search *s, size_t k)
{
    region *regions = iso_array_grow(s->regions, s->region_count, sizeof *regions);
    if (!regions) return false;
    s->regions = regions;
    region *r = &regions[k], halves[2];
    if (!r->is_block && r->cell == NO_CELL) {
        iso_divided_cell *cells = iso_array_grow(s->cells, s->cell_count, sizeof *cells);
        if (!cells) return false;
        s->cells = cells;
        r->cell = (long)s->cell_count;
        cells[s->cell_count++] = (iso_divided_cell){.chart = r->first, .box = r->leaf.box};
    }
    s->halvings += !r->is_block;
    halve(s, r, halves);
    *r = halves[0];
    regions[s->region_count++] = halves[1];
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
    for (const region *r = s->regions; r < s->regions + s->region_count; r++) {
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
    for (size_t k = 0, count = s->region_count; k < count && s->halvings < PERSISTENCE * allowance(s); k++) {
        const region *r = &s->regions[k];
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
    iso_doubt *doubt = s->spec.doubt;
    s->largest_size = fmax(s->largest_size, t->size);
    if (!doubt) return;
    double sum = 0, squares = 0;
    region *worst = NULL;
    for (region *r = s->regions; t->error > COARSE * t->size && r < s->regions + s->region_count; r++) {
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
    memcpy(doubt->x, look_at(s, worst).probe, sizeof doubt->x);
}

static int by_chart(const void *one, const void *other)
{
    const iso_divided_cell *a = one, *b = other;
    return a->chart != b->chart ? (a->chart > b->chart) - (a->chart < b->chart) : (a->leaves > b->leaves) * 2 - 1;
}

static bool gather_leaves(iso_search *s)
{
    free(s->leaves);
    if (!(s->leaves = malloc(s->region_count * sizeof *s->leaves))) return false;
    for (const region *r = s->regions; r < s->regions + s->region_count; r++)
        if (is_divided(&r->leaf)) s->cells[r->cell].count++;
    iso_leaf *next = s->leaves;
    for (iso_divided_cell *cell = s->cells; cell < s->cells + s->cell_count; cell++) {
        cell->leaves = next;
        next += cell->count;
        cell->count = 0;
    }
    for (const region *r = s->regions; r < s->regions + s->region_count; r++)
        if (is_divided(&r->leaf)) s->cells[r->cell].leaves[s->cells[r->cell].count++] = r->leaf;
    qsort(s->cells, s->cell_count, sizeof *s->cells, by_chart);
    return true;
}

static void begin(iso_search *s, double time)
{
    s->time = time;
    s->cell_count = s->halvings = 0;
    s->region_count = 1;
    s->regions[0] = region_of(s, 0, s->spec.atlas.count);
    s->regions[0].is_block = true;
    judge(s, &s->groups[s->spec.atlas.count / 2], s->regions); /* from the kept view, which mostly settles it */
    if (s->regions[0].error > HARMLESS * s->regions[0].size) assess(s, s->regions);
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
    s->largest_size = 0;
    begin(s, until);
    const bool done = refine(s, &t);
    s->effort = own;
    s->largest_size = largest_size;
    iso_spot_picker picker = {.spots = spots};
    for (const region *r = s->regions; r < s->regions + s->region_count; r++)
        if (is_divided(&r->leaf)) picker.total += r->size;
    for (region *r = s->regions; r < s->regions + s->region_count; r++)
        if (is_divided(&r->leaf) && r->size > 0) iso_pick_spot(&picker, look_at(s, r).probe, r->size);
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
    iso_search made = {.spec = *spec, .effort = &ONCE};
    *out = NULL;
    for (int c = 0; c < ISO_MAX_DIM; c++) {
        for (int a = 0; spec->function[c] && a < 3; a++)
            made.uses[a] |= iso_expression_uses(spec->function[c], a);
        if (!made.text && (made.uses[0] || made.uses[1] || made.uses[2])) made.text = spec->text[c];
        if (spec->function[c] && iso_expression_uses(spec->function[c], TIME)) made.effort = &AT_EACH_STEP;
    }
    if (!spec->atlas.count || !(made.uses[0] || made.uses[1] || made.uses[2])) return ISO_OK;
    /* A bound adds up the steps of all coordinates and takes the peak of each factor, while Gauss points err in one
     * direction at a time. That matters only where it would take a smooth function from its usual rule. */
    made.leniency = 0.75 / sqrt(made.uses[0] + made.uses[1] + made.uses[2]);
    iso_search *s = malloc(sizeof *s);
    if (!s) return iso_no_memory(err, "a narrow feature");
    *s = made;
    s->groups = calloc(spec->atlas.count, sizeof *s->groups);
    s->regions = calloc(1, sizeof *s->regions);
    if (!s->groups || !s->regions) {
        iso_search_free(s);
        return iso_no_memory(err, "a narrow feature");
    }
    const view whole = view_group(s, 0, spec->atlas.count);
    s->groups[spec->atlas.count / 2] = whole;
    *out = s;
    return ISO_OK;
}

void iso_search_free(iso_search *s)
{
    if (!s) return;
    free(s->groups);
    free(s->regions);
    free(s->cells);
    free(s->leaves);
    free(s);
}

bool iso_search_found_zero(const iso_search *s)
{
    return s->region_count == 1 && s->regions->leaf.vanishes;
}

void iso_search_visit(const iso_search *s, iso_point_visitor *visit, void *context)
{
    const iso_atlas *atlas = &s->spec.atlas;
    for (const region *r = s->regions; r < s->regions + s->region_count; r++) {
        const int n = r->is_block && r->count == 1 ? LEAF_GAUSS : 1;
        for (size_t k = r->first; k < r->first + r->count; k++) {
            const iso_bounds box = r->count > 1 ? atlas->chart(atlas, k).parameters : r->leaf.box;
            iso_atlas_visit(atlas, k, &box, (const int[]){n, n, n}, visit, context);
        }
    }
}

bool iso_search_may_jump(const iso_search *s)
{
    region whole = {.is_block = true};
    judge(s, &s->groups[s->spec.atlas.count / 2], &whole);
    return whole.leaf.jumps || whole.unbounded;
}

/* On an eighth of a cell a B-spline is nearly a parabola, whatever its degree. */
void iso_leaf_gauss(const iso_leaf *leaf, const iso_chart *chart, int gauss[ISO_MAX_DIM])
{
    for (int a = 0; a < ISO_MAX_DIM; a++)
        gauss[a] = leaf->halvings[a] >= 3 ? LEAF_GAUSS : iso_max(chart->gauss[a], LEAF_GAUSS);
}
