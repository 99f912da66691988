/* The basis at one point, from which any field's value and gradient there follow. */
#ifndef ISO_PROBE_H
#define ISO_PROBE_H

#include "isodyn/base.h"

enum { ISO_MAX_LOCAL = (ISO_MAX_DEGREE + 1) * (ISO_MAX_DEGREE + 1) * (ISO_MAX_DEGREE + 1) };

/* The functions that do not vanish at the point. */
typedef struct {
    int count;
    int function[ISO_MAX_LOCAL];
    double value[ISO_MAX_LOCAL];
    double gradient[ISO_MAX_LOCAL][3]; /* in x, y and z; along a curve or a surface, on one */
} iso_probe;

#endif
