/* Bytes on their way in or out. A few stay in memory and more go to a file with no name, so that code can print an
 * answer of any size, and no request makes the daemon large. On a full disk that file is in memory too, so that what
 * is stored can still be served. */
#ifndef SERVER_SPOOL_H
#define SERVER_SPOOL_H

#include "problem.h"

typedef struct {
    FILE *stream; /* write here, then call spool_flush */
    char *bytes;  /* the contents, until they move to the file */
    size_t size;
    int file;  /* -1 while the contents are in memory */
    int error; /* the errno of a failed write */
    const char *folder;
} spool;

/* `folder`, which must outlive the spool, takes the file. */
spool *spool_create(const char *folder, api_problem *problem);
/* Reports any write that has failed. */
bool spool_flush(spool *s, api_problem *problem);
/* Moves the contents to the file and rewinds it, for another process to read or write. */
bool spool_use_file(spool *s, api_problem *problem);
/* A stream from the start of the contents. The caller closes it before the spool is used again. */
FILE *spool_open(spool *s, api_problem *problem);
void spool_free(spool *s);

#endif
