#include "core/analysis/stepping/steps.h"

#include "core/analysis/loads/damping.h"
#include "core/analysis/stepping/applied.h"

#include <math.h>
#include <stdlib.h>

static const double MOST_STEPS = 1e12;
/* A load is unresolved if its means over the steps lose this share of its square. A half sine of four steps does. */
static const double UNRESOLVED = 0.1;
/* An automatic step is then halved, if that resolves the load in a run of this many model nanoseconds or of twice the
 * steps. */
static const double AFFORDABLE = 1e9;
enum { MOST_HALVINGS = 10 };
/* The radians in a step above which the shape that a blow stirs is too fast for it: its amplitude is then 3% off. */
static const double FAST_SHAPE = 0.5;

/* With xi = beta omega / 2, this is (2 / omega) (sqrt(1 + xi^2) - xi). */
static double critical_step(double lambda_max, double beta)
{
    const double xi = beta * sqrt(lambda_max) / 2;
    return 2 / sqrt(lambda_max) / (hypot(1, xi) + xi);
}

double iso_dynamics_critical_step(const iso_method *method, const iso_damping *damping)
{
    return critical_step(method->info.lambda_max, damping->stiffness);
}

double iso_damped_steps(const iso_dynamics_spec *spec, double lambda_max)
{
    const double beta = spec->damping.stiffness;
    return iso_steps(&spec->horizon, beta > 0 ? pow(2 / critical_step(lambda_max, beta), 2) : lambda_max);
}

double iso_damped_step_cost(const iso_dynamics_spec *spec, size_t unknowns, double plain)
{
    const iso_damping *d = &spec->damping;
    const int terms = (d->mass > 0 || d->ratio > 0) + (d->stiffness > 0);
    return plain + terms * ISO_NS_DAMPING_ROW * (double)unknowns +
           iso_modes_cost(unknowns, (double)iso_damped_mode_count(d));
}

static iso_status check_steps(const iso_method *m, const iso_dynamics_spec *spec, double steps, iso_warnings *warnings,
                              iso_error *err)
{
    const double plain = critical_step(m->info.lambda_max, 0), critical = iso_dynamics_critical_step(m, &spec->damping);
    if (spec->horizon.time_step > critical)
        return iso_refuse(err, "/time_step",
                          "the time step %.8g is above the critical one%s, %.8g; lower it, or give `safety` instead",
                          spec->horizon.time_step, critical < plain ? " with this damping" : "", critical);
    if (steps > MOST_STEPS)
        return iso_refuse(err, "/end_time",
                          "the run would take %.3g steps, with a critical one of %.3g; shorten it, or "
                          "deflate the outliers",
                          steps, critical);
    if (critical >= plain / 2) return ISO_OK;
    return iso_warn(warnings, err, "damping-shortens-step",
                    "the damping's `stiffness` term makes the critical step %.3g times shorter, %.4g. Damping by a "
                    "`ratio` leaves the step as it is, and the modal integrator takes no steps.",
                    plain / critical, critical);
}

/* The term whose means lose most of it, if that leaves it unresolved. */
static iso_status plan_loads(iso_loading *loading, double end, double steps, iso_forcing_term **worst, iso_error *err)
{
    double most = UNRESOLVED;
    *worst = NULL;
    for (int k = 0; k < ISO_FORCINGS; k++) {
        iso_forcing *f = iso_loading_forcing(loading, k);
        const iso_status status = iso_forcing_plan(f, end / steps, (size_t)steps, err);
        if (status != ISO_OK) return status;
        for (iso_forcing_term *t = f->terms; t < f->terms + f->count; t++) {
            const double lost = t->averaging.wiped ? INFINITY : t->averaging.lost;
            if (!(lost > most)) continue;
            most = lost;
            *worst = t;
        }
    }
    return ISO_OK;
}

/* The radians in a step of the shape a = P^-1 f that a blow f sets moving, from omega^2 = a'Ka / a'f. */
static iso_status turn_of_blow(iso_method *method, iso_forcing *f, iso_forcing_term *t, double *turn, iso_error *err)
{
    iso_pencil *p = &method->pencil;
    const size_t pitch = iso_pitch(f->n + iso_forcing_tail(f));
    double *shape = iso_doubles(3 * pitch);
    if (!shape) return iso_no_memory(err, "a load");
    const iso_status status = t->integral ? iso_forcing_arrive(f, t->averaging.heaviest, err) : ISO_OK;
    double *blow = t->integral ? f->varying : shape + 2 * pitch;
    iso_load_vector_add_to(&t->vector, 0, f->n, 1, blow);
    if (status == ISO_OK) {
        iso_pencil_solve(p, blow, shape);
        iso_pencil_stiffness(p, shape, shape + pitch);
        *turn = t->averaging.dt * sqrt(iso_dot(f->n, shape, shape + pitch) / iso_dot(f->n, shape, blow));
    }
    free(shape);
    return status;
}

