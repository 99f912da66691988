/* Lumping gives a function that the body barely holds far more mass than stiffness, and so a false low mode. A tie
 * lifts it, by asking the function to follow its neighbours.
 *
 * Take two elements that material joins across a face, and a line of functions through that face. The polynomials of
 * the two elements differ by g'u along it, which on even knots is the (p + 1)th difference of the coefficients. The tie
 * adds sigma (g'u)^2 / (g' D^-1 g) to u'Ku. So a polynomial, and with it a rigid motion, feels nothing, and the line
 * has the eigenvalue sigma against the row sums D however light its functions are. */
#include "core/discretisation/glued/cuts.h"
#include "core/discretisation/glued/cuts/element.h"
#include "core/geometry/trim/cell.h"

#include <math.h>
#include <stdlib.h>

static const double SIGMA = 0.3; /* c^2 / h^2: above the lowest modes, and far below the highest */
/* By dimension: the share of a whole function's row sum below which a function is light. It is large enough to lift the
 * false modes of a cut to those of the uncut grid, and stiffens the true ones by about 0.05%. From degree 3 on,
 * every line is tied. */
static const double LIGHT[] = {0, 0.14, 0.13, 0.03};
enum { LONGEST_LINE = 2 * ISO_MAX_ORDER };

typedef struct {
    const iso_glued *m;
    const iso_domain *domain;
    double *sums;
    iso_entries *ties;
    iso_material material;
    iso_region region;
    iso_rule_builder builder;
    bool all;             /* the lines of this patch */
    unsigned char *taken; /* for each function, a bit for each direction: the line that starts there is tied */
} tier;

typedef struct {
    int a;
    iso_element before, after;
    int length, jumps; /* the knot's multiplicity is the number of derivatives that may jump */
    double g[ISO_MAX_DEGREE][LONGEST_LINE];
} face;

static int unknown_at(const tier *t, const int *i, int component)
{
    const iso_model *model = &t->m->base;
    return model->unknown[component * model->functions +
                          t->domain->space->function[iso_flat(t->domain->functions, i[0], i[1], i[2])]];
}

/* The two polynomials agree if they do at one point for each jump. */
static void find_differences(const tier *t, face *f)
{
    const iso_basis *basis = &t->domain->space->basis[f->a];
    const double knot = f->after.box.low[f->a], far[] = {f->before.box.low[f->a], f->after.box.high[f->a]};
    f->jumps = f->after.span[f->a] - f->before.span[f->a];
    f->length = basis->degree + 1 + f->jumps;
    for (int s = 0; s < f->jumps; s++) {
        const double u = knot + (far[s % 2] - knot) * (1 + s) / f->jumps;
        double left[ISO_MAX_ORDER], right[ISO_MAX_ORDER];
        iso_basis_evaluate(basis, f->before.span[f->a], u, left, NULL);
        iso_basis_evaluate(basis, f->after.span[f->a], u, right, NULL);
        for (int k = 0; k < f->length; k++)
            f->g[s][k] = (k <= basis->degree ? left[k] : 0) - (k >= f->jumps ? right[k - f->jumps] : 0);
    }
}

/* A rotation is as smooth as the map. So where the map has a knot of its own, a tie would hold an elastic body back,
 * and at a kink it would hold back any solution. */
static bool map_allows(const tier *t, const face *f)
{
    const iso_patch *map = t->domain->map;
    int spans[2][ISO_MAX_DIM];
    double u[ISO_MAX_DIM];
    for (int side = 0; side < 2; side++) {
        const iso_bounds *box = side ? &f->after.box : &f->before.box;
        for (int a = 0; a < ISO_MAX_DIM; a++) {
            u[a] = box->low[a] + ISO_OFF_CENTRE * iso_bounds_width(box, a);
            spans[side][a] = iso_basis_span(&map->basis[a], u[a]);
        }
    }
    const int multiplicity = spans[1][f->a] - spans[0][f->a];
    if (!multiplicity || (t->m->base.components == 1 && f->jumps == 1 && multiplicity < map->basis[f->a].degree))
        return true;
    iso_patch_point continued, own;
    iso_patch_evaluate_in(map, spans[0], u, &continued);
    iso_patch_evaluate_in(map, spans[1], u, &own);
    return iso_vec_distance(continued.x, own.x) <= 1e-12 * t->m->space->geometry->size &&
           fabs(continued.w - own.w) <= 1e-12 * own.w;
}

