#include "tasks.h"

#include "server/base/log.h"
#include "server/store/documents.h"
#include "server/store/results.h"
#include "server/worker/record.h"
#include "server/worker/worker.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_TRIES = 3 };

bool task_prepare(store *data, const task *t, api_problem *problem)
{
    const path name = path_format("%s/" WORKER_JOB, t->folder.text);
    FILE *out = folder_create(t->folder.text, 0700, problem) ? file_draft(name.text, problem) : NULL;
    if (!out) return false;
    database *db = store_read(data);
    if (!documents_write(db, "resolved job", t->run.job, out)) documents_write(db, "job", t->run.job, out);
    const bool read = store_end(db, problem);
    return file_publish(out, name.text, problem) && read;
}

void task_interrupt(task *t)
{
    t->ended = true;
    t->failure.status = 0;
}

static FILE *open_in_folder(const task *t, const char *name)
{
    const path file = path_format("%s/%s", t->folder.text, name);
    return fopen(file.text, "re");
}

/* The failure of a task with no record, with the first thing that its worker printed. */
static api_problem last_failure(const task *t)
{
    api_problem failure = t->failure;
    char line[300] = "";
    FILE *log = open_in_folder(t, WORKER_LOG);
    if (log && fgets(line, sizeof line, log)) line[strcspn(line, "\n")] = '\0';
    if (log) fclose(log);
    if (t->may_retry) fail(&failure, failure.status, "%s, at the last of %d tries", failure.detail, MOST_TRIES);
    if (*line) fail(&failure, failure.status, "%s; it said: %s", failure.detail, line);
    return failure;
}

/* The methods that had finished stay to be seen when a job fails or is cancelled. */
static void keep_partial(database *db, const task *t)
{
    FILE *partial = jobs_exists(db, t->run.job) ? open_in_folder(t, WORKER_PARTIAL) : NULL;
    if (!partial) return;
    documents_add(db, "partial", t->run.id, partial);
    fclose(partial);
}

/* Stores more of the record, if there is one, and says how the run ended: JOB_RUNNING until all of it is stored. */
static run_outcome collect(database *db, const task *t, record_place *place, api_problem *failure)
{
    if (!runs_is_wanted(db, &t->run)) return (run_outcome){.state = JOB_CANCELLED};
    FILE *record = record_open(t->folder.text);
    if (record) {
        const path exports = path_format("%s/" WORKER_OUTPUT, t->folder.text);
        const job_state state = results_add(db, &t->run, record, place, failure);
        fclose(record);
        if (state == JOB_SUCCEEDED) results_add_files(db, &t->run, exports.text);
        return (run_outcome){.state = state};
    }
    if (!t->failure.status) return (run_outcome){.state = JOB_QUEUED};
    if (t->may_retry && t->run.crashes + 1 < MOST_TRIES) return (run_outcome){.state = JOB_QUEUED, .crashed = true};
    *failure = last_failure(t);
    return (run_outcome){.state = JOB_FAILED, .crashed = t->may_retry};
}

static job_state end_run(database *db, const task *t, run_outcome outcome, const api_problem *failure)
{
    api_problem problem;
    char *error = outcome.state == JOB_FAILED ? problem_text(failure) : NULL;
    if (outcome.state == JOB_FAILED && !error && !fail_memory(&problem)) store_refuse(db, &problem);
    if (outcome.state != JOB_SUCCEEDED) results_discard(db, &t->run);
    if (outcome.state == JOB_FAILED || outcome.state == JOB_CANCELLED) keep_partial(db, t);
    outcome.error = error;
    outcome.partials = worker_read_progress(t->folder.text).partials;
    const job_state state = runs_end(db, &t->run, &outcome);
    free(error);
    return state;
}

static bool store_ending(store *data, task *t, task_ending *ending, api_problem *problem)
{
    api_problem failure = {0};
    record_place place = t->stored;
    database *db = store_write(data);
    const run_outcome outcome = collect(db, t, &place, &failure);
    const bool unfinished = outcome.state == JOB_RUNNING;
    *ending = (task_ending){unfinished ? JOB_STATES : end_run(db, t, outcome, &failure), outcome.crashed, unfinished};
    if (!store_end(db, problem)) return false;
    t->stored = place;
    if (outcome.crashed) log_line("job %" PRId64 " run %d: %s", t->run.job, t->run.position, t->failure.detail);
    return true;
}

bool task_settle(store *data, task *t, task_ending *ending, api_problem *problem)
{
    if (store_ending(data, t, ending, problem)) {
        if (!ending->unfinished) folder_remove(t->folder.text);
        return true;
    }
    if (problem->status == 503) return false;

    /* What the worker left cannot be stored, most likely for lack of room. Dropping it makes room to say so. */
    FILE *record = record_open(t->folder.text);
    if (record) {
        fclose(record);
        t->may_retry = problem->status != 507;
        fail(&t->failure, problem->status, "the result could not be stored: %s", problem->detail);
    }
    const path exports = store_run_folder(data, t->run.job, t->run.position);
    folder_remove(exports.text);
    folder_remove(t->folder.text);
    return store_ending(data, t, ending, problem);
}
