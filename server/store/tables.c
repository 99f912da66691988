/* Spectra and histories as CSV (RFC 4180). Every row starts with its run, if the job is a sweep, and its method. */
#include "results.h"

#include "server/base/text.h"
#include "sql.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define METHODS_OF_JOB "FROM runs r CROSS JOIN methods m ON m.run = r.id "

typedef struct {
    int run, method;
    char label[1024];
} row_start;

/* From the first three columns of a query. */
static row_start row_start_of(sqlite3_stmt *query)
{
    row_start start = {.run = sqlite3_column_int(query, 0), .method = sqlite3_column_int(query, 1)};
    text_copy(start.label, sizeof start.label, sql_text(query, 2));
    return start;
}

static void write_row_start(FILE *out, const job_row *job, const row_start *start)
{
    if (job->is_sweep) fprintf(out, "%d,", start->run);
    fprintf(out, "%d,", start->method);
    text_write_csv(out, start->label);
}

static void write_cell(FILE *out, bool present, double value)
{
    fputc(',', out);
    if (present) text_write_number(out, value);
}

void results_write_spectra(database *db, const job_row *job, FILE *out)
{
    sqlite3_stmt *query = sql_query(db,
                                    "SELECT r.position, m.method, m.label, s.part, s.position, s.eigenvalue, "
                                    "s.fidelity " METHODS_OF_JOB "CROSS JOIN spectra s USING (run, method) "
                                    "WHERE r.job = ? ORDER BY r.position, m.method, s.part, s.position",
                                    "l", job->id);
    fprintf(out, "%smethod,label,part,index,eigenvalue,omega,fidelity\r\n", job->is_sweep ? "run," : "");
    while (!ferror(out) && sql_row(db, query)) {
        const row_start start = row_start_of(query);
        const bool known = sqlite3_column_type(query, 5) != SQLITE_NULL;
        const double eigenvalue = sqlite3_column_double(query, 5);
        write_row_start(out, job, &start);
        fprintf(out, ",%s,%d", sql_text(query, 3), sqlite3_column_int(query, 4));
        write_cell(out, known, eigenvalue);
        write_cell(out, known, eigenvalue > 0 ? sqrt(eigenvalue) : 0); /* a zero may round to just below */
        const bool has_fidelity = sqlite3_column_type(query, 6) != SQLITE_NULL;
        write_cell(out, has_fidelity, sqlite3_column_double(query, 6));
        fputs("\r\n", out);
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
static void write_block(FILE *out, const job_row *job, const row_start *start, history_table *table)
{
    while (has_row(table)) {
        write_row_start(out, job, start);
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
    fprintf(out, "%smethod,label", job->is_sweep ? "run," : "");
    for (size_t i = 0; i < table.count; i++)
        fprintf(out, ",%s", table.columns[i].name);
    fputs("\r\n", out);

    sqlite3_stmt *query =
        sql_query(db,
                  "SELECT r.position, m.method, m.label, h.position, h.name, h.samples " METHODS_OF_JOB
                  "CROSS JOIN histories h USING (run, method) "
                  "WHERE r.job = ? ORDER BY r.position, m.method, h.block, h.position",
                  "l", job->id);
    row_start start = {0};
    while (!ferror(out) && sql_row(db, query)) {
        if (sqlite3_column_int(query, 3) == 0) { /* the first series of a block */
            write_block(out, job, &start, &table);
            start = row_start_of(query);
        }
        load_samples(db, &table, sql_text(query, 4), sql_text(query, 5));
    }
    write_block(out, job, &start, &table);
    free(table.columns);
}
