/* Gives a geometry the discretisation that suits it. */
#include "core/discretisation/glued/glued.h"
#include "core/discretisation/immersed/immersed.h"

iso_status iso_model_create(const iso_geometry *geometry, const iso_model_spec *spec, iso_model **out, iso_error *err)
{
    return geometry->solid ? iso_immersed_create(geometry, spec, out, err) : iso_glued_create(geometry, spec, out, err);
}
