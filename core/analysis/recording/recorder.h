/* Fills a history, for either integrator. It knows the motion by its coordinates: the unknowns themselves, or the
 * amplitudes of modes. Time goes in the history's equal steps. */
#ifndef ISO_RECORDER_H
#define ISO_RECORDER_H

#include "core/analysis/recording/meters.h"
#include "core/base/state.h"

typedef struct {
    double kinetic, strain, work, dissipated;
} iso_energies;

/* The velocity is `velocity` - lag * `response`, and the acceleration is -`response`. */
typedef struct {
    size_t step;
    const double *displacement, *velocity, *response;
    double lag;
    const double *tail; /* of the loads, with what moved springs add to it */
} iso_instant;

typedef struct {
    iso_model *model;
    const iso_dynamics_spec *spec;
    iso_loading *loading;
    iso_history *history;
    const iso_modes *basis;  /* NULL while the coordinates are the unknowns */
    double alpha, beta;      /* of the damping, which the supports feel */
    double noise;            /* an energy that may be only round-off */
    size_t every;            /* steps between samples */
    size_t sample, snapshot; /* the next ones */
    iso_csr probes;
    iso_gauge *gauge;
    double *field, *vector;
} iso_recorder;

/* Allocates the arrays of a history whose steps are set. Release it even after a failure. */
iso_status iso_recorder_init(iso_recorder *r, iso_loading *loading, const iso_dynamics_spec *spec, iso_history *history,
                             iso_error *err);
/* From now on the coordinates are the amplitudes of these modes. That changes the loading's supports too. */
iso_status iso_recorder_use_modes(iso_recorder *r, const iso_modes *basis, iso_error *err);
void iso_recorder_release(iso_recorder *r);
void iso_recorder_keep(iso_recorder *r, iso_state *state);

/* The next step at which a sample or a snapshot is due. */
size_t iso_recorder_due(const iso_recorder *r);
double iso_recorder_time(const iso_recorder *r, size_t step);
void iso_recorder_field(const iso_recorder *r, const double *coordinates, double *field);
/* Records what is due at that step. If that is a sample, it is completed by its energies. */
iso_status iso_record(iso_recorder *r, const iso_instant *now, bool *sampled, iso_error *err);
void iso_record_energies(iso_recorder *r, double conserved, iso_energies energies);
/* Measures the state that was recorded at the last step, and judges the balance of energy. */
iso_status iso_recorder_finish(iso_recorder *r, iso_warnings *warnings, iso_error *err);

#endif
