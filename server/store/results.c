#include "results.h"

#include "documents.h"
#include "erase.h"
#include "server/base/csv.h"
#include "server/base/json.h"
#include "sql.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static void add_eigenvalues(database *db, int64_t run, int method, const cJSON *part)
{
    const cJSON *eigenvalue, *fidelities = json_get(part, "fidelity"),
                             *fidelity = fidelities ? fidelities->child : NULL;
    int position = (int)json_number(part, "first", 0);
    cJSON_ArrayForEach (eigenvalue, json_get(part, "eigenvalues")) {
        sql_run(db, "INSERT INTO spectra VALUES (?, ?, ?, ?, ?, ?)", "lisidd", run, method,
                json_string(part, "name", ""), position++, cJSON_GetNumberValue(eigenvalue),
                fidelity ? cJSON_GetNumberValue(fidelity) : NAN);
        if (fidelity) fidelity = fidelity->next;
    }
}

static void add_peaks(database *db, int64_t run, int method, const cJSON *part)
{
    const cJSON *item;
    cJSON_ArrayForEach (item, json_get(part, "peaks")) {
        const csv_peak peak = csv_peak_of(item);
        sql_run(db, "INSERT INTO peaks VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", "lisddddds", run, method, peak.quantity,
                peak.value, peak.time, peak.point[0], peak.point[1], peak.point[2], peak.singular);
    }
}

/* Adds a part whose content is the record's next line. */
static void add_text(database *db, int64_t run, int method, const cJSON *part, FILE *record)
{
    char *text = NULL;
    size_t capacity = 0;
    const ssize_t length = getline(&text, &capacity, record);
    const int position = (int)json_number(part, "position", 0);
    if (length > 0) text[length - 1] = '\0';
    if (length <= 0)
        sql_fail(db, 500, "the worker's completion record cannot be read");
    else if (strcmp(json_string(part, "part", ""), "result") == 0)
        documents_add_piece(db, "result", run, position, text);
    else
        sql_run(db, "INSERT INTO histories VALUES (?, ?, ?, ?, ?, ?)", "liiiss", run, method,
                (int)json_number(part, "block", 0), position, json_string(part, "name", ""), text);
    free(text);
}

job_state results_add(database *db, const run_attempt *run, FILE *record, record_place *place, api_problem *failure)
{
    enum { SLICE_BYTES = 2 << 20 };
    if (place->offset == 0 && !erase_result(db, run->id)) return JOB_RUNNING; /* an earlier daemon stored some of it */
    if (fseek(record, place->offset, SEEK_SET) != 0) sql_fail(db, 500, "the worker's completion record cannot be read");
    job_state state = JOB_RUNNING;
    for (const long end = place->offset + SLICE_BYTES; state == JOB_RUNNING && !db->failed && place->offset < end;) {
        cJSON *part = json_read_line(record);
        const char *name = json_string(part, "part", "");
        if (strcmp(name, "failure") == 0) {
            fail_from_document(failure, json_get(part, "problem"));
            state = JOB_FAILED;
        } else if (strcmp(name, "result") == 0 || strcmp(name, "history") == 0) {
            add_text(db, run->id, place->method, part, record);
        } else if (strcmp(name, "method") == 0) {
            place->method = (int)json_number(part, "index", 0);
            sql_run(db, "INSERT INTO methods VALUES (?, ?, ?)", "lis", run->id, place->method,
                    json_string(part, "label", ""));
        } else if (strcmp(name, "spectrum") == 0) {
            add_eigenvalues(db, run->id, place->method, part);
        } else if (strcmp(name, "peaks") == 0) {
            add_peaks(db, run->id, place->method, part);
        } else if (strcmp(name, "end") == 0) {
            state = JOB_SUCCEEDED;
        } else {
            sql_fail(db, 500, "the worker's completion record is damaged");
        }
        cJSON_Delete(part);
        place->offset = ftell(record);
    }
    return state;
}

typedef struct {
    database *db;
    int64_t run;
    path folder;
} file_lister;

