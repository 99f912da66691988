/* The state of a time loop, on its way to or from a stream.
 *
 * A run that is taken up again repeats its set-up, which gives the same bits, and then overwrites what the steps have
 * changed. Each part of the loop names that in one function, which serves both to save and to restore. A counter that
 * has been kept may size the pieces that follow it. */
#ifndef ISO_STATE_H
#define ISO_STATE_H

#include <stdbool.h>
#include <stdio.h>

typedef struct {
    FILE *stream;
    bool restoring, failed;
} iso_state;

/* Writes the bytes, or reads them back. They must hold no pointer. NULL stands for a piece that this run lacks. */
static inline void iso_keep(iso_state *state, void *data, size_t bytes)
{
    if (state->failed || !data) return;
    state->failed =
        (state->restoring ? fread(data, 1, bytes, state->stream) : fwrite(data, 1, bytes, state->stream)) != bytes;
}

static inline void iso_keep_doubles(iso_state *state, double *values, size_t count)
{
    iso_keep(state, values, count * sizeof *values);
}

/* For a number, a fixed array or a struct. */
#define ISO_KEEP(state, variable) iso_keep(state, &(variable), sizeof(variable))

#endif
