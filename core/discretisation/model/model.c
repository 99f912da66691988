#include "core/discretisation/model/model.h"

#include "core/discretisation/model/medium.h"

#include <stdlib.h>
#include <string.h>

void *iso_model_allocate(const iso_model_kind *kind, size_t size)
{
    iso_model *m = calloc(1, size);
    if (m) m->kind = kind;
    return m;
}

iso_status iso_model_hand_over(iso_model *model, iso_status status, iso_model **out)
{
    if (status != ISO_OK) iso_model_free(model);
    *out = status == ISO_OK ? model : NULL;
    return status;
}

void iso_model_free(iso_model *m)
{
    if (!m) return;
    free(m->function_masses);
    iso_solver_free(m->projector);
    iso_solver_free(m->tied_projector);
    iso_solver_free(m->cycle);
    iso_modes_release(&m->known.modes);
    iso_operator_free(m->free_mass);
    iso_operator_free(m->tied_stiffness);
    iso_operator_free(m->eased_mass);
    iso_operator_free(m->eased_ballast);
    iso_operator_free(m->ballast);
    iso_operator_free(m->mass);
    iso_operator_free(m->stiffness);
    if (m->kind->release) m->kind->release(m);
    const void *arrays[] = {m->sums,           m->tied_sums,       m->unknown,
                            m->warnings.items, m->physics.density, m->physics.stiffness,
                            m->physics.young,  m->physics.poisson};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
        free((void *)arrays[k]);
    free(m);
}

iso_status iso_model_keep_physics(iso_model *m, const iso_physics *physics, iso_error *err)
{
    if (physics->equation == ISO_ELASTICITY && (m->dim < 2 || m->dim != m->space_dim))
        return iso_refuse(err, "/physics/type",
                          "elasticity needs a planar or a solid model, and this one is a %s in %dD; the wave equation "
                          "runs on it",
                          m->dim == 1 ? "curve" : "surface", m->space_dim);
    m->components = physics->equation == ISO_ELASTICITY ? m->dim : 1;
    m->physics = (iso_physics){.equation = physics->equation, .plane_stress = physics->plane_stress && m->dim == 2};
    const char *const from[] = {physics->density, physics->stiffness, physics->young, physics->poisson};
    const char **to[] = {&m->physics.density, &m->physics.stiffness, &m->physics.young, &m->physics.poisson};
    for (size_t k = 0; k < sizeof from / sizeof *from; k++)
        if (from[k] && !(*to[k] = strdup(from[k]))) return iso_no_memory(err, "the physics");
    return iso_medium_check(&m->physics, err);
}

iso_status iso_model_inherit_warnings(iso_model *m, const iso_warnings *from, iso_error *err)
{
    for (const iso_warning *w = from->items; w < from->items + from->count; w++) {
        const iso_status status = iso_warn(&m->warnings, err, w->code, "%s", w->message);
        if (status != ISO_OK) return status;
    }
    return ISO_OK;
}

iso_model_info iso_model_describe(const iso_model *m)
{
    iso_model_info info = {.dim = m->dim,
                           .space_dim = m->space_dim,
                           .components = m->components,
                           .dofs = m->dofs,
                           .stage = m->stage,
                           .measure = m->measure,
                           .memory = m->memory,
                           .assembly = m->assembly_seconds,
                           .warning_count = m->warnings.count,
                           .warnings = m->warnings.items,
                           .kernels = m->machine.kernels->name,
                           .threads = m->machine.threads};
    m->kind->describe(m, &info);
    return info;
}

size_t iso_model_condition_sides(const iso_model *model, size_t condition, const iso_side **sides)
{
    *sides = NULL;
    return model->kind->sides ? model->kind->sides(model, condition, sides) : 0;
}

size_t iso_model_field_size(const iso_model *model)
{
    return model->functions * model->components;
}

void iso_model_field(const iso_model *model, const double *vector, size_t count, double *field)
{
    const size_t size = iso_model_field_size(model);
    for (size_t i = 0; i < size; i++) {
        const size_t unknown = (size_t)model->unknown[i]; /* an absent one is huge */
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
