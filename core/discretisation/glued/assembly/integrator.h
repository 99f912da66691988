/* Integrals of a user's function over some domains: load vectors and norms. */
#ifndef ISO_INTEGRATOR_H
#define ISO_INTEGRATOR_H

#include "core/algebra/kernels/machine.h"
#include "core/discretisation/glued/assembly/domain.h"
#include "core/discretisation/model/model.h"

typedef struct iso_integrator iso_integrator;

typedef struct {
    const iso_machine *machine;
    size_t domain_count;
    const iso_domain *domains;
    int components;
    const char *text[ISO_MAX_DIM];       /* for each component, in x, y, z and t; NULL is zero */
    bool inward;                         /* on sides: the load is text[0] times the inward normal */
    const iso_physics *density;          /* if not NULL, a load is weighted by its density */
    size_t function_count;               /* of the space */
    const int *unknown;                  /* [component][function]: where a load goes; NULL for a field */
    size_t first_unknown, unknown_count; /* those that it goes to, which it numbers from 0 */
    iso_doubt *doubt;
} iso_integrand;

/* The domains and the numbering must outlive it. Errors in the function have an empty pointer. */
iso_status iso_integrator_create(const iso_integrand *integrand, iso_integrator **out, iso_error *err);
void iso_integrator_free(iso_integrator *integrator);
bool iso_integrator_depends_on_time(const iso_integrator *integrator);
iso_status iso_integrator_find_spots(iso_integrator *integrator, double until, iso_spots *spots, iso_error *err);

/* Adds factor times the integral of the function against each basis function. */
iso_status iso_integrate_load(iso_integrator *integrator, double time, double factor, double *load, iso_error *err);

/* The L2 norms of a field, of the function, and of their difference. */
iso_status iso_integrate_norms(iso_integrator *integrator, double time, const double *field, iso_norms *out,
                               iso_error *err);

#endif
