#include "core/base/loop.h"

#include "core/base/error.h"
#include "core/base/numbers.h"

#include <string.h>

static iso_status cut_short(iso_error *err)
{
    return iso_fail(err, ISO_EIO, "", "the saved state could not be read to its end");
}

iso_status iso_loop_pause(iso_loop *loop, bool ending, iso_error *err)
{
    loop->ending = ending;
    if (loop->pauses.pause) loop->pauses.pause(loop->pauses.context, loop);
    return loop->broken ? cut_short(err) : ISO_OK;
}

double iso_loop_seconds(const iso_loop *loop)
{
    return loop->earlier_seconds + iso_now() - loop->started;
}

bool iso_loop_is_ending(const iso_loop *loop)
{
    return loop->ending;
}

bool iso_loop_save(iso_loop *loop, FILE *out)
{
    iso_state state = {.stream = out};
    double seconds = iso_loop_seconds(loop);
    ISO_KEEP(&state, loop->identity);
    ISO_KEEP(&state, seconds);
    loop->keep(loop->context, &state);
    return !state.failed;
}

iso_status iso_loop_restore(iso_loop *loop, FILE *in, iso_error *err)
{
    iso_state state = {.stream = in, .restoring = true};
    iso_loop_identity saved = {0};
    ISO_KEEP(&state, saved);
    if (state.failed || memcmp(&saved, &loop->identity, sizeof saved) != 0)
        return iso_refuse(err, "", "it was saved with other unknowns, steps, modes or another mass");
    ISO_KEEP(&state, loop->earlier_seconds);
    loop->keep(loop->context, &state);
    loop->started = iso_now();
    loop->broken = state.failed;
    return loop->broken ? cut_short(err) : ISO_OK;
}
