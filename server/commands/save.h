/* A result's documents in a folder, as `run --out` and `result --out` leave them. */
#ifndef SERVER_SAVE_H
#define SERVER_SAVE_H

#include "server/base/problem.h"

/* Writes result.json, and spectrum.csv, history.csv and peaks.csv if the result has such figures. */
bool save_result(const char *folder, const cJSON *result, api_problem *problem);

#endif
