/* The period of a model's first vibration, from which a run's length can be chosen. */
#include "core/base/error.h"
#include "core/discretisation/model/model.h"
#include "core/method/method.h"
#include "isodyn/forecast.h"

#include <math.h>

static const double ROUGHLY = 1e-2;
static const double NEARLY_RIGID = 1e-10; /* of the last eigenvalue computed */
/* The first period in crossings by the fastest wave: between 2 and 4 for a membrane, and from 8 for an elastic block
 * to 200 for a slender bracket. */
static const double WAVE_CROSSINGS = 3, ELASTIC_CROSSINGS = 40;

static double guess_period(const iso_model *model)
{
    const int dim = iso_max(model->dim, 1);
    const double cells_across = pow((double)model->dofs / model->components, 1.0 / dim);
    const double crossing = cells_across / sqrt(model->kind->sketch(model).crossing_rate / dim);
    return isnormal(crossing) ? crossing * (model->components > 1 ? ELASTIC_CROSSINGS : WAVE_CROSSINGS) : 1;
}

/* Each separate piece of a model has rigid motions of its own, so their number shows only as they are computed. */
iso_status iso_model_first_period(iso_model *model, double *period, iso_error *err)
{
    *period = guess_period(model);
    if (iso_model_describe(model).stage != ISO_ASSEMBLED) return ISO_OK;
    const int rigid = model->components * (model->components + 1) / 2;
    const size_t first = (size_t)(model->known.count ? model->known.count : rigid + 1);
    for (size_t wanted = first, count = 0; count < model->dofs; wanted *= 2) {
        const iso_modes *modes;
        count = wanted < model->dofs ? wanted : model->dofs;
        const iso_status status = iso_model_low_modes(model, NULL, (int)count, ROUGHLY, &modes, err);
        if (status != ISO_OK) return status;
        for (size_t k = 0; k < count; k++) {
            if (!(modes->values[k] > fmax(0, NEARLY_RIGID * modes->values[count - 1]))) continue;
            *period = 2 * M_PI / sqrt(modes->values[k]);
            return ISO_OK;
        }
    }
    return iso_refuse(err, "", "the model can only move rigidly, so it has no period; give the end time");
}
