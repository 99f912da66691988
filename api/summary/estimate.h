/* What a job will need, before it runs. The one source of that for submission, /validate and `isodyn check`. */
#ifndef API_ESTIMATE_H
#define API_ESTIMATE_H

#include "api/job/job.h"

typedef struct {
    double memory;          /* bytes at the peak */
    double stored, passing; /* bytes on a server's disk: for good, and besides while the result is being stored */
    double seconds, assembly_seconds; /* on one core; the first includes the second */
} api_estimate;

/* Of an open job. Fails, at the field that asks for most, if the job cannot fit in its memory. */
bool api_estimate_job(const api_job *job, api_estimate *estimate, api_problem *problem);
/* Adds a run to the estimate of its sweep. */
void api_estimate_add(api_estimate *sweep, const api_estimate *run);
void api_put_estimate(api_builder *b, cJSON *summary, const api_estimate *estimate);

#endif
