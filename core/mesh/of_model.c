/* The one place where meshes meet models. */
#include "core/discretisation/model/model.h"
#include "core/mesh/mesh.h"

iso_status iso_mesh_create(const iso_model *model, const iso_mesh_spec *spec, iso_mesh **out, iso_error *err)
{
    const iso_space *space = iso_model_space(model);
    *out = NULL;
    if (!space) return iso_refuse(err, "/matrices", "a model made of matrices has no shape to draw");
    if (!space->function_count) return iso_refuse(err, "", "a mesh needs a model whose unknowns are numbered");
    return iso_mesh_of_space(space, iso_model_describe(model).components, spec, out, err);
}
