/* Finding a point among the patches. */
#include "core/discretisation/glued/glued.h"
#include "core/discretisation/glued/space/evaluate.h"

#include <math.h>

/* A point typed with six digits still lies on a boundary or a surface. */
static const double NEAR = 1e-5;

iso_status iso_glued_locate(const iso_model *model, const double x[3], iso_probe *out, iso_error *err)
{
    const iso_space *space = ((const iso_glued *)model)->space;
    const iso_geometry *geometry = space->geometry;
    double nearest = NEAR * geometry->size;
    iso_bounds whole = iso_bounds_empty();
    bool found = false, trimmed_away = false;
    for (size_t p = 0; p < geometry->patch_count; p++) {
        const iso_bounds box = iso_patch_bounds(&geometry->patches[p]);
        iso_bounds_join(&whole, &box);
        if (iso_bounds_distance(&box, x) > nearest) continue;
        double u[ISO_MAX_DIM] = {0.5, 0.5, 0.5};
        const double distance = iso_patch_locate(&geometry->patches[p], x, u);
        if (!(distance <= nearest)) continue;
        bool kept = true;
        const iso_status status =
            iso_geometry_trim_of(geometry, p) ? iso_trim_contains(geometry, p, u, &kept, err) : ISO_OK;
        if (status != ISO_OK) return status;
        trimmed_away = trimmed_away || !kept;
        if (!kept) continue;
        found = true;
        nearest = distance;
        if (out) iso_space_evaluate(space, p, u, out);
    }
    if (found) return ISO_OK;
    const int count = x[2] != 0 ? 3 : x[1] != 0 && geometry->coordinates < 2 ? 2 : geometry->coordinates;
    return iso_refuse(err, "", "the point %s lies %s; the model's bounds are %s and %s",
                      iso_phrase_point(x, count).text,
                      trimmed_away ? "in a part that is trimmed away" : "outside the model",
                      iso_phrase_point(whole.low, count).text, iso_phrase_point(whole.high, count).text);
}
