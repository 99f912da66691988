/* What the commands print. Documents go to standard output; progress and complaints to standard error. */
#ifndef SERVER_CONSOLE_H
#define SERVER_CONSOLE_H

#include "server/base/problem.h"

/* Prints a problem for people, or with `json` as a document, and returns the exit status that it calls for. */
int console_problem(const api_problem *problem, bool json);
/* Prints a document as JSON, or with `table` if that is not NULL. Returns the exit status. */
int console_document(const cJSON *document, char *(*table)(const cJSON *));

/* Ends the program in silence, as SIGPIPE does, if the output failed because it is a pipe that nobody reads any more.
 */
void console_end_if_unread(void);

typedef struct {
    double last_drawn;
    double stage_time, stage_fraction; /* when the present stage began, and the progress then */
    char stage[40];                    /* as last drawn */
    bool visible;
} progress_bar;

/* Draws on a terminal only. It has the form of api_options.progress, with a zeroed progress_bar as its context. */
void progress_draw(void *bar, double fraction, const char *stage);
void progress_clear(progress_bar *bar);

#endif