static bool is_joined(tier *t, const face *f)
{
    iso_bounds between = f->after.box;
    between.high[f->a] = between.low[f->a];
    for (int a = t->domain->dim; a < ISO_MAX_DIM; a++)
        between.low[a] = between.high[a] = 0.5;
    t->builder.rule.count = 0;
    iso_cell_add(&t->region, &between,
                 (t->region.has_loops ? ISO_BY_LOOPS : 0) | (t->region.has_level ? ISO_BY_LEVEL : 0), (int[]){1, 1, 1},
                 &t->builder);
    return t->builder.rule.count > 0;
}

/* A whole B-spline integrates to the product of (t[i + p + 1] - t[i]) / (p + 1). */
static bool is_light(const tier *t, const iso_element *e, const int *i)
{
    double whole = e->density * e->jacobian;
    for (int a = 0; a < t->domain->dim && a < ISO_MAX_DIM; a++) {
        const iso_basis *basis = &t->domain->space->basis[a];
        whole *= (basis->knots[i[a] + basis->degree + 1] - basis->knots[i[a]]) / (basis->degree + 1);
    }
    for (int c = 0; c < t->m->base.components; c++) {
        const size_t unknown = (size_t)unknown_at(t, i, c);
        if (unknown < t->m->base.dofs && t->sums[unknown] < LIGHT[t->domain->dim] * whole) return true;
    }
    return false;
}

/* A rational field is a polynomial over the weight function, with the coefficients weights[i] u[i]. */
static void tie_line(const tier *t, const face *f, const int *first, const double *difference, int component)
{
    const double *weights = t->domain->space->weights, *slope = f->before.slope[f->a];
    int unknown[LONGEST_LINE], i[] = {first[0], first[1], first[2]};
    double g[LONGEST_LINE], compliance = 0;
    for (int k = 0; k < f->length; k++, i[f->a]++) {
        unknown[k] = unknown_at(t, i, component);
        g[k] = difference[k] * (weights ? weights[iso_flat(t->domain->functions, i[0], i[1], i[2])] : 1);
        if ((size_t)unknown[k] < t->m->base.dofs) compliance += g[k] * g[k] / t->sums[unknown[k]];
    }
    const double sigma = SIGMA * f->before.modulus / f->before.density * iso_dot(3, slope, slope);
    for (int k = 0; compliance > 0 && k < f->length; k++)
        for (int l = k; unknown[k] != ISO_ABSENT && l < f->length; l++)
            if (unknown[l] != ISO_ABSENT)
                iso_entries_add(t->ties, unknown[k], unknown[l],
                                (l > k && unknown[l] == unknown[k] ? 2 : 1) * sigma / compliance * g[k] * g[l]);
}

static void tie_lines(const tier *t, const face *f)
{
    iso_box starts = f->before.functions;
    starts.size[f->a] = 1;
    ISO_FOR_BOX (first, starts) {
        unsigned char *taken = &t->taken[iso_flat(t->domain->functions, first[0], first[1], first[2])];
        if (*taken >> f->a & 1) continue;
        bool wanted = t->all;
        for (int k = 0, i[] = {first[0], first[1], first[2]}; !wanted && k < f->length; k++, i[f->a]++)
            wanted = is_light(t, &f->before, i);
        if (!wanted) continue;
        *taken |= 1 << f->a;
        for (int s = 0; s < f->jumps; s++)
            for (int c = 0; c < t->m->base.components; c++)
                tie_line(t, f, first, f->g[s], c);
    }
}

