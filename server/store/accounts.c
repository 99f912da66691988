#include "accounts.h"

#include "server/base/text.h"
#include "sql.h"

#include <inttypes.h>
#include <string.h>

enum { SECRET_BYTES = 24, SESSIONS_PER_TOKEN = 100 };

const char *role_name(role r)
{
    static const char *const names[] = {"none", "viewer", "member", "admin"};
    return names[r];
}

role role_from(const char *name)
{
    role r = ROLE_ADMIN;
    while (r > ROLE_NONE && strcmp(name, role_name(r)) != 0)
        r--;
    return r;
}

/* From the columns id, name and role. */
static account account_of(sqlite3_stmt *query)
{
    account who = {.token = sqlite3_column_int64(query, 0), .role = role_from(sql_text(query, 2))};
    text_copy(who.name, sizeof who.name, sql_text(query, 1));
    return who;
}

bool accounts_exist(database *db)
{
    return sql_run(db, "SELECT EXISTS (SELECT 1 FROM tokens)", "");
}

secret tokens_add(database *db, const char *name, role r)
{
    const secret token = secret_create(SECRET_BYTES), hash = secret_hash(token.text);
    sql_run(db, "INSERT INTO tokens (name, role, hash, created) VALUES (?, ?, ?, " SQL_NOW ")", "sss", name,
            role_name(r), hash.text);
    return token;
}

int tokens_revoke(database *db, const char *name_or_id)
{
    sql_run(db, "UPDATE tokens SET revoked = " SQL_NOW " WHERE revoked IS NULL AND (id = ? OR name = ?)", "ls",
            text_to_id(name_or_id), name_or_id);
    return sqlite3_changes(db->handle);
}

void tokens_each(database *db, void (*visit)(const account *who, const char *created, const char *revoked))
{
    sqlite3_stmt *query = sql_query(db, "SELECT id, name, role, created, revoked FROM tokens ORDER BY id", "");
    while (sql_row(db, query)) {
        const account who = account_of(query);
        visit(&who, sql_text(query, 3), (const char *)sqlite3_column_text(query, 4));
    }
}

account tokens_find(database *db, const secret *hash)
{
    sqlite3_stmt *query =
        sql_query(db, "SELECT id, name, role FROM tokens WHERE hash = ? AND revoked IS NULL", "s", hash->text);
    return sql_row(db, query) ? account_of(query) : (account){0};
}

account sessions_find(database *db, const secret *hash)
{
    sqlite3_stmt *query = sql_query(db,
                                    "SELECT id, name, role FROM sessions s JOIN tokens ON id = token "
                                    "WHERE s.hash = ? AND expires > unixepoch() AND revoked IS NULL",
                                    "s", hash->text);
    return sql_row(db, query) ? account_of(query) : (account){0};
}

secret sessions_add(database *db, int64_t token)
{
    const secret key = secret_create(SECRET_BYTES), hash = secret_hash(key.text);
    sql_run(db,
            "DELETE FROM sessions WHERE expires <= unixepoch() OR hash IN "
            "(SELECT hash FROM sessions WHERE token = ? ORDER BY expires DESC LIMIT -1 OFFSET ?)",
            "li", token, SESSIONS_PER_TOKEN - 1);
    sql_run(db, "INSERT INTO sessions VALUES (?, ?, unixepoch() + ?)", "sli", hash.text, token, SESSION_SECONDS);
    return key;
}

void sessions_remove(database *db, const secret *hash)
{
    sql_run(db, "DELETE FROM sessions WHERE hash = ?", "s", hash->text);
}

secret shares_add(database *db, int64_t job, int64_t *id)
{
    const secret key = secret_create(SECRET_BYTES), hash = secret_hash(key.text);
    *id = sql_run(db, "INSERT INTO shares (job, hash, created) VALUES (?, ?, " SQL_NOW ") RETURNING id", "ls", job,
                  hash.text);
    return key;
}

bool shares_open_job(database *db, const secret *hash, int64_t job)
{
    return sql_run(db, "SELECT 1 FROM shares WHERE hash = ? AND job = ?", "sl", hash->text, job);
}

void shares_remove(database *db, int64_t job, const char *key_or_id)
{
    const secret hash = secret_hash(key_or_id);
    if (!sql_run(db, "DELETE FROM shares WHERE job = ? AND (id = ? OR hash = ?) RETURNING 1", "lls", job,
                 text_to_id(key_or_id), hash.text))
        sql_fail(db, 404, "job %" PRId64 " has no such share link", job);
}

void shares_write(database *db, int64_t job, FILE *out)
{
    sqlite3_stmt *query = sql_query(db, "SELECT id, created FROM shares WHERE job = ? ORDER BY id", "l", job);
    fputs("{\"shares\":[", out);
    for (int count = 0; sql_row(db, query); count++)
        fprintf(out, "%s{\"id\":\"%s\",\"created\":\"%s\"}", count ? "," : "", sql_text(query, 0), sql_text(query, 1));
    fputs("]}", out);
}
