/* A run, as both integrators see it. */
#ifndef ISO_RUN_H
#define ISO_RUN_H

#include "core/analysis/loads/loading.h"
#include "core/method/method.h"

typedef struct {
    iso_method *method;
    const iso_dynamics_spec *spec;
    bool finds_peaks;
    iso_loading loading;
    iso_modes modes; /* the lowest that have been found so far */
    iso_history *history;
    iso_warnings warnings;
} iso_run_state;

#endif
