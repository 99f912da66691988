/* Integrals of a function over a cut: tractions, pressures, and the pull of springs whose far ends move. */
#include "core/base/array.h"
#include "core/discretisation/features/search.h"
#include "core/discretisation/glued/cuts/surface.h"

#include <math.h>
#include <stdlib.h>

enum { TIME = 3 };                     /* the index of t among the variables */
static const double NEGLIGIBLE = 1e-4; /* what Gauss points may miss, as a share of the function's largest value */

typedef struct {
    iso_integral base;
    const iso_glued *m;
    iso_integral_spec spec;
    iso_expression *function[ISO_MAX_DIM];
    double largest, time;
    const iso_cut_surface *surface;
    iso_cut_surface *refined; /* in its place, for a function with features narrower than an element */
    size_t smooth_count;
    iso_bounds *smooth; /* the pieces that it left whole; it serves for as long as they stay smooth */
    bool forgot;        /* some of them, for lack of memory */
} cut_integral;

static iso_status add_cell(const cut_integral *g, const iso_surface_cell *cell, int c, double time, double factor,
                           double *vector, iso_error *err)
{
    const iso_model *model = &g->m->base;
    const int entry = g->spec.inward ? 0 : c;
    const size_t n = iso_volume(cell->functions.size);
    double sums[ISO_MAX_LOCAL];
    for (size_t i = 0; i < n; i++)
        sums[i] = 0;
    for (size_t q = 0; q < cell->count; q++) {
        const iso_surface_point *p = &cell->points[q];
        if (g->spec.over != ISO_OVER_SURFACE && !(p->components >> c & 1)) continue;
        const double value = iso_expression_value(g->function[entry], (double[]){p->x[0], p->x[1], p->x[2], time});
        if (!isfinite(value))
            return iso_refuse(err, "", "\"%.200s\" is not finite at %s, t = %.6g", g->spec.text[entry],
                              iso_phrase_point(p->x, model->space_dim).text, time);
        const double weight = g->spec.over == ISO_OVER_SPRING    ? p->spring
                              : g->spec.over == ISO_OVER_BALLAST ? p->ballast
                              : g->spec.inward                   ? -p->normal[c]
                                                                 : 1;
        iso_add(n, factor * weight * p->measure * value, cell->values + q * n, sums);
    }
    const iso_domain *domain = &g->m->domains[cell->patch];
    ISO_FOR_BOX (i, cell->functions) {
        const size_t place =
            c * model->functions + domain->space->function[iso_flat(domain->functions, i[0], i[1], i[2])];
        const size_t target = g->spec.on_field ? place : (size_t)model->unknown[place]; /* an absent one is huge */
        if (g->spec.on_field || target < model->dofs) vector[target] += sums[iso_box_index(&cell->functions, i)];
    }
    return ISO_OK;
}

static void release(iso_integral *self)
{
    cut_integral *g = (cut_integral *)self;
    for (int c = 0; c < ISO_MAX_DIM; c++)
        iso_expression_free(g->function[c]);
    iso_cut_surface_free(g->refined);
    free(g->smooth);
    free(g);
}

/* Also keeps the largest value met so far, as the scale of what matters. */
static bool is_rough(void *context, const iso_bounds *piece)
{
    cut_integral *g = context;
    iso_range variables[] = {[TIME] = {.low = g->time, .high = g->time}};
    double centre[] = {[TIME] = g->time};
    for (int a = 0; a < 3; a++) {
        variables[a] =
            (iso_range){.low = piece->low[a], .high = piece->high[a], .step = piece->high[a] - piece->low[a]};
        centre[a] = (piece->low[a] + piece->high[a]) / 2;
    }
    bool rough = false;
    for (int c = 0; c < ISO_MAX_DIM; c++) {
        if (!g->function[c]) continue;
        const iso_range range = iso_expression_range(g->function[c], variables);
        g->largest = fmax(g->largest, fabs(iso_expression_value(g->function[c], centre)));
        rough = rough || (range.jumps ? range.high - range.low : range.rough) > NEGLIGIBLE * g->largest;
    }
    return rough;
}

/* The points lie inside their stretch of the cut, which is at most this much wider. */
static iso_bounds extent_of(const iso_surface_cell *cell)
{
    static const double WIDER = 0.15;
    iso_bounds extent = iso_bounds_empty();
    for (int a = 0; a < 3; a++) {
        for (size_t q = 0; q < cell->count; q++) {
            extent.low[a] = fmin(extent.low[a], cell->points[q].x[a]);
            extent.high[a] = fmax(extent.high[a], cell->points[q].x[a]);
        }
        const double margin = WIDER * (extent.high[a] - extent.low[a]);
        extent.low[a] -= margin;
        extent.high[a] += margin;
    }
    return extent;
}

