#include "core/discretisation/glued/cuts/surface.h"

#include "core/base/array.h"
#include "core/discretisation/glued/cuts/element.h"
#include "core/discretisation/glued/space/evaluate.h"
#include "core/geometry/trim/edge.h"

#include <math.h>
#include <string.h>

/* One selector of a cut, of this condition or of a later one that takes components from it. */
typedef struct {
    size_t condition, index;
    iso_expression *where; /* NULL for the whole cut */
    bool found;
} cut_selector;

typedef struct {
    const iso_glued *m;
    size_t condition, count;
    cut_selector *selectors; /* the condition's own come first */
    const cut_selector *undefined;
    double undefined_at[3];
    bool (*is_rough)(void *context, const iso_bounds *piece);
    void *context;
    iso_material material;
    iso_cut_surface *surface;
} builder;

bool iso_condition_names_cut(const iso_condition *condition)
{
    for (size_t k = 0; k < condition->selector_count; k++)
        if (condition->on[k].kind == ISO_ON_CUT) return true;
    return false;
}

static iso_status blame(const builder *b, const cut_selector *s, iso_status status, iso_error *err)
{
    const iso_condition *condition = &b->m->base.conditions[s->condition];
    if (condition->on[s->index].where) iso_error_prefix(err, "/cut");
    if (condition->selector_count > 1) iso_error_prefix(err, "/%zu", s->index);
    return iso_within(err, status, "/boundary/%zu/on", s->condition);
}

static iso_status add_selectors(builder *b, size_t index, iso_error *err)
{
    const iso_condition *condition = &b->m->base.conditions[index];
    for (size_t k = 0; k < condition->selector_count; k++) {
        if (condition->on[k].kind != ISO_ON_CUT) continue;
        cut_selector *selectors = iso_array_grow(b->selectors, b->count, sizeof *selectors);
        if (!selectors) return iso_no_memory(err, "a condition on a cut");
        cut_selector *s = &(b->selectors = selectors)[b->count++];
        *s = (cut_selector){.condition = index, .index = k};
        const char *text = condition->on[k].where;
        const iso_status status = text ? iso_expression_create(text, ISO_POSITION, &s->where, err) : ISO_OK;
        if (status != ISO_OK) return blame(b, s, status, err);
    }
    return ISO_OK;
}

/* Where two Dirichlet conditions hold one point, the later one does. */
static iso_status list_selectors(builder *b, iso_error *err)
{
    const iso_model *model = &b->m->base;
    const bool holds = model->conditions[b->condition].type == ISO_DIRICHLET;
    for (size_t k = b->condition; k < (holds ? model->condition_count : b->condition + 1); k++) {
        const iso_status status =
            !holds || model->conditions[k].type == ISO_DIRICHLET ? add_selectors(b, k, err) : ISO_OK;
        if (status != ISO_OK) return status;
    }
    return ISO_OK;
}

static unsigned components_at(void *context, const double x[3])
{
    builder *b = context;
    unsigned acting = 0;
    for (cut_selector *s = b->selectors; s < b->selectors + b->count; s++) {
        const double value = s->where ? iso_expression_value(s->where, x) : 1;
        if (isnan(value)) {
            b->undefined = s;
            memcpy(b->undefined_at, x, sizeof b->undefined_at);
        }
        if (value == 0 || isnan(value)) continue;
        const unsigned chosen = iso_condition_components(&b->m->base, &b->m->base.conditions[s->condition]);
        s->found = true;
        if (s->condition != b->condition && acting & chosen) b->surface->overridden_by = s->condition;
        acting = s->condition == b->condition ? chosen : acting & ~chosen;
    }
    return acting;
}

static bool is_rough_piece(void *context, const iso_bounds *piece)
{
    const builder *b = context;
    return b->is_rough(b->context, piece);
}

/* The normal times the measure is the Jacobian times the sum over a of area[a] grad u_a. */
static void place_point(const builder *b, const iso_domain *domain, const iso_element *e, const iso_edge_point *from,
                        iso_surface_point *to, double *values)
{
    iso_site site;
    const double jacobian = iso_space_site(b->m->space, domain->patch, e->span, from->u, &site);
    *to = (iso_surface_point){.components = from->tags};
    memcpy(to->u, from->u, sizeof to->u);
    memcpy(to->x, site.x, sizeof to->x);
    for (int a = 0; a < domain->dim; a++)
        iso_add(3, from->area[a], site.dual[a], to->normal);
    const double length = iso_vec_norm(to->normal);
    if (!(length > 0 && jacobian > 0)) return; /* the map collapses there */
    iso_scale(3, 1 / length, to->normal);
    const double size = iso_element_size(e, to->normal);
    to->measure = jacobian * length;
    to->spring = ISO_SPRING * e->modulus / size;
    to->ballast = ISO_BALLAST * e->density * size;
    const double *weights = domain->space->weights;
    ISO_FOR_BOX (i, e->functions) {
        const int *first = e->functions.first;
        *values++ = site.value[0][i[0] - first[0]] * site.value[1][i[1] - first[1]] * site.value[2][i[2] - first[2]] *
                    (weights ? site.scale * weights[iso_flat(domain->functions, i[0], i[1], i[2])] : 1);
    }
}

