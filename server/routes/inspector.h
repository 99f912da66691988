#ifndef SERVER_INSPECTOR_H
#define SERVER_INSPECTOR_H

#include "server/http/request.h"

/* Inspects the request's body (see worker/inspection.h) and returns what that wrote, for the caller to free.
 * A light submission is inspected on this thread; anything else in a child with a memory and a time limit. */
spool *inspect_body(request *r, const char *kind);

#endif
