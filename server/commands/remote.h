/* What the commands that talk to a server share. */
#ifndef SERVER_REMOTE_H
#define SERVER_REMOTE_H

#include "commands.h"
#include "server/client/client.h"

#define URL_OPTION(variable)                                                                                           \
    {                                                                                                                  \
        "url", "URL", "the server (default: $ISODYN_URL, or http://127.0.0.1:8080)", .text = &(variable)               \
    }
#define JSON_OPTION(variable)                                                                                          \
    {                                                                                                                  \
        "json", NULL, "print the answer, or the problem, as JSON", .flag = &(variable)                                 \
    }

typedef struct {
    const char *url; /* NULL for the default */
    bool json;
    client *client;
    api_problem problem;
} remote;

bool remote_open(remote *server);
/* Closes the connection, prints the problem unless `ok`, and returns the exit status. */
int remote_close(remote *server, bool ok);

/* The path of something under a job, such as "/result". */
path remote_job_path(const char *id, const char *under);
/* Prints a document as JSON or with a table, as the command line asked, and deletes it. False if it is NULL. */
bool remote_print(const remote *server, cJSON *document, char *(*table)(const cJSON *));
/* Follows a job to its end with a progress bar, through restarts of the server. Fails unless it succeeds. */
bool remote_wait(remote *server, const char *id);
/* Prints a job's result, and saves its files in `folder` unless that is NULL. */
bool remote_result(remote *server, const char *id, const char *folder);

#endif
