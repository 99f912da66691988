#include "internal.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool connect_to(store *s, database *db, const char *file, api_problem *problem)
{
    db->owner = s;
    if (sqlite3_open_v2(file, &db->handle, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX, NULL))
        return fail(problem, 500, "cannot open %s: %s", file, sqlite3_errmsg(db->handle));
    sqlite3_busy_timeout(db->handle, BUSY_MILLISECONDS);
    if (db == &s->writer) schema_prepare(db, file);
    if (db != &s->writer && s->mode == STORE_SERVE) sql_add_functions(db);
    /* A job that got 201 must outlast a power cut, and builds of SQLite differ in their default. */
    sql_script(db, "PRAGMA synchronous = FULL");
    /* Overwriting what is deleted would need as much room in the log, just when the disk may be full. */
    sql_script(db, "PRAGMA foreign_keys = ON; PRAGMA secure_delete = FAST; PRAGMA journal_size_limit = 16000000");
    if (db->failed) *problem = db->problem;
    return !db->failed;
}

static void disconnect(database *db)
{
    for (size_t i = 0; i < db->statement_count; i++)
        sqlite3_finalize(db->statements[i]);
    sqlite3_close(db->handle);
    *db = (database){0};
}

static void disconnect_all(store *s)
{
    for (int i = 0; i < s->reader_count; i++)
        disconnect(&s->readers[i]);
    disconnect(&s->writer);
}

static bool connect_all(store *s, api_problem *problem)
{
    const path file = path_format("%s/isodyn.db", s->folder.text);
    const bool serving = s->mode == STORE_SERVE;
    bool ok = serving ? (s->has_lock || host_claim(s, problem)) && folder_create(s->scratch.text, 0700, problem)
                      : s->mode == STORE_CHILD || host_check(s, problem);
    ok = ok && connect_to(s, &s->writer, file.text, problem);
    for (int i = 0; ok && i < s->reader_count; i++)
        ok = connect_to(s, &s->readers[i], file.text, problem);
    if (!ok) disconnect_all(s);
    return ok;
}

static bool set_up(store *s, const char *folder, api_problem *problem)
{
    const path given = path_format("%s/isodyn.db", folder);
    if (s->mode == STORE_EXISTING && access(given.text, F_OK) != 0 && errno == ENOENT)
        return fail(problem, 400, "there is no isodyn database in %s; --data names the folder", folder);
    if (!folder_create(folder, 0700, problem)) return false;
    if (!realpath(folder, s->folder.text)) return fail_errno(problem, "cannot use the folder %s", folder);
    s->work = s->scratch = path_format("%s/work", s->folder.text);
    s->reader_count = s->mode == STORE_SERVE ? READERS : 1;

    bool connected = connect_all(s, problem); /* which needs room for the log's index, and perhaps for a migration */
    while (!connected && problem->status == 507 && reserve_release(s))
        connected = connect_all(s, problem);
    if (connected && s->has_lock) reserve_fill(s);
    if (!connected && problem->status == 507) fail(problem, 507, NO_RESERVE);
    return connected;
}

store *store_open(const char *folder, store_mode mode, api_problem *problem)
{
    store *s = calloc(1, sizeof *s);
    if (!s) {
        fail_memory(problem);
        return NULL;
    }
    s->mode = mode;
    s->lock_file = -1;
    pthread_mutex_init(&s->reserving, NULL);
    pthread_mutex_init(&s->turnstile, NULL);
    pthread_mutex_init(&s->writing, NULL);
    pthread_mutex_init(&s->choosing, NULL);
    pthread_cond_init(&s->reader_free, NULL);
    if (set_up(s, folder, problem)) return s;
    store_close(s);
    return NULL;
}

