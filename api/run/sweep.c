/* Running a sweep, one run after another. */
#include "api/job/sweep.h"
#include "api/run/run.h"

#include <stdio.h>

typedef struct {
    const api_options *options;
    size_t index, count;
} sweep_place;

static void report_progress(void *context, double fraction, const char *stage)
{
    const sweep_place *place = context;
    char text[200];
    snprintf(text, sizeof text, "run %zu of %zu, %s", place->index + 1, place->count, stage);
    place->options->progress(place->options->context, ((double)place->index + fraction) / (double)place->count, text);
}

/* A run that fails is reported in its place. */
static void add_run(api_builder *b, cJSON *runs, const cJSON *job, sweep_place *place)
{
    char prefix[96];
    api_options options = *place->options;
    snprintf(prefix, sizeof prefix, "%.60srun-%zu-", options.file_prefix ? options.file_prefix : "", place->index);
    options.file_prefix = prefix;
    options.progress = options.progress ? report_progress : NULL;
    options.partial = NULL;
    options.checkpoints = NULL;
    options.context = place;

    api_problem problem;
    cJSON *values, *document = api_sweep_run(job, place->index, &values, &problem);
    cJSON *result = document ? api_run_single(document, &options, &problem) : NULL;
    cJSON *entry = api_put_object(b, runs, NULL);
    api_put(b, entry, "values", values);
    api_put(b, entry, result ? "result" : "error", result ? result : api_problem_document(&problem));
    cJSON_Delete(document);
}

static bool check_run(void *options, const cJSON *document, api_problem *problem)
{
    api_job run;
    const bool valid = api_job_open(&run, document, options, ISO_CHECKED, problem);
    api_job_free(&run);
    return valid;
}

cJSON *api_run(const cJSON *job, const api_options *options, api_problem *problem)
{
    if (!api_get(job, "sweep")) return api_run_single(job, options, problem);
    if (!api_sweep_each(job, check_run, (void *)options, problem)) return NULL;

    api_builder b = {0};
    cJSON *result = cJSON_CreateObject(), *runs = api_put_array(&b, result, "runs");
    for (sweep_place place = {options, 0, api_sweep_size(job)}; place.index < place.count && !b.failed; place.index++) {
        add_run(&b, runs, job, &place);
        if (options->partial && place.index + 1 < place.count && !b.failed) options->partial(options->context, result);
    }
    return api_built(&b, result, problem);
}
