/* Integrals over the patches and their sides: loads, prescribed motions and norms. */
#include "core/discretisation/glued/assembly/assembly.h"
#include "core/discretisation/glued/assembly/integrator.h"
#include "core/discretisation/glued/cuts.h"
#include "core/discretisation/glued/glued.h"

#include <stdlib.h>
#include <string.h>

enum { NORM_EXTRA_POINTS = 2, ANY_COMPONENT = -1 };

typedef struct {
    size_t count;
    iso_domain *items;
} domain_list;

static bool keeps_all_functions(const iso_glued *model, const iso_domain *side, const int *cell)
{
    const iso_box functions = iso_domain_functions(side, (iso_box){{cell[0], cell[1], cell[2]}, {1, 1, 1}});
    ISO_FOR_BOX (i, functions)
        if (!model->patches[side->patch].active[iso_flat(side->functions, i[0], i[1], i[2])]) return false;
    return true;
}

/* A function may have only a sliver of its trace on a trimmed side, and much of its support in the domain. A projection
 * on the sliver would give it any size, so the values are fitted on the whole of each cut element of the side. One that
 * has lost a function to the trim could not hold them, and stays cut. */
static void restore_cut_elements(const iso_glued *model, const iso_domain *side)
{
    iso_cut *cut = side->cut;
    if (!cut) return;
    const iso_box elements = iso_domain_elements(side);
    size_t left = 0;
    for (size_t k = 0; k < cut->cut_count; k++) {
        if (keeps_all_functions(model, side, cut->cells[k].cell))
            cut->state[iso_box_index(&elements, cut->cells[k].cell)] = ISO_CELL_INSIDE;
        else
            cut->cells[left++] = cut->cells[k];
    }
    cut->cut_count = left;
}

/* The sides of a condition; or, for one component, those that it drives and no later condition has taken.
 * Free them even after a failure. */
static iso_status list_sides(const iso_glued *m, size_t condition, int component, domain_list *out, iso_error *err)
{
    const iso_selection *selection = &m->selections[condition];
    *out = (domain_list){0, calloc(selection->count + 1, sizeof(iso_domain))};
    if (!out->items) return iso_no_memory(err, "a boundary load");
    for (const iso_side *side = selection->sides; side < selection->sides + selection->count; side++) {
        const bool driven = component != ANY_COMPONENT;
        if (driven && m->patches[side->patch].dirichlet[side->side][component] != (int)condition) continue;
        iso_domain *domain = &out->items[out->count++];
        const iso_status status = iso_domain_init(domain, m->space, *side, 0, err);
        if (status != ISO_OK) return status;
        if (driven) restore_cut_elements(m, domain);
    }
    return ISO_OK;
}

static iso_integrand integrand_on(const iso_model *model, domain_list domains, const char *const *text)
{
    iso_integrand integrand = {.machine = &model->machine,
                               .domain_count = domains.count,
                               .domains = domains.items,
                               .components = model->components,
                               .function_count = model->functions};
    if (text) memcpy(integrand.text, text, sizeof integrand.text);
    return integrand;
}

typedef struct {
    iso_integral base;
    iso_integrator *integrator;
    iso_integral *on_cut;
    domain_list sides;
} glued_integral;

static iso_status add_integral(iso_integral *self, double time, double factor, double *vector, iso_error *err)
{
    const glued_integral *g = (glued_integral *)self;
    const iso_status status = iso_integrate_load(g->integrator, time, factor, vector, err);
    return status == ISO_OK && g->on_cut ? g->on_cut->add(g->on_cut, time, factor, vector, err) : status;
}

static iso_status find_spots(iso_integral *self, double until, iso_spots *spots, iso_error *err)
{
    const glued_integral *g = (glued_integral *)self;
    const iso_status status = iso_integrator_find_spots(g->integrator, until, spots, err);
    return status == ISO_OK && g->on_cut ? g->on_cut->find_spots(g->on_cut, until, spots, err) : status;
}

static void release_integral(iso_integral *self)
{
    glued_integral *g = (glued_integral *)self;
    iso_integrator_free(g->integrator);
    if (g->on_cut) g->on_cut->release(g->on_cut);
    iso_domains_free(g->sides.items, g->sides.count);
    free(g);
}

static void bound_functions(const iso_glued *m, const iso_selection *selection, iso_integral *integral)
{
    if (selection->cut) return;
    integral->first = m->base.functions;
    for (const iso_side *side = selection->sides; side < selection->sides + selection->count; side++) {
        const iso_domain *domain = &m->domains[side->patch];
        const iso_box face = iso_glued_face(domain, side->side);
        ISO_FOR_BOX (i, face) {
            const size_t function = (size_t)domain->space->function[iso_flat(domain->functions, i[0], i[1], i[2])];
            if (function < integral->first) integral->first = function;
            if (function >= integral->end) integral->end = function + 1;
        }
    }
}

