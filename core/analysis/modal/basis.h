/* The shapes that are superposed: the lowest modes, and residual vectors that stand for all the others.
 *
 * A mode far above a load's frequencies follows the load as if it had no mass. So the static response to each term of
 * the load, added to the basis, gives all that those modes do but their ringing. The initial data are added too. The
 * eigenproblem is then solved again on this small space, which makes the shapes independent oscillators. */
#ifndef ISO_MODAL_BASIS_H
#define ISO_MODAL_BASIS_H

#include "core/analysis/recording/run.h"

/* Vectors on the unknowns, iso_pitch apart, that every basis of a run must hold. Starts as zeros. */
typedef struct {
    int terms;
    double *loads;   /* each term's, and then the initial momentum */
    double *initial; /* the displacement and the velocity */
    double *statics; /* the response to each of `loads`; they follow `initial` */
    bool solved;
} iso_stimuli;

/* Release them even after a failure. */
iso_status iso_stimuli_init(iso_stimuli *s, iso_run_state *run, iso_error *err);
void iso_stimuli_release(iso_stimuli *s);

typedef struct {
    iso_modes shapes;       /* ascending: the rigid modes, the others, and the residual vectors */
    int rigid, true_modes;  /* where the second and the third kind start */
    double *participations; /* [shape][term]: the force on it of a term whose function of time is 1 */
    double *initial;        /* [shape][2]: its displacement and velocity */
} iso_modal_basis;

/* From the first `count` of `modes`, which hold all the rigid ones. `tolerance` is that of the static responses, which
 * the first basis finds. Replaces what `b` held; it starts as zeros. Release it even after a failure. */
iso_status iso_modal_basis_build(iso_modal_basis *b, iso_method *method, const iso_modes *modes, int count,
                                 iso_stimuli *stimuli, double tolerance, iso_error *err);
void iso_modal_basis_release(iso_modal_basis *b);

#endif
