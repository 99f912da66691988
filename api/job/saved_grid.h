/* The checkpoint "grid": the search for a part's grid, as far as the last one that it has solved. */
#ifndef API_SAVED_GRID_H
#define API_SAVED_GRID_H

#include "api/checkpoints.h"
#include "isodyn.h"

typedef struct {
    const api_checkpoints *keeper; /* may be NULL */
    bool has_paused;
} api_saved_grid;

/* Pauses that restore and save one search. `saved` must last as long as that does. */
iso_pauses api_saved_grid_pauses(api_saved_grid *saved);

#endif
