/* A backup is a data folder of its own. The database is copied first, at one instant, and then the files that the copy
 * lists. Files never change once listed, so the only race is with the deletion of a job, which the copy then follows.
 * All is done under another name, so that an unfinished backup cannot be taken for a whole one. */
#include "jobs.h"
#include "sql.h"

#include <stdlib.h>

static bool copy_database(store *live, const char *folder, api_problem *problem)
{
    const path file = path_format("%s/isodyn.db", folder);
    database *db = store_read(live);
    sql_script(db, "COMMIT"); /* VACUUM is a transaction of its own */
    sql_run(db, "VACUUM INTO ?", "s", file.text);
    if (store_end(db, problem)) return file_sync(file.text, problem);
    return problem->status == 507 ? fail(problem, 507, "the disk of the backup is full") : false;
}

static bool was_deleted(store *live, int64_t job)
{
    api_problem ignored;
    database *db = store_read(live);
    const bool exists = jobs_exists(db, job);
    return store_end(db, &ignored) && !exists;
}

static bool copy_files(store *live, store *copy, api_problem *problem)
{
    database *db = store_write(copy);
    sql_script(db, "DELETE FROM jobs WHERE deleted; CREATE TEMP TABLE gone (job)");
    sqlite3_stmt *query = sql_query(db, "SELECT job, position, name FROM files JOIN runs ON id = run", "");
    while (sql_row(db, query)) {
        const int64_t job = sqlite3_column_int64(query, 0);
        const int position = sqlite3_column_int(query, 1);
        const path from = store_run_folder(live, job, position), to = store_run_folder(copy, job, position);
        if (file_copy(from.text, to.text, sql_text(query, 2), problem)) continue;
        if (!was_deleted(live, job)) store_refuse(db, problem);
        sql_run(db, "INSERT INTO gone VALUES (?)", "l", job);
    }
    /* The workers of the live server are not the copy's: whichever executor opens it runs their jobs again. */
    sql_script(db, "DELETE FROM jobs WHERE id IN gone; UPDATE runs SET executor = 'none' WHERE state = 'running'");
    return store_end(db, problem);
}

static bool refuse_entry(void *context, const char *entry)
{
    (void)context, (void)entry;
    return false;
}

static bool fill(store *live, const char *folder, api_problem *problem)
{
    store *copy = copy_database(live, folder, problem) ? store_open(folder, STORE_EXISTING, problem) : NULL;
    const bool ok = copy && copy_files(live, copy, problem);
    store_close(copy);
    return ok && file_sync(folder, problem);
}

bool store_back_up(store *s, const char *target, api_problem *problem)
{
    if (!folder_each(target, refuse_entry, NULL))
        return fail(problem, 400, "%s is not empty; a backup goes into a new folder", target);
    path final;
    if (!folder_create(target, 0700, problem)) return false;
    if (!realpath(target, final.text)) return fail_errno(problem, "cannot use the folder %s", target);
    path draft = path_format("%s.unfinished-XXXXXX", final.text);
    if (!mkdtemp(draft.text)) return fail_errno(problem, "cannot create a folder beside %s", target);

    const path parent = path_folder(final.text);
    const bool ok = fill(s, draft.text, problem) &&
                    (rename(draft.text, final.text) == 0 || fail_errno(problem, "cannot fill %s", target));
    if (!ok) folder_remove(draft.text);
    return ok && file_sync(parent.text, problem);
}
