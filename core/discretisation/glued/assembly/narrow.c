#include "core/discretisation/glued/assembly/narrow.h"

#include "core/discretisation/glued/assembly/charts.h"
#include "core/geometry/trim/cell.h"

#include <stdlib.h>
#include <string.h>

struct iso_narrow {
    iso_atlas atlas;
    iso_search *search;
    iso_batch batch;
    iso_rule_builder *builder; /* large, and so made when first needed */
};

iso_status iso_narrow_create(const iso_search_spec *spec, const iso_kernels *kernels, iso_narrow **out, iso_error *err)
{
    iso_search *search;
    *out = NULL;
    const iso_status status = iso_search_create(spec, &search, err);
    if (status != ISO_OK || !search) return status;
    if (!(*out = malloc(sizeof **out))) {
        iso_search_free(search);
        return iso_no_memory(err, "a load");
    }
    **out = (iso_narrow){.atlas = spec->atlas, .search = search, .batch = {.kernels = kernels, .scattered = true}};
    return ISO_OK;
}

void iso_narrow_free(iso_narrow *n)
{
    if (!n) return;
    iso_search_free(n->search);
    iso_batch_release(&n->batch);
    if (n->builder) {
        free(n->builder->rule.points);
        free(n->builder->rule.weights);
    }
    free(n->builder);
    free(n);
}

iso_search *iso_narrow_search(const iso_narrow *n)
{
    return n->search;
}

/* One element's correction. */
typedef struct {
    iso_narrow *narrow;
    const iso_divided_cell *divided;
    const iso_domain *domain;
    iso_chart chart;
    iso_cut_cell cell;
    iso_batch_visitor *visit;
    void *context;
} element;

static iso_status visit_built_rule(element *e, iso_error *err)
{
    iso_rule_builder *builder = e->narrow->builder;
    if (builder->failed) return iso_no_memory(err, "a load");
    e->cell.rule = builder->rule;
    builder->rule.count = 0;
    return iso_batch_sweep_cell(&e->narrow->batch, &e->cell, e->visit, e->context, err);
}

static iso_status visit_usual_rule(element *e, iso_error *err)
{
    const iso_cut *cut = e->domain->cut;
    for (size_t k = 0; iso_domain_state(e->domain, e->cell.cell) == ISO_CELL_CUT && k < cut->cut_count; k++)
        if (!memcmp(cut->cells[k].cell, e->cell.cell, sizeof e->cell.cell))
            return iso_batch_sweep_cell(&e->narrow->batch, &cut->cells[k], e->visit, e->context, err);
    iso_rule_add_box(e->narrow->builder, &e->divided->box, e->chart.gauss);
    return visit_built_rule(e, err);
}

/* A side is cut just inside its patch, as its elements were. */
static void add_kept_part(const element *e, iso_region *region, iso_bounds box, const int *gauss)
{
    const int side = e->domain->side;
    if (side != ISO_WHOLE_PATCH)
        box.low[side / 2] = box.high[side / 2] += (side % 2 ? -4 : 4) * region->level.snap[side / 2];
    const unsigned cut_by = (region->has_loops ? ISO_BY_LOOPS : 0) | (region->has_level ? ISO_BY_LEVEL : 0);
    iso_cell_add(region, &box, cut_by, gauss, e->narrow->builder);
}

/* `region` is NULL for a whole element. */
static iso_status visit_leaves(element *e, iso_region *region, iso_error *err)
{
    iso_rule_builder *builder = e->narrow->builder;
    for (const iso_leaf *leaf = e->divided->leaves; leaf < e->divided->leaves + e->divided->count; leaf++) {
        int gauss[ISO_MAX_DIM];
        if (leaf->vanishes) continue;
        iso_leaf_gauss(leaf, &e->chart, gauss);
        if (region)
            add_kept_part(e, region, leaf->box, gauss);
        else
            iso_rule_add_box(builder, &leaf->box, gauss);
        const iso_status status = builder->rule.count > 8 * (size_t)ISO_CUT_POINTS ? visit_built_rule(e, err) : ISO_OK;
        if (status != ISO_OK) return status;
    }
    return visit_built_rule(e, err);
}

static iso_status visit_finer_rule(element *e, iso_error *err)
{
    if (iso_domain_state(e->domain, e->cell.cell) != ISO_CELL_CUT) return visit_leaves(e, NULL, err);
    iso_region region;
    iso_status status = iso_region_init(&region, e->domain->geometry, e->domain->patch, err);
    if (status == ISO_OK) status = visit_leaves(e, &region, err);
    iso_region_release(&region);
    return status;
}

iso_status iso_narrow_sweep(iso_narrow *n, double time, double *sign, iso_batch_visitor *visit, void *context,
                            iso_error *err)
{
    const iso_divided_cell *cells;
    size_t count;
    iso_status status = iso_search_run(n->search, time, &cells, &count, err);
    if (status != ISO_OK) return status;
    if (count && !n->builder && !(n->builder = calloc(1, sizeof *n->builder))) return iso_no_memory(err, "a load");
    for (size_t k = 0; k < count; k++) {
        const iso_domain *domain = (const iso_domain *)n->atlas.charts + cells[k].chart;
        element e = {
            n, &cells[k], domain, n->atlas.chart(&n->atlas, cells[k].chart), .visit = visit, .context = context};
        iso_domain_element_at(domain, cells[k].box.low, e.cell.cell);
        if (n->batch.domain != domain && (status = iso_batch_attach(&n->batch, domain, err)) != ISO_OK) return status;
        *sign = -1;
        status = visit_usual_rule(&e, err);
        *sign = 1;
        if (status != ISO_OK || (status = visit_finer_rule(&e, err)) != ISO_OK) return status;
    }
    return ISO_OK;
}
