#include "geometries.h"

#include "documents.h"
#include "server/base/json.h"
#include "sql.h"

#include <inttypes.h>
#include <stdlib.h>

int64_t geometries_add(database *db, const char *name, const char *owner, FILE *inspected)
{
    const int64_t id = sql_run(
        db, "INSERT INTO geometries (name, owner, created) VALUES (?, ?, " SQL_NOW ") RETURNING id", "ss", name, owner);
    documents_add(db, "geometry summary", id, inspected);
    documents_add(db, "geometry text", id, inspected);
    documents_add(db, "geometry base64", id, inspected);
    return id;
}

bool geometries_is_binary(database *db, int64_t id)
{
    return sql_run(db, "SELECT count(*) FROM documents WHERE kind = 'geometry base64' AND subject = ? AND position = 0",
                   "l", id) > 0;
}

static bool write_file(database *db, int64_t id, FILE *out)
{
    return documents_write(db, "geometry text", id, out) || documents_write(db, "geometry base64", id, out);
}

void geometries_write(database *db, int64_t id, bool with_text, FILE *out)
{
    sqlite3_stmt *query = sql_query(db, "SELECT name, owner, created FROM geometries WHERE id = ?", "l", id);
    if (!sql_row(db, query)) {
        sql_fail(db, 404, "the library has no geometry %" PRId64, id);
        return;
    }
    fprintf(out, "{\"id\":\"%" PRId64 "\",\"name\":", id);
    json_write_string(out, sql_text(query, 0));
    fputs(",\"owner\":", out);
    json_write_string(out, sql_text(query, 1));
    fprintf(out, ",\"created\":\"%s\",\"summary\":", sql_text(query, 2));
    documents_write(db, "geometry summary", id, out);
    if (with_text) {
        fputs(geometries_is_binary(db, id) ? ",\"base64\":" : ",\"text\":", out);
        write_file(db, id, out);
    }
    fputc('}', out);
}

void geometries_delete(database *db, int64_t id, const char *owner)
{
    sqlite3_stmt *query =
        sql_query(db, "SELECT ?2 IS NULL OR owner = ?2 FROM geometries WHERE id = ?1", "ls", id, owner);
    if (!sql_row(db, query))
        sql_fail(db, 404, "the library has no geometry %" PRId64, id);
    else if (!sqlite3_column_int(query, 0))
        sql_fail(db, 403, "geometry %" PRId64 " belongs to someone else; only they or an admin may delete it", id);
    sql_run(db, "DELETE FROM documents WHERE kind GLOB 'geometry *' AND subject = ?", "l", id);
    sql_run(db, "DELETE FROM geometries WHERE id = ?", "l", id);
}

void geometries_write_all(database *db, FILE *out)
{
    sqlite3_stmt *query = sql_query(db, "SELECT id FROM geometries ORDER BY id DESC", "");
    fputs("{\"geometries\":[", out);
    for (int count = 0; sql_row(db, query); count++) {
        if (count) fputc(',', out);
        geometries_write(db, sqlite3_column_int64(query, 0), false, out);
    }
    fputs("]}", out);
}

cJSON *geometries_read_text(database *db, int64_t id)
{
    char *bytes = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&bytes, &size);
    const bool found = out && write_file(db, id, out);
    api_problem problem;
    cJSON *text = NULL;
    if (!out || fclose(out) != 0)
        sql_fail(db, 500, "out of memory");
    else if (found && !(text = api_parse_own(bytes, size, &problem)))
        sql_fail(db, 500, "library geometry %" PRId64 " cannot be read: %s", id, problem.detail);
    free(bytes);
    return text;
}
