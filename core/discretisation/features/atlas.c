#include "core/discretisation/features/atlas.h"

#include "core/base/box.h"
#include "core/geometry/trim/box.h"

void iso_atlas_visit(const iso_atlas *atlas, size_t chart, const iso_bounds *box, const int gauss[ISO_MAX_DIM],
                     iso_point_visitor *visit, void *context)
{
    double at[ISO_MAX_DIM][ISO_MAX_GAUSS], weights[ISO_MAX_DIM][ISO_MAX_GAUSS], u[3], x[3];
    iso_box points = {{0}, {0}};
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        points.size[a] = iso_bounds_width(box, a) > 0 ? gauss[a] : 1;
        iso_gauss(points.size[a], at[a], weights[a]);
    }
    ISO_FOR_BOX (q, points) {
        double weight = iso_bounds_measure(box);
        for (int a = 0; a < ISO_MAX_DIM; a++) {
            u[a] = box->low[a] + at[a][q[a]] * iso_bounds_width(box, a);
            weight *= weights[a][q[a]];
        }
        weight *= atlas->point(atlas, chart, u, x);
        visit(context, x, weight);
    }
}
