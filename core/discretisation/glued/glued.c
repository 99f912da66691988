#include "core/discretisation/glued/glued.h"

#include "core/discretisation/features/coefficients.h"
#include "core/discretisation/glued/assembly/charts.h"
#include "core/discretisation/glued/cuts.h"
#include "core/discretisation/glued/drawing/mesh.h"
#include "core/discretisation/glued/multigrid.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* For each unknown, beside the matrices: the vectors of a time loop and of products, a narrow lumped mass, indices. */
enum { BYTES_PER_UNKNOWN = 320 };
/* Up to this many functions, numbering costs next to nothing and makes every check exact. */
enum { ALWAYS_NUMBERED = 50000 };

/* Takes every matrix to be a stencil: whether it is separable shows only during assembly. */
static iso_status estimate(iso_glued *m, iso_error *err)
{
    double unknowns = 0, entries = 0;
    for (size_t p = 0; p < m->space->geometry->patch_count; p++) {
        const iso_patch_space *patch = &m->space->patches[p];
        const int reach[] = {patch->basis[0].degree, patch->basis[1].degree, patch->basis[2].degree};
        const double functions = (double)patch->basis[0].count * patch->basis[1].count * patch->basis[2].count;
        unknowns += functions * m->base.components;
        entries += functions * iso_stencil_diagonals(reach, m->base.components);
        m->base.memory += functions * iso_stencil_diagonals(reach, 1) * sizeof(double);
        for (int a = 0; a < m->base.dim; a++) /* the univariate tables of two rules */
            m->base.memory += 80.0 * patch->basis[a].count * (patch->quadrature[a] + 1) * (patch->basis[a].degree + 1);
    }
    m->base.memory += entries * sizeof(double) + unknowns * BYTES_PER_UNKNOWN;
    m->base.dofs = (size_t)unknowns;
    if (m->base.memory > m->base.machine.memory || unknowns > INT_MAX / 2)
        return iso_refuse(err, "/discretization",
                          "%.4g unknowns would need about %.3g GB of memory, and %.3g GB is available; use fewer "
                          "subdivisions or a lower degree",
                          unknowns, m->base.memory / 1e9, m->base.machine.memory / 1e9);
    m->base.machine.memory -= m->base.memory;
    /* A thread should have some tens of microseconds of each product to do. */
    m->base.machine.threads = (int)fmin(m->base.machine.threads, 2 + entries / 3e5);
    return ISO_OK;
}

static iso_status warn_of_quadrature(iso_glued *m, iso_error *err)
{
    for (size_t p = 0; p < m->space->geometry->patch_count; p++) {
        const iso_patch_space *patch = &m->space->patches[p];
        for (int a = 0; a < m->base.dim; a++) {
            if (patch->quadrature[a] > patch->basis[a].degree) continue;
            m->base.underintegrated = true;
            return iso_warn(&m->base.warnings, err, "reduced-quadrature",
                            "a quadrature of %d is too low to integrate the mass at degree %d, which needs %d points; "
                            "it can shorten the time step and add modes without stiffness",
                            patch->quadrature[a], patch->basis[a].degree, patch->basis[a].degree + 1);
        }
    }
    return ISO_OK;
}

static const char *singular_cause(const iso_model *m)
{
    if (m->underintegrated) return "use at least degree + 1 quadrature points";
    return m->cut ? "slivers of cut cells make its functions dependent; lower the degree or move the mesh slightly"
                  : "the density or the map varies too much within an element; refine the mesh or lower the degree";
}

static iso_status review_coefficients(iso_glued *m, iso_error *err)
{
    const iso_atlas body = iso_domain_atlas(m->domains, m->space->geometry->patch_count);
    return iso_review_coefficients(&m->base, &body,
                                   "Put each jump on a side of a patch, or on a knot with `\"regularity\": 0`; or use "
                                   "more subdivisions until this warning goes",
                                   err);
}

static iso_status build(iso_glued *m, const iso_geometry *geometry, const iso_model_spec *spec, iso_error *err)
{
    const double start = iso_now();
    m->base.dim = geometry->dim;
    m->base.space_dim = geometry->space_dim;
    m->base.size = geometry->size;
    m->base.cut = geometry->trims != NULL;
    m->base.lumps_upward = true;
    m->base.stage = ISO_CHECKED;
    m->base.condition_count = spec->condition_count;
    m->base.conditions = spec->conditions;
    iso_status status = iso_machine_init(&m->base.machine, &spec->resources, err);
    if (status == ISO_OK) status = iso_model_keep_physics(&m->base, &spec->physics, err);
    m->spec = *spec;
    m->spec.physics = m->base.physics;
    if (status == ISO_OK)
        status = iso_space_create(geometry, spec, m->base.machine.memory / BYTES_PER_UNKNOWN, &m->space, err);
    if (status == ISO_OK) status = estimate(m, err);
    if (status == ISO_OK) status = iso_model_inherit_warnings(&m->base, &geometry->warnings, err);
    if (status == ISO_OK) status = iso_model_inherit_warnings(&m->base, &m->space->warnings, err);
    if (status == ISO_OK) status = warn_of_quadrature(m, err);
    m->base.singular_cause = singular_cause(&m->base);
    if (status == ISO_OK) status = iso_glued_read_conditions(m, err);
    if (status != ISO_OK || (spec->stage == ISO_CHECKED && (geometry->trims || m->base.dofs > ALWAYS_NUMBERED)))
        return status;

    m->base.stage = ISO_NUMBERED;
    status = iso_glued_number(m, err);
    if (status != ISO_OK || spec->stage != ISO_ASSEMBLED) return status;

    m->base.stage = ISO_ASSEMBLED;
    status = iso_glued_assemble(m, !spec->resources.ignore_separability && !iso_glued_has_payload(m), err);
    if (status == ISO_OK) status = review_coefficients(m, err);
    m->base.assembly_seconds = iso_now() - start;
    return status == ISO_OK ? iso_glued_review_rigid_motions(m, err) : status;
}

