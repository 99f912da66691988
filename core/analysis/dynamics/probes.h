/* Points at which the solution is read. */
#ifndef ISO_PROBES_H
#define ISO_PROBES_H

#include "core/discretisation/model/model.h"

enum { ISO_MAX_LOCAL = (ISO_MAX_DEGREE + 1) * (ISO_MAX_DEGREE + 1) * (ISO_MAX_DEGREE + 1) };

/* The functions that do not vanish at a point, and their values. */
typedef struct {
    int count;
    int function[ISO_MAX_LOCAL];
    double value[ISO_MAX_LOCAL];
} iso_probe;

/* Refuses a point outside the model. `out` may be NULL; otherwise the model must be numbered. */
iso_status iso_probe_locate(const iso_model *model, const double x[3], iso_probe *out, iso_error *err);

#endif
