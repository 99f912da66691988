/* What stepping would take with a method that was made without its step. It is good to a factor of about three. */
#ifndef ISO_PROSPECT_H
#define ISO_PROSPECT_H

#include "core/method/method.h"

typedef struct {
    double lambda_max;
    double setup, step; /* model nanoseconds */
} iso_stepping_prospect;

iso_stepping_prospect iso_foresee_stepping(const iso_method *m);

#endif