static bool needs_more_points(void *context, const iso_bounds *piece)
{
    cut_integral *g = context;
    if (is_rough(g, piece)) return true;
    iso_bounds *smooth = iso_array_grow(g->smooth, g->smooth_count, sizeof *smooth);
    g->forgot |= !smooth;
    if (smooth) (g->smooth = smooth)[g->smooth_count++] = *piece;
    return false;
}

static bool surface_serves(cut_integral *g)
{
    bool rough = g->forgot;
    for (size_t k = 0; g->refined && !rough && k < g->smooth_count; k++)
        rough = is_rough(g, &g->smooth[k]);
    for (size_t k = 0; !g->refined && k < g->surface->count; k++) {
        const iso_bounds extent = extent_of(&g->surface->cells[k]);
        rough = is_rough(g, &extent) || rough;
    }
    return !rough;
}

/* The first look finds the scale. Springs keep their own points, with which a constant motion is followed exactly. */
static iso_status refine(cut_integral *g, double time, iso_error *err)
{
    g->time = time;
    for (int look = 0; look < 2; look++)
        if (g->spec.over != ISO_OVER_SURFACE || surface_serves(g)) return ISO_OK;
    iso_cut_surface_free(g->refined);
    g->smooth_count = 0;
    g->forgot = false;
    const iso_status status = iso_cut_surface_create(g->m, g->spec.condition, needs_more_points, g, &g->refined, err);
    g->surface = g->refined ? g->refined : g->m->selections[g->spec.condition].cut;
    return status;
}

static iso_status add(iso_integral *self, double time, double factor, double *vector, iso_error *err)
{
    cut_integral *g = (cut_integral *)self;
    iso_status status = refine(g, time, err);
    if (status != ISO_OK) return status;
    for (const iso_surface_cell *cell = g->surface->cells; cell < g->surface->cells + g->surface->count; cell++) {
        for (int c = 0; c < g->m->base.components; c++) {
            status = g->function[g->spec.inward ? 0 : c] ? add_cell(g, cell, c, time, factor, vector, err) : ISO_OK;
            if (status != ISO_OK) return status;
        }
    }
    return ISO_OK;
}

typedef struct {
    const iso_expression *function[ISO_MAX_DIM];
    double until, largest;
} scout;

static double peak_at(const scout *s, const double *x)
{
    const double peak = iso_peak_bound(s->function, &(iso_bounds){{x[0], x[1], x[2]}, {x[0], x[1], x[2]}}, s->until);
    return isfinite(peak) ? peak : 0;
}

static bool hides_a_peak(void *context, const iso_bounds *piece)
{
    scout *s = context;
    double centre[3];
    for (int a = 0; a < 3; a++)
        centre[a] = (piece->low[a] + piece->high[a]) / 2;
    s->largest = fmax(s->largest, peak_at(s, centre));
    const double most = iso_peak_bound(s->function, piece, s->until);
    return isfinite(most) && most > 2 * s->largest;
}

static iso_status find_spots(iso_integral *self, double until, iso_spots *spots, iso_error *err)
{
    const cut_integral *g = (cut_integral *)self;
    scout s = {{g->function[0], g->function[1], g->function[2]}, until, 0};
    iso_cut_surface *surface;
    const iso_status status = iso_cut_surface_create(g->m, g->spec.condition, hides_a_peak, &s, &surface, err);
    if (status != ISO_OK) return status;
    iso_spot_picker picker = {.spots = spots};
    for (int pass = 0; pass < 2; pass++) {
        for (const iso_surface_cell *cell = surface->cells; cell < surface->cells + surface->count; cell++) {
            for (const iso_surface_point *p = cell->points; p < cell->points + cell->count; p++) {
                const double weight = p->measure * peak_at(&s, p->x);
                if (!pass) picker.total += weight;
                if (pass && weight > 0) iso_pick_spot(&picker, p->x, weight);
            }
        }
    }
    iso_cut_surface_free(surface);
    return ISO_OK;
}

iso_status iso_glued_cut_integral(const iso_glued *m, const iso_integral_spec *spec, iso_integral **out, iso_error *err)
{
    const iso_cut_surface *surface = m->selections[spec->condition].cut;
    *out = NULL;
    if (!surface) return ISO_OK;
    cut_integral *g = malloc(sizeof *g);
    if (!g) return iso_no_memory(err, "a load");
    *g = (cut_integral){
        .base = {.add = add, .release = release, .find_spots = find_spots}, .m = m, .spec = *spec, .surface = surface};
    iso_status status = ISO_OK;
    for (int c = 0; c < ISO_MAX_DIM; c++) {
        if (!spec->text[c]) continue;
        if ((status = iso_expression_create(spec->text[c], ISO_POSITION_TIME, &g->function[c], err)) != ISO_OK)
            goto done;
        g->base.depends_on_time = g->base.depends_on_time || iso_expression_uses(g->function[c], TIME);
    }
    *out = &g->base;
    g = NULL;
done:
    if (g) release(&g->base);
    return status;
}
