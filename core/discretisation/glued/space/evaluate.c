#include "core/discretisation/glued/space/evaluate.h"

#include "core/base/box.h"

#include <math.h>
#include <string.h>

/* How far inside a singular point its gradients are taken, as a share of the element; and the ratio of the metric's
 * determinant to that of an even metric, below which a point is singular. */
static const double INSIDE = 0.1, SINGULAR = 1e-20;

/* dual[a] is the gradient of u_a: the sum over b of (G^-1)_ab tangent[b], where G_ab = tangent[a] . tangent[b].
 * Returns the size of the Jacobian, or 0 where the map is singular. */
static double find_dual(int dim, const iso_patch_point *at, double dual[ISO_MAX_DIM][3])
{
    double g[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, cofactor[3][3], trace = 0;
    for (int a = 0; a < dim; a++) {
        for (int b = 0; b < dim; b++)
            g[a][b] = iso_dot(3, at->tangent[a], at->tangent[b]);
        trace += g[a][a];
    }
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            cofactor[a][b] = g[(a + 1) % 3][(b + 1) % 3] * g[(a + 2) % 3][(b + 2) % 3] -
                             g[(a + 1) % 3][(b + 2) % 3] * g[(a + 2) % 3][(b + 1) % 3];
    const double determinant = iso_dot(3, g[0], cofactor[0]);
    memset(dual, 0, ISO_MAX_DIM * sizeof *dual);
    for (int a = 0; determinant > 0 && a < dim; a++)
        for (int b = 0; b < dim; b++)
            iso_add(3, cofactor[a][b] / determinant, at->tangent[b], dual[a]);
    double shear = determinant; /* 1 for orthogonal tangents */
    for (int a = 0; a < dim; a++)
        shear /= g[a][a];
    return determinant > SINGULAR * pow(trace, dim) && shear > 1e-14 ? sqrt(determinant) : 0;
}

/* Sets the gradients, and the rest if `values`. Returns false where the map is singular. */
static bool evaluate(const iso_space *space, size_t p, const int *span, const double *u, bool values, iso_probe *out)
{
    const iso_patch_space *patch = &space->patches[p];
    double shape[ISO_MAX_DIM][ISO_MAX_ORDER], slope[ISO_MAX_DIM][ISO_MAX_ORDER], dual[ISO_MAX_DIM][3];
    int counts[ISO_MAX_DIM];
    iso_box box;
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        iso_basis_evaluate(&patch->basis[a], span[a], u[a], shape[a], slope[a]);
        box.first[a] = span[a] - patch->basis[a].degree;
        box.size[a] = patch->basis[a].degree + 1;
        counts[a] = patch->basis[a].count;
    }
    iso_patch_point at;
    iso_patch_evaluate(&space->geometry->patches[p], u, &at);
    const bool regular = find_dual(space->geometry->dim, &at, dual) > 0;
    out->count = 0;
    ISO_FOR_BOX (i, box) {
        const ptrdiff_t local = iso_flat(counts, i[0], i[1], i[2]);
        const int k[] = {i[0] - box.first[0], i[1] - box.first[1], i[2] - box.first[2]}, next = out->count++;
        const double weight = patch->weights ? patch->weights[local] / at.w : 1;
        const double value = shape[0][k[0]] * shape[1][k[1]] * shape[2][k[2]] * weight;
        out->function[next] = patch->function[local];
        if (values) out->value[next] = value;
        double *gradient = memset(out->gradient[next], 0, sizeof *out->gradient);
        for (int a = 0; a < space->geometry->dim; a++) {
            const int b = (a + 1) % 3, c = (a + 2) % 3;
            /* d(weights B / w) = (weights / w) dB - (weights B / w) dw / w */
            const double along = slope[a][k[a]] * shape[b][k[b]] * shape[c][k[c]] * weight -
                                 (patch->weights ? value * at.w_gradient[a] / at.w : 0);
            for (int x = 0; x < 3; x++)
                gradient[x] += along * dual[a][x];
        }
    }
    return regular;
}

void iso_space_evaluate(const iso_space *space, size_t patch, const double *u, iso_probe *out)
{
    const iso_basis *basis = space->patches[patch].basis;
    int span[ISO_MAX_DIM];
    double inside[ISO_MAX_DIM];
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        span[a] = iso_basis_span(&basis[a], u[a]);
        inside[a] = u[a] + INSIDE * (basis[a].knots[span[a]] + basis[a].knots[span[a] + 1] - 2 * u[a]);
    }
    if (!evaluate(space, patch, span, u, true, out)) evaluate(space, patch, span, inside, false, out);
}

double iso_space_site(const iso_space *space, size_t patch, const int *span, const double *u, iso_site *out)
{
    const iso_basis *basis = space->patches[patch].basis;
    iso_patch_point at;
    iso_patch_evaluate(&space->geometry->patches[patch], u, &at);
    const double jacobian = find_dual(space->geometry->dim, &at, out->dual);
    memcpy(out->x, at.x, sizeof at.x);
    memset(out->scale_gradient, 0, sizeof out->scale_gradient);
    out->scale = 1 / at.w;
    for (int a = 0; a < ISO_MAX_DIM; a++) {
        out->order[a] = basis[a].degree + 1;
        iso_basis_evaluate(&basis[a], span[a], u[a], out->value[a], out->slope[a]);
        iso_add(3, -at.w_gradient[a] / (at.w * at.w), out->dual[a], out->scale_gradient);
    }
    return jacobian;
}
