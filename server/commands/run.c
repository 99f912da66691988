/* isodyn run: computes a job in this process. */
#include "commands.h"

#include "save.h"
#include "server/base/files.h"
#include "server/base/json.h"
#include "server/worker/worker.h"

#include <stdlib.h>
#include <string.h>

static bool read_kernels(const char *name, iso_kernel_set *kernels)
{
    static const char *const names[] = {[ISO_KERNELS_BEST] = "best",
                                        [ISO_KERNELS_AVX512] = "avx512",
                                        [ISO_KERNELS_AVX2] = "avx2",
                                        [ISO_KERNELS_PORTABLE] = "portable"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        *kernels = (iso_kernel_set)i;
        if (strcmp(name, names[i]) == 0) return true;
    }
    return false;
}

static bool asks_for_exports(const cJSON *job)
{
    const cJSON *swept;
    cJSON_ArrayForEach (swept, json_get(job, "sweep"))
        if (swept->string && strncmp(swept->string, "/export", strlen("/export")) == 0) return true;
    return cJSON_GetArraySize(json_get(job, "export")) > 0;
}

/* plate.json gives plate-out, in the current folder. */
static path default_output(const char *job_file)
{
    if (strcmp(job_file, "-") == 0) return path_format("isodyn-out");
    const char *slash = strrchr(job_file, '/'), *name = slash ? slash + 1 : job_file, *dot = strrchr(name, '.');
    return path_format("%.*s-out", (int)(dot && dot != name ? (size_t)(dot - name) : strlen(name)), name);
}

static bool wrote_files(const cJSON *result)
{
    const cJSON *run;
    cJSON_ArrayForEach (run, json_get(result, "runs"))
        if (wrote_files(json_get(run, "result"))) return true;
    return cJSON_GetArraySize(json_get(result, "files")) > 0;
}

static int run_here(const char *file, api_options options, bool json)
{
    api_problem problem;
    size_t size;
    char *bytes = file_read(file, &size, &problem);
    cJSON *job = bytes ? api_parse_job_file(bytes, size, &problem) : NULL;
    free(bytes);
    if (!job) return console_problem(&problem, json);

    const path base = path_folder(file), chosen = default_output(file);
    progress_bar bar = {0};
    options.base_dir = base.text;
    options.progress = progress_draw;
    options.context = &bar;
    if (!options.out_dir && asks_for_exports(job)) options.out_dir = chosen.text;

    cJSON *result = api_run(job, &options, &problem);
    progress_clear(&bar);
    const bool saves = result && options.out_dir && options.out_dir != chosen.text;
    const bool ok = result && (!saves || save_result(options.out_dir, result, &problem));
    /* A table is still worth having when the disk is full; with --json there is room for one document. */
    int status = result && (ok || !json) ? console_document(result, json ? NULL : api_result_table) : EXIT_FAILURE;
    if (!ok) status = console_problem(&problem, json);
    if (options.out_dir == chosen.text && wrote_files(result))
        fprintf(stderr, "The files are in %s; --out chooses another folder.\n", chosen.text);
    cJSON_Delete(result);
    cJSON_Delete(job);
    return status;
}

int command_run(const command *self, int argc, char **argv)
{
    bool json = false;
    const char *kernels = environment_or("ISODYN_KERNELS", "best");
    api_options settings = {0};
    worker_spec worker = {0};
    iso_resources *resources = &settings.resources;
    const option options[] = {
        {"json", NULL, "print the result, or the problem, as JSON", .flag = &json},
        {"out", "DIR", "save the result, its tables and its files here (default: JOB-out, for exports)",
         .text = &settings.out_dir},
        {"threads", "N", "threads to use (default: every core)", .count = &resources->threads},
        {"memory", "SIZE", "refuse a job estimated to need more (default: the machine's)",
         .bytes = &resources->memory_limit},
        {"kernels", "SET", "avx512, avx2 or portable (default: $ISODYN_KERNELS, or the best)", .text = &kernels},
        {"no-separable", NULL, "use the general kernels on a separable problem too",
         .flag = &resources->ignore_separability},
        {"worker", .text = &worker.folder},
        {"worker-run", .count = &worker.run},
        {"worker-seconds", .seconds = &worker.limits.seconds},
        {"worker-checkpoint", .seconds = &worker.checkpoint_interval},
        {"worker-parent", .count = &worker.limits.parent},
        {0}};
    arguments parsed = {.least = 1, .most = 1};
    if (!options_parse(self, options, argc, argv, &parsed)) return parsed.status;
    if (!read_kernels(kernels, &resources->kernels))
        return usage_error(self, "there are no kernels '%s'; choose avx512, avx2 or portable", kernels);
    if (resources->threads > MOST_THREADS) return usage_error(self, "--threads is at most %d", MOST_THREADS);
    worker.limits.memory = resources->memory_limit;
    return worker.folder ? worker_run(parsed.operands[0], &worker, resources)
                         : run_here(parsed.operands[0], settings, json);
}
