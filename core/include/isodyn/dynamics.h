/* Central differences in time. Error pointers are relative to a job's `dynamics`, except that a fault in a
 * boundary value keeps its pointer, which starts with /boundary. */
#ifndef ISODYN_DYNAMICS_H
#define ISODYN_DYNAMICS_H

#include "loop.h"
#include "method.h"

typedef struct iso_history iso_history;

typedef struct {
    iso_horizon horizon;                             /* safety 0 is 0.85; time_step 0 follows from it */
    iso_term initial_displacement, initial_velocity; /* `time` is not read */
    iso_load source;
    iso_function exact;
    size_t probe_count;
    const double *probes; /* three coordinates each; for a model made of matrices, the first is an unknown's index */
    size_t snapshots;     /* fields to keep, evenly spaced and at most one a step; the last is at the end time */
    size_t samples;       /* the most entries of the history, at least 2; 0 chooses */
    bool keep_states;     /* keep a field for every sample, so that this run can be another's reference */
    const iso_history *reference; /* measure the distance to this run, which must take the same steps */
    iso_progress progress;
    iso_pauses pauses;
} iso_dynamics_spec;

struct iso_history {
    size_t steps, sample_count, snapshot_count;
    double time_step;
    double l2_norm, l2_error; /* at the end time; the error is NaN with no exact solution */
    double *time, *energy;
    double *error, *exact_norm;               /* L2, for each sample; NULL with no exact solution */
    double *reference_error, *reference_norm; /* likewise, against `reference` */
    double *displacement, *velocity;          /* at the probes: [probe][sample][component] */
    double *snapshot_time, *snapshots;        /* a field for each */
    double *states;
    double setup_seconds, stepping_seconds;
};

/* Refuses what can be refused without computing. The model may be at any stage. */
iso_status iso_dynamics_check(const iso_model *model, const iso_dynamics_spec *spec, iso_error *err);
iso_status iso_dynamics_run(iso_method *method, const iso_dynamics_spec *spec, iso_history **out, iso_error *err);
void iso_history_free(iso_history *history);

#endif
