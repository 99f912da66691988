#include "core/analysis/stress/stress.h"

#include "core/discretisation/model/mesh.h"

#include <math.h>
#include <string.h>

iso_moduli iso_moduli_at(const iso_medium *medium, const double x[3])
{
    iso_substance s;
    iso_error ignored;
    iso_medium_at(medium, x, &s, &ignored);
    if (!(s.mu > 0 && isfinite(s.mu) && isfinite(s.lambda))) return (iso_moduli){0};
    return (iso_moduli){s.mu, s.lambda, medium->physics.plane_stress ? 0 : s.lambda};
}

void iso_add_stress(iso_moduli moduli, int component, const double gradient[3], double stress[ISO_STRESSES])
{
    const int next = (component + 1) % 3, last = (component + 2) % 3;
    for (int x = 0; x < 3; x++)
        stress[x] += (x < 2 ? moduli.lambda : moduli.lambda_zz) * gradient[component];
    stress[component] += 2 * moduli.mu * gradient[component];
    stress[3 + component] += moduli.mu * gradient[next];
    stress[3 + last] += moduli.mu * gradient[last];
}

double iso_von_mises(const double stress[ISO_STRESSES])
{
    return sqrt(iso_von_mises_square(stress, 1));
}

static void stress_at(const iso_model *model, const iso_probe *probe, iso_moduli moduli, const double *field,
                      double *stress)
{
    memset(stress, 0, ISO_STRESSES * sizeof *stress);
    for (int c = 0; c < model->components; c++) {
        double gradient[3] = {0};
        for (int j = 0; j < probe->count; j++)
            for (int x = 0; x < 3; x++)
                gradient[x] += probe->gradient[j][x] * field[c * model->functions + probe->function[j]];
        iso_add_stress(moduli, c, gradient, stress);
    }
}

iso_status iso_mesh_stress(const iso_mesh *mesh, const iso_model *model, const double *const *fields, size_t count,
                           double *stress, iso_error *err)
{
    if (model->components == 1) return iso_refuse(err, "", "only elasticity has a stress");
    iso_medium medium;
    iso_probe probe;
    const iso_status status = iso_medium_init(&medium, &model->physics, err);
    const size_t points = status == ISO_OK && count ? mesh->point_count : 0;
    for (size_t i = 0; i < points; i++) {
        const iso_moduli moduli = iso_moduli_at(&medium, mesh->points[i]);
        mesh->kind->probe(mesh, i, &probe);
        for (size_t k = 0; k < count; k++)
            stress_at(model, &probe, moduli, fields[k], stress + (k * mesh->point_count + i) * ISO_STRESSES);
    }
    iso_medium_release(&medium);
    return status;
}
