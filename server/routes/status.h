/* A job as the routes show it: its row, with what its workers last reported. */
#ifndef SERVER_STATUS_H
#define SERVER_STATUS_H

#include "server/http/service.h"

typedef struct {
    double fraction;
    char stage[200];
    delay waiting;
    int64_t revision;
    path folder; /* of a worker that is running it, or empty */
} job_progress;

job_progress status_progress(const service *shared, database *db, const job_row *job);
/* Writes the job's fields, without the braces around them. */
void status_write_fields(const job_row *job, const job_progress *progress, FILE *out);

#endif
