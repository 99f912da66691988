/* Finding a point among the patches. */
#include "core/discretisation/glued/glued.h"
#include "core/discretisation/glued/space/evaluate.h"

#include <math.h>

/* A point typed with six digits still lies on a boundary or a surface. */
static const double NEAR = 1e-5;

/* A patch lies within the box of its control points. */
static double distance_to_box(const iso_patch *patch, const double *x)
{
    const size_t count = (size_t)patch->basis[0].count * patch->basis[1].count * patch->basis[2].count;
    double square = 0;
    for (int i = 0; i < 3; i++) {
        double low = INFINITY, high = -INFINITY;
        for (size_t k = 0; k < count; k++) {
            low = fmin(low, patch->points[k][i] / patch->points[k][3]);
            high = fmax(high, patch->points[k][i] / patch->points[k][3]);
        }
        square += pow(fmax(fmax(low - x[i], x[i] - high), 0), 2);
    }
    return sqrt(square);
}

iso_status iso_glued_locate(const iso_model *model, const double x[3], iso_probe *out, iso_error *err)
{
    const iso_space *space = ((const iso_glued *)model)->space;
    const iso_geometry *geometry = space->geometry;
    double nearest = NEAR * geometry->size;
    bool found = false, trimmed_away = false;
    for (size_t p = 0; p < geometry->patch_count; p++) {
        if (distance_to_box(&geometry->patches[p], x) > nearest) continue;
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
    return iso_refuse(err, "", "the point (%.8g, %.8g, %.8g) lies %s", x[0], x[1], x[2],
                      trimmed_away ? "in a part that is trimmed away" : "outside the model");
}