static bool list_file(void *context, const char *name)
{
    const file_lister *lister = context;
    const path file = path_format("%s/%s", lister->folder.text, name);
    struct stat about;
    if (lstat(file.text, &about) == 0 && S_ISREG(about.st_mode))
        sql_run(lister->db, "INSERT INTO files VALUES (?, ?, ?)", "lsl", lister->run, name, (int64_t)about.st_size);
    return true;
}

static bool move_exports(const char *from, const char *to, api_problem *problem)
{
    const path job = path_folder(to), all = path_folder(job.text);
    folder_remove(to); /* those of an attempt that was never committed */
    return folder_create(job.text, 0777, problem) &&
           (rename(from, to) == 0 || fail_errno(problem, "cannot keep the exported files")) && file_sync(to, problem) &&
           file_sync(job.text, problem) && file_sync(all.text, problem);
}

void results_add_files(database *db, const run_attempt *run, const char *folder)
{
    file_lister lister = {db, run->id, store_run_folder(db->owner, run->job, run->position)};
    api_problem problem;
    if (db->failed || rmdir(folder) == 0) return;
    if (access(folder, F_OK) == 0 && !move_exports(folder, lister.folder.text, &problem)) store_refuse(db, &problem);
    folder_each(lister.folder.text, list_file, &lister);
}

static void write_sweep(database *db, int64_t job, FILE *out)
{
    sqlite3_stmt *query =
        sql_query(db, "SELECT id, error FROM runs WHERE job = ? AND state IN ('succeeded', 'failed') ORDER BY position",
                  "l", job);
    fputs("{\"runs\":[", out);
    for (int count = 0; sql_row(db, query); count++) {
        const int64_t run = sqlite3_column_int64(query, 0);
        const char *error = sql_text(query, 1);
        fprintf(out, "%s{\"values\":", count ? "," : "");
        documents_write(db, "values", run, out);
        fprintf(out, ",\"%s\":%s", *error ? "error" : "result", error);
        if (!*error) documents_write(db, "result", run, out);
        fputc('}', out);
    }
    fputs("]}", out);
}

bool results_write(database *db, const job_row *job, FILE *out)
{
    if (job->is_sweep) {
        if (job->runs_ended) write_sweep(db, job->id, out);
        return job->runs_ended > 0;
    }
    const int64_t run = sql_run(db, "SELECT id FROM runs WHERE job = ?", "l", job->id);
    return documents_write(db, job->state == JOB_SUCCEEDED ? "result" : "partial", run, out);
}

void results_write_files(database *db, const job_row *job, FILE *out)
{
    sqlite3_stmt *query =
        sql_query(db, "SELECT name, size FROM runs CROSS JOIN files ON run = id WHERE job = ? ORDER BY position, name",
                  "l", job->id);
    fputs("{\"files\":[", out);
    for (int count = 0; sql_row(db, query); count++) {
        fprintf(out, "%s{\"name\":", count ? "," : "");
        json_write_string(out, sql_text(query, 0));
        fprintf(out, ",\"size\":%lld}", sqlite3_column_int64(query, 1));
    }
    fputs("]}", out);
}

void results_each_file(database *db, int64_t job, void (*visit)(void *context, const char *name, const char *file),
                       void *context)
{
    sqlite3_stmt *query = sql_query(
        db, "SELECT position, name FROM runs CROSS JOIN files ON run = id WHERE job = ? ORDER BY position, name", "l",
        job);
    while (sql_row(db, query)) {
        const path folder = store_run_folder(db->owner, job, sqlite3_column_int(query, 0));
        const path file = path_format("%s/%s", folder.text, sql_text(query, 1));
        visit(context, sql_text(query, 1), file.text);
    }
}

path results_find_file(database *db, int64_t job, const char *name)
{
    sqlite3_stmt *query = sql_query(
        db, "SELECT position, name FROM runs CROSS JOIN files ON run = id WHERE job = ? AND name = ?", "ls", job, name);
    if (!sql_row(db, query)) {
        sql_fail(db, 404, "job %" PRId64 " has no such file", job);
        return (path){""};
    }
    const path folder = store_run_folder(db->owner, job, sqlite3_column_int(query, 0));
    return path_format("%s/%s", folder.text, sql_text(query, 1));
}
