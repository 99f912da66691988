#include "core/analysis/modal/count.h"

#include "core/algebra/spectra/eigen.h"

#include <math.h>
#include <stdio.h>

static const double GOAL = 0.01, AIM = 0.007; /* for the error, and for a forecast of it, which may be wrong */
static const double LEAST_GROWTH = 1.5, MOST_GROWTH = 6;
/* Unless stepping sets a limit, modes may cost this many model nanoseconds, or this many times the first ones. */
static const double PATIENCE = 1e10, PATIENCE_FACTOR = 20;
/* A load is sharp if the first modes that are left out would ring by this share of it. Modes are then tried only if
 * that costs less than the second share of stepping. */
static const double SHARP = 0.1, WAGER = 0.25;
enum { FIRST_MODES = 10 };

static size_t unknowns(const iso_superposition *s)
{
    return s->run->method->pencil.n;
}

/* A power law from the last mode that is known to the middle of the spectrum. With none known it is Weyl's law, which
 * errs high where a body bends. */
static double frequency_of(const iso_superposition *s, double modes)
{
    const iso_pencil *p = &s->run->method->pencil;
    const double middle = sqrt(p->typical), half = (double)p->n / 2, cutoff = iso_superposition_cutoff(s);
    if (cutoff == 0) return middle * pow(modes / half, 1.0 / p->dim);
    const double known = (double)iso_superposed_modes(s);
    const double power = 2 * known < half ? log(middle / cutoff) / log(half / known) : 1;
    return cutoff * pow(modes / known, fmax(power, 1.0 / p->dim));
}

static double piece_count(const iso_excitation *e)
{
    double count = 1;
    for (int k = 0; k < e->terms; k++)
        count += (double)e->courses[k].count;
    return count;
}

/* Model nanoseconds to find so many modes and their peaks. */
static double cost_of(const iso_superposition *s, size_t modes)
{
    const iso_method *method = s->run->method;
    const iso_pencil *p = &method->pencil;
    const double n = (double)p->n, count = fmin((double)modes, n), terms = s->excitation.terms;
    if (iso_modes_memory(n, 2 * count) > p->machine->memory) return INFINITY;
    const double eigen =
        iso_eigen_size_is_small(n, count) ? 9 * n * n * n / ISO_FLOPS_PER_NS : iso_eigen_lowest_cost(p, (int)count, 0);
    const double statics = s->stimuli.solved ? 0 : eigen * terms / fmax(count, FIRST_MODES);
    const double ritz = count * (iso_operator_cost(p->stiffness) + ISO_NS_RITZ_ENTRY * n * count);
    const double knots = piece_count(&s->excitation);
    const double moments = knots + fmin(s->excitation.end * frequency_of(s, count), ISO_MOMENTS_PER_KNOT * knots);
    const double look = ISO_SITE_READS_PER_SETUP * iso_survey_setup_cost(method->model);
    return eigen + statics + ritz + count * (look + moments * (ISO_NS_OSCILLATOR + ISO_SEARCHED_SHARE * look));
}

/* Where LAPACK finds the modes, all of them cost no more than some. */
static size_t rounded(const iso_superposition *s, double modes)
{
    return iso_eigen_size_is_small((double)unknowns(s), modes) ? unknowns(s) : (size_t)ceil(modes);
}

static size_t first_count(const iso_superposition *s)
{
    const iso_dynamics_spec *spec = s->run->spec;
    return spec->modes ? spec->modes : rounded(s, fmax(FIRST_MODES, (double)iso_damped_mode_count(&spec->damping)));
}

static size_t needed_count(const iso_superposition *s)
{
    double modes = LEAST_GROWTH * (double)iso_superposed_modes(s);
    while (modes < (double)unknowns(s) && iso_superposition_error_at(s, frequency_of(s, modes)) > AIM)
        modes *= M_SQRT2;
    return rounded(s, modes);
}

/* A forecast from few modes to many is poor, so it is checked on the way. */
static size_t next_count(const iso_superposition *s, size_t needed)
{
    return rounded(s, fmin((double)needed, MOST_GROWTH * (double)iso_superposed_modes(s)));
}

