/* Saving a time loop or the search for a grid, and taking it up again in another process.
 *
 * To go on, build the same model and method, start the same run, and restore the loop at its first pause. With the
 * same library, kernels and threads the history is then the same to the last bit. */
#ifndef ISODYN_LOOP_H
#define ISODYN_LOOP_H

#include "base.h"

#include <stdio.h>

typedef struct iso_loop iso_loop;

/* Called from the calling thread between steps, and so very often. The loop is valid during the call alone. */
typedef struct {
    void (*pause)(void *context, iso_loop *loop);
    void *context;
} iso_pauses;

/* Whether this is the loop's last pause, or the next may be long in coming, as in a search. */
bool iso_loop_is_ending(const iso_loop *loop);
/* False if the stream fails. */
bool iso_loop_save(iso_loop *loop, FILE *out);
/* What another model, method or number of steps saved gives ISO_EINPUT, and changes nothing. A stream that fails later
 * gives ISO_EIO, and the run then fails with that too. The caller must itself detect altered bytes. */
iso_status iso_loop_restore(iso_loop *loop, FILE *in, iso_error *err);

#endif
