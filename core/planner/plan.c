/* A best-first search over the ladder of masses. Each has a cost that starts as a bound from below; the cheapest is
 * taken a stage further, until one that is proved accurate is still the cheapest. */
#include "core/planner/accuracy.h"
#include "core/planner/planner.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* Model nanoseconds. A check this short is always made, so that the result can show each error. With no end time
 * there is no run to weigh a check against, and it may take longer. */
static const double FREE_CHECK = 5e7, CHECK_WITHOUT_RUN = 2e10;
static const double ROUGH_BOUND = 0.03;
enum { SURE_CORRECTIONS = 2 };

typedef enum { LUMPED, ESTIMATED, PROVED, CLOSED } stage;

typedef struct {
    iso_mass mass;
    iso_method *method; /* NULL once it is out of the running */
    stage stage;
    iso_effort effort;
    double least_cost; /* on a cut model, from the diagonals, which show the outliers of slivers */
    bool screened;
    iso_forecast forecast;
    iso_frequencies frequencies;
    iso_candidate report;
} rung;

typedef struct {
    const iso_method_spec *spec;
    int count;
    rung rungs[ISO_MAX_LADDER], *consistent;
    iso_yardstick yardstick;
} planner;

static bool has_run(const planner *p)
{
    return p->spec->horizon.end_time > 0;
}

static void close_rung(rung *r, const char *verdict)
{
    r->stage = CLOSED;
    r->report.verdict = verdict;
    iso_method_free(r->method);
    r->method = NULL;
}

/* Until a mass has been factorised, the eigenvalues of any larger one bound its own from below. */
static double cost_of(const planner *p, const rung *r)
{
    if (r->stage != LUMPED) return r->report.cost;
    double lambda = r->method->pencil.typical;
    for (const rung *other = p->rungs; other < p->rungs + p->count; other++)
        if (iso_lumps_more(&other->mass, &r->mass)) lambda = fmax(lambda, other->forecast.lambda_max);
    const double step = iso_step_cost(r->method->pencil.stiffness, r->effort.solve);
    return (has_run(p) ? r->effort.setup : 0) + fmax(iso_run_cost(&p->spec->horizon, lambda, step), r->least_cost);
}

/* A lumping that these matrices do not admit is passed over; any other failure ends the search. */
static iso_status pass_over(const planner *p, rung *r, iso_status status, const iso_error *err)
{
    if (status != ISO_EINPUT || strcmp(err->pointer, "/mass") != 0) return status;
    r->report.cost = r->report.error = NAN;
    close_rung(r, "unchecked");
    for (const rung *other = p->rungs; r == p->consistent && other < r; other++)
        if (other->method) return ISO_OK;
    return r == p->consistent ? status : ISO_OK;
}

static iso_status estimate(planner *p, rung *r, iso_error *err)
{
    const iso_status status = iso_method_estimate(r->method, ROUGH_BOUND, err);
    if (status != ISO_OK) return pass_over(p, r, status, err);
    r->stage = r == p->consistent ? PROVED : ESTIMATED;
    r->forecast = iso_forecast_rank(r->method, r->method->info.lambda_max, iso_pencil_step_cost(&r->method->pencil));
    r->report.rank = r->forecast.rank;
    r->report.cost = r->forecast.cost;
    return ISO_OK;
}

static iso_status lump_all(planner *p, iso_model *model, iso_error *err)
{
    iso_mass ladder[ISO_MAX_LADDER];
    const int count = iso_mass_ladder(model, ladder);
    for (int k = 0; k < count; k++) /* a corrected mass is no sum over patches */
        if (!ladder[k].corrected || p->spec->deflation.scope == ISO_SCOPE_GLOBAL) p->rungs[p->count++].mass = ladder[k];
    p->consistent = &p->rungs[p->count - 1];
    double memory = model->machine.memory / 2; /* for the candidates, which are all held at once */
    for (int k = 0; k < p->count; k++) {
        rung *r = &p->rungs[k];
        r->report = (iso_candidate){.error = r == p->consistent ? 0 : NAN, .cost = NAN, .verdict = "dearer"};
        iso_mass_name(&r->mass, model->dim, r->report.mass);
        const iso_status status = pass_over(p, r, iso_method_begin(model, p->spec, &r->mass, &r->method, err), err);
        if (status != ISO_OK) return status;
        if (!r->method) continue;
        r->effort = iso_solver_effort(r->method->mass, iso_method_solves(r->method));
        if (model->cut && !r->method->mass->implicit)
            r->least_cost = iso_least_cost(r->method, iso_step_cost(r->method->stiffness, r->effort.solve));
        memory -= 8 * iso_operator_entry_count(r->method->mass);
        if (memory < 0 && r != p->consistent) close_rung(r, "unchecked");
    }
    return ISO_OK;
}

