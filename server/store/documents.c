#include "documents.h"

#include "sql.h"

#include <stdlib.h>
#include <string.h>

/* A piece may end inside a character, so it is kept as bytes. */
void documents_add_piece(database *db, const char *kind, int64_t subject, int position, const char *piece)
{
    sql_run(db, "INSERT INTO documents VALUES (?, ?, ?, CAST(? AS BLOB))", "slis", kind, subject, position, piece);
}

void documents_add(database *db, const char *kind, int64_t subject, FILE *in)
{
    char *piece = malloc(DOCUMENT_PIECE);
    if (!piece) {
        sql_fail(db, 500, "out of memory");
        return;
    }
    bool ended = false;
    for (int position = 0; !ended && !db->failed && fgets(piece, DOCUMENT_PIECE, in); position++) {
        const size_t length = strcspn(piece, "\n");
        ended = piece[length] == '\n';
        piece[length] = '\0';
        if (length) documents_add_piece(db, kind, subject, position, piece);
    }
    if (!ended) sql_fail(db, 500, "the %s document is cut short", kind);
    free(piece);
}

bool documents_write(database *db, const char *kind, int64_t subject, FILE *out)
{
    sqlite3_stmt *query = sql_query(db, "SELECT piece FROM documents WHERE kind = ? AND subject = ? ORDER BY position",
                                    "sl", kind, subject);
    bool found = false;
    for (; !ferror(out) && sql_row(db, query); found = true) {
        const void *piece = sqlite3_column_blob(query, 0);
        if (piece) fwrite(piece, 1, (size_t)sqlite3_column_bytes(query, 0), out);
    }
    return found;
}