iso_status iso_glued_integral(const iso_model *model, const iso_integral_spec *spec, iso_integral **out, iso_error *err)
{
    const iso_glued *m = (const iso_glued *)model;
    if (spec->over == ISO_OVER_SPRING || spec->over == ISO_OVER_BALLAST)
        return iso_glued_cut_integral(m, spec, out, err);
    const bool trace = spec->over == ISO_OVER_TRACE, on_sides = trace || spec->over == ISO_OVER_SURFACE;
    const int component = !trace ? ANY_COMPONENT : spec->text[0] ? 0 : spec->text[1] ? 1 : 2;
    glued_integral *g = calloc(1, sizeof *g);
    *out = NULL;
    if (!g) return iso_no_memory(err, "a load");
    g->base = (iso_integral){.add = add_integral, .release = release_integral, .find_spots = find_spots};
    iso_status status = on_sides ? list_sides(m, spec->condition, component, &g->sides, err) : ISO_OK;
    if (status == ISO_OK && spec->over == ISO_OVER_SURFACE) status = iso_glued_cut_integral(m, spec, &g->on_cut, err);
    if (status != ISO_OK) goto done;
    if (on_sides && !g->sides.count) {
        *out = g->on_cut;
        g->on_cut = NULL;
        goto done;
    }

    if (on_sides) bound_functions(m, &m->selections[spec->condition], &g->base);
    const domain_list body = {m->space->geometry->patch_count, m->domains};
    iso_integrand integrand = integrand_on(model, on_sides ? g->sides : body, spec->text);
    integrand.density = spec->over == ISO_OVER_MASS ? &model->physics : NULL;
    integrand.unknown = spec->on_field ? NULL : model->unknown;
    integrand.first_unknown = trace ? model->dofs : 0;
    integrand.unknown_count = spec->on_field ? iso_model_field_size(model) : trace ? model->driven : model->dofs;
    integrand.inward = spec->inward;
    integrand.doubt = spec->doubt;
    status = iso_integrator_create(&integrand, &g->integrator, err);
    if (status != ISO_OK) goto done;
    g->base.depends_on_time =
        iso_integrator_depends_on_time(g->integrator) || (g->on_cut && g->on_cut->depends_on_time);
    *out = &g->base;
    g = NULL;
done:
    if (g) release_integral(&g->base);
    return status;
}

static iso_status add_side_mass(const iso_glued *m, const iso_domain *domain, int component, iso_patchwise *mass,
                                iso_error *err)
{
    const iso_box box = iso_domain_functions(domain, iso_domain_elements(domain));
    iso_block *block = &mass->blocks[mass->block_count++];
    *block = (iso_block){.patch = domain->patch,
                         .component = component,
                         .box = box,
                         .unknown = iso_glued_unknowns(m, domain->patch, box, component, 1)};
    if (!block->unknown) return iso_no_memory(err, "boundary values");
    for (size_t i = 0; i < iso_volume(box.size); i++)
        block->unknown[i] = iso_max(block->unknown[i] - (int)m->base.dofs, ISO_ABSENT);
    const iso_assembly job = {domain, &(iso_physics){0}, box, 1, false, m->base.machine.kernels, 1};
    double measure;
    return iso_assemble(&job, block, NULL, &measure, err);
}

static iso_status add_driven_sides(const iso_glued *m, size_t condition, int component, iso_patchwise *mass,
                                   iso_error *err)
{
    domain_list sides;
    iso_status status = list_sides(m, condition, component, &sides, err);
    if (status != ISO_OK) goto done;
    for (size_t k = 0; k < sides.count; k++)
        if ((status = add_side_mass(m, &sides.items[k], component, mass, err)) != ISO_OK) goto done;
done:
    iso_domains_free(sides.items, sides.count);
    return status;
}

iso_status iso_glued_trace_mass(const iso_model *model, iso_operator **out, iso_error *err)
{
    const iso_glued *m = (const iso_glued *)model;
    iso_patchwise *mass =
        iso_patchwise_create(&model->machine, model->driven, m->space->outer_count * model->components);
    iso_status status = mass ? ISO_OK : iso_no_memory(err, "boundary values");
    if (status != ISO_OK) goto done;
    mass->cut = true; /* differences in time magnify any error, so the solves must be direct */
    for (size_t k = 0; k < model->condition_count; k++) {
        if (model->conditions[k].type != ISO_DIRICHLET || iso_load_is_zero(&model->conditions[k].value)) continue;
        for (int c = 0; c < model->components; c++)
            if ((status = add_driven_sides(m, k, c, mass, err)) != ISO_OK) goto done;
    }
done:
    return iso_patchwise_hand_over(mass, status, out, err);
}

typedef struct {
    iso_gauge base;
    domain_list domains;
    iso_integrator *plain, *comparing;
} glued_gauge;

static iso_status measure(iso_gauge *self, const double *field, bool compare, double time, iso_norms *out,
                          iso_error *err)
{
    const glued_gauge *g = (glued_gauge *)self;
    return iso_integrate_norms(compare ? g->comparing : g->plain, time, field, out, err);
}

static void release_gauge(iso_gauge *self)
{
    glued_gauge *g = (glued_gauge *)self;
    iso_integrator_free(g->plain);
    iso_integrator_free(g->comparing);
    iso_domains_free(g->domains.items, g->domains.count);
    free(g);
}

iso_status iso_glued_gauge(const iso_model *model, const char *const *text, iso_gauge **out, iso_error *err)
{
    const iso_space *space = ((const iso_glued *)model)->space;
    glued_gauge *g = calloc(1, sizeof *g);
    *out = NULL;
    if (!g) return iso_no_memory(err, "the norms");
    g->base = (iso_gauge){.measure = measure, .release = release_gauge};
    g->domains.count = space->geometry->patch_count;
    iso_status status = iso_domains_create(space, NORM_EXTRA_POINTS, &g->domains.items, err);
    const iso_integrand plain = integrand_on(model, g->domains, NULL),
                        comparing = integrand_on(model, g->domains, text);
    if (status == ISO_OK) status = iso_integrator_create(&plain, &g->plain, err);
    if (status == ISO_OK) status = iso_integrator_create(&comparing, &g->comparing, err);
    if (status != ISO_OK) goto done;
    for (size_t p = 0; p < g->domains.count; p++)
        g->base.points += iso_domain_point_count(&g->domains.items[p]) * model->components;
    *out = &g->base;
    g = NULL;
done:
    if (g) release_gauge(&g->base);
    return status;
}
