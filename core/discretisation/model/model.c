#include "core/discretisation/model/model.h"

#include "core/discretisation/glued/assembly/material.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* For each unknown, beside the matrices: the vectors of a time loop and of products, a narrow lumped mass, indices. */
enum { BYTES_PER_UNKNOWN = 320 };
/* Up to this many functions, numbering costs next to nothing and makes every check exact. */
enum { ALWAYS_NUMBERED = 50000 };

static iso_status keep_physics(iso_model *m, const iso_geometry *geometry, const iso_physics *physics, iso_error *err)
{
    if (physics->equation == ISO_ELASTICITY && (geometry->dim < 2 || geometry->dim != geometry->space_dim))
        return iso_refuse(err, "/physics/type",
                          "elasticity needs a planar or a solid model, and this one is a %s in %dD; the wave equation "
                          "runs on it",
                          geometry->dim == 1 ? "curve" : "surface", geometry->space_dim);
    m->components = physics->equation == ISO_ELASTICITY ? geometry->dim : 1;
    m->physics =
        (iso_physics){.equation = physics->equation, .plane_stress = physics->plane_stress && geometry->dim == 2};
    const char *const from[] = {physics->density, physics->stiffness, physics->young, physics->poisson};
    const char **to[] = {&m->physics.density, &m->physics.stiffness, &m->physics.young, &m->physics.poisson};
    for (size_t k = 0; k < sizeof from / sizeof *from; k++)
        if (from[k] && !(*to[k] = strdup(from[k]))) return iso_no_memory(err, "the physics");
    iso_material material;
    const iso_status status = iso_material_init(&material, &m->physics, err);
    iso_material_release(&material);
    return status;
}

/* Takes every matrix to be a stencil: whether it is separable shows only during assembly. */
static iso_status estimate(iso_model *m, iso_error *err)
{
    double unknowns = 0, entries = 0;
    for (size_t p = 0; p < m->space->geometry->patch_count; p++) {
        const iso_patch_space *patch = &m->space->patches[p];
        const int reach[] = {patch->basis[0].degree, patch->basis[1].degree, patch->basis[2].degree};
        const double functions = (double)patch->basis[0].count * patch->basis[1].count * patch->basis[2].count;
        unknowns += functions * m->components;
        entries += functions * iso_stencil_diagonals(reach, m->components);
        m->memory += functions * iso_stencil_diagonals(reach, 1) * sizeof(double);
        for (int a = 0; a < m->dim; a++) /* the univariate tables of two rules */
            m->memory += 80.0 * patch->basis[a].count * (patch->quadrature[a] + 1) * (patch->basis[a].degree + 1);
    }
    m->memory += entries * sizeof(double) + unknowns * BYTES_PER_UNKNOWN;
    m->dofs = (size_t)unknowns;
    if (m->memory > m->machine.memory || unknowns > INT_MAX / 2)
        return iso_refuse(err, "/discretization",
                          "%.4g unknowns would need about %.3g GB of memory, and %.3g GB is available; use fewer "
                          "subdivisions or a lower degree",
                          unknowns, m->memory / 1e9, m->machine.memory / 1e9);
    m->machine.memory -= m->memory;
    /* A thread should have some tens of microseconds of each product to do. */
    m->machine.threads = (int)fmin(m->machine.threads, 2 + entries / 3e5);
    return ISO_OK;
}

static iso_status inherit_warnings(iso_model *m, const iso_warnings *from, iso_error *err)
{
    iso_status status = ISO_OK;
    for (size_t k = 0; status == ISO_OK && k < from->count; k++)
        status = iso_warn(&m->warnings, err, from->items[k].code, "%s", from->items[k].message);
    return status;
}

static iso_status warn_of_quadrature(iso_model *m, iso_error *err)
{
    for (size_t p = 0; p < m->space->geometry->patch_count; p++) {
        const iso_patch_space *patch = &m->space->patches[p];
        for (int a = 0; a < m->dim; a++) {
            if (patch->quadrature[a] > patch->basis[a].degree) continue;
            m->underintegrated = true;
            return iso_warn(&m->warnings, err, "reduced-quadrature",
                            "a quadrature of %d is too low to integrate the mass at degree %d, which needs %d points; "
                            "it can shorten the time step and add modes without stiffness",
                            patch->quadrature[a], patch->basis[a].degree, patch->basis[a].degree + 1);
        }
    }
    return ISO_OK;
}

