#include "api/job/saved_grid.h"

static const char NAME[] = "grid";

static void restore(const api_checkpoints *keeper, iso_loop *search)
{
    FILE *in = keeper->open(keeper->context, NAME);
    if (!in) return;
    iso_error err;
    const iso_status status = iso_loop_restore(search, in, &err);
    fclose(in);
    keeper->judged(keeper->context, NAME, status == ISO_OK ? NULL : err.message);
}

static bool write_search(void *search, FILE *out)
{
    return iso_loop_save(search, out);
}

static void pause_search(void *context, iso_loop *search)
{
    api_saved_grid *saved = context;
    const api_checkpoints *keeper = saved->keeper;
    if (!saved->has_paused) {
        saved->has_paused = true;
        restore(keeper, search);
        return;
    }
    const bool due = keeper->is_due(keeper->context);
    api_checkpoint grid = {.occasion = due ? API_WHEN_DUE : API_AFTER_STEPS, .write = write_search, .subject = search};
    snprintf(grid.name, sizeof grid.name, "%s", NAME);
    keeper->offer(keeper->context, &grid);
    keeper->offered_all(keeper->context, due, true);
}

iso_pauses api_saved_grid_pauses(api_saved_grid *saved)
{
    return (iso_pauses){saved->keeper ? pause_search : NULL, saved};
}