/* Rough peaks are too low, and so overstate the error. */
static iso_status try_count(iso_superposition *s, size_t modes, bool *settled, iso_error *err)
{
    static const double NEARLY = 1.1;
    const iso_status status = iso_superposition_try(s, modes, err);
    *settled = status == ISO_OK && s->error <= NEARLY * GOAL;
    return *settled ? iso_superposition_settle(s, err) : status;
}

/* The count to go on to within a limit on the cost; 0 if none would gain enough. */
static size_t affordable_count(const iso_superposition *s, double limit)
{
    static const double WORTHWHILE = 0.5; /* of the present error */
    const size_t needed = needed_count(s), present = iso_superposed_modes(s);
    size_t modes = needed;
    while (modes > present && cost_of(s, modes) > limit)
        modes -= modes / 8 + 1;
    if (modes <= present) return 0;
    const bool gains = modes == needed ||
                       iso_superposition_error_at(s, frequency_of(s, (double)modes)) < WORTHWHILE * fmin(s->error, 1);
    return gains ? next_count(s, modes) : 0;
}

iso_status iso_choose_modes(iso_superposition *s, iso_error *err)
{
    const double limit = fmax(PATIENCE, PATIENCE_FACTOR * cost_of(s, first_count(s)));
    bool settled = false;
    for (size_t modes = first_count(s); modes; modes = s->run->spec->modes ? 0 : affordable_count(s, limit)) {
        const iso_status status = try_count(s, modes, &settled, err);
        if (status != ISO_OK || s->error <= GOAL) return status;
    }
    return settled ? ISO_OK : iso_superposition_settle(s, err);
}

static bool is_sharp(const iso_superposition *s, size_t modes)
{
    const iso_excitation *e = &s->excitation;
    const iso_dynamics_spec *spec = s->run->spec;
    const iso_term *initial[] = {&spec->initial_displacement, &spec->initial_velocity};
    for (int k = 0; k < 2; k++)
        if (!iso_load_is_zero(&(iso_load){1, initial[k]})) return true;
    for (int k = 0; k < e->terms; k++) {
        const double ringing =
            fabs(e->courses[k].pieces->cubic.d[0]) + iso_ringing_at(e, k, frequency_of(s, (double)modes));
        if (ringing > SHARP * s->run->loading.loads.terms[k].signal.peak) return true;
    }
    return false;
}

iso_status iso_try_modes(iso_superposition *s, double steps, double stepping, bool *taken, iso_error *err)
{
    iso_history *h = s->run->history;
    size_t modes = first_count(s);
    const double first = cost_of(s, modes);
    *taken = false;
    if (first > stepping || (first > WAGER * stepping && is_sharp(s, modes))) {
        snprintf(h->reason, sizeof h->reason, "about %.3g steps cost less than the modes that %s", steps,
                 first > stepping ? "any superposition needs" : "so sharp a load or start needs");
        return ISO_OK;
    }
    for (double spent = first;; spent += cost_of(s, modes)) {
        const iso_status status = try_count(s, modes, &(bool){false}, err);
        if (status != ISO_OK) return status;
        if ((*taken = s->error <= GOAL)) break;
        const size_t needed = needed_count(s);
        if (s->run->spec->modes || spent > stepping || cost_of(s, needed) > stepping) {
            const int length = snprintf(h->reason, sizeof h->reason, "%zu modes may miss the peaks by %.2g%%",
                                        iso_superposed_modes(s), 100 * fmin(s->error, 0.99));
            if (!s->run->spec->modes)
                snprintf(h->reason + length, sizeof h->reason - length,
                         ", and the %zu or so that 1%% needs cost more than about %.3g steps", needed, steps);
            return ISO_OK;
        }
        modes = next_count(s, needed);
    }
    snprintf(h->reason, sizeof h->reason, "%zu modes give the peaks within 1%%, and cost less than about %.3g steps",
             iso_superposed_modes(s), steps);
    return ISO_OK;
}
