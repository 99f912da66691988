/* The peaks of a superposition, over the whole body and the whole run.
 *
 * The moments that are looked at follow the motion, and not the history's samples. At each of them, the displacement
 * or the stress at a place is at most the sum of |amplitude| times the shape's size there. That bound rules out nearly
 * all places and moments before anything is computed for them. */
#ifndef ISO_MODAL_SEARCH_H
#define ISO_MODAL_SEARCH_H

#include "core/analysis/modal/response.h"
#include "core/analysis/stress/peaks.h"

/* Starts as zeros. */
typedef struct {
    iso_peaks peaks;
    const iso_modal_basis *basis;
    double *local;     /* [batch][size][shape]: the largest size of a shape on a batch of sites, */
    double *largest;   /* [size][shape]: and on the body */
    double *worst;     /* the amplitudes at the peak of von Mises or, without one, of the displacement */
    double finest_gap; /* the shortest time between moments that the motion has called for */
} iso_modal_search;

/* Measures the shapes of a new basis. `peaks` must have been initialised. */
iso_status iso_modal_search_prepare(iso_modal_search *s, const iso_modal_basis *basis, iso_error *err);
/* Finds the peaks to this relative tolerance. A finer search of the same basis builds on the last. */
iso_status iso_modal_search_run(iso_modal_search *s, const iso_excitation *e, double tolerance, iso_error *err);
void iso_modal_search_release(iso_modal_search *s);

#endif
