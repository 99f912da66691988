/* isodyn check: describes a job or a geometry file, and runs nothing. */
#include "commands.h"

#include "server/base/files.h"
#include "server/base/text.h"

#include <stdlib.h>

/* A broken job is still known by its name, and gets JSON's diagnosis. */
static bool is_job(const char *name, const char *bytes, size_t size)
{
    return text_ends_with(name, ".json") || api_looks_like_job(bytes, size);
}

static cJSON *summarize(const char *name, api_problem *problem)
{
    size_t size;
    char *bytes = file_read(name, &size, problem);
    if (!bytes) return NULL;
    cJSON *summary = NULL;
    if (is_job(name, bytes, size)) {
        const path folder = path_folder(name);
        cJSON *job = api_parse_job_file(bytes, size, problem);
        if (job) summary = api_validate(job, &(api_options){.base_dir = folder.text}, ISO_NUMBERED, problem);
        cJSON_Delete(job);
    } else {
        summary = api_describe_geometry(bytes, size, problem);
    }
    free(bytes);
    return summary;
}

int command_check(const command *self, int argc, char **argv)
{
    bool json = false;
    const option options[] = {{"json", NULL, "print the summary, or the problem, as JSON", .flag = &json}, {0}};
    arguments parsed = {.least = 1, .most = 1};
    if (!options_parse(self, options, argc, argv, &parsed)) return parsed.status;

    api_problem problem;
    cJSON *summary = summarize(parsed.operands[0], &problem);
    const int status =
        summary ? console_document(summary, json ? NULL : api_summary_table) : console_problem(&problem, json);
    cJSON_Delete(summary);
    return status;
}
