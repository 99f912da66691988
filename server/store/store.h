/* The data folder:
 *
 *     isodyn.db           jobs, results, spectra, histories, geometries and accounts
 *     files/JOB/RUN/      what a run exported
 *     work/TICKET/        the folder of a running worker; temporary files lie beside these
 *     shared-work         a link to where the workers' folders are instead, with --work
 *     lock                held by the daemon, and names its host
 *     reserve             blocks that are held back for a full disk
 *
 * Any thread may use a store. Writers take turns on one connection and readers share a few, so a thread must end one
 * transaction before it begins another. The first error in a transaction sticks: later calls on it do nothing, and
 * store_end rolls back and reports it. Code between the two therefore needs no checks of its own. */
#ifndef SERVER_STORE_H
#define SERVER_STORE_H

#include "server/base/files.h"

#include <stdint.h>

typedef struct store store;
typedef struct database database;

typedef enum {
    STORE_EXISTING,
    STORE_CREATE,
    STORE_CHILD, /* for a child of the daemon, which is known to be on its host */
    STORE_SERVE  /* creates, and is refused if another daemon has the folder */
} store_mode;

store *store_open(const char *folder, store_mode mode, api_problem *problem);
void store_close(store *s);
/* Puts the workers' folders under another folder, such as one that a cluster's nodes share. */
bool store_share_work(store *s, const char *folder, api_problem *problem);
/* A daemon calls this often, to show other hosts that it lives. */
void store_show_life(store *s);

database *store_read(store *s);
database *store_write(store *s);
/* Commits, to the disk, unless something failed. */
bool store_end(database *db, api_problem *problem);
/* Makes the transaction fail for a reason of the caller's. */
void store_refuse(database *db, const api_problem *problem);

/* Commits a small change that must work on a full disk too, by drawing on the reserve. It may be tried several times.
 */
typedef void store_change(void *context, database *db);
bool store_insist(store *s, store_change *change, void *context, api_problem *problem);

/* Absolute paths. */
const char *store_folder(const store *s);
const char *store_scratch_folder(const store *s); /* for the daemon's temporary files */
const char *store_work_folder(const store *s);    /* for the workers' folders */
path store_ticket_folder(const store *s, const char *ticket);
path store_job_folder(const store *s, int64_t job);
path store_run_folder(const store *s, int64_t job, int position);

/* Fails with 507 unless new data of this size leaves room for what is promised to others, and for the queue's own
 * changes. */
bool store_has_room(store *s, double bytes, double promised, api_problem *problem);
/* Fails with 507 if there is no room even for those. */
bool store_can_work(store *s, api_problem *problem);
/* Gives the space of deleted rows back to the disk, in steps so small that they work on a full one. */
void store_shrink(store *s);
/* Copies a store, which may be in use, to a new folder. */
bool store_back_up(store *s, const char *target, api_problem *problem);

#endif
