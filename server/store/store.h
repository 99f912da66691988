/* The data folder:
 *
 *     isodyn.db           jobs, results, spectra, histories, geometries and accounts
 *     files/JOB/RUN/      what a run exported
 *     work/TICKET/        the folder of a running worker; temporary files lie beside these
 *     lock                held by the daemon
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
    STORE_SERVE /* creates, and is refused if another daemon has the folder */
} store_mode;

store *store_open(const char *folder, store_mode mode, api_problem *problem);
void store_close(store *s);

database *store_read(store *s);
database *store_write(store *s);
/* Commits, to the disk, unless something failed. */
bool store_end(database *db, api_problem *problem);
/* Makes the transaction fail for a reason of the caller's. */
void store_refuse(database *db, const api_problem *problem);

/* Absolute paths. */
const char *store_folder(const store *s);
const char *store_work_folder(const store *s);
path store_ticket_folder(const store *s, const char *ticket);
path store_job_folder(const store *s, int64_t job);
path store_run_folder(const store *s, int64_t job, int position);

/* Refuses new data of this size unless room would remain to record failures and to delete jobs. */
bool store_has_room(store *s, size_t bytes, api_problem *problem);
/* Gives the space of deleted rows back to the disk, in steps so small that they work on a full one. */
void store_shrink(store *s);
/* Copies a store, which may be in use, to a new folder. */
bool store_back_up(store *s, const char *target, api_problem *problem);

#endif
