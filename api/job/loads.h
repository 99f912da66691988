/* What a job asks for in an engineer's terms. */
#ifndef API_LOADS_H
#define API_LOADS_H

#include "api/job/job.h"

/* As a job names it. */
const char *api_condition_type(iso_condition_type type);

/* Whether the job has a unit, a material, damping, an integrator, peaks or an engineer's load. Only such a job pays for
 * peaks, for support forces and for stresses in VTK files. */
bool api_is_engineering(const api_job *job);
/* The numbers in one sample of a history: with the accelerations, stresses, energies and supports, or without. */
size_t api_series_count(const api_job *job, bool whole);
/* How many such samples a result has room for. */
size_t api_most_samples(const api_job *job, bool whole);

#endif
