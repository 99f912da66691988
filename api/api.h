/* The contract: a job document in, a result document out.
 * Every function that returns NULL or false has filled the caller's problem. The caller deletes what is returned. */
#ifndef API_H
#define API_H

#include "api/checkpoints.h"
#include "isodyn.h"

#include <cjson/cJSON.h>

enum { API_MAX_BODY = 32 << 20, API_MAX_NESTING = 64 };
enum { API_MAX_RUNS = 1000, API_MAX_AXES = 32, API_MAX_METHODS = 100, API_MAX_PROBES = 1000 };

typedef struct {
    int status; /* HTTP's: 400 malformed, 413 too large, 422 wrong, 500 anything that is not the input's fault */
    char title[64], detail[1024], pointer[256];
} api_problem;

typedef struct {
    const char *base_dir;    /* what a `file` is relative to; NULL refuses every `file` */
    const char *out_dir;     /* where exports and fields.json go, created if need be; NULL writes no file */
    const char *file_prefix; /* put before the name of each file written; may be NULL */
    iso_resources resources;
    /* Both may be NULL. `result` holds the methods, or a sweep's runs, that have finished. */
    void (*progress)(void *context, double fraction, const char *stage);
    void (*partial)(void *context, const cJSON *result);
    void *context;
    const api_checkpoints *checkpoints; /* may be NULL; a sweep ignores it */
} api_options;

/* What a server holds a job to, beyond the limits of every job; 0 is no limit. */
typedef struct {
    size_t tags;
    double memory; /* bytes, for the document once it is built */
} api_job_limits;

/* Strict JSON, in any encoding that iso_text_decode reads. */
cJSON *api_parse(const char *bytes, size_t size, api_problem *problem);
/* The same for a job that a user names: it may be compressed, and a geometry file in its place is told apart. */
cJSON *api_parse_job_file(const char *bytes, size_t size, api_problem *problem);
/* Whether a file starts as JSON does, which no geometry format does. */
bool api_looks_like_job(const char *bytes, size_t size);
/* api_parse for a job. A list that is far too long is refused by its name, before it takes any memory. */
cJSON *api_parse_job(const char *bytes, size_t size, const api_job_limits *limits, api_problem *problem);
/* api_parse with no limit on the size, for what isodyn itself wrote: a long history passes API_MAX_BODY. */
cJSON *api_parse_own(const char *bytes, size_t size, api_problem *problem);
/* Valid UTF-8 in which every number reads back exactly. The caller frees it; NULL means no memory. */
char *api_print(const cJSON *document, bool indented);
cJSON *api_problem_document(const api_problem *problem);

/* Checks a job, and every run of its sweep, and returns a summary with estimates of its memory, disk and time. A
 * sweep's summary is that of its largest run. At ISO_NUMBERED it counts the unknowns exactly. At ISO_CHECKED it is
 * cheap and may be called from several threads, but unless `dofs_exact` is true, ISO_NUMBERED may still refuse the job.
 */
cJSON *api_validate(const cJSON *job, const api_options *options, iso_stage stage, api_problem *problem);
/* The summary of a geometry file alone. */
cJSON *api_describe_geometry(const char *bytes, size_t size, api_problem *problem);
/* The summary of a job with a `mesh` to draw. Only `geometry` is required. */
cJSON *api_preview(const cJSON *job, const api_options *options, api_problem *problem);
/* Runs a job or a whole sweep. To spare memory the arrays of a history, like those of a preview's mesh, are raw cJSON
 * nodes: they become ordinary arrays when printed and parsed. */
cJSON *api_run(const cJSON *job, const api_options *options, api_problem *problem);

/* The number of runs in a validated job's sweep; 0 if it has none. */
size_t api_sweep_size(const cJSON *job);
/* One run as a job of its own. *values receives its swept values by pointer. */
cJSON *api_sweep_run(const cJSON *job, size_t index, cJSON **values, api_problem *problem);
/* Rewrites the problem of that run so that it points at the swept value at fault, if there is one. */
void api_sweep_blame(const cJSON *job, size_t index, api_problem *problem);

/* Replaces every `file` that a job or its sweep names by its `text`, so that a server can run it. If any is binary or
 * large they become `base64` instead, and the large ones are compressed. */
bool api_inline_files(cJSON *job, const char *base_dir, api_problem *problem);
/* The bytes in base64. The caller frees it; NULL means no memory. */
char *api_base64(const char *bytes, size_t size);

/* A result or a summary as a table for people. The caller frees it; NULL means no memory. */
char *api_result_table(const cJSON *result);
char *api_summary_table(const cJSON *summary);
/* Whether a character is a control, or a mark that reorders a line or breaks it. */
bool api_disturbs_terminal(unsigned code);

#endif
