/* Looks for peaks while the steps go on.
 *
 * Reading the whole body costs about as much as a step, so it is done only as often as a budget allows. In between, the
 * places that have been highest, and those that were highest at the last look, are read at every step. A look that
 * finds a new peak anywhere else is soon followed by another, whatever the budget. */
#ifndef ISO_WATCH_H
#define ISO_WATCH_H

#include "core/analysis/stress/peaks.h"

enum { ISO_MAX_WATCHED = 64 };

typedef struct {
    size_t next_look, gap; /* in steps */
    int count;
    size_t batches[ISO_MAX_WATCHED];
    double worst_square, worst_time;
} iso_watch_list;

typedef struct {
    iso_peaks peaks;
    size_t steps, look_every, read_every;
    int per_ranking; /* batches that each of the rankings adds to the list */
    int parts;
    iso_watch_list list;
    double (*heights)[ISO_SIZES], (*highest)[ISO_SIZES]; /* of each batch: at the last look, and ever */
    double *worst;                                       /* the displacement near the peak; NULL unless it is kept */
    double seconds;
} iso_watch;

/* `step_cost` is in model nanoseconds. Release it even after a failure. */
iso_status iso_watch_init(iso_watch *w, const iso_model *model, size_t steps, double step_cost, bool keep_worst,
                          iso_error *err);
void iso_watch_release(iso_watch *w);
void iso_watch_keep(iso_watch *w, iso_state *state);
/* Call it at every step. */
void iso_watch_step(iso_watch *w, size_t step, double time, const double *displacement);

#endif