void store_close(store *s)
{
    if (!s) return;
    const bool was_serving = s->has_lock && s->writer.handle;
    disconnect_all(s);
    if (was_serving) reserve_fill(s); /* with the room of the log, which the next daemon will need */
    host_release(s);
    pthread_mutex_destroy(&s->reserving);
    pthread_cond_destroy(&s->reader_free);
    pthread_mutex_destroy(&s->choosing);
    pthread_mutex_destroy(&s->writing);
    pthread_mutex_destroy(&s->turnstile);
    free(s);
}

static database *idle_reader(store *s)
{
    for (int i = 0; i < s->reader_count; i++)
        if (!s->readers[i].busy) return &s->readers[i];
    return NULL;
}

database *store_read(store *s)
{
    database *db;
    pthread_mutex_lock(&s->choosing);
    while (!(db = idle_reader(s)))
        pthread_cond_wait(&s->reader_free, &s->choosing);
    db->busy = true;
    pthread_mutex_unlock(&s->choosing);
    sql_run(db, "BEGIN", "");
    return db;
}

/* The next writer holds the turnstile while it waits, so one that writes again and again cannot overtake it. */
database *store_take_writer(store *s)
{
    pthread_mutex_lock(&s->turnstile);
    pthread_mutex_lock(&s->writing);
    pthread_mutex_unlock(&s->turnstile);
    return &s->writer;
}

database *store_write(store *s)
{
    database *db = store_take_writer(s);
    sql_run(db, "BEGIN IMMEDIATE", "");
    return db;
}

void store_refuse(database *db, const api_problem *problem)
{
    if (!db->failed) db->problem = *problem;
    db->failed = true;
}

bool store_end(database *db, api_problem *problem)
{
    sql_reset_all(db);
    if (sqlite3_txn_state(db->handle, "main") == SQLITE_TXN_WRITE) room_allocate(db);
    if (!sqlite3_get_autocommit(db->handle)) sql_run(db, "COMMIT", "");
    const bool ok = !db->failed;
    if (!ok) {
        *problem = db->problem;
        sql_reset_all(db);
        sqlite3_exec(db->handle, "ROLLBACK", NULL, NULL, NULL); /* which SQLite may have done already */
        db->failed = false;
    }

    store *s = db->owner;
    if (db == &s->writer) {
        pthread_mutex_unlock(&s->writing);
        return ok;
    }
    pthread_mutex_lock(&s->choosing);
    db->busy = false;
    pthread_cond_signal(&s->reader_free);
    pthread_mutex_unlock(&s->choosing);
    return ok;
}

const char *store_folder(const store *s)
{
    return s->folder.text;
}

const char *store_scratch_folder(const store *s)
{
    return s->scratch.text;
}

const char *store_work_folder(const store *s)
{
    return s->work.text;
}

path store_ticket_folder(const store *s, const char *ticket)
{
    return path_format("%s/%s", s->work.text, ticket);
}

path store_job_folder(const store *s, int64_t job)
{
    return path_format("%s/files/%" PRId64, s->folder.text, job);
}

path store_run_folder(const store *s, int64_t job, int position)
{
    return path_format("%s/files/%" PRId64 "/%d", s->folder.text, job, position);
}

/* A daemon clears its workers' folder of strays, so it takes one of its own inside the one that it is given. */
bool store_share_work(store *s, const char *folder, api_problem *problem)
{
    const path link = path_format("%s/shared-work", s->folder.text);
    path parent, own = {""};
    if (!folder_create(folder, 0700, problem)) return false;
    if (!realpath(folder, parent.text)) return fail_errno(problem, "cannot use the folder %s", folder);
    const bool linked = readlink(link.text, own.text, sizeof own.text - 1) > 0;
    const path linked_parent = path_folder(own.text);
    if (!linked || strcmp(linked_parent.text, parent.text) != 0) {
        own = path_format("%s/isodyn-XXXXXX", parent.text);
        unlink(link.text);
        if (!mkdtemp(own.text) || symlink(own.text, link.text) != 0)
            return fail_errno(problem, "cannot create a folder in %s", folder);
    }
    s->work = own;
    return folder_create(own.text, 0700, problem);
}
