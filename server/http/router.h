#ifndef SERVER_ROUTER_H
#define SERVER_ROUTER_H

#include "request.h"

/* Sets the request's route, id and name from a table that ends with an empty entry. Fails with 404 or 405. */
bool router_match(const route *routes, request *r, const char *url);
/* The path for the log: the route's pattern with the id filled in. Any other part of a URL might be a secret. */
path router_describe(const request *r);

#endif