/* On slivers the consistent mass can need a step hundreds of times shorter. Rather than make a long run of that, the
 * best of the others may miss the accuracy a little, with a warning. */
static double allowed_error(const planner *p, const rung *r)
{
    static const double LONG_RUN = 1e10, FAR_DEARER = 20, LENIENCE = 5;
    const bool last = r + 1 == p->consistent && r->mass.corrected && r->method->model->cut && has_run(p);
    const bool lenient =
        last && (!p->consistent->method || cost_of(p, p->consistent) > fmax(LONG_RUN, FAR_DEARER * cost_of(p, r)));
    return p->spec->accuracy * (lenient ? LENIENCE : 1);
}

/* Rejects a mass that the yardstick's modes already show to be inaccurate. */
static iso_status screen_rung(planner *p, rung *r, iso_error *err)
{
    const iso_status status = iso_least_error(&p->yardstick, r->method, &r->report.error, err);
    r->screened = r->report.error_is_lower_bound = true;
    r->report.cost = cost_of(p, r);
    if (status == ISO_OK && r->report.error > allowed_error(p, r) * (p->yardstick.exact ? 1 : 1.1))
        close_rung(r, "inaccurate");
    return status;
}

static bool can_screen(const planner *p, const rung *r)
{
    return p->yardstick.modes.modes.count && r->stage < PROVED && r != p->consistent;
}

/* A corrected mass is dear to screen, and waits until it is the cheapest. */
static iso_status screen(planner *p, iso_error *err)
{
    for (rung *r = p->rungs; r < p->consistent; r++) {
        const iso_status status = can_screen(p, r) && !r->method->mass->implicit ? screen_rung(p, r, err) : ISO_OK;
        if (status != ISO_OK) return status;
    }
    return ISO_OK;
}

/* The consistent problem is solved outright if that is cheap beside the run, or the model knows most of the answer. It
 * also has to be for another code's matrices, whose lumped mass need not be the larger. */
static iso_status solve_consistent(planner *p, iso_error *err)
{
    iso_method *consistent = p->consistent->method;
    if (!consistent) return ISO_OK;
    const double run = has_run(p) ? cost_of(p, p->rungs->method ? p->rungs : p->consistent) : 0;
    if (consistent->model->lumps_upward && !consistent->model->known.count &&
        iso_examination_cost(&p->yardstick, consistent) > fmax(FREE_CHECK, 0.05 * run))
        return ISO_OK;
    const iso_status status = iso_yardstick_solve(&p->yardstick, consistent, err);
    if (status == ISO_ENUMERIC) return ISO_OK; /* slivers can defeat it; the lumped modes still bound the error */
    return status == ISO_OK ? screen(p, err) : status;
}

/* Merely to learn the step of a part's consistent mass takes a factorisation far dearer than any check, and that step
 * is nearly always far too short. */
static bool is_held_back(const planner *p, const rung *r)
{
    if (r != p->consistent || !r->method->model->many_slivers) return false;
    for (const rung *other = p->rungs; other < r; other++)
        if (other->method) return true;
    return false;
}

/* The least cost of a mass that needs no further check. */
static double safe_cost(const planner *p)
{
    double cost = p->consistent->method && !is_held_back(p, p->consistent) ? cost_of(p, p->consistent) : INFINITY;
    for (const rung *r = p->rungs; r < p->consistent; r++)
        if (r->stage == PROVED) cost = fmin(cost, r->report.cost);
    return cost;
}

static bool seldom_fails(const iso_mass *mass)
{
    return mass->corrected && mass->corrections >= SURE_CORRECTIONS;
}