/* A blow that is even enough moves only slow modes, which its impulse alone decides. Any other is more than the mesh
 * can carry, however short the step. */
static iso_status warn_of_blows(iso_method *method, iso_loading *loading, iso_warnings *warnings, iso_error *err)
{
    for (int k = 0; k < ISO_FORCINGS; k++) {
        iso_forcing *f = iso_loading_forcing(loading, k);
        for (iso_forcing_term *t = f->terms; t < f->terms + f->count; t++) {
            const iso_averaging *a = &t->averaging;
            double turn = INFINITY;
            if (!(a->lost > UNRESOLVED)) continue;
            const iso_status status = f == &loading->loads ? turn_of_blow(method, f, t, &turn, err) : ISO_OK;
            if (status != ISO_OK) return status;
            if (!(turn > FAST_SHAPE)) continue;
            return iso_warn(warnings, err, "load-unresolved",
                            "near t = %.4g, %.60s changes faster than this mesh and method can follow, with their step "
                            "of %.3g. Its impulse is kept, but the waves that it starts, and so the stresses and "
                            "velocities, may be wrong by %.0f%% or more. Refine the mesh, deflate less, or smooth it.",
                            (double)a->heaviest * a->dt, t->pointer + 1, a->dt, 100 * fmin(a->lost, 1));
        }
    }
    return ISO_OK;
}

static iso_status warn_of_wiping(const iso_forcing_term *t, iso_warnings *warnings, iso_error *err)
{
    if (!t || !t->averaging.wiped || iso_has_warning(warnings, "load-unresolved")) return ISO_OK;
    return iso_warn(warnings, err, "load-unresolved",
                    "near t = %.4g, %.60s swings to and fro within a step of %.3g. It is averaged over each step, so "
                    "the vibration at its own frequency is missing altogether. Give a `time_step` of a twentieth of "
                    "its period.",
                    (double)t->averaging.heaviest * t->averaging.dt, t->pointer + 1, t->averaging.dt);
}

/* Leaves the loading planned for *steps, and *worst its unresolved term. */
static iso_status shorten(iso_loading *loading, double end, double most_steps, double *steps, iso_forcing_term **worst,
                          iso_error *err)
{
    for (int halvings = 1; halvings <= MOST_HALVINGS && ldexp(*steps, halvings) <= most_steps; halvings++) {
        const iso_status status = plan_loads(loading, end, ldexp(*steps, halvings), worst, err);
        if (status == ISO_OK && *worst) continue;
        *steps = ldexp(*steps, halvings);
        return status;
    }
    return plan_loads(loading, end, *steps, worst, err);
}

iso_status iso_choose_steps(iso_method *method, const iso_dynamics_spec *spec, iso_loading *loading, iso_history *h,
                            iso_warnings *warnings, iso_error *err)
{
    const double end = spec->horizon.end_time;
    double steps = iso_damped_steps(spec, method->info.lambda_max);
    const double most_steps = fmax(2 * steps, AFFORDABLE / iso_pencil_step_cost(&method->pencil));
    iso_forcing_term *worst = NULL;
    iso_status status = check_steps(method, spec, steps, warnings, err);
    if (status == ISO_OK) status = plan_loads(loading, end, steps, &worst, err);
    if (status == ISO_OK && worst) status = warn_of_blows(method, loading, warnings, err);
    if (status == ISO_OK && worst && spec->horizon.time_step == 0 && !spec->reference && !spec->keep_states)
        status = shorten(loading, end, most_steps, &steps, &worst, err);
    if (status == ISO_OK) status = warn_of_wiping(worst, warnings, err);
    if (status != ISO_OK) return status;
    h->steps = (size_t)steps;
    h->time_step = end / steps;
    const iso_history *reference = spec->reference;
    if (reference && (!reference->states || reference->steps != h->steps || reference->time_step != h->time_step))
        return iso_refuse(err, "/reference", "the reference run must keep its states and take the same %zu steps",
                          h->steps);
    return ISO_OK;
}
