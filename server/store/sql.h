/* Statements inside a transaction, for the files of this folder.
 * `types` has a letter for each parameter: i for int, l for int64_t, d for double (NaN is NULL), s for a string or
 * NULL. Users' text reaches SQL in no other way. Statements are kept prepared, and reset when the transaction ends. */
#ifndef SERVER_SQL_H
#define SERVER_SQL_H

#include "store.h"

#include <sqlite3.h>

#define SQL_NOW "strftime('%Y-%m-%dT%H:%M:%fZ')"
#define DISK_FULL "the server's disk is full; delete some jobs or make room, then try again"
#define NO_RESERVE "the server's disk is full, and its data folder has no reserve left; free 10 MB there by other means"

enum { MOST_STATEMENTS = 256 };

struct database {
    sqlite3 *handle;
    sqlite3_stmt *statements[MOST_STATEMENTS];
    size_t statement_count;
    store *owner;
    bool busy, failed;
    api_problem problem;
};

/* NULL after a failure, which sql_row accepts. */
sqlite3_stmt *sql_query(database *db, const char *sql, const char *types, ...);
/* Steps to the next row; false at the end. */
bool sql_row(database *db, sqlite3_stmt *query);
/* Runs a statement to its end. Returns the first column of its last row, or 0 if there was none. */
int64_t sql_run(database *db, const char *sql, const char *types, ...);
/* Runs several statements without parameters. */
void sql_script(database *db, const char *sql);
/* A column of the current row; NULL reads as "". */
const char *sql_text(sqlite3_stmt *query, int column);
/* Fails the transaction, unless it has failed already. */
void sql_fail(database *db, int status, const char *format, ...) __attribute__((format(printf, 3, 4)));
void sql_reset_all(database *db);
/* Adds fold_case(TEXT), which makes texts that differ only in case equal. SQLite's lower() knows only ASCII. */
void sql_add_functions(database *db);

/* Creates or upgrades the tables. A database of a newer isodyn, or of another program, is refused untouched. */
void schema_prepare(database *db, const char *file);

#endif
