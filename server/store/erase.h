/* Removing what may be very large, in steps so small that they stall nobody and work on a full disk. */
#ifndef SERVER_ERASE_H
#define SERVER_ERASE_H

#include "store.h"

/* Removes a few rows of a run's result. True once none is left. */
bool erase_result(database *db, int64_t run);
/* Removes the rows and files of a job that jobs_delete has hidden, and gives their room back to the disk. */
bool erase_job(store *s, int64_t job, api_problem *problem);
/* The same for every such job, as a daemon that was killed may have left some. */
bool erase_deleted_jobs(store *s, api_problem *problem);

#endif
