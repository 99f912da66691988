/* What runs produce: result documents, the rows of their spectra, peaks and histories, and exported files. */
#ifndef SERVER_RESULTS_H
#define SERVER_RESULTS_H

#include "runs.h"

/* How much of a completion record (see worker/record.h) has been stored. It starts as zeros. */
typedef struct {
    long offset;
    int method;
} record_place;

/* Stores the next few megabytes of a record, so that no writer waits long, and moves `place` past them. Returns
 * JOB_RUNNING if there is more, and otherwise how the run ended; JOB_FAILED fills `failure`. What is stored stays
 * hidden until the run has succeeded. */
job_state results_add(database *db, const run_attempt *run, FILE *record, record_place *place, api_problem *failure);
/* Moves a folder of exports into the store and lists its files. After a crash, it can be called again. */
void results_add_files(database *db, const run_attempt *run, const char *folder);

/* Writes the result, or what is stored of it. False if that is nothing, as for a plain job that is running. */
bool results_write(database *db, const job_row *job, FILE *out);
void results_write_spectra(database *db, const job_row *job, FILE *out);
void results_write_peaks(database *db, const job_row *job, FILE *out);
void results_write_histories(database *db, const job_row *job, FILE *out);
/* Writes {"files": [{name, size}]}. */
void results_write_files(database *db, const job_row *job, FILE *out);
/* Visits the name and the path of each of a job's files. */
void results_each_file(database *db, int64_t job, void (*visit)(void *context, const char *name, const char *file),
                       void *context);
/* Where a job's file is. The path is made of stored names alone. Fails with 404. */
path results_find_file(database *db, int64_t job, const char *name);

#endif
