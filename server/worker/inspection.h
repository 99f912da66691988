/* Looking at a request's body without running it. The cost depends on the body, so the daemon leaves all but the
 * lightest to a child, `isodyn inspect`, which it can limit. Each kind writes lines of JSON:
 *
 *     admit      the bytes of disk that the job needs; {name, notes, tags, runs}; the job as sent; the job with library
 * geometries filled in, or an empty line if it names none; then the swept values of each run validate   those bytes,
 * after the very same checks; then the summary preview    the summary with a mesh geometry   the summary; the file's
 * text as a JSON string; the file in base64 if it is no text. One of the two lines is empty */
#ifndef SERVER_INSPECTION_H
#define SERVER_INSPECTION_H

#include "server/store/store.h"

typedef struct {
    const char *kind;
    store *library;
    iso_resources resources; /* those of a job on this server */
    bool is_light;           /* then a model too large to count quickly is left undecided, and nothing is written */
} inspection;

bool inspection_write(const inspection *what, const char *bytes, size_t size, FILE *out, api_problem *problem);
/* Whether admitting a body of a few kilobytes is sure to be quick and small. */
bool inspection_is_light(const char *bytes, size_t size);

#endif
