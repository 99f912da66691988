/* How finely fields are sampled for the files that a run writes. */
#ifndef API_SIZES_H
#define API_SIZES_H

#include "isodyn.h"

#include <math.h>

enum { API_MOST_FIELD_VALUES = 3000000 }; /* in fields.json */

static inline size_t api_vtk_points(const iso_model_info *model)
{
    enum { FEWEST = 10000, MOST = 1000000 };
    return (size_t)fmin(fmax(10.0 * (double)model->elements, FEWEST), MOST);
}

/* For fields.json, with this many values at each point. */
static inline size_t api_field_points(const iso_model_info *model, double per_point)
{
    enum { FEWEST = 400, USUAL = 2500, MOST = 20000 };
    const double useful = fmin(fmax(16.0 * (double)model->elements, USUAL), MOST);
    return (size_t)fmax(fmin(useful, API_MOST_FIELD_VALUES / per_point), FEWEST);
}

/* The values of one field at a point: the displacement and, in elasticity, the stress and von Mises. */
static inline int api_field_width(const iso_model_info *model)
{
    return model->components + (model->components > 1 ? ISO_STRESSES + 1 : 0);
}

#endif
