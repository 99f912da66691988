#include "core/discretisation/glued/assembly/charts.h"

static const iso_domain *domain_of(const iso_atlas *atlas, size_t chart)
{
    return (const iso_domain *)atlas->charts + chart;
}

static bool runs_along(const iso_domain *domain, int a)
{
    return a < domain->dim && (domain->side == ISO_WHOLE_PATCH || domain->side / 2 != a);
}

static iso_chart chart_of(const iso_atlas *atlas, size_t k)
{
    const iso_domain *domain = domain_of(atlas, k);
    iso_chart chart = {0};
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        const iso_basis *basis = &domain->space->basis[a];
        const iso_axis *axis = &domain->axis[a];
        const double place = a < domain->dim ? axis->u[0] : 0.5;
        chart.parameters.low[a] = runs_along(domain, a) ? basis->knots[0] : place;
        chart.parameters.high[a] = runs_along(domain, a) ? basis->knots[basis->count] : place;
        chart.cell[a] = axis->widest;
        chart.gauss[a] = axis->gauss;
    }
    return chart;
}

static iso_enclosure enclose(const iso_atlas *atlas, size_t chart, const iso_bounds *u)
{
    return iso_patch_enclose(domain_of(atlas, chart)->map, u);
}

static double point(const iso_atlas *atlas, size_t chart, const double u[3], double x[3])
{
    const iso_domain *domain = domain_of(atlas, chart);
    iso_patch_point at;
    iso_patch_evaluate(domain->map, u, &at);
    const double *along[ISO_MAX_DIM];
    int count = 0;
    for (int a = 0; a < 3; a++) {
        x[a] = at.x[a];
        if (runs_along(domain, a)) along[count++] = at.tangent[a];
    }
    if (count < 2) return count ? iso_vec_norm(along[0]) : 1;
    double normal[3];
    iso_vec_cross(along[0], along[1], normal);
    return count == 2 ? iso_vec_norm(normal) : fabs(iso_vec_dot(normal, along[2]));
}

static double wall(const iso_atlas *atlas, size_t chart, int direction, double low, double high)
{
    return iso_basis_knot_between(&domain_of(atlas, chart)->space->basis[direction], low, high);
}

void iso_domain_element_at(const iso_domain *domain, const double u[3], int element[ISO_MAX_DIM])
{
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        const iso_basis *basis = &domain->space->basis[a];
        int low = 0, high = domain->axis[a].elements - 1;
        const int first = high ? iso_basis_span(basis, u[a]) - basis->degree : 0;
        while (low < high) {
            const int middle = (low + high) / 2;
            if (iso_first_function(&domain->axis[a], middle) < first)
                low = middle + 1;
            else
                high = middle;
        }
        element[a] = low;
    }
}

static bool is_void(const iso_atlas *atlas, size_t chart, const double u[3])
{
    const iso_domain *domain = domain_of(atlas, chart);
    int element[ISO_MAX_DIM] = {0};
    if (!domain->cut) return false;
    iso_domain_element_at(domain, u, element);
    return iso_domain_state(domain, element) == ISO_CELL_OUTSIDE;
}

/* The middle of an element's wall towards the next one in direction a. */
static void visit_wall(const iso_atlas *atlas, size_t chart, const int *element, int a, iso_wall_visitor *visit,
                       void *context)
{
    const iso_domain *domain = domain_of(atlas, chart);
    double u[3] = {0.5, 0.5, 0.5}, before[3], after[3], measure = 1, knot = 0, offset = 0;
    for (int b = 0; b < ISO_MAX_DIM && b < domain->dim; b++) {
        const iso_basis *basis = &domain->space->basis[b];
        const double *ends = basis->knots + iso_first_function(&domain->axis[b], element[b]) + basis->degree;
        u[b] = (ends[0] + ends[1]) / 2;
        measure *= ends[1] - ends[0];
        if (b != a) continue;
        knot = ends[1];
        offset = ISO_BESIDE_WALL * (ends[1] - ends[0]);
    }
    u[a] = knot - offset;
    measure *= point(atlas, chart, u, before);
    u[a] = knot + offset;
    point(atlas, chart, u, after);
    if (!is_void(atlas, chart, u)) visit(context, before, after, measure);
}

/* Two elements that share just one function in a direction meet with a kink. */
static void smooth_walls(const iso_atlas *atlas, iso_wall_visitor *visit, void *context)
{
    for (size_t k = 0; k < atlas->count; k++) {
        const iso_domain *domain = domain_of(atlas, k);
        const iso_box elements = iso_domain_elements(domain);
        ISO_FOR_BOX (e, elements) {
            for (int a = 0; a < ISO_MAX_DIM && iso_domain_state(domain, e) != ISO_CELL_OUTSIDE; a++) {
                const iso_axis *axis = &domain->axis[a];
                if (e[a] + 1 < axis->elements &&
                    iso_first_function(axis, e[a] + 1) - iso_first_function(axis, e[a]) < axis->solution.order - 1)
                    visit_wall(atlas, k, e, a, visit, context);
            }
        }
    }
}

iso_atlas iso_domain_atlas(const iso_domain *domains, size_t count)
{
    return (iso_atlas){count, domains, chart_of, enclose, point, wall, is_void, smooth_walls};
}
