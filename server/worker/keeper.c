#include "keeper.h"

#include "record.h"
#include "sealed.h"
#include "server/base/clock.h"
#include "server/base/files.h"
#include "worker.h"

#include <math.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/stat.h>
#include <unistd.h>

static const double USUAL_INTERVAL = 180; /* seconds */
/* Work between two checkpoints over the cost of one. Half of the 2% that they may take is left for a slow disk. */
static const double WORK_PER_COST = 100;
static const double BYTES_PER_SECOND = 200e6;   /* to expect of a disk, before it has been timed */
static const double NEGLIGIBLE_BYTES = 1 << 18; /* a checkpoint of this size costs about as much as a progress report */
static const double NEGLIGIBLE_WORK = 5;        /* seconds, which are not worth waiting for the disk */

static atomic_bool can_save, must_stop;

static void on_termination(int signal_number)
{
    (void)signal_number;
    must_stop = true;
    if (!can_save) _exit(WORKER_INTERRUPTED);
}

/* A step may take under a microsecond, and this clock takes a few nanoseconds to read. */
static double coarse_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static path file_of(const keeper *k, const char *name)
{
    return path_format("%s/" WORKER_CHECKPOINT "/%s", k->folder, name);
}

static void schedule(keeper *k)
{
    k->next = coarse_seconds() + (k->interval > 0 ? k->interval : fmax(USUAL_INTERVAL, WORK_PER_COST * k->cost));
}

static bool is_due(void *context)
{
    keeper *k = context;
    if (!can_save) { /* a loop has begun, and its set-up has left nothing to save */
        can_save = true;
        schedule(k);
    }
    const bool due = must_stop || coarse_seconds() >= k->next;
    if (due) k->began = clock_seconds();
    return due;
}

static void offered_all(void *context, bool was_due, bool ending)
{
    keeper *k = context;
    can_save = !ending;
    if (must_stop) _exit(WORKER_INTERRUPTED);
    if (!was_due) return;
    k->cost = clock_seconds() - k->began;
    schedule(k);
}

static bool is_overdue(const keeper *k, const api_checkpoint *checkpoint, double work)
{
    return checkpoint->occasion == API_WHEN_DUE || (k->interval > 0 && work >= k->interval);
}

static bool is_worth_saving(const keeper *k, const api_checkpoint *checkpoint, double work)
{
    if (is_overdue(k, checkpoint, work)) return true;
    if (checkpoint->occasion == API_AFTER_STEPS && work < NEGLIGIBLE_WORK) return false;
    const double bytes = sealed_size(checkpoint->write, checkpoint->subject);
    return bytes <= NEGLIGIBLE_BYTES || work >= WORK_PER_COST * bytes / BYTES_PER_SECOND;
}

/* A checkpoint that cannot be written does not fail the run. The exports go to the disk first, as it vouches for them.
 * The worker's own folder is never made again, since the daemon may have taken it away. */
static bool save(keeper *k, const api_checkpoint *checkpoint, bool durable)
{
    const path folder = file_of(k, ""), file = file_of(k, checkpoint->name);
    const bool is_new = mkdir(folder.text, 0700) == 0;
    api_problem problem;
    const bool saved = (!durable || record_sync_exports(k->folder, &problem)) &&
                       sealed_write(file.text, checkpoint->write, checkpoint->subject, durable, &problem);
    if (!saved && is_new) rmdir(folder.text);
    if (!saved && !k->has_failed) worker_note(k->folder, "no checkpoint: %s", problem.detail);
    k->has_failed = !saved;
    return saved;
}

static bool offer(void *context, const api_checkpoint *checkpoint)
{
    keeper *k = context;
    const double work = clock_seconds() - k->last_saved;
    const bool durable = is_overdue(k, checkpoint, work) || work >= NEGLIGIBLE_WORK;
    const bool saved = is_worth_saving(k, checkpoint, work) && save(k, checkpoint, durable);
    if (saved) k->last_saved = clock_seconds();
    return saved;
}

static void discard(void *context, const char *name)
{
    const path file = file_of(context, name);
    unlink(file.text);
}

static void judged(void *context, const char *name, const char *fault)
{
    const keeper *k = context;
    if (fault)
        worker_note(k->folder, "starts afresh, without checkpoint %s: %s", name, fault);
    else
        worker_note(k->folder, "goes on from checkpoint %s", name);
}

static FILE *open_checkpoint(void *context, const char *name)
{
    const path file = file_of(context, name);
    const char *fault;
    FILE *in = sealed_open(file.text, &fault);
    if (fault) judged(context, name, fault);
    return in;
}

api_checkpoints keeper_start(keeper *k, const char *folder, double interval)
{
    *k = (keeper){.folder = folder, .interval = interval, .last_saved = clock_seconds()};
    sigaction(SIGTERM, &(struct sigaction){.sa_handler = on_termination, .sa_flags = SA_RESTART}, NULL);
    return (api_checkpoints){is_due, offered_all, offer, open_checkpoint, judged, discard, k};
}

void keeper_finish(void)
{
    can_save = true;
}
