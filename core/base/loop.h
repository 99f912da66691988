/* What an integrator or a search shows of its loop, so that its caller can save and restore it. */
#ifndef ISO_LOOP_H
#define ISO_LOOP_H

#include "core/base/state.h"
#include "isodyn/loop.h"

#include <stdint.h>

/* What the set-up has chosen, and on which a saved state depends. It has no padding, and is compared as bytes. */
typedef struct {
    uint64_t dofs, steps, samples, snapshots, rank, modes;
    char mass[24];
} iso_loop_identity;

struct iso_loop {
    /* Passes all that the steps change, the step's number included, through iso_keep. */
    void (*keep)(void *context, iso_state *state);
    void *context;

    iso_pauses pauses;
    iso_loop_identity identity;
    double started, earlier_seconds;
    bool ending, broken;
};

/* Call it wherever `keep` describes the loop wholly. The loop may then stand at a later step. */
iso_status iso_loop_pause(iso_loop *loop, bool ending, iso_error *err);
/* The time that the loop has taken, in earlier processes too. */
double iso_loop_seconds(const iso_loop *loop);

#endif
