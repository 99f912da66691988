/* A higher rank saves steps, but makes each one dearer and costs an eigen-solve. Outliers live on a few functions each,
 * so the sorted ratios K_ii / P_ii fall much as the top of the spectrum does, and forecast it at no cost. */
#include "core/planner/planner.h"

#include <math.h>
#include <stdio.h>

enum { MOST_RANK = 400 };
/* A look at the spectrum that costs no more than this share of the run is taken on the chance that it pays. */
static const double GAMBLE = 0.03;

typedef struct {
    const iso_method *method;
    double step_cost;
    int most;
    double ratios[MOST_RANK + 1]; /* descending */
} outlook;

double iso_run_cost(const iso_horizon *horizon, double lambda_max, double step_cost)
{
    const double excess = horizon->time_step * sqrt(lambda_max) / 2;
    return iso_steps(horizon, lambda_max) * step_cost * (excess > 1 ? 1e6 * excess : 1);
}

/* The rank stays far from the low modes, and within memory. */
static void look_out(outlook *o, const iso_method *m, double step_cost)
{
    const iso_pencil *p = &m->pencil;
    const double by_size = fmin((double)p->n / 4, (double)p->n - 2 * ISO_CHECKED_MODES);
    const double by_memory = p->machine->memory / (64.0 * (double)p->n) - 12;
    *o = (outlook){.method = m, .step_cost = step_cost};
    if (m->spec.horizon.end_time > 0) o->most = (int)fmax(fmin(MOST_RANK, fmin(by_size, by_memory)), 0);
    for (size_t i = 0; i < p->n; i++) {
        const double ratio = p->stiffness_diagonal[i] / p->mass_diagonal[i];
        int k = o->most;
        if (ratio <= o->ratios[k]) continue;
        for (; k > 0 && o->ratios[k - 1] < ratio; k--)
            o->ratios[k] = o->ratios[k - 1];
        o->ratios[k] = ratio;
    }
}

static double stepping_cost(const outlook *o, int rank, double lambda_max)
{
    return iso_run_cost(&o->method->spec.horizon, lambda_max, o->step_cost + iso_modes_cost(o->method->pencil.n, rank));
}

/* From `known` pairs to rank + 1, with the checks that follow. An iteration orthogonalises twice against the basis. */
static double eigen_cost(const outlook *o, int known, int rank)
{
    const iso_pencil *p = &o->method->pencil;
    const double wanted = rank + 1 - known, basis = 2 * wanted + 12;
    const double iteration = o->step_cost + 2 * iso_pencil_inner_cost(p) + iso_modes_cost(p->n, 3 * basis + 2 * known);
    return (ISO_TURNS_PER_PAIR * wanted + ISO_TURNS_AT_TOP) * (iteration + ISO_NS_RESTART * basis * basis) +
           ISO_TURNS_OF_CHECKS * (o->step_cost + iso_modes_cost(p->n, 2 * rank));
}

/* The best rank above `from`, whose eigenvalue is `lambda`. */
static iso_forecast best_ahead(const outlook *o, int from, double lambda)
{
    iso_forecast best = {from, lambda, INFINITY};
    for (int rank = from + 1; rank <= o->most; rank++) {
        const double expected = fmax(lambda * o->ratios[rank] / o->ratios[from], fmin(lambda, 2 * o->ratios[rank]));
        const double cost = eigen_cost(o, from, rank) + stepping_cost(o, rank, expected);
        if (cost < best.cost) best = (iso_forecast){rank, expected, cost};
    }
    return best;
}

iso_forecast iso_forecast_rank(const iso_method *m, double lambda_max, double step_cost)
{
    outlook o;
    look_out(&o, m, step_cost);
    const int rank = m->spec.deflation.rank;
    if (rank > 0) {
        const double expected = lambda_max * o.ratios[iso_min(rank, o.most)] / o.ratios[0];
        return (iso_forecast){rank, expected, stepping_cost(&o, rank, expected)};
    }
    const iso_forecast plain = {0, lambda_max, stepping_cost(&o, 0, lambda_max)};
    const iso_forecast ahead = rank == ISO_AUTO_RANK ? best_ahead(&o, 0, lambda_max) : plain;
    return ahead.cost < plain.cost ? ahead : plain;
}

double iso_least_cost(const iso_method *m, double step_cost)
{
    outlook o;
    look_out(&o, m, step_cost);
    return iso_forecast_rank(m, o.ratios[0], step_cost).cost;
}

/* How far to compute next; no further than `known` if nothing promises to pay. */
static int next_rank(const outlook *o, int known, double lambda, const iso_forecast *best)
{
    const iso_forecast ahead = best_ahead(o, known, lambda);
    /* A few pairs more cost little, and the forecast is rough. */
    if (ahead.cost < 0.95 * best->cost) return iso_min(ahead.rank + ahead.rank / 4 + 2, o->most);
    const int doubled = iso_min(iso_max(2 * known, 8), o->most);
    const bool still_gaining = 4 * best->rank >= 3 * known;
    return still_gaining && eigen_cost(o, known, doubled) < GAMBLE * best->cost ? doubled : known;
}

static void explain(iso_method *m, const iso_forecast *best, double plain)
{
    if (*m->reason) return;
    if (!(m->spec.horizon.end_time > 0))
        snprintf(m->reason, sizeof m->reason, "rank 0: with no dynamics there are no steps to save");
    else if (best->rank == 0)
        snprintf(m->reason, sizeof m->reason,
                 "rank 0: on this run, deflation would cost more than the steps that it saves");
    else
        snprintf(m->reason, sizeof m->reason, "rank %d: the time loop should cost %.2g times what it would undeflated",
                 best->rank, best->cost / plain);
}

iso_status iso_choose_rank(iso_method *m, iso_error *err)
{
    iso_deflation_run *run = &m->deflation;
    outlook o;
    look_out(&o, m, iso_pencil_step_cost(&m->pencil));
    const double plain = stepping_cost(&o, 0, m->info.lambda_max);
    iso_forecast best = {0, m->info.lambda_max, plain};
    double lambda = best.lambda_max;
    for (int known = 0, next; (next = next_rank(&o, known, lambda, &best)) > known; known = next) {
        const long before = m->pencil.iterations;
        const iso_status status =
            iso_eigen_highest(&m->pencil, next + 1, run->spec.tolerance, true, &run->outliers, err);
        if (status != ISO_OK) return status;
        run->iterations += m->pencil.iterations - before;
        for (int rank = known + 1; rank <= next; rank++) {
            lambda = run->outliers.values[rank];
            const double cost = stepping_cost(&o, rank, lambda * (1 + 2 * run->spec.tolerance));
            if (cost < best.cost) best = (iso_forecast){rank, lambda, cost};
        }
    }
    run->spec.rank = best.rank;
    explain(m, &best, plain);
    return ISO_OK;
}
