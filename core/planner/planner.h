/* Choosing the rank and the mass. Costs are model nanoseconds, from the structure of the operators and never from a
 * clock, so the same job always makes the same choice. */
#ifndef ISO_PLANNER_H
#define ISO_PLANNER_H

#include "core/method/method.h"

typedef struct {
    int rank;
    double lambda_max, cost; /* of the eigen-solve and the time steps */
} iso_forecast;

/* The cost of the time steps alone. A fixed step that would be unstable counts as very dear, and less so the nearer. */
double iso_run_cost(const iso_horizon *horizon, double lambda_max, double step_cost);
/* The rank that the specification fixes, or the one that promises the least cost, without computing an eigenpair.
 * lambda_max, of the undeflated pencil, may be rough. */
iso_forecast iso_forecast_rank(const iso_method *m, double lambda_max, double step_cost);
/* The cost of the run if the eigenvalues were the ratios K_ii / P_ii, the largest of which is below lambda_max. */
double iso_least_cost(const iso_method *m, double step_cost);
/* Computes eigenpairs while that promises to pay, and sets m->deflation.spec.rank. */
iso_status iso_choose_rank(iso_method *m, iso_error *err);

/* Chooses the rank if it is open, deflates, and bounds the result, unless that has been done. */
iso_status iso_plan_deflation(iso_method *m, iso_error *err);

/* The cheapest method that is shown to keep the accuracy, with its candidates and the reason. Free it even after a
 * failure. */
iso_status iso_plan(iso_model *model, const iso_method_spec *spec, iso_method **out, iso_error *err);

#endif
