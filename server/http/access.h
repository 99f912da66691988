/* Who is asking, from where, and whether they may. All is decided from the headers, before a body is read. */
#ifndef SERVER_ACCESS_H
#define SERVER_ACCESS_H

#include "request.h"

#define SESSION_COOKIE "isodyn_session"
#define LOCAL_USER "local" /* the admin that everyone is, on a server without accounts */

/* Sets the request's credentials and caller, and refuses a foreign Host or Origin. */
bool access_identify(request *r);
/* Applies the rule of the request's route. */
bool access_allow(request *r);
/* Whether credentials still open a job for reading. A stream of events asks again and again. */
bool access_may_follow(database *db, const credentials *held, int64_t job);
/* Where the caller reached the server, such as https://example.org:8443. */
path access_origin(const request *r);

#endif
