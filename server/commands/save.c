#include "save.h"

#include "server/base/csv.h"
#include "server/base/files.h"
#include "server/base/json.h"

static bool has_section(const cJSON *result, const char *section)
{
    const cJSON *item;
    cJSON_ArrayForEach (item, json_get(result, "runs"))
        if (has_section(json_get(item, "result"), section)) return true;
    cJSON_ArrayForEach (item, json_get(result, "methods"))
        if (json_get(item, section)) return true;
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
           (!has_section(result, "spectrum") || save(folder, "spectrum.csv", csv_write_spectra, result, problem)) &&
           (!has_section(result, "dynamics") || save(folder, "history.csv", csv_write_histories, result, problem));
}
