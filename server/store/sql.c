#include "sql.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>

void sql_fail(database *db, int status, const char *format, ...)
{
    if (db->failed) return;
    char detail[sizeof db->problem.detail];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    fail(&db->problem, status, "%s", detail);
    db->failed = true;
}

static void check(database *db, int code)
{
    if (code == SQLITE_OK || code == SQLITE_ROW || code == SQLITE_DONE) return;
    /* SQLite calls a quota or a limit on file sizes an I/O error, and does not always keep the cause. */
    const int detailed = sqlite3_extended_errcode(db->handle), cause = errno;
    const bool no_room = (code == SQLITE_IOERR || code == SQLITE_CANTOPEN) &&
                         (detailed == SQLITE_IOERR_SHMSIZE || cause == ENOSPC || cause == EDQUOT || cause == EFBIG);
    if (code == SQLITE_FULL || no_room)
        sql_fail(db, 507, DISK_FULL);
    else
        sql_fail(db, code == SQLITE_BUSY ? 503 : 500, "the database failed: %s", sqlite3_errmsg(db->handle));
}

static sqlite3_stmt *prepared(database *db, const char *sql)
{
    for (size_t i = 0; i < db->statement_count; i++) {
        if (strcmp(sqlite3_sql(db->statements[i]), sql) != 0) continue;
        sqlite3_reset(db->statements[i]);
        return db->statements[i];
    }
    sqlite3_stmt *query = NULL;
    errno = 0;
    if (db->statement_count == MOST_STATEMENTS)
        sql_fail(db, 500, "the program has more than %d SQL statements", MOST_STATEMENTS);
    else
        check(db, sqlite3_prepare_v3(db->handle, sql, -1, SQLITE_PREPARE_PERSISTENT, &query, NULL));
    if (query) db->statements[db->statement_count++] = query;
    return query;
}

static sqlite3_stmt *bound(database *db, const char *sql, const char *types, va_list values)
{
    sqlite3_stmt *query = db->failed ? NULL : prepared(db, sql);
    for (int i = 1; query && *types; types++, i++) {
        if (*types == 'i') check(db, sqlite3_bind_int(query, i, va_arg(values, int)));
        if (*types == 'l') check(db, sqlite3_bind_int64(query, i, va_arg(values, int64_t)));
        if (*types == 'd') check(db, sqlite3_bind_double(query, i, va_arg(values, double)));
        if (*types == 's') check(db, sqlite3_bind_text(query, i, va_arg(values, const char *), -1, SQLITE_TRANSIENT));
    }
    return query;
}

sqlite3_stmt *sql_query(database *db, const char *sql, const char *types, ...)
{
    va_list values;
    va_start(values, types);
    sqlite3_stmt *query = bound(db, sql, types, values);
    va_end(values);
    return query;
}

bool sql_row(database *db, sqlite3_stmt *query)
{
    if (db->failed) return false;
    errno = 0;
    const int code = sqlite3_step(query);
    check(db, code);
    return code == SQLITE_ROW;
}

int64_t sql_run(database *db, const char *sql, const char *types, ...)
{
    va_list values;
    va_start(values, types);
    sqlite3_stmt *query = bound(db, sql, types, values);
    va_end(values);
    int64_t value = 0;
    while (sql_row(db, query))
        value = sqlite3_column_int64(query, 0);
    return value;
}

void sql_script(database *db, const char *sql)
{
    errno = 0;
    if (!db->failed) check(db, sqlite3_exec(db->handle, sql, NULL, NULL, NULL));
}

const char *sql_text(sqlite3_stmt *query, int column)
{
    const char *text = (const char *)sqlite3_column_text(query, column);
    return text ? text : "";
}

void sql_reset_all(database *db)
{
    for (size_t i = 0; i < db->statement_count; i++)
        sqlite3_reset(db->statements[i]);
}
