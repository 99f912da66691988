/* The inside of a model. */
#ifndef ISO_MODEL_H
#define ISO_MODEL_H

#include "core/space/space.h"

/* NULL for a model made of matrices. */
const iso_space *iso_model_space(const iso_model *model);

#endif
