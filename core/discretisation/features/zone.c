#include "core/discretisation/features/zone.h"

#include "core/geometry/trim/box.h"

#include <string.h>

enum { TIME = 3, NO_DIRECTION = -1, BLIND_HALVINGS = 4 };

/* Gauss points miss at most about this share of a jump's height. */
static const double JUMP_ERROR = 0.25;
/* A jump this close to a zone's wall, as a share of a cell, lies on the wall. */
static const double ON_WALL = 1e-9;

static double width(const iso_bounds *box, int a)
{
    return iso_bounds_width(box, a);
}

iso_view iso_zone_view(const iso_inquiry *s, iso_zone *r)
{
    const iso_atlas *atlas = &s->spec.atlas;
    const iso_bounds *box = &r->leaf.box;
    const iso_chart chart = atlas->chart(atlas, r->first);
    const iso_enclosure image = atlas->enclose(atlas, r->first, box);
    iso_view v = {.box = image.box};
    double u[3], longest = 0;
    r->is_block = false;
    r->longest = NO_DIRECTION;
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        u[a] = box->low[a] + ISO_OFF_CENTRE * width(box, a);
        if (!(width(box, a) > 0)) continue;
        const double cell = fmin(width(box, a), chart.cell[a]);
        const double step =
            r->leaf.halvings[a] ? cell : s->leniency * cell * ISO_LEAF_GAUSS / iso_max(chart.gauss[a], ISO_LEAF_GAUSS);
        double length = 0;
        for (int c = 0; c < 3; c++) {
            v.step[c] += image.slope[a][c] * step;
            length += (s->uses[c] ? 1 : ON_WALL) * image.slope[a][c] * width(box, a);
        }
        const bool has_wall =
            atlas->wall && r->cell == ISO_NO_CELL && !isnan(atlas->wall(atlas, r->first, a, box->low[a], box->high[a]));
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

iso_zone iso_zone_of(const iso_inquiry *s, size_t first, size_t count)
{
    iso_zone r = {.first = first, .count = count, .cell = ISO_NO_CELL, .is_block = count > 1};
    if (count == 1) r.leaf.box = s->spec.atlas.chart(&s->spec.atlas, first).parameters;
    return r;
}

iso_view iso_view_group(iso_inquiry *s, size_t first, size_t count)
{
    if (count == 1) {
        iso_zone r = iso_zone_of(s, first, 1);
        return iso_zone_view(s, &r);
    }
    const iso_view low = iso_view_group(s, first, count / 2),
                   high = iso_view_group(s, first + count / 2, count - count / 2);
    iso_view both = low.measure > high.measure ? low : high;
    both.measure = low.measure + high.measure;
    iso_bounds_join(&both.box, &low.box);
    iso_bounds_join(&both.box, &high.box);
    for (int c = 0; c < 3; c++)
        both.step[c] = fmax(low.step[c], high.step[c]);
    return s->groups[first + count / 2] = both;
}

static double size_at(const iso_inquiry *s, const double *x)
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
static iso_range range_on(const iso_inquiry *s, const iso_expression *f, const iso_view *v, double growth)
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
static double error_without_bound(const iso_inquiry *s, const iso_zone *r)
{
    const unsigned char *halvings = r->leaf.halvings;
    const bool is_large = halvings[0] + halvings[1] + halvings[2] < BLIND_HALVINGS;
    const bool thorough = r->leaf.jumps || s->steady;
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

/* The error is what the zone may hold beyond twice what its probe shows. */
static void judge_as_scout(const iso_inquiry *s, const iso_view *v, iso_zone *r)
{
    const iso_bounds probe = {{v->probe[0], v->probe[1], v->probe[2]}, {v->probe[0], v->probe[1], v->probe[2]}};
    const double seen = iso_peak_bound(s->spec.function, &probe, s->time);
    const double most = iso_peak_bound(s->spec.function, &v->box, s->time);
    r->size = isfinite(seen) && !v->is_void ? seen * v->measure : 0;
    const bool open = isfinite(most) && (r->is_block || (!v->is_void && r->longest != NO_DIRECTION));
    r->error = open ? fmax(most - 2 * seen, 0) * v->measure : 0;
}

void iso_zone_judge(const iso_inquiry *s, const iso_view *v, iso_zone *r)
{
    if (s->scouting) {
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

void iso_zone_assess(const iso_inquiry *s, iso_zone *r)
{
    const iso_view v = r->count > 1 ? s->groups[r->first + r->count / 2] : iso_zone_view(s, r);
    iso_zone_judge(s, &v, r);
}

static double halve_along(const iso_inquiry *s, const iso_zone *r, int a, iso_zone halves[2])
{
    const iso_atlas *atlas = &s->spec.atlas;
    const double low = r->leaf.box.low[a], high = r->leaf.box.high[a];
    halves[0] = halves[1] = *r;
    halves[0].leaf.box.high[a] = halves[1].leaf.box.low[a] =
        r->is_block ? atlas->wall(atlas, r->first, a, low, high) : (low + high) / 2;
    for (int k = 0; k < 2; k++) {
        halves[k].leaf.halvings[a] += !r->is_block;
        iso_zone_assess(s, &halves[k]);
    }
    return halves[0].error + halves[1].error;
}

/* A thin sheet is best approached across its thickness, so a direction that clears half of a leaf is preferred. */
void iso_zone_halve(const iso_inquiry *s, const iso_zone *r, iso_zone halves[2])
{
    if (r->count > 1) {
        halves[0] = iso_zone_of(s, r->first, r->count / 2);
        halves[1] = iso_zone_of(s, r->first + r->count / 2, r->count - r->count / 2);
        iso_zone_assess(s, &halves[0]);
        iso_zone_assess(s, &halves[1]);
        return;
    }
    const double good = 0.6 * r->error, left = halve_along(s, r, r->longest, halves);
    for (int a = 0; !r->is_block && left > good && a < ISO_MAX_DIM; a++) {
        iso_zone others[2];
        if (a == r->longest || !(width(&r->leaf.box, a) > 0) || halve_along(s, r, a, others) > good) continue;
        memcpy(halves, others, sizeof others);
        return;
    }
}

/* On an eighth of a cell a B-spline is nearly a parabola, whatever its degree. */
void iso_leaf_gauss(const iso_leaf *leaf, const iso_chart *chart, int gauss[ISO_MAX_DIM])
{
    for (int a = 0; a < ISO_MAX_DIM; a++)
        gauss[a] = leaf->halvings[a] >= 3 ? ISO_LEAF_GAUSS : iso_max(chart->gauss[a], ISO_LEAF_GAUSS);
}
