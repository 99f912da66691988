/* Living on a full disk.
 *
 * SQLite needs room even to delete: a change goes to the log first, and the log is reused only once it has been copied
 * into the database. Two rules keep that possible. A transaction is committed only after the database's file has the
 * blocks that it will need, so the log can always be copied. And a file named `reserve` holds blocks that are given
 * up, a few at a time, to the small changes that must work, and are taken back right after. */
#include "internal.h"

#include <fcntl.h>
#include <math.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum {
    SPARE_BYTES = 2 << 20,   /* new data leaves this much for the queue's own small changes */
    RESERVE_STEP = 256 << 10 /* about what one step of erasing or shrinking writes to the log */
};
enum { FEWEST_RESERVE_STEPS = 4, MOST_RESERVE_STEPS = 32, DISK_PER_RESERVE = 32 };
enum { PAGE_BYTES = 4096, FEWEST_PAGES_MOVED = 48, MOST_PAGES_MOVED = 1024 };

/* Infinite where the file system does not say; a write will then tell. */
static double available_bytes(const char *folder)
{
    struct statvfs disk;
    if (statvfs(folder, &disk) != 0 || disk.f_blocks == 0) return INFINITY;
    return (double)disk.f_bavail * (double)disk.f_frsize;
}

static off_t size_of(const store *s, const char *name)
{
    const path file = path_format("%s/%s", s->folder.text, name);
    struct stat about;
    return stat(file.text, &about) == 0 ? about.st_size : 0;
}

static off_t whole_reserve(const store *s)
{
    struct statvfs disk = {0};
    statvfs(s->folder.text, &disk);
    const double steps = (double)disk.f_blocks * (double)disk.f_frsize / DISK_PER_RESERVE / RESERVE_STEP;
    return RESERVE_STEP * (off_t)fmin(fmax(steps, FEWEST_RESERVE_STEPS), MOST_RESERVE_STEPS);
}

bool reserve_release(const store *s)
{
    const path file = path_format("%s/reserve", s->folder.text);
    const off_t size = size_of(s, "reserve");
    return size > 0 && truncate(file.text, size > RESERVE_STEP ? size - RESERVE_STEP : 0) == 0;
}

double reserve_fill(const store *s)
{
    enum { PIECE = RESERVE_STEP / 8 };
    const path name = path_format("%s/reserve", s->folder.text);
    const off_t whole = whole_reserve(s);
    off_t size = size_of(s, "reserve");
    /* Only a daemon creates it, so that a backup has none. */
    const int file = size < whole ? open(name.text, O_RDWR | O_CLOEXEC | (s->has_lock ? O_CREAT : 0), 0600) : -1;
    while (file >= 0 && size < whole && posix_fallocate(file, size, PIECE) == 0)
        size += PIECE;
    if (file >= 0) close(file);
    return fmax((double)(whole - size), 0);
}

void room_allocate(database *db)
{
    int chunk = PAGE_BYTES; /* SQLite follows a hint only if the file has a chunk size */
    sqlite3_int64 size = sql_run(db, "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size", "");
    sqlite3_file_control(db->handle, "main", SQLITE_FCNTL_CHUNK_SIZE, &chunk);
    if (sqlite3_file_control(db->handle, "main", SQLITE_FCNTL_SIZE_HINT, &size) != SQLITE_OK)
        sql_fail(db, 507, DISK_FULL);
}

/* Copies the log into the database, so that the next change writes it from its start. A short log keeps its blocks,
 * which another program could otherwise take. */
static void empty_log(store *s)
{
    const bool is_short = size_of(s, "isodyn.db-wal") <= FEWEST_RESERVE_STEPS * (off_t)RESERVE_STEP;
    api_problem ignored;
    database *db = store_take_writer(s);
    sqlite3_busy_timeout(db->handle, 50); /* a long read, such as a backup, is not worth holding the writers up for */
    sql_script(db, is_short ? "PRAGMA wal_checkpoint(RESTART)" : "PRAGMA wal_checkpoint(TRUNCATE)");
    sqlite3_busy_timeout(db->handle, BUSY_MILLISECONDS);
    store_end(db, &ignored);
}

static bool attempt(store *s, store_change *change, void *context, api_problem *problem)
{
    database *db = store_write(s);
    change(context, db);
    return store_end(db, problem);
}

bool store_insist(store *s, store_change *change, void *context, api_problem *problem)
{
    bool done = attempt(s, change, context, problem);
    if (done || problem->status != 507) return done;
    pthread_mutex_lock(&s->reserving);
    do {
        empty_log(s);
        done = attempt(s, change, context, problem);
    } while (!done && problem->status == 507 && reserve_release(s));
    empty_log(s);
    reserve_fill(s);
    pthread_mutex_unlock(&s->reserving);
    if (!done && problem->status == 507) fail(problem, 507, NO_RESERVE);
    return done;
}

/* Moves some pages from the end of the database into its gaps. Each passes through the log, so a fuller disk takes
 * smaller steps. */
static void close_gaps(void *gained, database *db)
{
    static const char unused[] = "SELECT freelist_count FROM pragma_freelist_count";
    const double pages = available_bytes(db->owner->folder.text) / (4 * PAGE_BYTES);
    const path vacuum =
        path_format("PRAGMA incremental_vacuum(%.0f)", fmin(fmax(pages, FEWEST_PAGES_MOVED), MOST_PAGES_MOVED));
    const int64_t before = sql_run(db, unused, "");
    if (before) sql_script(db, vacuum.text);
    *(bool *)gained = sql_run(db, unused, "") < before;
}

static double fill_reserve(store *s)
{
    pthread_mutex_lock(&s->reserving);
    const double missing = reserve_fill(s);
    pthread_mutex_unlock(&s->reserving);
    return missing;
}

void store_shrink(store *s)
{
    api_problem ignored;
    for (bool gained = true; gained && store_insist(s, close_gaps, &gained, &ignored);)
        empty_log(s);
    fill_reserve(s);
}

static double free_bytes(store *s)
{
    const double missing = fill_reserve(s);
    return fmin(available_bytes(s->folder.text) - missing, available_bytes(s->work.text));
}

/* What is free, after shrinking if it is less than `needed`. */
static double make_room(store *s, double needed)
{
    if (free_bytes(s) < needed) store_shrink(s);
    return free_bytes(s);
}

bool store_has_room(store *s, double bytes, double promised, api_problem *problem)
{
    const double room = make_room(s, SPARE_BYTES + promised + bytes) - SPARE_BYTES;
    if (room >= promised + bytes) return true;
    if (room < SPARE_BYTES / 2.0) return fail(problem, 507, DISK_FULL);
    if (room >= bytes)
        return fail(problem, 507,
                    "the server's disk is too full: this needs about %.1f MB, and unfinished jobs may take %.1f of the "
                    "%.1f MB that are free; try again when they have ended, or delete some jobs",
                    bytes / 0x1p20, promised / 0x1p20, room / 0x1p20);
    return fail(problem, 507,
                "the server's disk is too full: this needs about %.1f MB, and %.1f MB are free; ask for fewer samples, "
                "snapshots or exports, or delete some jobs",
                bytes / 0x1p20, room / 0x1p20);
}

bool store_can_work(store *s, api_problem *problem)
{
    return make_room(s, SPARE_BYTES / 2.0) >= SPARE_BYTES / 2.0 || fail(problem, 507, DISK_FULL);
}
