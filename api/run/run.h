/* One job as it runs. A function that returns false has filled the job's problem. */
#ifndef API_RUN_H
#define API_RUN_H

#include "api/job/loads.h"
#include "api/run/describe.h"

typedef struct {
    iso_mesh *vtk_mesh, *field_mesh; /* NULL where no file needs them */
    cJSON *fields;                   /* fields.json so far */
    double *values;                  /* one field on field_mesh */
    size_t thinning;                 /* fields.json keeps one field in this many */
} api_output;

enum { API_RESUMED_LISTS = 4 };

/* What the checkpoints hold. */
typedef struct {
    size_t finished, saved;             /* counts of methods */
    int saved_items[API_RESUMED_LISTS]; /* the lengths of the result's lists after the saved methods */
    double seconds, assembly_seconds;   /* of the finished methods; the run's after the last of them */
    double earlier_seconds;             /* what other processes spent on methods and steps */
    api_checkpoint steps;               /* of the time loop in hand */
    bool has_paused, spoilt;
} api_resumption;

typedef struct {
    api_job job;
    const api_options *options;
    api_builder builder;
    cJSON *result, *warnings, *methods, *files; /* the last three are parts of the first */
    api_output output;
    api_resumption resumption;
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
    double spectrum_seconds, solve_seconds, total_seconds;
} api_outcome;

/* Runs a job that has no sweep. */
cJSON *api_run_single(const cJSON *document, const api_options *options, api_problem *problem);

/* report.c: the result document. */
void api_report_model(api_runner *run);
bool api_report_method(api_runner *run, const api_outcome *outcome);
/* The job's label for the method, or one made from what it does. */
const char *api_label(const api_runner *run, const api_outcome *outcome);
void api_make_label(const api_runner *run, api_outcome *outcome);

double api_frequency(double eigenvalue);
/* history.c: its `dynamics`. */
void api_put_dynamics(api_builder *b, cJSON *method, const api_job *job, const iso_history *history);

/* resume.c: checkpoints. */
/* Takes over the methods that an earlier process finished, which resumption.finished then counts. */
void api_resume_methods(api_runner *run);
/* Runs a method's time loop, from its checkpoint if it has one. */
iso_status api_resume_dynamics(api_runner *run, api_outcome *outcome, iso_dynamics_spec *spec, iso_error *err);
void api_resume_method_done(api_runner *run, double seconds);

/* output.c: the files. Without a folder these do nothing. */
bool api_output_begin(api_runner *run);
bool api_output_method(api_runner *run, const api_outcome *outcome);
bool api_output_end(api_runner *run);
void api_output_free(api_output *output);

/* fields.c: the contents of fields.json. */
bool api_fields_begin(api_runner *run, size_t count);
bool api_fields_add(api_runner *run, const api_outcome *outcome);

#endif
