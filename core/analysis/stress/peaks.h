/* The highest displacement and stress so far, over a survey's sites. Each integrator has its own way to look. */
#ifndef ISO_PEAKS_H
#define ISO_PEAKS_H

#include "core/analysis/stress/survey.h"
#include "core/base/state.h"
#include "isodyn/dynamics.h"

typedef struct {
    double square, time;
    size_t site; /* batch * ISO_SITE_LANES + lane */
} iso_high;

typedef struct {
    iso_survey_plan survey;
    iso_high best[ISO_SIZES];
    double *envelope; /* the highest square of the stress at each site; NULL unless it is to be kept */
} iso_peaks;

/* Release it even after a failure. */
iso_status iso_peaks_init(iso_peaks *p, const iso_model *model, bool with_envelope, iso_error *err);
void iso_peaks_release(iso_peaks *p);
void iso_peaks_keep(iso_peaks *p, iso_state *state);
void iso_peaks_clear(iso_peaks *p);

/* Takes the rows of a batch at some time into `best`, which may be a thread's own, and into the envelope. Sets the
 * batch's highest square of each size. */
void iso_peaks_take(iso_peaks *p, iso_high *best, size_t batch, const double *rows, double time,
                    double heights[ISO_SIZES]);
/* Fills the history's peaks and envelope, and warns of a singular stress. */
iso_status iso_peaks_report(const iso_peaks *p, const iso_dynamics_spec *spec, iso_history *history,
                            iso_warnings *warnings, iso_error *err);
void iso_envelope_free(iso_envelope *envelope);

#endif
