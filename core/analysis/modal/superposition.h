/* A run's basis, the peaks that it gives, and an estimate of what the modes beyond it would change in them. */
#ifndef ISO_SUPERPOSITION_H
#define ISO_SUPERPOSITION_H

#include "core/analysis/modal/ringing.h"
#include "core/analysis/modal/search.h"

#include <math.h>

/* It points into itself, and so must stay where it was initialised. */
typedef struct {
    iso_run_state *run;
    iso_excitation excitation;
    iso_stimuli stimuli;
    iso_ringing *ringing; /* for each term, from the first basis's last mode up */
    iso_modal_basis basis;
    iso_modal_search search;
    double error;
} iso_superposition;

/* Follows the loads in time, which is cheap. Release it even after a failure. */
iso_status iso_superposition_init(iso_superposition *s, iso_run_state *run, size_t most_pieces, iso_error *err);
void iso_superposition_release(iso_superposition *s);

/* Takes so many non-zero modes, or all that there are, and estimates the error from rough peaks. */
iso_status iso_superposition_try(iso_superposition *s, size_t modes, iso_error *err);
/* Finds the peaks of the last basis finely, and the error from those. */
iso_status iso_superposition_settle(iso_superposition *s, iso_error *err);

static inline size_t iso_superposed_modes(const iso_superposition *s)
{
    return (size_t)(s->basis.true_modes - s->basis.rigid);
}

/* The frequency of the last true mode; 0 before there is a basis. */
static inline double iso_superposition_cutoff(const iso_superposition *s)
{
    return s->basis.true_modes ? sqrt(s->basis.shapes.values[s->basis.true_modes - 1]) : 0;
}

/* The error that a basis of all the modes up to this higher frequency is likely to have. */
double iso_superposition_error_at(const iso_superposition *s, double cutoff);

#endif
