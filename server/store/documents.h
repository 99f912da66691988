/* JSON documents of any size, which pass between streams and the database a piece at a time.
 * A document is known by its kind and its subject, the id of the job, run or geometry that it belongs to. */
#ifndef SERVER_DOCUMENTS_H
#define SERVER_DOCUMENTS_H

#include "store.h"

enum { DOCUMENT_PIECE = 60 << 10 }; /* bytes */

void documents_add_piece(database *db, const char *kind, int64_t subject, int position, const char *piece);
/* Stores the next line of a stream. An empty line stores nothing. */
void documents_add(database *db, const char *kind, int64_t subject, FILE *in);
/* False if there is no such document. */
bool documents_write(database *db, const char *kind, int64_t subject, FILE *out);

#endif
