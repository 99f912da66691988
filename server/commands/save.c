#include "save.h"

#include "server/base/csv.h"
#include "server/base/files.h"
#include "server/base/json.h"

/* Whether any method has the section, and `member` in it unless that is NULL. */
static bool has(const cJSON *result, const char *section, const char *member)
{
    const cJSON *item;
    cJSON_ArrayForEach (item, json_get(result, "runs"))
        if (has(json_get(item, "result"), section, member)) return true;
    cJSON_ArrayForEach (item, json_get(result, "methods"))
        if (member ? json_get(json_get(item, section), member) : json_get(item, section)) return true;
    return false;
}

static bool save(const char *folder, const char *name, bool (*write)(FILE *, const cJSON *), const cJSON *result,
                 api_problem *problem)
{
    const path file = path_format("%s/%s", folder, name);
    FILE *out = file_draft(file.text, problem);
    if (!out) return false;
    if (write(out, result)) return file_publish(out, file.text, problem);
    file_discard(out, file.text);
    return fail_memory(problem);
}

bool save_result(const char *folder, const cJSON *result, api_problem *problem)
{
    return folder_create(folder, 0777, problem) && save(folder, "result.json", json_write_line, result, problem) &&
           (!has(result, "spectrum", NULL) || save(folder, "spectrum.csv", csv_write_spectra, result, problem)) &&
           (!has(result, "dynamics", "peaks") || save(folder, "peaks.csv", csv_write_peaks, result, problem)) &&
           (!has(result, "dynamics", NULL) || save(folder, "history.csv", csv_write_histories, result, problem));
}
