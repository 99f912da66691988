/* The completion record: how a run ended, laid out so that the daemon can store it without holding it in memory.
 *
 * No line is long. A line {"part": ..} says what comes next:
 *     failure    `problem` is the problem document
 *     result     the next line is piece number `position` of the text of the result document
 *     method     `index` and `label` of the method that the following parts belong to
 *     spectrum   `eigenvalues` from position `first` of the list `name`, with their `fidelity` if there is any
 *     history    the next line holds the samples of `block` in the series `name`, which is column `position`
 *     peaks      `peaks` is the object of that name in the result
 *     end        nothing: the record is whole */
#ifndef SERVER_RECORD_H
#define SERVER_RECORD_H

#include "server/base/problem.h"

/* Waits until the exports in a worker's folder are on the disk. */
bool record_sync_exports(const char *folder, api_problem *problem);
bool record_write_result(const char *folder, const cJSON *result, api_problem *problem);
bool record_write_failure(const char *folder, const api_problem *failure, api_problem *problem);
/* Opens the record in a folder. NULL if there is none, or if a power cut left it short. */
FILE *record_open(const char *folder);

#endif
