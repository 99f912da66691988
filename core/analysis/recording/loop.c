#include "core/analysis/recording/loop.h"

#include "core/base/error.h"
#include "core/method/method.h"

#include <string.h>

static iso_status cut_short(iso_error *err)
{
    return iso_fail(err, ISO_EIO, "", "the saved time loop could not be read to its end");
}

iso_loop iso_loop_begin(const iso_method *method, const iso_dynamics_spec *spec, const iso_history *history,
                        size_t steps, size_t modes)
{
    iso_loop loop = {.pauses = spec->pauses,
                     .identity = {method->model->dofs, steps, history->sample_count, history->snapshot_count,
                                  (uint64_t)method->info.rank, modes, ""},
                     .started = iso_now()};
    snprintf(loop.identity.mass, sizeof loop.identity.mass, "%s", method->info.mass);
    return loop;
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
    iso_loop_identity saved;
    ISO_KEEP(&state, saved);
    if (state.failed || memcmp(&saved, &loop->identity, sizeof saved) != 0)
        return iso_refuse(err, "", "it was saved with other unknowns, steps, modes or another mass");
    ISO_KEEP(&state, loop->earlier_seconds);
    loop->keep(loop->context, &state);
    loop->started = iso_now();
    loop->broken = state.failed;
    return loop->broken ? cut_short(err) : ISO_OK;
}
