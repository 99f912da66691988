/* A grid that the job gives has no estimate of its error, so what would make it far too stiff is looked for. */
#include "core/discretisation/immersed/necks.h"
#include "isodyn/grid.h"

/* A bridged cut that leaves a third of a bar's section raises its lowest frequency by about a quarter. */
static const double NARROW = 3;

iso_status iso_part_check_grid(iso_model *model, iso_error *err)
{
    const iso_immersed *m = iso_immersed_of(model);
    if (!m || model->stage == ISO_CHECKED) return ISO_OK;
    iso_neck neck;
    const iso_status status = iso_immersed_narrowest_neck(m, &neck, err);
    if (status != ISO_OK || neck.narrowing < NARROW) return status;
    return iso_warn(&model->warnings, err, "neck-unresolved",
                    "Near (%.4g, %.4g, %.4g) a slit or a groove leaves a neck with about %.2g%% of the section beside "
                    "it, and cells of %.4g m join the gap's walls. If the neck carries load, the part is far too "
                    "stiff. Give \"accuracy\" in place of \"cell_size\" to have the error estimated.",
                    neck.x[0], neck.x[1], neck.x[2], 100 / neck.narrowing, m->grid.size);
}
