/* A sweep: the runs that one job stands for. The last pointer varies fastest. */
#ifndef API_SWEEP_H
#define API_SWEEP_H

#include "api/api.h"

/* Checks the sweep's form and each of its runs, at ISO_CHECKED. *largest receives the run that needs most memory. */
bool api_sweep_check(const cJSON *job, const api_options *options, size_t *largest, api_problem *problem);

#endif
