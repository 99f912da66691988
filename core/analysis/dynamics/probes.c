#include "core/analysis/dynamics/probes.h"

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

static void evaluate(const iso_space *space, size_t p, const double *u, iso_probe *out)
{
    const iso_patch_space *patch = &space->patches[p];
    double shape[ISO_MAX_DIM][ISO_MAX_DEGREE + 1];
    int counts[ISO_MAX_DIM];
    iso_box box;
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        const int span = iso_basis_span(&patch->basis[a], u[a]);
        iso_basis_evaluate(&patch->basis[a], span, u[a], shape[a], NULL);
        box.first[a] = span - patch->basis[a].degree;
        box.size[a] = patch->basis[a].degree + 1;
        counts[a] = patch->basis[a].count;
    }
    iso_patch_point at;
    iso_patch_evaluate(&space->geometry->patches[p], u, &at);
    out->count = 0;
    ISO_FOR_BOX (i, box) {
        const ptrdiff_t local = iso_flat(counts, i[0], i[1], i[2]);
        out->function[out->count] = patch->function[local];
        out->value[out->count++] = shape[0][i[0] - box.first[0]] * shape[1][i[1] - box.first[1]] *
                                   shape[2][i[2] - box.first[2]] * (patch->weights ? patch->weights[local] / at.w : 1);
    }
}

static iso_status choose_unknown(const iso_model *model, double index, iso_probe *out, iso_error *err)
{
    if (!(index >= 0 && index < (double)model->dofs && index == floor(index)))
        return iso_refuse(err, "", "%g is no unknown; they are numbered from 0 to %zu", index, model->dofs - 1);
    if (out) *out = (iso_probe){1, {(int)index}, {1}};
    return ISO_OK;
}

iso_status iso_probe_locate(const iso_model *model, const double x[3], iso_probe *out, iso_error *err)
{
    if (!model->space) return choose_unknown(model, x[0], out, err);
    const iso_geometry *geometry = model->space->geometry;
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
        if (out) evaluate(model->space, p, u, out);
    }
    if (found) return ISO_OK;
    return iso_refuse(err, "", "the point (%.8g, %.8g, %.8g) lies %s", x[0], x[1], x[2],
                      trimmed_away ? "in a part that is trimmed away" : "outside the model");
}
