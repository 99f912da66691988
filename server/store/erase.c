/* Erasing a few rows in each transaction, so that other writers have their turns and the log stays short. */
#include "erase.h"

#include "sql.h"

/* Each statement frees about 64 of the rows' own pages. A table that is missing here goes with its run, all at once. */
static const char *const RESULT_ROWS[] = {
    "DELETE FROM documents WHERE rowid IN (SELECT rowid FROM documents WHERE kind = 'result' AND subject = ? LIMIT 32)",
    "DELETE FROM histories WHERE rowid IN (SELECT rowid FROM histories WHERE run = ? LIMIT 64)",
    ("DELETE FROM spectra WHERE run = ?1 AND (method, part, position) IN "
     "(SELECT method, part, position FROM spectra WHERE run = ?1 LIMIT 4096)"),
    "DELETE FROM peaks WHERE run = ?",
    "DELETE FROM methods WHERE run = ?",
    NULL};

static const char *const RUN_ROWS[] = {
    "DELETE FROM documents WHERE rowid IN "
    "(SELECT rowid FROM documents WHERE kind IN ('values', 'partial') AND subject = ? LIMIT 32)",
    "DELETE FROM files WHERE run = ?1 AND name IN (SELECT name FROM files WHERE run = ?1 LIMIT 4096)",
    "DELETE FROM runs WHERE id = ?", NULL};

static const char *const JOB_ROWS[] = {
    "DELETE FROM documents WHERE rowid IN "
    "(SELECT rowid FROM documents WHERE kind IN ('job', 'resolved job') AND subject = ? LIMIT 32)",
    "DELETE FROM jobs WHERE id = ? AND deleted", NULL};

enum { ROWS_PER_STEP = 32 };

/* Repeats each statement in turn until it finds no row. False if the step's rows are used up first. */
static bool erase_rows(database *db, const char *const *statements, int64_t subject, int64_t *rows)
{
    while (*statements && *rows < ROWS_PER_STEP && !db->failed) {
        sql_run(db, *statements, "l", subject);
        *rows += sqlite3_changes(db->handle);
        if (sqlite3_changes(db->handle) == 0) statements++;
    }
    return !*statements;
}

bool erase_result(database *db, int64_t run)
{
    return erase_rows(db, RESULT_ROWS, run, &(int64_t){0});
}

typedef struct {
    int64_t job;
    bool done;
} erasure;

static void erase_some(void *context, database *db)
{
    erasure *e = context;
    int64_t rows = 0, run;
    while ((run = sql_run(db, "SELECT id FROM runs WHERE job = ? LIMIT 1", "l", e->job)) &&
           erase_rows(db, RESULT_ROWS, run, &rows) && erase_rows(db, RUN_ROWS, run, &rows)) {
    }
    e->done = !run && erase_rows(db, JOB_ROWS, e->job, &rows);
}

/* The files go first, since their room is free at once. */
bool erase_job(store *s, int64_t job, api_problem *problem)
{
    const path folder = store_job_folder(s, job);
    folder_remove(folder.text);
    erasure e = {.job = job};
    bool ok = true;
    while (ok && !e.done)
        ok = store_insist(s, erase_some, &e, problem);
    store_shrink(s);
    return ok;
}

static int64_t any_deleted_job(store *s)
{
    api_problem ignored;
    database *db = store_read(s);
    const int64_t job = sql_run(db, "SELECT id FROM jobs WHERE deleted LIMIT 1", "");
    return store_end(db, &ignored) ? job : 0;
}

bool erase_deleted_jobs(store *s, api_problem *problem)
{
    bool ok = true;
    for (int64_t job; ok && (job = any_deleted_job(s));)
        ok = erase_job(s, job, problem);
    return ok;
}
