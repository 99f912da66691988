/* What a product with a form costs. */
#include "core/base/numbers.h"
#include "core/discretisation/immersed/forms/slabs.h"

/* No choice may depend on the processor, so slabs are priced for the widest vectors. */
enum { PRICED_LANES = 8 };

double iso_term_cost(const iso_grid_form *form, const iso_cell_term *term)
{
    const double elastic = term->gradients ? ISO_NS_CELL_STIFFNESS[term->sort] : ISO_NS_CELL_MASS[term->sort];
    return elastic * (form->components == 1 ? ISO_SCALAR_CELL_RATIO : 1) *
           (form->basis->degree == 3 ? ISO_CUBIC_CELL_RATIO : 1);
}

static bool discount_slab(void *context, const iso_slab_plan *plan)
{
    const iso_grid_form *form = context;
    for (int k = 0, count = plan->count * plan->length; k < count; k++) {
        const iso_cell_term *term = &form->terms[plan->terms[k]];
        form->piece_costs[term->piece] += plan->cost / count - iso_term_cost(form, term);
    }
    return true;
}

void iso_form_price(iso_grid_form *form)
{
    const size_t count = form->basis->pieces.count;
    if (form->failed || form->piece_costs) return;
    form->piece_costs = iso_doubles(count);
    form->failed =
        !form->piece_costs ||
        !iso_find_slabs(form, (iso_packing){.end_piece = (int)count, .lanes = PRICED_LANES}, discount_slab, form);
    if (form->failed) return;
    for (const iso_cell_term *term = form->terms; term < form->terms + form->term_count; term++)
        form->piece_costs[term->piece] += iso_term_cost(form, term);
    for (const iso_tie *tie = form->ties; tie < form->ties + form->tie_count; tie++)
        form->piece_costs[tie->piece] += ISO_NS_TIE;
    for (size_t piece = 0; piece < count; piece++) {
        form->piece_costs[piece] += ISO_NS_STENCIL_ROW * (double)form->basis->count * form->components / (double)count;
        form->cost += form->piece_costs[piece];
    }
}
