/* The workers' folders between attempts. One that holds a checkpoint is set aside under its run's name while the run is
 * queued again, and becomes the folder of the next attempt. A worker that lingers from the last attempt knows only the
 * old name, so it cannot disturb the next. */
#ifndef SERVER_FOLDERS_H
#define SERVER_FOLDERS_H

#include "server/executors/executor.h"

/* Gives an attempt its folder: the one that its run has set aside, or a new one. */
bool folders_open(const store *data, const task *t, api_problem *problem);
/* Does nothing unless the folder holds a checkpoint. */
void folders_set_aside(const store *data, const task *t);
/* Whether the attempt has written a checkpoint of its own. */
bool folders_show_progress(const task *t);
/* Brings the exports of a finished attempt to the disk of the database, and says where they are. */
bool folders_fetch_exports(const store *data, const task *t, path *exports, api_problem *problem);
void folders_remove(const store *data, const task *t);

/* Removes the folders that were set aside for runs which have since been cancelled or deleted. */
void folders_remove_unwanted(store *data);
/* Removes what belongs to none of the tasks, and the files of jobs that are gone. Only for a daemon that is starting.
 */
void folders_remove_strays(store *data, const task *tasks, size_t count);

#endif
