/* Where a run leaves what it has done, so that another process can go on from there. The run says what could be saved
 * and under which name; the caller decides when that is worth its cost, and keeps the bytes whole. */
#ifndef API_CHECKPOINTS_H
#define API_CHECKPOINTS_H

#include <stdbool.h>
#include <stdio.h>

typedef enum {
    API_AFTER_METHOD, /* the result of one or more finished methods */
    API_AFTER_STEPS,  /* a time loop that has come to its end, or a part's grid that has been solved */
    API_WHEN_DUE      /* either, because `is_due` has said so */
} api_occasion;

typedef struct {
    char name[32];
    api_occasion occasion;
    bool (*write)(void *subject, FILE *out); /* may be called more than once */
    void *subject;
} api_checkpoint;

typedef struct {
    /* Asked at each pause of a time loop, or of the search for a grid. */
    bool (*is_due)(void *context);
    /* Follows the offers of a pause that was due, or the loop's last, after which none may come for a long time. */
    void (*offered_all)(void *context, bool was_due, bool ending);
    /* True if it was saved. */
    bool (*offer)(void *context, const api_checkpoint *checkpoint);
    /* What was saved under a name, for the run to close; NULL if there is nothing sound. */
    FILE *(*open)(void *context, const char *name);
    /* Tells what became of an opened one: `fault` is NULL if the run goes on from it. */
    void (*judged)(void *context, const char *name, const char *fault);
    /* It is no longer needed. */
    void (*discard)(void *context, const char *name);
    void *context;
} api_checkpoints;

#endif
