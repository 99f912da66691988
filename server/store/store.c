#include "sql.h"

#include "server/base/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum { READERS = 6, SPARE_BYTES = 2 << 20, BUSY_MILLISECONDS = 30000 };

struct store {
    path folder, work;
    int lock_file;
    database writer, readers[READERS];
    int reader_count;
    pthread_mutex_t turnstile, writing, choosing;
    pthread_cond_t reader_free;
};

static bool take_lock(store *s, api_problem *problem)
{
    const path name = path_format("%s/lock", s->folder.text);
    s->lock_file = open(name.text, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    /* A daemon that was killed just now may take a moment to let go. */
    for (int tries = 0; tries < 20; tries++) {
        if (s->lock_file >= 0 && flock(s->lock_file, LOCK_EX | LOCK_NB) == 0) return true;
        if (errno != EWOULDBLOCK) return fail_errno(problem, "cannot lock %s", name.text);
        clock_sleep(0.025);
    }
    return fail(problem, 409, "another isodyn is already serving %s", s->folder.text);
}

static bool connect_to(store *s, database *db, const char *file, api_problem *problem)
{
    db->owner = s;
    if (sqlite3_open_v2(file, &db->handle, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX, NULL))
        return fail(problem, 500, "cannot open %s: %s", file, sqlite3_errmsg(db->handle));
    sqlite3_busy_timeout(db->handle, BUSY_MILLISECONDS);
    if (db == &s->writer) schema_prepare(db, file);
    /* Overwriting what is deleted would need as much room in the log, just when the disk may be full. */
    sql_script(db, "PRAGMA foreign_keys = ON; PRAGMA secure_delete = FAST; PRAGMA journal_size_limit = 16000000");
    if (db->failed) *problem = db->problem;
    return !db->failed;
}

static bool set_up(store *s, const char *folder, store_mode mode, api_problem *problem)
{
    const path given = path_format("%s/isodyn.db", folder);
    if (mode == STORE_EXISTING && access(given.text, F_OK) != 0 && errno == ENOENT)
        return fail(problem, 400, "there is no isodyn database in %s; --data names the folder", folder);
    if (!folder_create(folder, 0700, problem)) return false;
    if (!realpath(folder, s->folder.text)) return fail_errno(problem, "cannot use the folder %s", folder);
    if (mode == STORE_SERVE && !take_lock(s, problem)) return false;

    const path file = path_format("%s/isodyn.db", s->folder.text);
    if (!connect_to(s, &s->writer, file.text, problem)) return false;
    s->reader_count = mode == STORE_SERVE ? READERS : 1;
    for (int i = 0; i < s->reader_count; i++)
        if (!connect_to(s, &s->readers[i], file.text, problem)) return false;
    s->work = path_format("%s/work", s->folder.text);
    return mode != STORE_SERVE || folder_create(s->work.text, 0700, problem);
}

store *store_open(const char *folder, store_mode mode, api_problem *problem)
{
    store *s = calloc(1, sizeof *s);
    if (!s) {
        fail_memory(problem);
        return NULL;
    }
    s->lock_file = -1;
    pthread_mutex_init(&s->turnstile, NULL);
    pthread_mutex_init(&s->writing, NULL);
    pthread_mutex_init(&s->choosing, NULL);
    pthread_cond_init(&s->reader_free, NULL);
    if (set_up(s, folder, mode, problem)) return s;
    store_close(s);
    return NULL;
}

static void disconnect(database *db)
{
    for (size_t i = 0; i < db->statement_count; i++)
        sqlite3_finalize(db->statements[i]);
    sqlite3_close(db->handle);
}

void store_close(store *s)
{
    if (!s) return;
    for (int i = 0; i < s->reader_count; i++)
        disconnect(&s->readers[i]);
    disconnect(&s->writer);
    if (s->lock_file >= 0) close(s->lock_file);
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
static void wait_to_write(store *s)
{
    pthread_mutex_lock(&s->turnstile);
    pthread_mutex_lock(&s->writing);
    pthread_mutex_unlock(&s->turnstile);
}

database *store_write(store *s)
{
    wait_to_write(s);
    sql_run(&s->writer, "BEGIN IMMEDIATE", "");
    return &s->writer;
}

void store_refuse(database *db, const api_problem *problem)
{
    if (!db->failed) db->problem = *problem;
    db->failed = true;
}

bool store_end(database *db, api_problem *problem)
{
    sql_reset_all(db);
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

/* Moves a few pages from the end of the database into its gaps, and empties the log. True if more can be gained. */
static bool shrink_once(store *s)
{
    static const char unused[] = "SELECT freelist_count FROM pragma_freelist_count";
    api_problem ignored;
    wait_to_write(s);
    database *db = &s->writer;
    const int64_t before = sql_run(db, unused, "");
    sqlite3_busy_timeout(db->handle, 50); /* a long read, such as a backup, is not worth holding the writers up for */
    sql_script(db, "PRAGMA wal_checkpoint(TRUNCATE); PRAGMA incremental_vacuum(200); PRAGMA wal_checkpoint(TRUNCATE)");
    sqlite3_busy_timeout(db->handle, BUSY_MILLISECONDS);
    const int64_t after = sql_run(db, unused, "");
    return store_end(db, &ignored) && after > 0 && after < before;
}

void store_shrink(store *s)
{
    while (shrink_once(s)) {
    }
}

static double available_bytes(const store *s)
{
    struct statvfs disk;
    if (statvfs(s->folder.text, &disk) != 0 || disk.f_blocks == 0) return INFINITY; /* a write will tell */
    return (double)disk.f_bavail * (double)disk.f_frsize;
}

bool store_has_room(store *s, size_t bytes, api_problem *problem)
{
    const double needed = SPARE_BYTES + 2.0 * (double)bytes; /* once in the log and once in the database */
    if (available_bytes(s) >= needed) return true;
    store_shrink(s);
    return available_bytes(s) >= needed ||
           fail(problem, 507, "the server's disk is full (%.1f MB free); delete some jobs or make room, then try again",
                available_bytes(s) / 0x1p20);
}
