/* Fills a history while a stepper runs. */
#ifndef ISO_RECORDER_H
#define ISO_RECORDER_H

#include "core/analysis/dynamics/stepper.h"

typedef struct {
    iso_model *model;
    const iso_dynamics_spec *spec;
    iso_history *history;
    size_t every;            /* steps between samples */
    size_t sample, snapshot; /* the next ones */
    iso_probe *probes;
    iso_gauge *gauge;
    double *field;
} iso_recorder;

/* Allocates the arrays of a history whose steps are set. Release it even after a failure. */
iso_status iso_recorder_init(iso_recorder *r, iso_model *model, const iso_dynamics_spec *spec, iso_history *history,
                             iso_error *err);
void iso_recorder_release(iso_recorder *r);
/* Records what is due at the stepper's step. *energy is where its energy belongs, or NULL. */
iso_status iso_record(iso_recorder *r, const iso_stepper *s, double **energy, iso_error *err);
/* Measures the state that was recorded at the last step. */
iso_status iso_recorder_finish(iso_recorder *r, iso_error *err);

#endif
