/* The team's library of geometry files. An entry never changes, so a job that names one can be repeated. */
#ifndef SERVER_GEOMETRIES_H
#define SERVER_GEOMETRIES_H

#include "store.h"

/* Adds what a `geometry` inspection wrote. */
int64_t geometries_add(database *db, const char *name, const char *owner, FILE *inspected);
/* Writes {id, name, owner, created, summary}, and if asked the file, as `text` or `base64`. Fails with 404. */
void geometries_write(database *db, int64_t id, bool with_text, FILE *out);
/* Fails with 404, or with 403 if `owner` is not NULL and not the entry's. Jobs that named it have their own copy. */
void geometries_delete(database *db, int64_t id, const char *owner);
/* Writes {"geometries": [..]}, newest first. */
void geometries_write_all(database *db, FILE *out);
/* Whether the file is kept in base64, since it is no text. */
bool geometries_is_binary(database *db, int64_t id);
/* The file as a JSON string, in the form that it is kept in, or NULL if there is no such entry. The caller deletes it.
 */
cJSON *geometries_read_text(database *db, int64_t id);

#endif
