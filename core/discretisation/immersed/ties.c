/* A function that barely touches the body has almost no stiffness, yet lumping gives it mass, and so a false low mode.
 * A tie lifts that mode. It resists the jump in the highest derivative across a wall, which no polynomial has, so rigid
 * motions and smooth modes hardly feel it. */
#include "core/base/array.h"
#include "core/discretisation/immersed/immersed.h"

#include <string.h>

/* A line's eigenvalue against the lumped mass, in (c / h)^2; the stiffness's own reach about 4. */
static const double TIE_STRENGTH = 0.3;
/* Quadratics are tied only where a function has less than this share of a whole one's mass. Cubics need every line. */
static const double LIGHT = 3e-3;

enum { NONE = -1 };

/* The ties that start at each function along each axis, as linked lists. Only a slit makes one longer than one. */
typedef struct {
    iso_grid_form *form;
    int (*latest)[3], *earlier;
} tie_list;

static void add_once(tie_list *list, int axis, const iso_tie *tie)
{
    iso_grid_form *form = list->form;
    int *latest = &list->latest[tie->function[0]][axis];
    /* NOLINTNEXTLINE(clang-analyzer-core.*): `latest` names a tie only once `earlier` has it. */
    for (int k = *latest; k != NONE; k = list->earlier[k])
        if (!memcmp(form->ties[k].function, tie->function, sizeof tie->function)) return;
    int *earlier = iso_array_grow(list->earlier, form->tie_count, sizeof *earlier);
    if (earlier) list->earlier = earlier;
    form->failed |= !earlier;
    iso_form_add_tie(form, *tie);
    if (!earlier || form->failed) return;
    earlier[form->tie_count - 1] = *latest;
    *latest = (int)form->tie_count - 1;
}

/* With this weight, g g' has the eigenvalue TIE_STRENGTH (c / h)^2 against D. It is zero for a line that needs no tie.
 */
static double weight_of(const iso_immersed *m, const iso_tie *tie)
{
    const iso_substance *substance = &m->substances[tie->piece];
    const double h = m->grid.size, whole = substance->rho * h * h * h;
    double lightest = INFINITY, compliance = 0;
    for (int k = 0; k < m->degree + 2; k++)
        lightest = m->lumped[tie->function[k]] < lightest ? m->lumped[tie->function[k]] : lightest;
    if (m->degree == 2 && lightest >= LIGHT * whole) return 0;
    for (int k = 0; k < m->degree + 2; k++)
        compliance +=
            iso_difference_weight(m->degree, k) * iso_difference_weight(m->degree, k) / m->lumped[tie->function[k]];
    return TIE_STRENGTH * iso_fastest_modulus(&m->base.physics, substance) / (substance->rho * h * h) / compliance;
}

static void tie_link(const iso_immersed *m, const iso_link *link, tie_list *list)
{
    const iso_grid_basis *basis = &m->basis;
    const int *low = iso_piece_functions(basis, (size_t)link->low),
              *high = iso_piece_functions(basis, (size_t)link->high);
    const int stride = iso_local_stride(basis, link->axis);
    for (int j = 0; j < basis->along; j++)
        for (int i = 0; i < basis->along; i++) {
            const int start =
                i * iso_local_stride(basis, (link->axis + 1) % 3) + j * iso_local_stride(basis, (link->axis + 2) % 3);
            iso_tie tie = {.piece = link->low};
            for (int k = 0; k < basis->along; k++)
                tie.function[k] = low[start + k * stride];
            tie.function[basis->along] = high[start + m->degree * stride];
            tie.weight = weight_of(m, &tie);
            if (tie.weight > 0) add_once(list, link->axis, &tie);
        }
}

/* The lines come from the links, and not from the grid's indices, so that they never cross a slit. */
void iso_immersed_add_ties(const iso_immersed *m, iso_grid_form *stiffness)
{
    const iso_pieces *pieces = &m->basis.pieces;
    tie_list list = {stiffness, malloc(m->basis.count * sizeof *list.latest), NULL};
    stiffness->failed |= !list.latest;
    if (list.latest) memset(list.latest, NONE, m->basis.count * sizeof *list.latest);
    for (size_t k = 0; k < pieces->link_count && list.latest && !stiffness->failed; k++)
        tie_link(m, &pieces->links[k], &list);
    free(list.latest);
    free(list.earlier);
}