static iso_status tie_face(tier *t, const int *element, int a, iso_error *err)
{
    int next[] = {element[0], element[1], element[2]};
    if (++next[a] == t->domain->axis[a].elements) return ISO_OK;
    const iso_cell_state own = iso_domain_state(t->domain, element), other = iso_domain_state(t->domain, next);
    if (own == ISO_CELL_OUTSIDE || other == ISO_CELL_OUTSIDE ||
        (!t->all && own != ISO_CELL_CUT && other != ISO_CELL_CUT))
        return ISO_OK;
    face f = {.a = a};
    iso_element_bound(t->domain, next, &f.after);
    const iso_status status = iso_element_measure(t->m, t->domain, element, &t->material, &f.before, err);
    if (status != ISO_OK) return status;
    find_differences(t, &f);
    if (map_allows(t, &f) && (own == ISO_CELL_INSIDE || other == ISO_CELL_INSIDE || is_joined(t, &f))) tie_lines(t, &f);
    return ISO_OK;
}

/* A linear function on a sliver is as steep as on a whole element, but its row sum falls with the square of the
 * sliver's width. So each function gets at least an even share of the mass of two such elements, as it
 * would along a straight cut. */
static iso_status weigh_down(tier *t, const iso_cut_cell *cell, iso_error *err)
{
    iso_element e;
    const iso_status status = iso_element_measure(t->m, t->domain, cell->cell, &t->material, &e, err);
    if (status != ISO_OK) return status;
    const double least = 2 * e.density * e.jacobian * e.kept / (double)iso_volume(e.functions.size);
    ISO_FOR_BOX (i, e.functions) {
        for (int c = 0; c < t->m->base.components; c++) {
            const size_t unknown = (size_t)unknown_at(t, i, c);
            if (unknown < t->m->base.dofs) t->sums[unknown] = fmax(t->sums[unknown], least);
        }
    }
    return ISO_OK;
}

static iso_status weigh_patch(tier *t, iso_error *err)
{
    bool linear = false;
    for (int a = 0; a < t->domain->dim; a++)
        linear = linear || t->domain->space->basis[a].degree == 1;
    for (size_t k = 0; linear && k < t->domain->cut->cut_count; k++) {
        const iso_status status = weigh_down(t, &t->domain->cut->cells[k], err);
        if (status != ISO_OK) return status;
    }
    return ISO_OK;
}

static iso_status tie_patch(tier *t, iso_error *err)
{
    const iso_domain *domain = t->domain;
    const iso_box elements = iso_domain_elements(domain);
    t->all = false;
    for (int a = 0; a < domain->dim; a++)
        t->all = t->all || domain->space->basis[a].degree > 2;
    iso_status status = iso_region_init(&t->region, t->m->space->geometry, domain->patch, err);
    t->taken = calloc(iso_volume(domain->functions), 1);
    if (status == ISO_OK && !t->taken) status = iso_no_memory(err, "the ties");
    if (status != ISO_OK) goto done;
    ISO_FOR_BOX (e, elements)
        for (int a = 0; a < domain->dim; a++)
            if ((status = tie_face(t, e, a, err)) != ISO_OK) goto done;
    if (t->builder.failed) status = iso_no_memory(err, "the ties");
done:
    free(t->taken);
    iso_region_release(&t->region);
    return status;
}

/* Patches share functions, so all the row sums are final before any tie is sized. */
iso_status iso_glued_tie(const iso_model *model, double *sums, iso_entries *ties, iso_error *err)
{
    tier *t = calloc(1, sizeof *t);
    if (!t) return iso_no_memory(err, "the ties");
    const iso_glued *m = t->m = (const iso_glued *)model;
    t->sums = sums;
    t->ties = ties;
    iso_status status = iso_material_init(&t->material, &model->physics, err);
    if (status != ISO_OK) goto done;
    for (int pass = 0; pass < 2; pass++)
        for (t->domain = m->domains; t->domain < m->domains + m->space->geometry->patch_count; t->domain++)
            if (t->domain->cut && (status = (pass ? tie_patch : weigh_patch)(t, err)) != ISO_OK) goto done;
done:
    iso_material_release(&t->material);
    free(t->builder.rule.points);
    free(t->builder.rule.weights);
    free(t);
    return status;
}
