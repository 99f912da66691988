/* The masses that the planner weighs, and that a warning may advise. */
#include "core/method/method.h"

#include <string.h>

int iso_mass_ladder(const iso_model *model, int ladder[ISO_MAX_LADDER][ISO_MAX_DIM])
{
    enum { WIDEST_TRIED = 4 };
    const int dim = iso_max(model->dim, 1);
    const int widest = model->kind->widest_band(model, dim - 1);
    int count = 0;
    memset(ladder, 0, ISO_MAX_LADDER * sizeof *ladder);
    for (int lumped = dim; lumped > (widest ? 0 : dim - 1);
         lumped--, count++) /* the hierarchy, from row-sum to block-1 */
        for (int a = dim - lumped; a < dim; a++)
            ladder[count][a] = 1;
    for (int band = 2; band <= iso_min(widest, WIDEST_TRIED); band++) {
        for (int a = 0; a < dim; a++)
            ladder[count][a] = band;
        count++;
        if (dim > 1) ladder[count++][dim - 1] = band;
    }
    return count + 1;
}

bool iso_lumps_more(const int *bands, const int *than)
{
    for (int a = 0; a < ISO_MAX_DIM; a++)
        if (than[a] != 0 && (bands[a] == 0 || bands[a] > than[a])) return false;
    return true;
}
