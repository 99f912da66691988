#include "record.h"

#include "server/base/files.h"
#include "server/base/json.h"
#include "server/base/series.h"
#include "server/base/text.h"
#include "server/store/documents.h"
#include "worker.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define LAST_LINE "{\"part\":\"end\"}\n"

enum { BLOCK = 256 }; /* numbers on a line */

/* Writes up to BLOCK numbers from *item on, and moves it past them. */
static void write_numbers(FILE *out, const cJSON **item)
{
    fputc('[', out);
    for (int i = 0; i < BLOCK && *item; i++, *item = (*item)->next) {
        if (i) fputc(',', out);
        if (cJSON_IsNumber(*item) && isfinite((*item)->valuedouble))
            text_write_number(out, (*item)->valuedouble);
        else
            fputs("null", out);
    }
    fputc(']', out);
}

static void write_spectrum(FILE *out, const char *name, const cJSON *eigenvalues, const cJSON *fidelities)
{
    const cJSON *eigenvalue = eigenvalues ? eigenvalues->child : NULL;
    const cJSON *fidelity = fidelities ? fidelities->child : NULL;
    for (size_t first = 0; eigenvalue; first += BLOCK) {
        fprintf(out, "{\"part\":\"spectrum\",\"name\":\"%s\",\"first\":%zu,\"eigenvalues\":", name, first);
        write_numbers(out, &eigenvalue);
        fputs(",\"fidelity\":", out);
        write_numbers(out, &fidelity);
        fputs("}\n", out);
    }
}

static void write_column(FILE *out, series_column *column, size_t position)
{
    const char *text;
    size_t samples = 0;
    for (size_t length; (length = series_next(column, &text)) > 0; samples++) {
        if (samples % BLOCK == 0)
            fprintf(out, "%s{\"part\":\"history\",\"name\":\"%s\",\"position\":%zu,\"block\":%zu}\n",
                    samples ? "]\n" : "", column->name, position, samples / BLOCK);
        fputc(samples % BLOCK ? ',' : '[', out);
        fwrite(text, 1, length, out);
    }
    if (samples) fputs("]\n", out);
}

static bool write_history(FILE *out, const cJSON *history)
{
    series_table table;
    const bool ok = series_open(history, &table);
    for (size_t i = 0; ok && i < table.count; i++)
        write_column(out, &table.columns[i], i);
    series_release(&table);
    return ok;
}

static bool write_peaks(FILE *out, const cJSON *peaks)
{
    char *text = peaks ? api_print(peaks, false) : NULL;
    const bool ok = text || !peaks;
    if (text) fprintf(out, "{\"part\":\"peaks\",\"peaks\":%s}\n", text);
    free(text);
    return ok;
}

static bool write_method(FILE *out, int index, const cJSON *method)
{
    char label[1024];
    text_copy(label, sizeof label, json_string(method, "label", ""));
    fprintf(out, "{\"part\":\"method\",\"index\":%d,\"label\":", index);
    json_write_string(out, label);
    fputs("}\n", out);

    const cJSON *spectrum = json_get(method, "spectrum");
    write_spectrum(out, "lowest", json_get(spectrum, "lowest"), json_get(spectrum, "fidelity"));
    write_spectrum(out, "highest", json_get(spectrum, "highest"), NULL);
    write_spectrum(out, "full", json_get(spectrum, "full"), NULL);
    const cJSON *dynamics = json_get(method, "dynamics");
    return write_peaks(out, json_get(dynamics, "peaks")) && write_history(out, json_get(dynamics, "history"));
}

static bool write_document(FILE *out, const cJSON *result)
{
    char *text = api_print(result, false);
    if (!text) return false;
    for (size_t start = 0, length = strlen(text); start < length; start += DOCUMENT_PIECE)
        fprintf(out, "{\"part\":\"result\",\"position\":%zu}\n%.*s\n", start / DOCUMENT_PIECE, DOCUMENT_PIECE,
                text + start);
    free(text);
    return true;
}

static bool write_result(FILE *out, const cJSON *result)
{
    if (!write_document(out, result)) return false;
    int index = 0;
    const cJSON *method;
    cJSON_ArrayForEach (method, json_get(result, "methods"))
        if (!write_method(out, index++, method)) return false;
    return true;
}

static bool write_failure(FILE *out, const api_problem *failure)
{
    char *text = problem_text(failure);
    if (!text) return false;
    fprintf(out, "{\"part\":\"failure\",\"problem\":%s}\n", text);
    free(text);
    return true;
}

static bool write_record(const char *folder, const cJSON *result, const api_problem *failure, api_problem *problem)
{
    const path name = path_format("%s/" WORKER_RECORD, folder);
    FILE *out = file_draft(name.text, problem);
    if (!out) return false;
    if (!(result ? write_result(out, result) : write_failure(out, failure))) {
        file_discard(out, name.text);
        return fail_memory(problem);
    }
    fputs(LAST_LINE, out);
    return file_publish(out, name.text, problem);
}

typedef struct {
    path folder;
    api_problem *problem;
} exports;

static bool sync_export(void *context, const char *entry)
{
    const exports *e = context;
    const path name = path_format("%s/%s", e->folder.text, entry);
    return file_sync(name.text, e->problem);
}

bool record_sync_exports(const char *folder, api_problem *problem)
{
    exports e = {path_format("%s/" WORKER_OUTPUT, folder), problem};
    return folder_each(e.folder.text, sync_export, &e);
}

/* The daemon may only move the exports, so they must be on the disk before the record vouches for them. */
bool record_write_result(const char *folder, const cJSON *result, api_problem *problem)
{
    return record_sync_exports(folder, problem) && write_record(folder, result, NULL, problem);
}

bool record_write_failure(const char *folder, const api_problem *failure, api_problem *problem)
{
    return write_record(folder, NULL, failure, problem);
}

FILE *record_open(const char *folder)
{
    const path name = path_format("%s/" WORKER_RECORD, folder);
    FILE *in = fopen(name.text, "re");
    if (!in) return NULL;
    char last[sizeof LAST_LINE];
    if (fseek(in, -(long)strlen(LAST_LINE), SEEK_END) == 0 && fgets(last, sizeof last, in) &&
        strcmp(last, LAST_LINE) == 0 && fseek(in, 0, SEEK_SET) == 0)
        return in;
    fclose(in);
    return NULL;
}
