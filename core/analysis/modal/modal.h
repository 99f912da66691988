/* A whole run by superposing modes. */
#ifndef ISO_MODAL_H
#define ISO_MODAL_H

#include "core/analysis/recording/run.h"

/* Refuses what modes cannot do. The model may be at any stage. */
iso_status iso_modal_check(const iso_model *model, const iso_dynamics_spec *spec, iso_error *err);
iso_status iso_run_modal(iso_run_state *run, iso_error *err);
/* The same, if modes are accurate and cheaper than `steps` steps that cost `stepping` model nanoseconds in all. If they
 * are not, the run is as it was, but for its modes and the history's reason. */
iso_status iso_run_modal_if_cheaper(iso_run_state *run, double steps, double stepping, bool *ran, iso_error *err);

#endif
