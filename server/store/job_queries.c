/* Finding jobs. Every page is read from an index in the order of ids, so its cost does not grow with the table. */
#include "jobs.h"

#include "sql.h"

#include <inttypes.h>
#include <string.h>

#define JOB_COLUMNS                                                                                                    \
    "j.id, j.state, j.owner, j.name, j.notes, j.created, j.started, j.finished, j.tags, j.error, j.is_sweep, "         \
    "j.run_count, j.runs_ended, j.revision, j.dofs, j.eigenvalue"

static job_row row_of(sqlite3_stmt *query)
{
    return (job_row){.id = sqlite3_column_int64(query, 0),
                     .state = job_state_from(sql_text(query, 1)),
                     .owner = sql_text(query, 2),
                     .name = sql_text(query, 3),
                     .notes = sql_text(query, 4),
                     .created = sql_text(query, 5),
                     .started = (const char *)sqlite3_column_text(query, 6),
                     .finished = (const char *)sqlite3_column_text(query, 7),
                     .tags = sql_text(query, 8),
                     .error = (const char *)sqlite3_column_text(query, 9),
                     .is_sweep = sqlite3_column_int(query, 10),
                     .run_count = sqlite3_column_int(query, 11),
                     .runs_ended = sqlite3_column_int(query, 12),
                     .revision = sqlite3_column_int64(query, 13),
                     .dofs = sqlite3_column_int64(query, 14),
                     .eigenvalue = sqlite3_column_double(query, 15)};
}

static bool find(database *db, int64_t id, job_row *job)
{
    sqlite3_stmt *query = sql_query(db, "SELECT " JOB_COLUMNS " FROM jobs j WHERE id = ? AND NOT deleted", "l", id);
    if (!sql_row(db, query)) {
        sql_fail(db, 404, "there is no job %" PRId64, id);
        return false;
    }
    *job = row_of(query);
    return true;
}

void jobs_visit(database *db, int64_t id, job_visitor *visit, void *context)
{
    job_row job;
    if (find(db, id, &job)) visit(context, db, &job);
}

job_state jobs_state(database *db, int64_t id)
{
    job_row job;
    return find(db, id, &job) ? job.state : JOB_STATES;
}

bool jobs_belongs_to(database *db, int64_t id, const char *owner)
{
    job_row job;
    return find(db, id, &job) && strcmp(job.owner, owner) == 0;
}

bool jobs_exists(database *db, int64_t id)
{
    return sql_run(db, "SELECT 1 FROM jobs WHERE id = ? AND NOT deleted", "l", id);
}

int64_t jobs_count(database *db, job_state state)
{
    return sql_run(
        db, "SELECT count(*) - (SELECT count(*) FROM jobs WHERE deleted AND state = ?1) FROM jobs WHERE state = ?1",
        "s", job_state_name(state));
}

double jobs_promised_disk(database *db)
{
    return (double)sql_run(
        db,
        "SELECT total(disk * (run_count - runs_ended) / run_count) FROM jobs INDEXED BY jobs_unfinished "
        "WHERE state IN ('queued', 'running')",
        "");
}

/* The search index holds runs of three characters. */
static bool is_indexed(const char *text)
{
    size_t characters = 0;
    for (; text && *text; text++)
        characters += (*text & 0xc0) != 0x80;
    return characters >= 3;
}

/* The most selective index leads, and the other filters test its rows. Only fixed text enters the statement. */
static path list_statement(const job_filter *filter)
{
    const bool by_text = is_indexed(filter->text), by_tag = filter->tag && !by_text;
    const char *key = by_text ? "job_search.rowid" : by_tag ? "t.job" : "j.id";
    const char *source = by_text  ? "job_search CROSS JOIN jobs j ON j.id = job_search.rowid "
                                    "WHERE job_search MATCH '\"' || replace(?4, '\"', '\"\"') || '\"' AND"
                         : by_tag ? "job_tags t CROSS JOIN jobs j ON j.id = t.job WHERE t.tag = ?3 AND"
                                  : "jobs j WHERE";
    return path_format("SELECT " JOB_COLUMNS " FROM %s %s < ?5 AND NOT j.deleted%s%s%s%s ORDER BY %s DESC LIMIT ?6",
                       source, key, filter->state ? " AND j.state = ?1" : "", filter->owner ? " AND j.owner = ?2" : "",
                       filter->tag && !by_tag ? " AND EXISTS (SELECT 1 FROM job_tags WHERE tag = ?3 AND job = j.id)"
                                              : "",
                       filter->text && !by_text ? " AND instr(fold_case(j.name || char(10) || j.notes || char(10) || "
                                                  "j.tags), fold_case(?4))"
                                                : "",
                       key);
}

int64_t jobs_list(database *db, const job_filter *filter, job_visitor *visit, void *context)
{
    const path sql = list_statement(filter);
    sqlite3_stmt *query = sql_query(db, sql.text, "ssssli", filter->state, filter->owner, filter->tag, filter->text,
                                    filter->before, filter->limit + 1);
    int64_t last = 0;
    for (int count = 0; sql_row(db, query); count++) {
        if (count == filter->limit) return last;
        const job_row job = row_of(query);
        visit(context, db, &job);
        last = job.id;
    }
    return 0;
}
