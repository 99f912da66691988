/* A forcing as the steps meet it. */
#ifndef ISO_APPLIED_H
#define ISO_APPLIED_H

#include "core/analysis/loads/forcing.h"
#include "core/base/state.h"

/* Decides for each term whether steps of this length must average it. */
iso_status iso_forcing_plan(iso_forcing *f, double dt, size_t steps, iso_error *err);
/* Makes this step the one in hand, and the one that was in hand the earlier. */
iso_status iso_forcing_arrive(iso_forcing *f, size_t step, iso_error *err);
/* The same for the time half a step after it. */
iso_status iso_forcing_arrive_between(iso_forcing *f, size_t step, iso_error *err);
void iso_forcing_keep(iso_forcing *f, iso_state *state);

/* out += factor times the entries first .. first + count of the vector in hand, which may reach into its tail. */
void iso_forcing_add_to(const iso_forcing *f, size_t first, size_t count, double factor, double *out);
/* The product of the vector in hand with x. */
double iso_forcing_dot(const iso_forcing *f, const double *x);
/* residual = internal - the vector in hand, in one pass. Returns the product of `velocity` with the mean of that vector
 * and the earlier one. */
double iso_forcing_apply(const iso_forcing *f, int parts, const double *internal, const double *velocity,
                         double *residual);

#endif
