/* A sweep: the runs that one job stands for. The last pointer varies fastest. */
#ifndef API_SWEEP_H
#define API_SWEEP_H

#include "api/api.h"

typedef bool api_run_visitor(void *context, const cJSON *run, api_problem *problem);
/* Checks the sweep's form, and visits each run as a job of its own until one fails. */
bool api_sweep_each(const cJSON *job, api_run_visitor *visit, void *context, api_problem *problem);

#endif
