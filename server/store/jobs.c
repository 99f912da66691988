#include "jobs.h"

#include "documents.h"
#include "runs.h"
#include "server/base/json.h"
#include "sql.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_NAME = 1000, LONGEST_NOTES = 20000, LONGEST_TAG = 200 };

const char *job_state_name(job_state state)
{
    static const char *const names[] = {"queued", "running", "succeeded", "failed", "cancelled", "unknown"};
    return names[state];
}

job_state job_state_from(const char *name)
{
    job_state state = JOB_QUEUED;
    while (state < JOB_STATES && strcmp(name, job_state_name(state)) != 0)
        state++;
    return state;
}

int64_t jobs_find_repeat(database *db, const job_origin *origin)
{
    if (!origin->key) return 0;
    sqlite3_stmt *query = sql_query(db, "SELECT id, body_hash FROM jobs WHERE owner = ? AND idempotency_key = ?", "ss",
                                    origin->owner, origin->key);
    if (!sql_row(db, query)) return 0;
    const int64_t id = sqlite3_column_int64(query, 0);
    if (strcmp(sql_text(query, 1), origin->body_hash) != 0)
        sql_fail(db, 409, "this Idempotency-Key was used for job %" PRId64 ", whose body was different", id);
    return id;
}

/* NULL if the document has no tags. */
static char *tags_text(database *db, const cJSON *document)
{
    const cJSON *tags = json_get(document, "tags");
    char *text = tags ? api_print(tags, false) : NULL;
    if (tags && !text) sql_fail(db, 500, "out of memory");
    return text;
}

int64_t jobs_add(database *db, const job_origin *origin, FILE *admission)
{
    cJSON *heading = json_read_line(admission);
    if (!heading) sql_fail(db, 500, "the checked job could not be read back");
    const int swept = (int)json_number(heading, "runs", 0);
    char *tags = tags_text(db, heading);
    const int64_t id =
        sql_run(db,
                "INSERT INTO jobs (state, owner, name, notes, tags, created, is_sweep, run_count, "
                "idempotency_key, body_hash, disk) "
                "VALUES ('queued', ?, ?, ?, ?, " SQL_NOW ", ?, ?, ?, ?, ?) RETURNING id",
                "ssssiissd", origin->owner, json_string(heading, "name", ""), json_string(heading, "notes", ""), tags,
                swept > 0, swept > 0 ? swept : 1, origin->key, origin->body_hash, origin->disk);
    free(tags);
    cJSON_Delete(heading);
    documents_add(db, "job", id, admission);
    documents_add(db, "resolved job", id, admission);
    runs_add(db, id, origin->owner, swept, admission);
    return id;
}

static bool check_text(const cJSON *item, const char *pointer, size_t longest, api_problem *problem)
{
    if (!item) return true;
    if (!cJSON_IsString(item)) return fail_at(problem, 422, pointer, "expected a string");
    const size_t length = strlen(item->valuestring);
    return length <= longest ||
           fail_at(problem, 422, pointer, "the text has %zu bytes; the server keeps at most %zu", length, longest);
}

bool jobs_check_labels(const cJSON *document, api_problem *problem)
{
    if (!check_text(json_get(document, "name"), "/name", LONGEST_NAME, problem) ||
        !check_text(json_get(document, "notes"), "/notes", LONGEST_NOTES, problem))
        return false;
    const cJSON *tag, *tags = json_get(document, "tags");
    if (tags && !cJSON_IsArray(tags)) return fail_at(problem, 422, "/tags", "expected an array of strings");
    if (cJSON_GetArraySize(tags) > MOST_TAGS)
        return fail_at(problem, 422, "/tags", "there are %d tags; the server keeps at most %d",
                       cJSON_GetArraySize(tags), MOST_TAGS);
    int index = 0;
    cJSON_ArrayForEach (tag, tags) {
        char pointer[32];
        snprintf(pointer, sizeof pointer, "/tags/%d", index++);
        if (!check_text(tag, pointer, LONGEST_TAG, problem)) return false;
    }
    return true;
}

void jobs_set_labels(database *db, int64_t id, const cJSON *document)
{
    char *tags = tags_text(db, document);
    sql_run(db,
            "UPDATE jobs SET name = coalesce(?, name), notes = coalesce(?, notes), tags = coalesce(?, tags) "
            "WHERE id = ?",
            "sssl", json_string(document, "name", NULL), json_string(document, "notes", NULL), tags, id);
    free(tags);
}

bool jobs_cancel(database *db, int64_t id)
{
    const job_state state = jobs_state(db, id);
    if (state == JOB_SUCCEEDED || state == JOB_FAILED)
        sql_fail(db, 409, "job %" PRId64 " has already %s", id, job_state_name(state));
    if (state > JOB_RUNNING) return false;
    sql_run(db, "UPDATE jobs SET state = 'cancelled', finished = " SQL_NOW " WHERE id = ?", "l", id);
    sql_run(db, "UPDATE runs SET state = 'cancelled' WHERE job = ? AND state = 'queued'", "l", id);
    return true;
}

void jobs_delete(database *db, int64_t id)
{
    jobs_state(db, id);
    sql_run(db, "UPDATE jobs SET deleted = 1, state = 'cancelled', idempotency_key = NULL WHERE id = ?", "l", id);
    sql_run(db, "UPDATE runs SET state = 'cancelled' WHERE job = ? AND state = 'queued'", "l", id);
    sql_run(db, "DELETE FROM shares WHERE job = ?", "l", id);
}
