/* One host at a time. SQLite's log is indexed in shared memory, which two hosts do not share, so opening a live
 * database from a second one can corrupt it.
 *
 * The daemon locks the file `lock` and writes the name of its host there. A network file system may not show a lock
 * to other hosts, so the daemon also keeps the file's time fresh, and clears the name when it stops. */
#include "internal.h"

#include "server/base/clock.h"
#include "server/base/machine.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static const double LIFE_INTERVAL = 10; /* seconds */
static const double DEAD_AFTER = 180;   /* a client of NFS may show a file's time as it was 60 s ago */

typedef struct {
    char text[HOST_NAME_MAX + 1];
} host_name;

static host_name this_host(void)
{
    host_name name = {""};
    gethostname(name.text, sizeof name.text - 1);
    return name;
}

static bool is_alive(const store *s, int lock_file)
{
    struct stat about;
    if (!s->has_lock && flock(lock_file, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK) return true;
    return machine_network_file_system(s->folder.text) && fstat(lock_file, &about) == 0 &&
           difftime(time(NULL), about.st_mtime) < DEAD_AFTER;
}

bool host_check(const store *s, api_problem *problem)
{
    const path name = path_format("%s/lock", s->folder.text);
    const host_name own = this_host();
    host_name holder = {""};
    const int file = open(name.text, O_RDONLY | O_CLOEXEC);
    const bool foreign = file >= 0 && read(file, holder.text, sizeof holder.text - 1) > 0 && *holder.text &&
                         strcmp(holder.text, own.text) != 0 && is_alive(s, file);
    if (file >= 0) close(file);
    return !foreign || fail(problem, 409,
                            "another isodyn is already serving %s from the host %s, and a live database can be opened "
                            "on one host only; run this there, or stop that daemon (one that was killed counts as "
                            "live for up to %.0f s)",
                            s->folder.text, holder.text, DEAD_AFTER);
}

static bool take_lock(store *s, api_problem *problem)
{
    const path name = path_format("%s/lock", s->folder.text);
    if (s->lock_file < 0) s->lock_file = open(name.text, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    /* A daemon that was killed just now may take a moment to let go. */
    for (int tries = 0; tries < 20; tries++) {
        if (s->lock_file >= 0 && flock(s->lock_file, LOCK_EX | LOCK_NB) == 0) return true;
        if (errno != EWOULDBLOCK) return fail_errno(problem, "cannot lock %s", name.text);
        clock_sleep(0.025);
    }
    return host_check(s, problem) && fail(problem, 409, "another isodyn is already serving %s", s->folder.text);
}

/* Always the same bytes of the file, so that it needs no new block on a full disk. */
static bool write_holder(const store *s, const host_name *holder)
{
    return pwrite(s->lock_file, holder, sizeof *holder, 0) == sizeof *holder && fsync(s->lock_file) == 0;
}

bool host_claim(store *s, api_problem *problem)
{
    const host_name own = this_host();
    s->has_lock = take_lock(s, problem);
    s->has_lock = s->has_lock && host_check(s, problem) &&
                  (write_holder(s, &own) || fail_errno(problem, "cannot write to %s", s->folder.text));
    return s->has_lock;
}

void store_show_life(store *s)
{
    if (clock_seconds() - s->last_sign_of_life < LIFE_INTERVAL) return;
    s->last_sign_of_life = clock_seconds();
    futimens(s->lock_file, NULL);
}

void host_release(store *s)
{
    if (s->has_lock) write_holder(s, &(host_name){""});
    if (s->lock_file >= 0) close(s->lock_file);
}