static iso_status add_cell(builder *b, const iso_domain *domain, const iso_edge_point *points, size_t count,
                           iso_error *err)
{
    const iso_box all = iso_domain_elements(domain);
    const size_t row = points->cell / all.size[0];
    const int index[] = {(int)(points->cell % all.size[0]), (int)(row % all.size[1]), (int)(row / all.size[1])};
    iso_element e;
    const iso_status status = iso_element_measure(b->m, domain, index, &b->material, &e, err);
    if (status != ISO_OK) return status;
    iso_surface_cell *cells = iso_array_grow(b->surface->cells, b->surface->count, sizeof *cells);
    if (!cells) return iso_no_memory(err, "a condition on a cut");
    const size_t functions = iso_volume(e.functions.size);
    iso_surface_cell *cell = &(b->surface->cells = cells)[b->surface->count++];
    *cell = (iso_surface_cell){
        domain->patch, e.functions, e.box, count, calloc(count, sizeof *cell->points), iso_doubles(count * functions)};
    if (!cell->points || !cell->values) return iso_no_memory(err, "a condition on a cut");
    for (size_t q = 0; q < count; q++)
        place_point(b, domain, &e, &points[q], &cell->points[q], cell->values + q * functions);
    return ISO_OK;
}

/* The rule integrates B_i B_j whatever the job's quadrature, or springs would leave some motions free. */
static iso_status add_patch(builder *b, const iso_domain *domain, iso_error *err)
{
    int gauss[ISO_MAX_DIM];
    for (int a = 0; a < ISO_MAX_DIM; a++)
        gauss[a] = iso_max(domain->axis[a].gauss, domain->axis[a].solution.order);
    iso_edge edge;
    const iso_edge_choice choice = {components_at, b->is_rough ? is_rough_piece : NULL, b};
    iso_status status = iso_edge_create(b->m->space->geometry, domain->patch, domain->space->basis, gauss, domain->cut,
                                        &choice, &edge, err);
    if (status != ISO_OK) {
        iso_error_prefix(err, "/geometry");
        goto done;
    }
    for (size_t first = 0, end = 0; first < edge.count; first = end) {
        while (end < edge.count && edge.points[end].cell == edge.points[first].cell)
            end++;
        if ((status = add_cell(b, domain, edge.points + first, end - first, err)) != ISO_OK) goto done;
    }
done:
    free(edge.points);
    return status;
}

static iso_status judge_selectors(const builder *b, iso_error *err)
{
    if (b->undefined) {
        iso_error_set(err, "", "the condition is not a number at %s",
                      iso_phrase_point(b->undefined_at, b->m->base.space_dim).text);
        return blame(b, b->undefined, ISO_EINPUT, err);
    }
    for (const cut_selector *s = b->selectors; s < b->selectors + b->count && s->condition == b->condition; s++) {
        if (s->found && (b->surface->count || b->surface->overridden_by)) continue;
        if (s->where)
            iso_error_set(err, "",
                          "\"%.200s\" selects nothing: it holds on no stretch of the cuts that trimming leaves",
                          b->m->base.conditions[s->condition].on[s->index].where);
        else
            iso_error_set(err, "", "\"cut\" selects nothing: no trim of this model cuts through a patch");
        return blame(b, s, ISO_EINPUT, err);
    }
    return ISO_OK;
}

iso_status iso_cut_surface_create(const iso_glued *m, size_t condition, bool (*is_rough)(void *, const iso_bounds *),
                                  void *context, iso_cut_surface **out, iso_error *err)
{
    builder b = {.m = m,
                 .condition = condition,
                 .is_rough = is_rough,
                 .context = context,
                 .surface = calloc(1, sizeof *b.surface)};
    iso_status status =
        b.surface ? iso_material_init(&b.material, &m->base.physics, err) : iso_no_memory(err, "a condition on a cut");
    if (status == ISO_OK) status = list_selectors(&b, err);
    if (status != ISO_OK) goto done;
    for (const iso_domain *domain = m->domains; domain < m->domains + m->space->geometry->patch_count; domain++)
        if (domain->cut && (status = add_patch(&b, domain, err)) != ISO_OK) goto done;
    status = judge_selectors(&b, err);
done:
    for (size_t k = 0; k < b.count; k++)
        iso_expression_free(b.selectors[k].where);
    free(b.selectors);
    iso_material_release(&b.material);
    if (status != ISO_OK) iso_cut_surface_free(b.surface);
    *out = status == ISO_OK ? b.surface : NULL;
    return status;
}

void iso_cut_surface_free(iso_cut_surface *surface)
{
    if (!surface) return;
    for (size_t k = 0; k < surface->count; k++) {
        free(surface->cells[k].points);
        free(surface->cells[k].values);
    }
    free(surface->cells);
    free(surface);
}

iso_status iso_glued_find_cuts(iso_glued *m, iso_error *err)
{
    const iso_condition *conditions = m->base.conditions;
    for (size_t k = 0; k < m->base.condition_count; k++) {
        if (!iso_condition_names_cut(&conditions[k])) continue;
        iso_status status = iso_cut_surface_create(m, k, NULL, NULL, &m->selections[k].cut, err);
        if (status != ISO_OK) return status;
        const size_t later = m->selections[k].cut->overridden_by;
        if (later && !(iso_load_is_zero(&conditions[k].value) && iso_load_is_zero(&conditions[later].value)))
            status =
                iso_warn(&m->base.warnings, err, "condition-overridden",
                         "boundary conditions %zu and %zu both fix some of the cut; the later one holds", k, later);
        if (status != ISO_OK) return status;
    }
    return ISO_OK;
}
