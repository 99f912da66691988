#include "tasks.h"

#include "folders.h"
#include "server/base/log.h"
#include "server/base/text.h"
#include "server/store/documents.h"
#include "server/store/erase.h"
#include "server/worker/record.h"
#include "server/worker/worker.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_TRIES = 3 };

bool task_prepare(store *data, const task *t, api_problem *problem)
{
    const path name = path_format("%s/" WORKER_JOB, t->folder.text);
    FILE *out = folders_open(data, t, problem) ? file_draft(name.text, problem) : NULL;
    if (!out) return false;
    database *db = store_read(data);
    if (!documents_write(db, "resolved job", t->run.job, out)) documents_write(db, "job", t->run.job, out);
    const bool read = store_end(db, problem);
    return file_publish(out, name.text, problem) && read;
}

static FILE *open_in_folder(const task *t, const char *name)
{
    const path file = path_format("%s/%s", t->folder.text, name);
    return fopen(file.text, "re");
}

void task_relay_notes(task *t)
{
    FILE *notes = open_in_folder(t, WORKER_NOTES);
    if (!notes) return;
    char line[2 * sizeof t->failure.detail];
    const bool found = fseek(notes, t->notes_read, SEEK_SET) == 0;
    while (found && fgets(line, sizeof line, notes) && text_ends_with(line, "\n")) {
        log_line("job %" PRId64 " run %d %.*s", t->run.job, t->run.position, (int)strlen(line) - 1, line);
        t->notes_read = ftell(notes);
    }
    fclose(notes);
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

/* The methods that had finished stay to be seen when a job fails, is cancelled or waits to go on. */
static void keep_partial(database *db, const task *t)
{
    FILE *partial = jobs_exists(db, t->run.job) ? open_in_folder(t, WORKER_PARTIAL) : NULL;
    if (!partial) return;
    documents_add(db, "partial", t->run.id, partial);
    fclose(partial);
}

/* How a run ends whose worker left no record. One that died after a new checkpoint was getting on, so its death does
 * not count against it. */
static run_outcome judge(const task *t, api_problem *failure)
{
    if (!t->failure.status || (t->may_retry && folders_show_progress(t))) return (run_outcome){.state = JOB_QUEUED};
    if (t->may_retry && t->run.crashes + 1 < MOST_TRIES) return (run_outcome){.state = JOB_QUEUED, .crashed = true};
    *failure = last_failure(t);
    return (run_outcome){.state = JOB_FAILED, .crashed = t->may_retry};
}

typedef struct {
    const store *data;
    const task *t;
    FILE *record;       /* NULL if there is none */
    record_place place; /* after this transaction */
    task_ending ending;
} settlement;

/* Stores more of the record, if there is one, and says how the run ended: JOB_RUNNING until all of it is stored. */
static run_outcome collect(database *db, settlement *s, api_problem *failure)
{
    const task *t = s->t;
    if (!runs_is_wanted(db, &t->run)) return (run_outcome){.state = JOB_CANCELLED};
    if (!s->record) return judge(t, failure);
    const job_state state = results_add(db, &t->run, s->record, &s->place, failure);
    if (state == JOB_SUCCEEDED) results_add_files(db, &t->run, t->exports.text);
    return (run_outcome){.state = state};
}

static job_state end_run(const store *data, database *db, const task *t, run_outcome outcome,
                         const api_problem *failure)
{
    api_problem problem;
    char *error = outcome.state == JOB_FAILED ? problem_text(failure) : NULL;
    if (outcome.state == JOB_FAILED && !error && !fail_memory(&problem)) store_refuse(db, &problem);
    if (outcome.state != JOB_SUCCEEDED) keep_partial(db, t);
    outcome.error = error;
    outcome.partials = worker_read_progress(t->folder.text).partials;
    if (outcome.state == JOB_QUEUED) folders_set_aside(data, t); /* before the commit, which makes the folder a stray */
    const job_state state = runs_end(db, &t->run, &outcome);
    free(error);
    return state;
}

static void store_more(void *context, database *db)
{
    settlement *s = context;
    api_problem failure = {0};
    s->place = s->t->stored;
    const run_outcome outcome = collect(db, s, &failure);
    const job_state state = outcome.state;
    const bool unfinished = state == JOB_RUNNING || (state != JOB_SUCCEEDED && !erase_result(db, s->t->run.id));
    s->ending = unfinished ? (task_ending){.job_state = JOB_STATES, .unfinished = true}
                           : (task_ending){end_run(s->data, db, s->t, outcome, &failure), outcome.crashed, false};
}

/* What the worker left is not worth the reserve, but may fit once the gaps of the database are closed. */
static bool store_in_free_room(store *data, settlement *s, api_problem *problem)
{
    bool stored = false;
    for (int tries = 0; !stored && (tries == 0 || (tries == 1 && problem->status == 507)); tries++) {
        if (tries) store_shrink(data);
        database *db = store_write(data);
        store_more(s, db);
        stored = store_end(db, problem);
    }
    return stored;
}

/* What the worker left cannot be stored, most likely for lack of room. Dropping it makes room to say so. */
static void drop_what_was_left(store *data, task *t, bool has_record, const api_problem *cause)
{
    const path exports = store_run_folder(data, t->run.job, t->run.position);
    const path partial = path_format("%s/" WORKER_PARTIAL, t->folder.text);
    remove(partial.text);
    if (!has_record) return;
    t->may_retry = cause->status != 507;
    fail(&t->failure, cause->status, "the result could not be stored: %s", cause->detail);
    folder_remove(exports.text);
    folders_remove(data, t);
}

bool task_settle(store *data, task *t, task_ending *ending, api_problem *problem)
{
    settlement s = {.data = data, .t = t, .record = record_open(t->folder.text)};
    const bool has_record = s.record;
    bool stored = (!has_record || *t->exports.text || folders_fetch_exports(data, t, &t->exports, problem)) &&
                  store_in_free_room(data, &s, problem);
    if (s.record) fclose(s.record);
    s.record = NULL;
    if (!stored && problem->status != 503) {
        drop_what_was_left(data, t, has_record, problem);
        stored = store_insist(data, store_more, &s, problem);
    }
    if (!stored) return false;
    t->stored = s.place;
    *ending = s.ending;
    if (ending->unfinished) return true;
    if (ending->crashed) log_line("job %" PRId64 " run %d: %s", t->run.job, t->run.position, t->failure.detail);
    folders_remove(data, t);
    return true;
}
