/* The points of the patches at which peaks are looked for: a lattice in each element, and points on the cuts. */
#include "core/discretisation/glued/glued.h"
#include "core/discretisation/glued/space/evaluate.h"
#include "core/geometry/trim/region.h"

#include <math.h>
#include <string.h>

/* A patch is crossed by at least this many sites, unless its degree is too low to need them. */
enum { FEWEST_ACROSS = 16, CUT_GAPS_2D = 4, CUT_GAPS_3D = 2 };
/* The gradient on a sliver is held by too little energy to be trusted. This is its share of the fullest cell. */
static const double SLIVER = 0.02;
/* Where the Jacobian falls below this share of that at the element's centre, the map is as good as singular. The site
 * then moves inwards by the share that takes a corner to its Gauss point. */
static const double DEGENERATE = 0.1, TO_GAUSS_POINT = 0.42;
/* A site stays this share of the element inside it, so that the map is taken from the element's side of a kink. */
static const double INSET = 1e-10;

typedef struct {
    const iso_space *space;
    const iso_domain *domain;
    iso_region region;
    iso_site_visitor *visit;
    void *context;

    int span[ISO_MAX_DIM]; /* the rest is of the element in hand */
    iso_bounds box;
    double jacobian; /* at its centre */
    iso_site site;
    int function[ISO_MAX_LOCAL];
    double weight[ISO_MAX_LOCAL];
} walk;

static void point_of(const walk *w, const double *share, double *u)
{
    for (int a = 0; a < ISO_MAX_DIM; a++)
        u[a] = w->box.low[a] + iso_bounds_width(&w->box, a) * (INSET + (1 - 2 * INSET) * share[a]);
}

static void bound_element(walk *w, const int *element)
{
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        const iso_basis *basis = &w->domain->space->basis[a];
        w->span[a] = iso_first_function(&w->domain->axis[a], element[a]) + basis->degree;
        w->box.low[a] = basis->knots[w->span[a]];
        w->box.high[a] = basis->knots[w->span[a] + 1];
    }
}

static void enter_element(walk *w, const int *element)
{
    const iso_patch_space *patch = w->domain->space;
    const iso_box functions =
        iso_domain_functions(w->domain, (iso_box){{element[0], element[1], element[2]}, {1, 1, 1}});
    int count = 0;
    ISO_FOR_BOX (i, functions) {
        const ptrdiff_t local = iso_flat(w->domain->functions, i[0], i[1], i[2]);
        w->weight[count] = patch->weights ? patch->weights[local] : 1;
        w->function[count++] = patch->function[local];
    }
    w->site.function = w->function;
    w->site.weight = patch->weights ? w->weight : NULL;
    bound_element(w, element);
    double centre[ISO_MAX_DIM];
    point_of(w, (double[]){0.5, 0.5, 0.5}, centre);
    w->jacobian = iso_space_site(w->space, w->domain->patch, w->span, centre, &w->site);
    w->site.size = INFINITY;
    for (int a = 0; a < w->domain->dim; a++)
        w->site.size = fmin(w->site.size, iso_bounds_width(&w->box, a) / iso_vec_norm(w->site.dual[a]));
}

static iso_status visit_point(walk *w, const double *u, iso_error *err)
{
    if (iso_space_site(w->space, w->domain->patch, w->span, u, &w->site) < DEGENERATE * w->jacobian) {
        double inner[ISO_MAX_DIM];
        for (int a = 0; a < ISO_MAX_DIM; a++)
            inner[a] = u[a] + TO_GAUSS_POINT * ((w->box.low[a] + w->box.high[a]) / 2 - u[a]);
        iso_space_site(w->space, w->domain->patch, w->span, inner, &w->site);
    }
    return w->visit(w->context, &w->site, err);
}

/* The far face of an element belongs to the next one, unless there is none or the gradient may jump there. */
static bool owns_far_face(const walk *w, const int *element, int a)
{
    const iso_basis *basis = &w->domain->space->basis[a];
    int next[] = {element[0], element[1], element[2]};
    return ++next[a] == w->domain->axis[a].elements || iso_domain_state(w->domain, next) != ISO_CELL_INSIDE ||
           basis->knots[w->span[a] + basis->degree] == w->box.high[a];
}

