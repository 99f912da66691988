/* A tensor-product field and its stress at ISO_SITE_LANES points of one cell, side by side. */
#ifndef ISO_SITE_KERNEL_H
#define ISO_SITE_KERNEL_H

#include "core/algebra/kernels/vector.h"

typedef double site_vector __attribute__((vector_size(ISO_SITE_LANES * sizeof(double)), aligned(sizeof(double))));

/* The lanes are points, or for a lone point its three components. */
#define SITE_COEFFICIENT(lone, x)                                                                                      \
    ((lone) ? (site_vector){(x)[0], (x)[1], (x)[2], (x)[2]} : (site_vector){(x)[0], (x)[0], (x)[0], (x)[0]})

/* out gets the three derivatives by the parameters, and then the value. One direction is summed at a time. */
INLINE void contract_site(bool lone, int order, const int *orders, const site_vector *t0, const double *x,
                          const int *places, site_vector *out)
{
    const site_vector *t1 = t0 + 2 * order, *t2 = t1 + 2 * orders[1];
    site_vector d0 = {0}, d1 = {0}, d2 = {0}, value = {0};
    for (int k = 0; k < orders[2]; k++) {
        site_vector plane = {0}, plane_d0 = {0}, plane_d1 = {0};
#pragma GCC unroll 3
        for (int j = 0; j < orders[1]; j++, places += order) {
            site_vector c = SITE_COEFFICIENT(lone, x + places[0]), line = t0[0] * c, line_d0 = t0[order] * c;
            UNROLL
            for (int i = 1; i < order; i++) {
                c = SITE_COEFFICIENT(lone, x + places[i]);
                line += t0[i] * c;
                line_d0 += t0[order + i] * c;
            }
            plane += t1[j] * line;
            plane_d0 += t1[j] * line_d0;
            plane_d1 += t1[orders[1] + j] * line;
        }
        value += t2[k] * plane;
        d0 += t2[k] * plane_d0;
        d1 += t2[k] * plane_d1;
        d2 += t2[orders[2] + k] * plane;
    }
    out[0] = d0;
    out[1] = d1;
    out[2] = d2;
    out[3] = value;
}

/* d[component] is what contract_site gives. Most cells of a part are quadratic, and have one point. */
INLINE void contract_components(const iso_site_form *form, const site_vector *tables, const double *x,
                                const int *places, site_vector d[][4])
{
    static const int QUADRATIC[] = {3, 3, 3};
    const int *order = form->order;
    const bool quadratic = order[0] == 3 && order[1] == 3 && order[2] == 3;
    if (quadratic && form->lone && form->components == 3) {
        site_vector all[4];
        contract_site(true, 3, QUADRATIC, tables, x, places, all);
#pragma GCC unroll 12
        for (int k = 0; k < 12; k++)
            d[k / 4][k % 4] = -(site_vector){0} + all[k % 4][k / 4];
        return;
    }
    for (int c = 0; c < form->components; c++) {
        if (quadratic)
            contract_site(false, 3, QUADRATIC, tables, x + c, places, d[c]);
        else if (order[0] == 3)
            contract_site(false, 3, order, tables, x + c, places, d[c]);
        else if (order[0] == 4)
            contract_site(false, 4, order, tables, x + c, places, d[c]);
        else
            contract_site(false, order[0], order, tables, x + c, places, d[c]);
    }
}

KERNEL void sites(const iso_site_form *form, const double *data, const double *material, const double *field,
                  const int *places, double *out)
{
    const int *order = form->order;
    const site_vector *tables = (const site_vector *)data, *rest = tables + 2 * (order[0] + order[1] + order[2]);
    const site_vector *elastic = (const site_vector *)material;
    site_vector *rows = (site_vector *)out, gradient[3][3] = {0}, contracted[3][4];
    contract_components(form, tables, field, places, contracted);
    for (int c = 0; c < form->components; c++) {
        const site_vector *d = contracted[c];
        rows[c] = form->weighted ? rest[0] * d[3] : d[3];
        for (int x = 0; form->components > 1 && x < 3; x++) {
            gradient[c][x] = elastic[x] * d[0] + elastic[3 + x] * d[1] + elastic[6 + x] * d[2];
            if (form->weighted) gradient[c][x] = rest[0] * gradient[c][x] + rest[1 + x] * d[3];
        }
    }
    if (form->components == 1) return;
    const site_vector mu = elastic[9], trace = gradient[0][0] + gradient[1][1] + gradient[2][2];
    site_vector *stress = rows + form->components;
    for (int x = 0; x < 3; x++) {
        stress[x] = elastic[x < 2 ? 10 : 11] * trace + 2 * mu * gradient[x][x];
        stress[3 + x] = mu * (gradient[x][(x + 1) % 3] + gradient[(x + 1) % 3][x]);
    }
}

#endif
