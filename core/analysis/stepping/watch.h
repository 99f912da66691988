/* Looks for peaks while the steps go on.
 *
 * Reading the whole body costs about as much as a step, so it is done only as often as a budget allows. In between, the
 * places that have been highest, and those that were highest at the last look, are read at every step. A look that
 * finds a new peak anywhere else is soon followed by another, whatever the budget.
 *
 * That suits peaks that keep to corners, holes and supports. The crests of waves wander, so they are followed by
 * screening the coefficients every few steps. That finds the displacement's peak. A wave's stress goes with its
 * velocity, which is only a guide to it; where the stress is seen to wander, the watch says so. */
#ifndef ISO_WATCH_H
#define ISO_WATCH_H

#include "core/analysis/stepping/screen.h"
#include "core/analysis/stress/peaks.h"

enum { ISO_MAX_WATCHED = 64 };

typedef struct {
    size_t next_look, gap; /* in steps */
    int count;
    size_t batches[ISO_MAX_WATCHED];
    int screened_count[ISO_SIZES];
    size_t screened[ISO_SIZES][ISO_MOST_SCREENED]; /* keys */
    bool rising; /* the displacement's peak, and fast, so that it is screened at every step */
    size_t last_look;
    double looked_square; /* of the peak of the displacement then */
    double stray_square;  /* the highest stress that a look has found above all of the list, after a long gap */
    double worst_square, worst_time;
} iso_watch_list;

typedef struct {
    iso_peaks peaks;
    iso_screen screens[ISO_SIZES]; /* of the displacement and, for the stress, of the velocity */
    double dt;
    size_t steps, look_every, read_every, screen_every[ISO_SIZES];
    int per_ranking; /* batches that each of the rankings adds to the list */
    int parts;
    iso_watch_list list;
    double (*heights)[ISO_SIZES], (*highest)[ISO_SIZES]; /* of each batch: at the last look, and ever */
    double *worst;                                       /* the displacement near the peak; NULL unless it is kept */
    double seconds;
} iso_watch;

/* `step_cost` is in model nanoseconds. Release it even after a failure. */
iso_status iso_watch_init(iso_watch *w, const iso_model *model, const iso_dynamics_spec *spec,
                          const iso_history *history, double step_cost, iso_error *err);
void iso_watch_release(iso_watch *w);
void iso_watch_keep(iso_watch *w, iso_state *state);
/* Call it at every step. */
void iso_watch_step(iso_watch *w, size_t step, double time, const double *displacement, const double *velocity);
/* Warns if the peak of stress may have come and gone between two looks. */
iso_status iso_watch_judge(const iso_watch *w, iso_warnings *warnings, iso_error *err);

#endif
