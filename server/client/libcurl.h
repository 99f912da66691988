/* libcurl, loaded when a client command needs it. With the thirty libraries that it brings, linking it would double
 * the time that every run and every worker takes to start. */
#ifndef SERVER_LIBCURL_H
#define SERVER_LIBCURL_H

#include "server/base/problem.h"

#include <curl/curl.h>

#define LIBCURL_FUNCTIONS(X)                                                                                           \
    X(easy_init)                                                                                                       \
    X(easy_reset)                                                                                                      \
    X(easy_setopt)                                                                                                     \
    X(easy_perform)                                                                                                    \
    X(easy_getinfo)                                                                                                    \
    X(easy_strerror)                                                                                                   \
    X(easy_cleanup)                                                                                                    \
    X(slist_append)                                                                                                    \
    X(slist_free_all)

typedef struct {
#define DECLARE(name) __typeof__(curl_##name) *(name);
    LIBCURL_FUNCTIONS(DECLARE)
#undef DECLARE
} libcurl;

bool libcurl_load(libcurl *curl, api_problem *problem);

#endif
