/* The amplitudes of a basis's shapes under the loads, from the start of a run onwards. */
#ifndef ISO_RESPONSE_H
#define ISO_RESPONSE_H

#include "core/analysis/loads/damping.h"
#include "core/analysis/modal/basis.h"
#include "core/analysis/modal/oscillator.h"
#include "core/base/state.h"

/* What does not depend on the basis. */
typedef struct {
    int terms;
    iso_course *courses;
    iso_decay decay;
    double end;
} iso_excitation;

typedef struct {
    const iso_excitation *excitation;
    const iso_modal_basis *basis;
    int count;
    bool with_work;
    double time;
    double last_knot, next_knot; /* the times between which every load is one cubic */
    size_t *pieces;              /* of each term's course */
    iso_cubic *factors, *forces; /* now: each term's function of time, and the force on each shape */
    iso_oscillator *oscillators;
} iso_response;

/* At t = 0. Release it even after a failure. */
iso_status iso_response_init(iso_response *r, const iso_excitation *excitation, const iso_modal_basis *basis,
                             bool with_work, iso_error *err);
void iso_response_release(iso_response *r);
void iso_response_keep(iso_response *r, iso_state *state);
/* To any later time up to the end. */
void iso_response_advance(iso_response *r, double time);

#endif
