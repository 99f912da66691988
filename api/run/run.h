/* One job as it runs. A function that returns false has filled the job's problem. */
#ifndef API_RUN_H
#define API_RUN_H

#include "api/job/job.h"
#include "api/run/describe.h"

typedef struct {
    iso_mesh *vtk_mesh, *field_mesh; /* NULL where no file needs them */
    cJSON *fields;                   /* fields.json so far */
    double *values;                  /* one field on field_mesh */
    size_t thinning;                 /* fields.json keeps one field in this many */
} api_output;

typedef struct {
    api_job job;
    const api_options *options;
    api_builder builder;
    cJSON *result, *warnings, *methods, *files; /* the last three are parts of the first */
    api_output output;
    double assembly_seconds;
    double progress_from, progress_span; /* the part of the whole that the present stage covers */
    char stage[160];
} api_runner;

/* What one method has computed. The pointers other than `method` may be NULL. */
typedef struct {
    size_t index;
    char label[96];
    iso_method *method;
    iso_spectrum *lowest, *highest, *full;
    iso_history *history;
    double solve_seconds, total_seconds;
} api_outcome;

/* Runs a job that has no sweep. */
cJSON *api_run_single(const cJSON *document, const api_options *options, api_problem *problem);

/* report.c: the result document. */
void api_report_model(api_runner *run);
bool api_report_method(api_runner *run, const api_outcome *outcome);
/* The job's label for the method, or one made from what it does. */
const char *api_label(const api_runner *run, const api_outcome *outcome);
void api_make_label(const api_runner *run, api_outcome *outcome);

/* output.c: the files. Without a folder these do nothing. */
bool api_output_begin(api_runner *run);
bool api_output_method(api_runner *run, const api_outcome *outcome);
bool api_output_end(api_runner *run);
void api_output_free(api_output *output);

/* fields.c: the contents of fields.json. */
bool api_fields_begin(api_runner *run, size_t count);
void api_fields_add(api_runner *run, const api_outcome *outcome);

#endif
