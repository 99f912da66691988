/* The error of a mass in the lowest ten non-zero frequencies, against the consistent mass.
 *
 * A lumped mass is the larger, so its eigenvalues lie below the consistent ones. Rayleigh-Ritz on any vectors gives
 * values above the eigenvalues. So the consistent problem need not be solved to prove a mass accurate: its Ritz values
 * on the lumped modes bound the error from above. And a lumped mass's Ritz values on the consistent
 * modes bound the error from below, which rejects a poor mass without an eigen-solve; the true modes of another lumped
 * mass do nearly as well. Ties raise the frequencies a little, and their energy counts as error. */
#ifndef ISO_ACCURACY_H
#define ISO_ACCURACY_H

#include "core/method/method.h"

/* The frequencies that are compared: rigid modes, and then `count` others. */
typedef struct {
    int rigid, count;
    double values[ISO_CHECKED_MODES];
} iso_frequencies;

/* Start from zeros. */
typedef struct {
    iso_frequencies consistent; /* upper bounds, unless `exact` */
    bool exact;
    iso_low_modes modes;    /* of the consistent mass if `exact`, else of the last lumped one with no false mode */
    iso_shifted shifted[2]; /* shared by all the eigen-solves: of K, and of K with ties */
} iso_yardstick;

/* Solves the consistent problem. */
iso_status iso_yardstick_solve(iso_yardstick *y, iso_method *consistent, iso_error *err);
/* Leaves the factor that suits it to a method, which may be NULL. */
void iso_yardstick_release(iso_yardstick *y, iso_method *heir);
/* Once the yardstick has modes: the least error that an undeflated method can have. */
iso_status iso_least_error(const iso_yardstick *y, iso_method *m, double *error, iso_error *err);
/* Model nanoseconds for iso_examine. */
double iso_examination_cost(iso_yardstick *y, iso_method *m);
/* Solves a method's problem, and tightens an inexact yardstick with its modes. */
iso_status iso_examine(iso_yardstick *y, iso_method *m, iso_frequencies *out, bool *has_false_modes, iso_error *err);
double iso_frequency_error(const iso_yardstick *y, const iso_frequencies *f);

#endif