static iso_status build(iso_model *m, const iso_geometry *geometry, const iso_model_spec *spec, iso_error *err)
{
    const double start = iso_now();
    m->dim = geometry->dim;
    m->stage = ISO_CHECKED;
    m->condition_count = spec->condition_count;
    m->conditions = spec->conditions;
    iso_status status = iso_machine_init(&m->machine, &spec->resources, err);
    if (status == ISO_OK) status = keep_physics(m, geometry, &spec->physics, err);
    if (status == ISO_OK)
        status = iso_space_create(geometry, spec, m->machine.memory / BYTES_PER_UNKNOWN, &m->space, err);
    if (status == ISO_OK) status = estimate(m, err);
    if (status == ISO_OK) status = inherit_warnings(m, &geometry->warnings, err);
    if (status == ISO_OK) status = inherit_warnings(m, &m->space->warnings, err);
    if (status == ISO_OK) status = warn_of_quadrature(m, err);
    if (status == ISO_OK) status = iso_model_read_conditions(m, err);
    if (status != ISO_OK || (spec->stage == ISO_CHECKED && (geometry->trims || m->dofs > ALWAYS_NUMBERED)))
        return status;

    m->stage = ISO_NUMBERED;
    status = iso_model_number(m, err);
    if (status != ISO_OK || spec->stage != ISO_ASSEMBLED) return status;

    m->stage = ISO_ASSEMBLED;
    status = iso_model_assemble(m, !spec->resources.ignore_separability, err);
    m->assembly_seconds = iso_now() - start;
    return status;
}

iso_status iso_model_create(const iso_geometry *geometry, const iso_model_spec *spec, iso_model **out, iso_error *err)
{
    iso_model *m = calloc(1, sizeof *m);
    const iso_status status = m ? build(m, geometry, spec, err) : iso_no_memory(err, "a model");
    if (status != ISO_OK) iso_model_free(m);
    *out = status == ISO_OK ? m : NULL;
    return status;
}

void iso_model_free(iso_model *m)
{
    if (!m) return;
    iso_solver_free(m->projector);
    iso_operator_free(m->free_mass);
    iso_operator_free(m->mass);
    iso_operator_free(m->stiffness);
    const size_t patches = m->space ? m->space->geometry->patch_count : 0;
    for (size_t p = 0; m->patches && p < patches; p++)
        free(m->patches[p].active);
    for (size_t k = 0; m->selections && k < m->condition_count; k++)
        free(m->selections[k].sides);
    iso_domains_free(m->domains, patches);
    iso_space_free(m->space);
    const void *arrays[] = {m->patches,         m->selections,        m->unknown,       m->warnings.items,
                            m->physics.density, m->physics.stiffness, m->physics.young, m->physics.poisson};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
        free((void *)arrays[k]);
    free(m);
}

static const char *storage_name(const iso_operator *k)
{
    if (!k) return "stencil";
    size_t stencils = 0;
    for (size_t b = 0; b < k->block_count; b++)
        stencils += k->blocks[b].stencil != NULL;
    if (k->matrix) return "sparse";
    return stencils == k->block_count ? "stencil" : stencils ? "mixed" : "kronecker";
}

iso_model_info iso_model_describe(const iso_model *m)
{
    iso_model_info info = {.dim = m->dim,
                           .components = m->components,
                           .dofs = m->dofs,
                           .measure = m->measure,
                           .memory = m->memory,
                           .assembly = m->assembly_seconds,
                           .warning_count = m->warnings.count,
                           .warnings = m->warnings.items,
                           .kernels = m->machine.kernels->name,
                           .storage = storage_name(m->stiffness),
                           .threads = m->machine.threads};
    const iso_space *space = m->space;
    if (!space) return info;
    info.space_dim = space->geometry->space_dim;
    info.patch_count = space->geometry->patch_count;
    info.glue_tolerance = space->glue_tolerance;
    info.interface_count = space->interface_count;
    info.interfaces = space->interfaces;
    info.collapsed_count = space->collapsed_count;
    info.collapsed = space->collapsed;
    info.outer_count = space->outer_count;
    info.outer = space->outer;
    for (size_t p = 0; p < info.patch_count; p++) {
        const iso_basis *basis = space->patches[p].basis;
        info.elements += (size_t)iso_basis_breaks(basis, NULL) * iso_basis_breaks(basis + 1, NULL) *
                         iso_basis_breaks(basis + 2, NULL);
        if (m->domains && m->domains[p].cut) info.cut_elements += m->domains[p].cut->cut_count;
    }
    return info;
}

const iso_space *iso_model_space(const iso_model *model)
{
    return model->space;
}

size_t iso_model_condition_sides(const iso_model *model, size_t condition, const iso_side **sides)
{
    *sides = model->selections[condition].sides;
    return model->selections[condition].count;
}

size_t iso_model_field_size(const iso_model *model)
{
    return model->space ? model->space->function_count * model->components : model->dofs;
}

void iso_model_field(const iso_model *model, const double *vector, size_t count, double *field)
{
    const size_t size = iso_model_field_size(model);
    for (size_t i = 0; i < size; i++) {
        const size_t unknown = model->unknown ? (size_t)model->unknown[i] : i; /* an absent one is huge */
        field[i] = unknown < count ? vector[unknown] : 0;
    }
}

static iso_status write_matrix(const iso_operator *a, const char *path, iso_error *err)
{
    return a ? iso_operator_write(a, path, err) : iso_refuse(err, "", "the model is not assembled");
}

iso_status iso_model_write_stiffness(const iso_model *model, const char *path, iso_error *err)
{
    return write_matrix(model->stiffness, path, err);
}

iso_status iso_model_write_mass(const iso_model *model, const char *path, iso_error *err)
{
    return write_matrix(model->mass, path, err);
}
