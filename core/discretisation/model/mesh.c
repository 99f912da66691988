#include "core/discretisation/model/mesh.h"

#include "core/discretisation/model/model.h"

#include <stdlib.h>

iso_status iso_mesh_create(const iso_model *model, const iso_mesh_spec *spec, iso_mesh **out, iso_error *err)
{
    *out = NULL;
    return model->kind->draw(model, spec, out, err);
}

void iso_mesh_sample(const iso_mesh *mesh, const double *field, double *values)
{
    mesh->kind->sample(mesh, field, values);
}

static iso_cells view_of(const iso_cell_list *list)
{
    return (iso_cells){list->corners, list->count, list->points, list->patch, list->side};
}

iso_mesh_info iso_mesh_describe(const iso_mesh *mesh)
{
    return (iso_mesh_info){mesh->point_count, (const double *)mesh->points, view_of(&mesh->cells),
                           view_of(&mesh->borders)};
}

static void release(iso_cell_list *list)
{
    free(list->points);
    free(list->patch);
    free(list->side);
}

void iso_mesh_free(iso_mesh *mesh)
{
    if (!mesh) return;
    mesh->kind->release(mesh);
    release(&mesh->cells);
    release(&mesh->borders);
    free(mesh->packed_shape);
    free(mesh->points);
    free(mesh);
}
