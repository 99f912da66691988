/* Fairness has two levels. A free worker goes to the owner with the fewest runs running, and among those to the one
 * served longest ago. An owner's runs go in the order of `turn`: a new job starts one turn behind the head of the
 * owner's queue and a sweep takes a turn for each run, so jobs keep their order and none waits for a whole sweep. */
#include "runs.h"

#include "documents.h"
#include "server/base/text.h"
#include "sql.h"

#define ATTEMPT_QUERY                                                                                                  \
    "SELECT r.id, r.job, r.position, r.crashes, j.is_sweep, r.ticket, r.executor "                                     \
    "FROM runs r CROSS JOIN jobs j ON j.id = r.job "

static run_attempt attempt_of(sqlite3_stmt *query)
{
    run_attempt run = {.id = sqlite3_column_int64(query, 0),
                       .job = sqlite3_column_int64(query, 1),
                       .position = sqlite3_column_int(query, 2),
                       .crashes = sqlite3_column_int(query, 3),
                       .in_sweep = sqlite3_column_int(query, 4)};
    text_copy(run.ticket, sizeof run.ticket, sql_text(query, 5));
    text_copy(run.executor, sizeof run.executor, sql_text(query, 6));
    return run;
}

void runs_add(database *db, int64_t job, const char *owner, int swept, FILE *values)
{
    sql_run(db, "INSERT OR IGNORE INTO owners VALUES (?, 0)", "s", owner);
    const int64_t first =
        1 + sql_run(db, "SELECT min(turn) FROM runs WHERE state = 'queued' AND owner = ?", "s", owner);
    for (int i = 0; i < (swept ? swept : 1); i++) {
        const int64_t id = sql_run(
            db, "INSERT INTO runs (job, position, state, owner, turn) VALUES (?, ?, 'queued', ?, ?) RETURNING id",
            "lisl", job, i, owner, first + i);
        if (swept) documents_add(db, "values", id, values);
    }
}

bool runs_claim(database *db, const char *executor, const char *ticket, run_attempt *run, bool *job_started)
{
    const int64_t id = sql_run(
        db,
        "UPDATE runs SET state = 'running', executor = ?, ticket = ? WHERE id = ("
        "  SELECT id FROM runs WHERE state = 'queued' AND owner = ("
        "    SELECT name FROM owners WHERE EXISTS (SELECT 1 FROM runs WHERE state = 'queued' AND owner = name)"
        "    ORDER BY (SELECT count(*) FROM runs WHERE state = 'running' AND owner = name), last_served LIMIT 1)"
        "  ORDER BY turn, id LIMIT 1) "
        "RETURNING id",
        "ss", executor, ticket);
    sqlite3_stmt *query = sql_query(db, ATTEMPT_QUERY "WHERE r.id = ?", "l", id);
    if (!sql_row(db, query)) return false;
    *run = attempt_of(query);
    sql_run(db, "DELETE FROM documents WHERE kind = 'partial' AND subject = ?", "l", id); /* of an earlier attempt */
    sql_run(db,
            "UPDATE owners SET last_served = 1 + (SELECT max(last_served) FROM owners) "
            "WHERE name = (SELECT owner FROM runs WHERE id = ?)",
            "l", id);
    *job_started = sql_run(
        db, "UPDATE jobs SET state = 'running', started = " SQL_NOW " WHERE id = ? AND state = 'queued' RETURNING 1",
        "l", run->job);
    return true;
}

void runs_each_running(database *db, int64_t job, void (*visit)(void *context, const run_attempt *run), void *context)
{
    sqlite3_stmt *query = sql_query(db, ATTEMPT_QUERY "WHERE r.state = 'running' AND ? IN (0, r.job)", "l", job);
    while (sql_row(db, query)) {
        const run_attempt run = attempt_of(query);
        visit(context, &run);
    }
}

bool runs_is_wanted(database *db, const run_attempt *run)
{
    return sql_run(db, "SELECT 1 FROM jobs WHERE id = ? AND state = 'running'", "l", run->job);
}

bool runs_is_unfinished(database *db, int64_t id)
{
    return sql_run(db, "SELECT 1 FROM runs WHERE id = ? AND state IN ('queued', 'running')", "l", id);
}

bool runs_any_queued(database *db)
{
    return sql_run(db, "SELECT 1 FROM runs WHERE state = 'queued' LIMIT 1", "");
}

int64_t runs_count(database *db, job_state state)
{
    /* The states are spelt out so that the partial indexes apply. */
    return sql_run(db,
                   state == JOB_QUEUED ? "SELECT count(*) FROM runs WHERE state = 'queued'"
                                       : "SELECT count(*) FROM runs WHERE state = 'running'",
                   "");
}

static job_state requeue_job(database *db, int64_t job)
{
    const bool idle =
        sql_run(db,
                "UPDATE jobs SET state = 'queued', started = NULL WHERE id = ?1 AND state = 'running' AND "
                "NOT EXISTS (SELECT 1 FROM runs WHERE job = ?1 AND state <> 'queued') RETURNING 1",
                "l", job);
    return idle ? JOB_QUEUED : JOB_STATES;
}

/* A sweep succeeds when all its runs have ended; those that failed are reported in their places. */
static job_state advance_job(database *db, const run_attempt *run, const run_outcome *outcome)
{
    const bool complete = sql_run(
        db, "UPDATE jobs SET runs_ended = runs_ended + 1 WHERE id = ? RETURNING runs_ended = run_count", "l", run->job);
    if (!complete) return JOB_STATES;
    const job_state state = run->in_sweep ? JOB_SUCCEEDED : outcome->state;
    sql_run(db, "UPDATE jobs SET state = ?, error = ?, finished = " SQL_NOW " WHERE id = ?", "ssl",
            job_state_name(state), run->in_sweep ? NULL : outcome->error, run->job);
    return state;
}

job_state runs_end(database *db, const run_attempt *run, const run_outcome *outcome)
{
    const job_state state = runs_is_wanted(db, run) ? outcome->state : JOB_CANCELLED;
    const bool current = sql_run(db,
                                 "UPDATE runs SET state = ?, error = ?, crashes = crashes + ?, executor = NULL, "
                                 "ticket = NULL WHERE id = ? AND ticket = ? RETURNING 1",
                                 "ssils", job_state_name(state), state == JOB_FAILED ? outcome->error : NULL,
                                 outcome->crashed, run->id, run->ticket);
    if (!current) return JOB_STATES;
    sql_run(db, "UPDATE jobs SET revision = revision + ? WHERE id = ?", "il", outcome->partials + 1, run->job);
    if (state == JOB_CANCELLED) return JOB_STATES;
    return state == JOB_QUEUED ? requeue_job(db, run->job) : advance_job(db, run, outcome);
}
