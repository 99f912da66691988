/* All that sets a model moving, gathered from a run's specification and the model's conditions. */
#ifndef ISO_LOADING_H
#define ISO_LOADING_H

#include "core/analysis/loads/forcing.h"
#include "isodyn/dynamics.h"

enum { ISO_FORCINGS = 4 };

/* It points into itself, and so must stay where it was initialised. */
typedef struct {
    iso_supports supports, no_supports;
    iso_forcing loads;
    iso_forcing trace;            /* of the prescribed motion g, on the driven unknowns */
    iso_forcing springs, ballast; /* of g, where it moves springs: the load gains springs + ballast'' */
} iso_loading;

/* Release it even after a failure. Without `supports` it finds no forces of them. */
iso_status iso_loading_init(iso_loading *l, iso_model *model, const iso_dynamics_spec *spec, bool supports,
                            iso_error *err);
void iso_loading_release(iso_loading *l);

static inline iso_forcing *iso_loading_forcing(iso_loading *l, int k)
{
    return (iso_forcing *[ISO_FORCINGS]){&l->loads, &l->trace, &l->springs, &l->ballast}[k];
}

/* Whether a Dirichlet condition prescribes a motion. */
bool iso_condition_moves(const iso_condition *condition);

/* The basis at a point of the body, which `x` is moved to if it lies outside by up to `reach` of the model's size.
 * `out` may be NULL. */
iso_status iso_find_point(const iso_model *model, double x[3], double reach, iso_probe *out, iso_error *err);

/* Fits the free unknowns to an initial field: M out = (rho field, B) - lift, where M is never the lumped mass. `lift`
 * may be NULL, and `stiffness` is the method's. */
iso_status iso_initial_vector(iso_model *model, const iso_operator *stiffness, const iso_term *given,
                              const double *lift, const char *pointer, double *out, iso_error *err);

#endif
