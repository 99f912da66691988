/* The sketch of a part, from its counts of cells. */
#include "core/discretisation/immersed/immersed.h"

#include <math.h>

static double fastest_square(const iso_immersed *m)
{
    iso_medium medium;
    iso_substance s;
    iso_error ignored; /* assembly will say so */
    const bool known = iso_medium_init(&medium, &m->base.physics, &ignored) == ISO_OK &&
                       iso_medium_at(&medium, m->solid->vertices[0], &s, &ignored) == ISO_OK;
    iso_medium_release(&medium);
    return known ? iso_fastest_modulus(&m->base.physics, &s) / s.rho : 0;
}

static double product_cost(const double by_sort[ISO_CELL_SORTS], double whole, double cut)
{
    return by_sort[ISO_CUT_CELL] * cut + by_sort[ISO_WHOLE_CELL] * whole;
}

iso_sketch iso_immersed_sketch(const iso_model *model)
{
    const iso_immersed *m = (const iso_immersed *)model;
    const double n = (double)model->dofs, components = model->components, cut = (double)m->cut_cell_count;
    const double whole = (double)m->cell_count - cut,
                 scale = (components == 1 ? ISO_SCALAR_CELL_RATIO : 1) * (m->degree == 2 ? 1 : ISO_CUBIC_CELL_RATIO);
    /* Near the surface a function has about half of its neighbours. */
    const double neighbours = pow(2 * m->degree + 1, 3) * (whole + cut / 2) / (whole + cut);
    iso_sketch out = {
        .stiffness_entries = n * components * neighbours / 2,
        .mass_entries = n * neighbours / 2,
        .assembly = ISO_NS_CUT_CELL_ASSEMBLY * cut * scale + ISO_NS_CLIPPED_TRIANGLE * (double)m->solid->triangle_count,
        .stiffness_product = scale * product_cost(ISO_NS_CELL_STIFFNESS, whole, cut) + ISO_NS_STENCIL_ROW * n,
        .mass_product = scale * product_cost(ISO_NS_CELL_MASS, whole, cut) + ISO_NS_STENCIL_ROW * n,
        .crossing_rate = 3 * fastest_square(m) / (m->grid.size * m->grid.size),
        .degree = m->degree,
        .cycles = true};
    const double fill = ISO_GRID_FILL * m->degree * m->degree * cbrt(n / components);
    out.factor = iso_factor_effort(n, out.stiffness_entries, n * components * fill);
    out.mass_solver = iso_factor_effort(n, out.mass_entries, n * fill);
    return out;
}
