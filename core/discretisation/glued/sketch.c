/* The sketch of glued patches, from their sizes and from a few points of their maps. */
#include "core/algebra/patchwise/stencil.h"
#include "core/discretisation/glued/glued.h"
#include "core/discretisation/model/medium.h"

#include <math.h>

enum { SAMPLES = 5, MOST_PATCHES_SAMPLED = 64 };

/* The middle and the width of the element at the k-th of SAMPLES places, which include both ends. */
static void sample_element(const iso_basis *basis, int k, double *middle, double *width)
{
    int span = basis->degree + k * (basis->count - 1 - basis->degree) / (SAMPLES - 1);
    while (basis->knots[span + 1] == basis->knots[span])
        span++;
    *width = basis->knots[span + 1] - basis->knots[span];
    *middle = basis->knots[span] + *width / 2;
}

/* sum 1 / h_a^2 for the element with these edges, where h_a is the distance between its two faces across direction a.
 * That is the trace of the inverse of the edges' Gram matrix. *skew is raised to the largest cosine between two edges.
 */
static double inverse_widths(const double edge[ISO_MAX_DIM][3], int dim, double *skew)
{
    double g[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, minors[3], determinant = 0, sum = 0;
    for (int a = 0; a < dim; a++)
        for (int b = 0; b < dim; b++)
            g[a][b] = iso_dot(3, edge[a], edge[b]);
    for (int a = 0; a < 3; a++) {
        const int b = (a + 1) % 3, c = (a + 2) % 3;
        minors[a] = g[b][b] * g[c][c] - g[b][c] * g[b][c];
        determinant += g[0][a] * (g[1][b] * g[2][c] - g[1][c] * g[2][b]);
        *skew = fmax(*skew, fabs(g[b][c]) / sqrt(g[b][b] * g[c][c]));
    }
    for (int a = 0; a < dim; a++)
        sum += minors[a];
    return determinant > 0 ? sum / determinant : 0;
}

static double crossing_rate(const iso_glued *m, size_t p, const iso_medium *medium, double *skew)
{
    const int dim = iso_min(m->base.dim, ISO_MAX_DIM);
    const iso_box places = iso_box_of((int[]){SAMPLES, dim > 1 ? SAMPLES : 1, dim > 2 ? SAMPLES : 1});
    double rate = 0;
    ISO_FOR_BOX (k, places) {
        double u[ISO_MAX_DIM] = {0}, width[ISO_MAX_DIM] = {0};
        for (int a = 0; a < dim; a++)
            sample_element(&m->space->patches[p].basis[a], k[a], &u[a], &width[a]);
        iso_patch_point point;
        iso_patch_evaluate(&m->space->geometry->patches[p], u, &point);
        for (int a = 0; a < dim; a++)
            iso_scale(3, width[a], point.tangent[a]);
        iso_substance s;
        iso_error ignored; /* assembly will say so, if the point is in the body */
        const double inverse = inverse_widths(point.tangent, dim, skew);
        if (iso_medium_at(medium, point.x, &s, &ignored) == ISO_OK)
            rate = fmax(rate, inverse * iso_fastest_modulus(&m->base.physics, &s) / s.rho);
    }
    return rate;
}

/* A map whose directions meet at right angles is taken to be separable, as a box, a ring or a tube is. */
static bool sample_maps(const iso_glued *m, iso_sketch *out)
{
    const size_t count = m->space->geometry->patch_count;
    iso_medium medium;
    iso_error ignored;
    double skew = 0;
    const bool compiled = iso_medium_init(&medium, &m->base.physics, &ignored) == ISO_OK;
    for (size_t p = 0; compiled && p < count; p += 1 + count / MOST_PATCHES_SAMPLED)
        out->crossing_rate = fmax(out->crossing_rate, crossing_rate(m, p, &medium, &skew));
    iso_medium_release(&medium);
    return skew < 1e-9 && !m->base.cut && m->base.components == 1;
}

iso_sketch iso_glued_sketch(const iso_model *model)
{
    const iso_glued *m = (const iso_glued *)model;
    const size_t patches = m->space->geometry->patch_count;
    const int components = model->components;
    iso_sketch out = {.cycles = model->dim == 3 && !model->cut};
    const bool separable = sample_maps(m, &out);
    double rows = 0, factor = 0, tensor_solve = 0;
    for (size_t p = 0; p < patches; p++) {
        const iso_basis *basis = m->space->patches[p].basis;
        const int reach[] = {basis[0].degree, basis[1].degree, basis[2].degree};
        const int size[] = {basis[0].count, basis[1].count, basis[2].count};
        const double functions = (double)iso_volume(size), unknowns = functions * components;
        const double entries = functions * iso_stencil_diagonals(reach, components);
        const double mass_entries = unknowns * iso_stencil_diagonals(reach, 1);
        const double term =
            unknowns * (ISO_NS_KRONECKER_TERM + ISO_NS_KRONECKER_REACH * (reach[0] + reach[1] + reach[2]));
        out.degree = iso_max(out.degree, iso_max(reach[0], iso_max(reach[1], reach[2])));
        out.stiffness_entries += entries;
        out.mass_entries += mass_entries;
        out.stiffness_product += ISO_NS_BLOCK + ISO_NS_STENCIL_ROW * unknowns +
                                 (separable ? model->dim * term : ISO_NS_STENCIL_ENTRY * entries);
        out.mass_product +=
            ISO_NS_BLOCK + ISO_NS_STENCIL_ROW * unknowns + (separable ? term : ISO_NS_STENCIL_ENTRY * mass_entries);
        tensor_solve += unknowns * iso_tensor_row_cost(reach);
        factor += functions * iso_patchwise_factor_row(size, reach, (double)patches);
        rows += unknowns;
    }
    /* Fixed sides and trimming take functions away. */
    const double n = fmax((double)model->dofs, 1), kept = fmin(n / rows, 1);
    out.assembly = ISO_NS_ASSEMBLED_ROW * rows + (separable ? 0 : ISO_NS_ASSEMBLED_ENTRY * out.stiffness_entries);
    out.stiffness_entries *= kept;
    out.mass_entries *= kept;
    out.factor = iso_factor_effort(n, out.stiffness_entries, kept * factor * components * components);
    const iso_effort direct = iso_factor_effort(n, out.mass_entries, kept * factor * components);
    const double turns = patches > 1 ? ISO_TURNS_FEW_PATCHES : ISO_TURNS_ONE_PATCH;
    const double iterative =
        separable && patches == 1 ? tensor_solve : turns * (out.mass_product + tensor_solve + ISO_NS_CG_ROW * n);
    out.mass_solver = model->cut || direct.solve < iterative ? direct : (iso_effort){iterative, iterative, 0};
    return out;
}
