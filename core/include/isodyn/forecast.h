/* What a method and its analyses are likely to cost, from the size of a model at any stage. Counts and bytes are good
 * to some tens of percent; steps and times, which depend on eigenvalues and on the machine, to a factor of about three.
 */
#ifndef ISODYN_FORECAST_H
#define ISODYN_FORECAST_H

#include "dynamics.h"

typedef struct {
    size_t lowest, highest; /* eigenvalues */
    bool full;
    const iso_dynamics_spec *dynamics; /* may be NULL */
} iso_workload;

typedef struct {
    double stiffness_entries, mass_entries, lumped_entries; /* in one triangle of K, M and P */
    double assembly_seconds;                                /* of the model, on one core */
    double seconds;                                         /* of the method and the workload, on one core */
    double steps, samples;                                  /* of the time loop */
    /* Bytes beside the model's, each needed while its stage lasts. */
    double deflation_memory, lowest_memory, highest_memory, full_memory;
    double superposed_memory, damped_memory; /* for the modes of a superposition, and of damping by a ratio */
    double spare_memory;                     /* what a faster way will take besides, if it is there */
    double memory_limit;                     /* for the model and all of these */
} iso_forecast;

iso_forecast iso_method_forecast(const iso_model *model, const iso_method_spec *method, const iso_workload *workload);
/* The period of the lowest mode that is no rigid motion, to a percent. Before ISO_ASSEMBLED it is a rough guess. */
iso_status iso_model_first_period(iso_model *model, double *period, iso_error *err);

#endif