static iso_status visit_whole(walk *w, const int *element, iso_error *err)
{
    int gaps[] = {1, 1, 1};
    iso_box lattice = {{0}, {1, 1, 1}};
    enter_element(w, element);
    for (int a = 0; a < w->domain->dim; a++) {
        const int degree = w->domain->space->basis[a].degree, elements = w->domain->axis[a].elements;
        if (degree > 1)
            gaps[a] = iso_min(iso_max((FEWEST_ACROSS + elements - 1) / elements, iso_max(degree - 1, 2)), 2 * degree);
        lattice.size[a] = gaps[a] + owns_far_face(w, element, a);
    }
    ISO_FOR_BOX (i, lattice) {
        double u[ISO_MAX_DIM];
        point_of(w, (double[]){(double)i[0] / gaps[0], (double)i[1] / gaps[1], (double)i[2] / gaps[2]}, u);
        const iso_status status = visit_point(w, u, err);
        if (status != ISO_OK) return status;
    }
    return ISO_OK;
}

/* Visits the point of the cut between two points, if just one of them is kept. */
static iso_status visit_crossing(walk *w, const double *u, bool kept, const double *other, iso_error *err)
{
    double crossing[ISO_MAX_DIM];
    if (iso_region_keeps(&w->region, other) == kept) return ISO_OK;
    iso_region_crossing(&w->region, kept ? u : other, kept ? other : u, crossing);
    return visit_point(w, crossing, err);
}

/* A point of the cell's rule stands in for material that is too thin for the lattice. */
static iso_status visit_cut(walk *w, const iso_cut_cell *cell, iso_error *err)
{
    const int dim = w->domain->dim, gaps = dim == 3 ? CUT_GAPS_3D : CUT_GAPS_2D;
    const iso_box lattice = {{0}, {gaps + 1, dim > 1 ? gaps + 1 : 1, dim > 2 ? gaps + 1 : 1}};
    enter_element(w, cell->cell);
    iso_status status = visit_point(w, cell->rule.points[cell->rule.count / 2], err);
    if (status != ISO_OK) return status;
    ISO_FOR_BOX (i, lattice) {
        double u[ISO_MAX_DIM];
        point_of(w, (double[]){(double)i[0] / gaps, (double)i[1] / gaps, (double)i[2] / gaps}, u);
        const bool kept = iso_region_keeps(&w->region, u);
        if (kept && (status = visit_point(w, u, err)) != ISO_OK) return status;
        for (int a = 0; a < dim; a++) {
            double next[] = {u[0], u[1], u[2]};
            next[a] += (1 - 2 * INSET) * iso_bounds_width(&w->box, a) / gaps;
            if (i[a] < gaps && (status = visit_crossing(w, u, kept, next, err)) != ISO_OK) return status;
        }
    }
    return ISO_OK;
}

static double fullness(walk *w, const iso_cut_cell *cell)
{
    double share = 0;
    bound_element(w, cell->cell);
    for (size_t q = 0; q < cell->rule.count; q++)
        share += cell->rule.weights[q];
    for (int a = 0; a < w->domain->dim; a++)
        share /= iso_bounds_width(&w->box, a);
    return share;
}

static iso_status visit_patch(walk *w, iso_error *err)
{
    const iso_box elements = iso_domain_elements(w->domain);
    const iso_cut *cut = w->domain->cut;
    iso_status status;
    double fullest = 0;
    ISO_FOR_BOX (e, elements) {
        if (iso_domain_state(w->domain, e) != ISO_CELL_INSIDE) continue;
        fullest = 1;
        if ((status = visit_whole(w, e, err)) != ISO_OK) return status;
    }
    for (size_t k = 0; cut && k < cut->cut_count; k++)
        fullest = fmax(fullest, fullness(w, &cut->cells[k]));
    for (size_t k = 0; cut && k < cut->cut_count; k++)
        if (fullness(w, &cut->cells[k]) > SLIVER * fullest && (status = visit_cut(w, &cut->cells[k], err)) != ISO_OK)
            return status;
    return ISO_OK;
}

iso_status iso_glued_sites(const iso_model *model, iso_site_visitor *visit, void *context, iso_error *err)
{
    const iso_glued *m = (const iso_glued *)model;
    walk w = {.space = m->space, .visit = visit, .context = context};
    for (size_t p = 0; p < m->space->geometry->patch_count; p++) {
        w.domain = &m->domains[p];
        iso_status status = iso_region_init(&w.region, m->space->geometry, p, err);
        if (status == ISO_OK) status = visit_patch(&w, err);
        iso_region_release(&w.region);
        if (status != ISO_OK) return status;
    }
    return ISO_OK;
}
