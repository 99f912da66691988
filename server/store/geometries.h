/* The team's library of geometry files. An entry never changes, so a job that names one can be repeated. */
#ifndef SERVER_GEOMETRIES_H
#define SERVER_GEOMETRIES_H

#include "store.h"

/* Adds what a `geometry` inspection wrote. */
int64_t geometries_add(database *db, const char *name, const char *owner, FILE *inspected);
/* Writes {id, name, owner, created, summary}, and `text` if asked. Fails with 404. */
void geometries_write(database *db, int64_t id, bool with_text, FILE *out);
/* Writes {"geometries": [..]}, newest first. */
void geometries_write_all(database *db, FILE *out);
/* The file as a JSON string, or NULL if there is no such entry. The caller deletes it. */
cJSON *geometries_read_text(database *db, int64_t id);

#endif
