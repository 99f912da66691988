#include "worker.h"

#include "keeper.h"
#include "record.h"
#include "server/base/clock.h"
#include "server/base/files.h"
#include "server/base/json.h"
#include "server/base/text.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *folder;
    worker_progress progress;
    double last_written;
} reporter;

/* Progress and partial results are a courtesy: failing to write them does not fail the job. */
static void write_progress(reporter *r)
{
    api_problem ignored;
    const path name = path_format("%s/" WORKER_PROGRESS, r->folder);
    FILE *out = file_draft(name.text, &ignored);
    r->last_written = clock_seconds();
    if (!out) return;
    fprintf(out, "{\"fraction\":%.4f,\"partials\":%d,\"stage\":", r->progress.fraction, r->progress.partials);
    json_write_string(out, r->progress.stage);
    fputs("}\n", out);
    file_publish(out, name.text, &ignored);
}

worker_progress worker_read_progress(const char *folder)
{
    const path name = path_format("%s/" WORKER_PROGRESS, folder);
    FILE *in = fopen(name.text, "re");
    cJSON *report = in ? json_read_line(in) : NULL;
    worker_progress progress = {.fraction = json_number(report, "fraction", 0),
                                .partials = (int)json_number(report, "partials", 0)};
    text_copy(progress.stage, sizeof progress.stage, json_string(report, "stage", ""));
    cJSON_Delete(report);
    if (in) fclose(in);
    return progress;
}

void worker_note(const char *folder, const char *format, ...)
{
    const path name = path_format("%s/" WORKER_NOTES, folder);
    FILE *out = fopen(name.text, "ae");
    if (!out) return;
    va_list arguments;
    va_start(arguments, format);
    vfprintf(out, format, arguments);
    va_end(arguments);
    fputc('\n', out);
    fclose(out);
}

static void on_progress(void *context, double fraction, const char *stage)
{
    reporter *r = context;
    worker_progress *progress = &r->progress;
    const worker_progress before = *progress;
    if (fraction > progress->fraction) progress->fraction = fraction < 1 ? fraction : 1;
    text_copy(progress->stage, sizeof progress->stage, stage ? stage : "");
    /* A new stage may be long and silent, so it cannot wait for the next report. */
    if (strcmp(before.stage, progress->stage) != 0 || clock_seconds() - r->last_written > 0.1) write_progress(r);
}

static void on_partial(void *context, const cJSON *result)
{
    reporter *r = context;
    api_problem ignored;
    const path name = path_format("%s/" WORKER_PARTIAL, r->folder);
    char *text = api_print(result, false);
    FILE *out = text ? file_draft(name.text, &ignored) : NULL;
    if (out) fprintf(out, "%s\n", text);
    free(text);
    if (!out || !file_publish(out, name.text, &ignored)) return;
    r->progress.partials++;
    write_progress(r);
}

static cJSON *load_job(const char *file, int run, api_problem *problem)
{
    size_t size;
    char *bytes = file_read(file, &size, problem);
    cJSON *job = bytes ? api_parse_own(bytes, size, problem) : NULL;
    free(bytes);
    if (!job || !run) return job;
    cJSON *values = NULL, *chosen = api_sweep_run(job, (size_t)run - 1, &values, problem);
    cJSON_Delete(values);
    cJSON_Delete(job);
    return chosen;
}

static cJSON *compute(const char *job_file, const worker_spec *spec, const iso_resources *resources,
                      api_problem *problem)
{
    const path output = path_format("%s/" WORKER_OUTPUT, spec->folder), prefix = path_format("run-%d-", spec->run - 1);
    reporter r = {.folder = spec->folder};
    keeper k;
    const api_checkpoints checkpoints = keeper_start(&k, spec->folder, spec->checkpoint_interval);
    const api_options options = {.out_dir = output.text,
                                 .file_prefix = spec->run ? prefix.text : NULL,
                                 .resources = *resources,
                                 .progress = on_progress,
                                 .partial = spec->run ? NULL : on_partial,
                                 .context = &r,
                                 .checkpoints = &checkpoints};
    cJSON *job = load_job(job_file, spec->run, problem);
    cJSON *result = job ? api_run(job, &options, problem) : NULL;
    keeper_finish();
    cJSON_Delete(job);
    return result;
}

static int record_failure(const void *folder, const api_problem *failure)
{
    api_problem problem;
    const path output = path_format("%s/" WORKER_OUTPUT, (const char *)folder);
    folder_remove(output.text); /* half-written exports are of no use, and may be what filled the disk */
    if (record_write_failure(folder, failure, &problem)) return EXIT_SUCCESS;
    fprintf(stderr, "%s\n", problem.detail);
    return problem.status == 507 ? WORKER_DISK_FULL : EXIT_FAILURE;
}

int worker_run(const char *job_file, const worker_spec *spec, const iso_resources *resources)
{
    FILE *record = record_open(spec->folder); /* Slurm may run a job again that had just finished */
    if (record) return fclose(record) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
    api_problem problem;
    watchdog *dog = watchdog_start(&spec->limits, record_failure, spec->folder, &problem);
    cJSON *result = dog ? compute(job_file, spec, resources, &problem) : NULL;
    watchdog_stop(dog);
    const bool recorded = result && record_write_result(spec->folder, result, &problem);
    cJSON_Delete(result);
    return recorded ? EXIT_SUCCESS : record_failure(spec->folder, &problem);
}