static void release(iso_model *model)
{
    iso_glued *m = (iso_glued *)model;
    const size_t patches = m->space ? m->space->geometry->patch_count : 0;
    for (size_t p = 0; m->patches && p < patches; p++)
        free(m->patches[p].active);
    for (size_t k = 0; m->selections && k < model->condition_count; k++) {
        free(m->selections[k].sides);
        iso_cut_surface_free(m->selections[k].cut);
    }
    iso_domains_free(m->domains, patches);
    iso_space_free(m->space);
    free(m->patches);
    free(m->selections);
}

static void describe(const iso_model *model, iso_model_info *info)
{
    const iso_glued *m = (const iso_glued *)model;
    const iso_space *space = m->space;
    info->storage = m->stiffness ? iso_patchwise_storage(m->stiffness) : "stencil";
    info->patch_count = space->geometry->patch_count;
    info->glue_tolerance = space->glue_tolerance;
    info->interface_count = space->interface_count;
    info->interfaces = space->interfaces;
    info->collapsed_count = space->collapsed_count;
    info->collapsed = space->collapsed;
    info->outer_count = space->outer_count;
    info->outer = space->outer;
    for (size_t p = 0; p < info->patch_count; p++) {
        const iso_basis *basis = space->patches[p].basis;
        info->elements += (size_t)iso_basis_breaks(basis, NULL) * iso_basis_breaks(basis + 1, NULL) *
                          iso_basis_breaks(basis + 2, NULL);
        if (m->domains && m->domains[p].cut) info->cut_elements += m->domains[p].cut->cut_count;
    }
}

static size_t sides(const iso_model *model, size_t condition, const iso_side **out)
{
    const iso_selection *selection = &((const iso_glued *)model)->selections[condition];
    *out = selection->sides;
    return selection->count;
}

static iso_status lump(const iso_model *model, const int *bands, iso_operator **out, iso_error *err)
{
    const iso_glued *m = (const iso_glued *)model;
    return iso_glued_fold(m, m->mass, bands, out, err);
}

static int widest_band(const iso_model *model, int direction)
{
    const iso_space *space = ((const iso_glued *)model)->space;
    int degree = 1;
    for (size_t p = 0; p < space->geometry->patch_count; p++)
        degree = iso_max(degree, space->patches[p].basis[direction].degree);
    return degree;
}

static iso_status draw(const iso_model *model, const iso_mesh_spec *spec, iso_mesh **out, iso_error *err)
{
    if (!model->functions) return iso_refuse(err, "", "a mesh needs a model whose unknowns are numbered");
    return iso_mesh_of_space(((const iso_glued *)model)->space, model->components, spec, out, err);
}

static const iso_model_kind GLUED = {.describe = describe,
                                     .sketch = iso_glued_sketch,
                                     .release = release,
                                     .lump = lump,
                                     .widest_band = widest_band,
                                     .locate = iso_glued_locate,
                                     .integral = iso_glued_integral,
                                     .gauge = iso_glued_gauge,
                                     .draw = draw,
                                     .nearest = iso_glued_nearest,
                                     .sites = iso_glued_sites,
                                     .reaction = iso_glued_reaction,
                                     .sides = sides,
                                     .trace_mass = iso_glued_trace_mass,
                                     .mark_rim = iso_glued_mark_rim,
                                     .patches = &iso_glued_patch_operations,
                                     .holds = iso_glued_holds,
                                     .tie = iso_glued_tie,
                                     .preconditioner = iso_glued_preconditioner,
                                     .preconditioner_effort = iso_glued_preconditioner_effort};

const iso_glued *iso_glued_of(const iso_model *model)
{
    return model->kind == &GLUED ? (const iso_glued *)model : NULL;
}

iso_status iso_glued_create(const iso_geometry *geometry, const iso_model_spec *spec, iso_model **out, iso_error *err)
{
    iso_glued *m = iso_model_allocate(&GLUED, sizeof *m);
    const iso_status status = m ? build(m, geometry, spec, err) : iso_no_memory(err, "a model");
    return iso_model_hand_over((iso_model *)m, status, out);
}