/* A check must be able to save more than it costs, and twice that if it may well fail. */
static iso_status is_worth_checking(planner *p, const rung *r, bool *worth, iso_error *err)
{
    const double check = iso_examination_cost(&p->yardstick, r->method);
    *worth = isinf(safe_cost(p)) || check < (has_run(p) ? FREE_CHECK : CHECK_WITHOUT_RUN);
    if (*worth || !has_run(p)) return ISO_OK;
    const double stake = (seldom_fails(&r->mass) ? 1 : 2) * check;
    const bool may_matter =
        stake >= safe_cost(p) - r->report.cost && p->consistent->stage == LUMPED && !is_held_back(p, p->consistent);
    const iso_status status = may_matter ? estimate(p, p->consistent, err) : ISO_OK;
    *worth = stake < safe_cost(p) - r->report.cost;
    return status;
}

/* An automatic rank stays far from the low modes. One that the user gave need not, and is checked with the mass. */
static iso_status check(planner *p, rung *r, iso_error *err)
{
    bool worth, has_false_modes = false;
    iso_status status = is_worth_checking(p, r, &worth, err);
    if (status == ISO_OK && !worth) close_rung(r, "unchecked");
    if (status != ISO_OK || !worth) return status;
    if (p->spec->deflation.rank > 0) status = iso_plan_deflation(r->method, err);
    if (status == ISO_OK) status = iso_examine(&p->yardstick, r->method, &r->frequencies, &has_false_modes, err);
    if (status != ISO_OK) return status;
    r->report.error_is_lower_bound = false;
    r->stage = PROVED;
    if (has_false_modes || !(iso_frequency_error(&p->yardstick, &r->frequencies) <= allowed_error(p, r))) {
        close_rung(r, has_false_modes ? "spurious" : "inaccurate");
        for (rung *larger = p->rungs; larger < r; larger++) /* their frequencies are lower still */
            if (larger->method && iso_lumps_more(&larger->mass, &r->mass)) close_rung(larger, "inaccurate");
    }
    return p->yardstick.exact ? ISO_OK : screen(p, err);
}

/* A check that fails is lost. So where it costs far more than the masses differ, the first one goes to a mass that
 * seldom fails. NULL if there is none so cheap, or one has passed. */
static rung *surer_than(planner *p, rung *cheapest)
{
    static const double SHARE = 0.3; /* of the check, by which that mass may cost more */
    const double check = has_run(p) && !p->yardstick.exact ? iso_examination_cost(&p->yardstick, cheapest->method) : 0;
    rung *surer = NULL;
    for (rung *r = p->rungs; check > FREE_CHECK && r < p->consistent; r++) {
        if (r->stage == PROVED) return NULL;
        if (r->method && r->mass.corrected && r->mass.corrections == SURE_CORRECTIONS &&
            r->report.cost < cheapest->report.cost + SHARE * check && !seldom_fails(&cheapest->mass))
            surer = r;
    }
    return surer;
}

/* Solids are meshed coarsely, and row-sum seldom passes on one. The next explicit mass costs no more to check, and if
 * it fails that settles both. */
static rung *first_to_try(planner *p, rung *cheapest)
{
    rung *surer = cheapest->stage == ESTIMATED ? surer_than(p, cheapest) : NULL;
    if (surer) return surer;
    const bool solid = cheapest->method->model->dim == 3 && !p->yardstick.exact;
    if (!solid || cheapest != p->rungs || cheapest->stage != ESTIMATED) return cheapest;
    rung *next = cheapest + 1;
    while (next < p->consistent && next->mass.corrected)
        next++;
    return next != p->consistent && next->method && next->stage != PROVED ? next : cheapest;
}

static iso_status search(planner *p, rung **winner, iso_error *err)
{
    for (;;) {
        rung *best = NULL;
        for (rung *r = p->rungs; r < p->rungs + p->count; r++) {
            if (!r->method) continue;
            r->report.cost = cost_of(p, r);
            if (!is_held_back(p, r) && (!best || r->report.cost <= best->report.cost)) best = r;
        }
        if (!best)
            return iso_refuse(err, "/mass",
                              "no lumped mass keeps the accuracy %g, and the consistent one is not positive "
                              "definite in double precision; lower the degree or move the mesh slightly",
                              p->spec->accuracy);
        if (best->stage == PROVED) {
            *winner = best;
            return ISO_OK;
        }
        best = first_to_try(p, best);
        const bool screens = can_screen(p, best) && !best->screened;
        const iso_status status = (screens ? screen_rung : best->stage == LUMPED ? estimate : check)(p, best, err);
        if (status != ISO_OK) return status;
    }
}

