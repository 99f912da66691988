/* The masses that the planner weighs, and that a warning may advise. */
#include "core/method/masses/families.h"

#include <string.h>

static iso_mass lumped(int first, int dim, int band)
{
    iso_mass mass = {0};
    for (int a = first; a < dim; a++)
        mass.bands[a] = band;
    return mass;
}

int iso_mass_ladder(const iso_model *model, iso_mass ladder[ISO_MAX_LADDER])
{
    enum { WIDEST_TRIED = 4 };
    const int dim = iso_max(model->dim, 1), widest = model->kind->widest_band(model, dim - 1);
    int count = 0;
    ladder[count++] = lumped(0, dim, 1);
    const bool tied = model->kind->tie && model->cut; /* otherwise corrected-0 is row-sum */
    for (int k = tied ? 0 : 1; k <= ISO_MAX_CORRECTIONS; k++) {
        ladder[count] = lumped(0, dim, 1);
        ladder[count].corrected = true;
        ladder[count++].corrections = k;
    }
    for (int first = 1; widest && first < dim; first++) /* the hierarchy, up to block-1 */
        ladder[count++] = lumped(first, dim, 1);
    for (int band = 2; band <= iso_min(widest, WIDEST_TRIED); band++) {
        ladder[count++] = lumped(0, dim, band);
        if (dim > 1) ladder[count++] = lumped(dim - 1, dim, band);
    }
    ladder[count++] = (iso_mass){0};
    return count;
}

bool iso_lumps_more(const iso_mass *mass, const iso_mass *than)
{
    if (mass->corrected && !iso_mass_is_consistent(than))
        return than->corrected && mass->corrections <= than->corrections;
    for (int a = 0; a < ISO_MAX_DIM; a++)
        if (than->bands[a] != 0 && (mass->bands[a] == 0 || mass->bands[a] > than->bands[a])) return false;
    return true;
}
