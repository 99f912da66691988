#include "core/analysis/recording/loop.h"

#include "core/method/method.h"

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