static void explain(const planner *p, const rung *winner, iso_method *m)
{
    char name[64];
    snprintf(name, sizeof name, m->info.rank ? "%s with rank %d" : "%s", m->info.mass, m->info.rank);
    bool rejected = false, unchecked = false;
    for (const rung *r = p->rungs; r < p->consistent; r++) {
        unchecked = unchecked || (!strcmp(r->report.verdict, "unchecked") && !isnan(r->report.cost));
        rejected = rejected || (r->stage == CLOSED && r->report.cost < winner->report.cost);
    }
    const double percent = 100 * p->spec->accuracy;
    if (winner != p->consistent && winner->report.error > p->spec->accuracy)
        snprintf(m->reason, sizeof m->reason,
                 "%s is the most accurate mass with a practical step, though its error of %.2g%% is over %g%%", name,
                 100 * winner->report.error, percent);
    else if (winner != p->consistent)
        snprintf(m->reason, sizeof m->reason,
                 "%s is the cheapest mass %s the lowest %d frequencies within %g%%: its error is %.2g%%", name,
                 unchecked ? "worth checking that keeps" : "that keeps", winner->frequencies.count, percent,
                 100 * winner->report.error);
    else if (unchecked)
        snprintf(m->reason, sizeof m->reason,
                 "%s: checking the accuracy of a lumped mass would cost more than it could save", name);
    else if (rejected)
        snprintf(m->reason, sizeof m->reason, "%s: every cheaper mass moves a low frequency by more than %g%%", name,
                 percent);
    else
        snprintf(m->reason, sizeof m->reason, "%s is exact, and no lumped mass would be cheaper here", name);
}

/* Deflation by patch, or of a very high rank, can move the low modes of the consistent mass too. */
static iso_status check_last_resort(planner *p, rung *r, iso_error *err)
{
    bool has_false_modes;
    iso_status status = iso_examine(&p->yardstick, r->method, &r->frequencies, &has_false_modes, err);
    const double error = iso_frequency_error(&p->yardstick, &r->frequencies);
    if (status != ISO_OK || !(error > p->spec->accuracy)) return status;
    return iso_warn(&r->method->warnings, err, "accuracy-not-met",
                    "this deflation moves a low frequency by %.2g%% even with the consistent mass; lower its rank",
                    100 * error);
}

static iso_status warn_of_error(const planner *p, const rung *r, iso_error *err)
{
    return iso_warn(
        &r->method->warnings, err, "accuracy-not-met",
        "this mass lowers one of the lowest %d frequencies by %.2g%%, and %g%% was asked for. Only the "
        "consistent mass does better, and it needs a far shorter step on these cut cells; use smaller cells.",
        r->frequencies.count, 100 * r->report.error, 100 * p->spec->accuracy);
}

static void report(planner *p, rung *winner)
{
    iso_method *m = winner->method;
    winner->report.verdict = "chosen";
    winner->report.rank = m->info.rank;
    for (int k = 0; k < p->count; k++) {
        rung *r = &p->rungs[k];
        if (r->frequencies.count) r->report.error = iso_frequency_error(&p->yardstick, &r->frequencies);
        m->candidates[k] = r->report;
        m->candidates[k].cost *= 1e-9;
    }
    m->info.candidate_count = p->count;
    explain(p, winner, m);
}

iso_status iso_plan(iso_model *model, const iso_method_spec *spec, iso_method **out, iso_error *err)
{
    const double start = iso_now();
    planner p = {.spec = spec};
    rung *winner = NULL;
    iso_status status = lump_all(&p, model, err);
    if (status == ISO_OK) status = solve_consistent(&p, err);
    if (status == ISO_OK) status = search(&p, &winner, err);
    for (rung *r = p.rungs; r < p.rungs + p.count; r++)
        if (r != winner) iso_method_free(r->method);
    if (status == ISO_OK) status = iso_plan_deflation(winner->method, err);
    if (status == ISO_OK && winner == p.consistent && spec->deflation.rank > 0)
        status = check_last_resort(&p, winner, err);
    iso_yardstick_release(&p.yardstick, winner ? winner->method : NULL);
    *out = winner ? winner->method : NULL;
    if (status != ISO_OK) return status;
    report(&p, winner);
    if (winner != p.consistent && winner->report.error > spec->accuracy) status = warn_of_error(&p, winner, err);
    iso_method_info *info = &winner->method->info;
    info->planning_seconds = iso_now() - start - info->lumping_seconds - info->factor_seconds - info->eigen_seconds;
    return status;
}
