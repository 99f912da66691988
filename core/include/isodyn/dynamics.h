/* The motion of a model in time, by central differences or by superposing modes. Error pointers are relative to a job's
 * `dynamics`, except that a fault in a boundary condition keeps its pointer, which starts with /boundary. */
#ifndef ISODYN_DYNAMICS_H
#define ISODYN_DYNAMICS_H

#include "loop.h"
#include "mesh.h"
#include "method.h"

typedef struct iso_history iso_history;
typedef struct iso_envelope iso_envelope;

typedef struct {
    double point[3]; /* like a probe */
    iso_load value;  /* functions, on a model made of matrices too */
} iso_point_force;

/* Either Rayleigh's C = mass P + stiffness K, where P is the method's mass; or a `ratio` of the critical damping for
 * the lowest `modes` non-zero modes, the last one's rate of decay for those above, and none for rigid motion. */
typedef struct {
    double mass, stiffness;
    double ratio;
    size_t modes; /* 0 is 10 */
} iso_damping;

typedef enum { ISO_CENTRAL, ISO_MODAL, ISO_AUTO_INTEGRATION } iso_integration;

/* For a result that has a price. The last gives it only in a run that takes a moment. */
typedef enum { ISO_UNWANTED, ISO_WANTED, ISO_WANTED_IF_BRIEF } iso_wish;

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

    size_t point_force_count;
    const iso_point_force *point_forces;
    iso_load gravity;
    iso_load base_acceleration; /* of all supports; displacements and velocities are then relative to them */
    iso_damping damping;
    iso_integration integration; /* ISO_MODAL takes no safety or time_step */
    size_t modes;                /* the non-zero ones to superpose; 0 chooses */
    double probe_reach;          /* a point outside moves onto the body from this far, as a share of the model's size */
    iso_wish peaks, supports;
    bool keep_worst;          /* with the peaks, keep the field at their time and the highest stress at each place */
    bool looks_at_every_step; /* for the peaks, over the whole body, whatever that costs */
    bool samples_are_limit;   /* superposition, which otherwise takes just `samples`, takes only as many as it needs */
} iso_dynamics_spec;

/* Where the stress of the continuous problem is infinite. */
typedef enum { ISO_REGULAR, ISO_AT_CORNER, ISO_AT_SUPPORT, ISO_AT_POINT_FORCE } iso_singularity;

typedef struct {
    bool found;
    double value, time, point[3];
    iso_singularity singularity;
} iso_peak;

struct iso_history {
    size_t steps, sample_count, snapshot_count; /* superposition takes no steps, and counts the ticks of its samples */
    double time_step;
    double l2_norm, l2_error; /* at the end time; the error is NaN with no exact solution */
    double *time, *energy;
    double *error, *exact_norm;               /* L2, for each sample; NULL with no exact solution */
    double *reference_error, *reference_norm; /* likewise, against `reference` */
    double *displacement, *velocity;          /* at the probes: [probe][sample][component] */
    double *snapshot_time, *snapshots;        /* a field for each */
    double *states;
    double setup_seconds, stepping_seconds;

    iso_integration integration; /* what ran */
    char reason[256];            /* why, if that was left open */
    size_t mode_count;
    double truncation_error; /* an estimate, relative to the peaks */
    double *kinetic_energy, *strain_energy, *work, *dissipated;
    double *probe_points;       /* where the probes were read: three coordinates each */
    double *acceleration;       /* like the velocity, but never relative to a base */
    double *stress, *von_mises; /* in elasticity: [probe][sample][ISO_STRESSES], and [probe][sample] */
    size_t support_count;
    size_t *support_conditions; /* the index of each Dirichlet condition */
    double *support_force;      /* on the body: [support][sample][component] */
    iso_peak peak_displacement, peak_von_mises;
    double worst_time, *worst; /* a field within 0.5% of the peak of von Mises or, without one, of the displacement */
    iso_envelope *envelope;
    double peak_seconds; /* a part of the others */
    size_t warning_count;
    iso_warning *warnings;
};

/* Refuses what can be refused without computing. The model may be at any stage. */
iso_status iso_dynamics_check(const iso_model *model, const iso_dynamics_spec *spec, iso_error *err);
/* The longest stable step of a method with this damping. */
double iso_dynamics_critical_step(const iso_method *method, const iso_damping *damping);
iso_status iso_dynamics_run(iso_method *method, const iso_dynamics_spec *spec, iso_history **out, iso_error *err);
/* The same, but if an `unstepped` method turns out to need steps, it is freed and replaced by one that can take them.
 * A fault in that one has a pointer that starts with /method. */
iso_status iso_dynamics_run_or_replan(iso_method **method, const iso_dynamics_spec *spec, iso_history **out,
                                      iso_error *err);
/* The highest von Mises stress that each point of a mesh of the same model has reached. */
void iso_envelope_sample(const iso_envelope *envelope, const iso_mesh *mesh, double *values);
void iso_history_free(iso_history *history);

#endif
