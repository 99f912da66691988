/* The stored spectra, peaks and histories as CSV. */
#include "results.h"

#include "server/base/csv.h"
#include "server/base/text.h"
#include "sql.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define METHODS_OF_JOB "FROM runs r CROSS JOIN methods m ON m.run = r.id "

/* From the first three columns of a query. */
static csv_row_start row_start_of(const job_row *job, sqlite3_stmt *query)
{
    return csv_row_start_of(job->is_sweep ? sqlite3_column_int(query, 0) : CSV_NO_RUN, sqlite3_column_int(query, 1),
                            sql_text(query, 2));
}

static double number_at(sqlite3_stmt *query, int index)
{
    return sqlite3_column_type(query, index) == SQLITE_NULL ? NAN : sqlite3_column_double(query, index);
}

void results_write_spectra(database *db, const job_row *job, FILE *out)
{
    sqlite3_stmt *query = sql_query(db,
                                    "SELECT r.position, m.method, m.label, s.part, s.position, s.eigenvalue, "
                                    "s.fidelity " METHODS_OF_JOB "CROSS JOIN spectra s USING (run, method) "
                                    "WHERE r.job = ? ORDER BY r.position, m.method, s.part, s.position",
                                    "l", job->id);
    csv_write_spectrum_heading(out, job->is_sweep);
    while (!ferror(out) && sql_row(db, query)) {
        const csv_row_start start = row_start_of(job, query);
        csv_write_eigenvalue(out, &start, sql_text(query, 3), sqlite3_column_int(query, 4), number_at(query, 5),
                             number_at(query, 6));
    }
}

void results_write_peaks(database *db, const job_row *job, FILE *out)
{
    sqlite3_stmt *query = sql_query(db,
                                    "SELECT r.position, m.method, m.label, p.quantity, p.singular, p.value, p.time, "
                                    "p.x, p.y, p.z " METHODS_OF_JOB "CROSS JOIN peaks p USING (run, method) "
                                    "WHERE r.job = ? ORDER BY r.position, m.method, p.quantity",
                                    "l", job->id);
    csv_write_peak_heading(out, job->is_sweep);
    while (!ferror(out) && sql_row(db, query)) {
        const csv_row_start start = row_start_of(job, query);
        const csv_peak peak = {.quantity = sql_text(query, 3),
                               .singular = sql_text(query, 4),
                               .value = number_at(query, 5),
                               .time = number_at(query, 6),
                               .point = {number_at(query, 7), number_at(query, 8), number_at(query, 9)}};
        csv_write_peak(out, &start, &peak);
    }
}

typedef struct {
    char name[64];
    char *samples;    /* the current block, or NULL if this method has no such series */
    const char *next; /* at the bracket or comma before the next sample */
} column;

typedef struct {
    column *columns;
    size_t count, cursor;
} history_table;

/* The columns are every series that any method of the job has. */
static void read_columns(database *db, int64_t job, history_table *table)
{
    sqlite3_stmt *query =
        sql_query(db,
                  "SELECT h.name, count(*) OVER () FROM runs r CROSS JOIN histories h ON h.run = r.id "
                  "WHERE r.job = ? AND h.block = 0 GROUP BY h.name ORDER BY max(h.position), h.name",
                  "l", job);
    while (sql_row(db, query)) {
        if (!table->columns) table->columns = calloc((size_t)sqlite3_column_int64(query, 1), sizeof *table->columns);
        if (!table->columns) {
            sql_fail(db, 500, "out of memory");
            return;
        }
        column *added = &table->columns[table->count++];
        text_copy(added->name, sizeof added->name, sql_text(query, 0));
    }
}

/* Series arrive nearly in the order of the columns, so the search goes on from the last one found. */
static void load_samples(database *db, history_table *table, const char *name, const char *samples)
{
    for (size_t i = 0; i < table->count; i++, table->cursor = (table->cursor + 1) % table->count) {
        column *c = &table->columns[table->cursor];
        if (c->samples || strcmp(c->name, name) != 0) continue;
        c->next = c->samples = strdup(samples);
        if (!c->samples) sql_fail(db, 500, "out of memory");
        return;
    }
}

static bool has_sample(const column *c)
{
    return c->samples && *c->next && *c->next != ']';
}

static bool has_row(const history_table *table)
{
    for (size_t i = 0; i < table->count; i++)
        if (has_sample(&table->columns[i])) return true;
    return false;
}

/* Writes the rows of the loaded block, and unloads it. */
static void write_block(FILE *out, const csv_row_start *start, history_table *table)
{
    while (has_row(table)) {
        csv_write_row_start(out, start);
        for (size_t i = 0; i < table->count; i++) {
            column *c = &table->columns[i];
            fputc(',', out);
            if (!has_sample(c)) continue;
            const size_t length = strcspn(++c->next, ",]");
            if (*c->next != 'n') fwrite(c->next, 1, length, out); /* null is an empty cell */
            c->next += length;
        }
        fputs("\r\n", out);
    }
    for (size_t i = 0; i < table->count; i++) {
        free(table->columns[i].samples);
        table->columns[i].samples = NULL;
    }
}

void results_write_histories(database *db, const job_row *job, FILE *out)
{
    history_table table = {0};
    read_columns(db, job->id, &table);
    csv_write_heading_start(out, job->is_sweep);
    for (size_t i = 0; i < table.count; i++)
        fprintf(out, ",%s", table.columns[i].name);
    fputs("\r\n", out);

    sqlite3_stmt *query =
        sql_query(db,
                  "SELECT r.position, m.method, m.label, h.position, h.name, h.samples " METHODS_OF_JOB
                  "CROSS JOIN histories h USING (run, method) "
                  "WHERE r.job = ? ORDER BY r.position, m.method, h.block, h.position",
                  "l", job->id);
    csv_row_start start = {0};
    while (!ferror(out) && sql_row(db, query)) {
        if (sqlite3_column_int(query, 3) == 0) { /* the first series of a block */
            write_block(out, &start, &table);
            start = row_start_of(job, query);
        }
        load_samples(db, &table, sql_text(query, 4), sql_text(query, 5));
    }
    write_block(out, &start, &table);
    free(table.columns);
}
