#include "core/analysis/stepping/stepper.h"

#include "core/analysis/stepping/applied.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* out = a x + b y, for vectors of the stepper, any of which may be the same. */
typedef struct {
    const iso_stepper *s;
    double *out;
    double factors[2];
    const double *x, *y;
} mixture;

static void mix_part(void *context, int part)
{
    const mixture *m = context;
    const size_t n = m->s->pencil->n, first = iso_part_start(n, m->s->parts, part);
    m->s->pencil->machine->kernels->combine((iso_rows){m->x + first, m->y - m->x, 2}, m->factors,
                                            iso_part_start(n, m->s->parts, part + 1) - first, m->out + first, false);
}

static void mix(const iso_stepper *s, double *out, double a, const double *x, double b, const double *y)
{
    iso_pass(s->pencil->machine, s->parts, mix_part, &(mixture){s, out, {a, b}, x, y});
}

static double dot(const iso_stepper *s, const double *x, const double *y)
{
    double sum;
    s->pencil->machine->kernels->dots((iso_rows){x, 0, 1}, y, s->pencil->n, &sum);
    return sum;
}

/* One product gives K (u + beta v). Since u has just moved by dt v, K u follows from that and its last value. */
static void find_internal_forces(iso_stepper *s, bool starting)
{
    const double beta = s->decay.beta, ratio = beta / s->dt;
    if (beta == 0 || starting) iso_pencil_stiffness(s->pencil, s->now.displacement, s->internal);
    if (beta == 0) return;
    mix(s, s->now.response, !starting, s->now.displacement, beta, s->now.velocity);
    iso_pencil_stiffness(s->pencil, s->now.response, s->drag);
    if (starting) return;
    mix(s, s->internal, 1 / (1 + ratio), s->drag, ratio / (1 + ratio), s->internal);
    mix(s, s->drag, 1, s->drag, -1, s->internal);
}

/* The mean momentum p over the step solves p = p* - lag (alpha p + V diag(c - alpha) U'p), where p* is what it would
 * be without these terms. The force in the brackets is then
 *     (alpha p* + V diag((c - alpha) / (1 + lag c)) U'p*) / (1 + lag alpha). */
static void add_centred_drag(iso_stepper *s, double lag)
{
    const double alpha = s->decay.alpha, scale = 1 / (1 + lag * alpha);
    double *undamped = s->now.response;
    for (int j = 0; j < s->damped.count; j++) {
        const double c = iso_decay_of(&s->decay, s->damped.values[j]);
        s->damped_weights[j] = scale * (c - alpha) / (1 + lag * c);
    }
    mix(s, undamped, 1, s->momentum, -lag, s->residual);
    if (s->decay.beta > 0) mix(s, undamped, 1, undamped, -lag, s->drag);
    mix(s, s->drag, s->decay.beta > 0, s->drag, scale * alpha, undamped);
    iso_modes_update(&s->damped, s->damped.v, s->damped_weights, s->damped.u, undamped, s->drag);
}

static void filter(const iso_stepper *s, double *load)
{
    iso_correction *correction = s->pencil->correction;
    if (load && correction && correction->filter_load) correction->filter_load(correction, load);
}

/* residual = K u - f. Returns the mean power of the loads since the last step. */
static double apply_loads(iso_stepper *s)
{
    iso_forcing *loads = &s->loading->loads;
    filter(s, loads->varying);
    double power = iso_forcing_apply(loads, s->parts, s->internal, s->now.velocity, s->residual);
    double *target = s->motion_force ? memset(s->motion_force, 0, s->pencil->n * sizeof *target) : s->residual;
    for (iso_motion *m = s->motions; m < s->motions + ISO_MOTIONS; m++)
        power += iso_motion_resist(m, s->now.velocity, target);
    filter(s, s->motion_force);
    if (s->motion_force) mix(s, s->residual, 1, s->residual, 1, s->motion_force);
    return power;
}

/* The work and the dissipation follow the trapezoidal rule, with the velocity between the two steps. */
static iso_status accelerate(iso_stepper *s, bool starting, iso_error *err)
{
    iso_stepper_ledger *ledger = &s->ledger;
    const double span = starting ? 0 : s->dt;
    const iso_status status = iso_forcing_arrive(&s->loading->loads, ledger->step, err);
    if (status != ISO_OK) return status;
    if (s->drag) ledger->dissipated += span / 2 * dot(s, s->drag, s->now.velocity);
    find_internal_forces(s, starting);
    if (s->residual != s->internal) ledger->work += span * apply_loads(s);
    if (s->decay.alpha > 0) add_centred_drag(s, span / 2);
    if (s->drag) {
        ledger->dissipated += span / 2 * dot(s, s->drag, s->now.velocity);
        mix(s, s->residual, 1, s->residual, 1, s->drag);
    }
    iso_pencil_solve(s->pencil, s->residual, s->now.response);
    return iso_pencil_status(s->pencil, err);
}

static void follow_motions(iso_stepper *s, double span)
{
    double power = 0;
    for (iso_motion *m = s->motions; m < s->motions + ISO_MOTIONS; m++)
        iso_motion_drive(m, &s->now);
    for (iso_motion *m = s->motions; m < s->motions + ISO_MOTIONS; m++)
        power += iso_motion_damping_power(m, &s->now);
    const double spent = span * (power + s->ledger.motion_power) / 2;
    s->ledger.work += spent;
    s->ledger.dissipated += spent;
    s->ledger.motion_power = power;
}

static iso_status allocate(iso_stepper *s, iso_error *err)
{
    const bool moved = s->motions[0].rows || s->motions[1].rows, damped = s->decay.alpha > 0 || s->decay.beta > 0;
    const bool filtered = moved && s->pencil->correction && s->pencil->correction->filter_load;
    const struct {
        double **vector;
        bool needed;
    } vectors[] = {{&s->now.displacement, true}, {&s->now.velocity, true},
                   {&s->momentum, true},         {&s->now.response, true},
                   {&s->internal, true},         {&s->residual, s->loading->loads.count || moved || damped},
                   {&s->drag, damped},           {&s->motion_force, filtered}};
    enum { VECTORS = sizeof vectors / sizeof *vectors };
    s->pitch = iso_pitch(s->pencil->n + s->model->driven);
    for (int k = 0; k < VECTORS; k++)
        s->vector_count += vectors[k].needed;
    s->damped_weights = iso_doubles(s->damped.count);
    double *next = s->damped_weights ? iso_doubles(s->vector_count * s->pitch) : NULL;
    if (!next) return iso_no_memory(err, "the time loop");
    for (int k = 0; k < VECTORS; next += vectors[k++].needed * s->pitch)
        if (vectors[k].needed) *vectors[k].vector = next;
    if (!s->residual) s->residual = s->internal;
    return ISO_OK;
}

/* A filter is linear, and so is applied to each term once. It fills a sparse one. */
static iso_status filter_terms(iso_stepper *s, iso_error *err)
{
    const iso_forcing *loads = &s->loading->loads;
    if (!s->pencil->correction || !s->pencil->correction->filter_load) return ISO_OK;
    for (iso_forcing_term *t = loads->terms; t < loads->terms + loads->count; t++) {
        if (t->integral) continue;
        const iso_status status = iso_load_vector_fill(&t->vector, loads->n + iso_forcing_tail(loads), err);
        if (status != ISO_OK) return status;
        filter(s, t->vector.dense);
    }
    return ISO_OK;
}

iso_status iso_stepper_init(iso_stepper *s, iso_method *method, iso_loading *loading, const iso_damping *damping,
                            const iso_modes *modes, double dt, size_t steps, iso_error *err)
{
    iso_pencil *pencil = &method->pencil;
    *s = (iso_stepper){.model = method->model,
                       .pencil = pencil,
                       .loading = loading,
                       .dt = dt,
                       .parts = iso_vector_parts(pencil->machine, pencil->n),
                       .damped = *modes};
    pencil->failed = false;
    s->damped.count = iso_decay_init(&s->decay, damping, modes);
    iso_status status = filter_terms(s, err);
    if (status != ISO_OK) return status;
    for (int k = 0; k < ISO_MOTIONS; k++) {
        status = iso_motion_init(&s->motions[k], loading, k == 1, dt, steps, s->decay.alpha, s->decay.beta, err);
        if (status != ISO_OK) return status;
    }
    return allocate(s, err);
}

/* Springs take no part: the data are fitted with the body's own mass. */
static iso_status project(iso_stepper *s, const iso_term *given, bool velocity, iso_error *err)
{
    const iso_motion *sides = &s->motions[0];
    double *lift = sides->rows ? memset(s->internal, 0, s->pencil->n * sizeof *lift) : NULL;
    if (lift) iso_motion_lift(sides, velocity, lift);
    return iso_initial_vector(s->model, s->pencil->stiffness, given, lift,
                              velocity ? "/initial_velocity" : "/initial_displacement",
                              velocity ? s->now.velocity : s->now.displacement, err);
}

iso_status iso_stepper_project(iso_stepper *s, const iso_dynamics_spec *spec, iso_error *err)
{
    const iso_status status = project(s, &spec->initial_displacement, false, err);
    return status == ISO_OK ? project(s, &spec->initial_velocity, true, err) : status;
}

/* What the ledger and the sums of a step leave out. The trapezoidal rule gives a force the velocity of the half step
 * before it, though by the step itself it has changed that velocity by dt a / 2; a blow does much of its work so. */
static iso_energies corrections(iso_stepper *s)
{
    const double lag = s->dt * s->dt / 8;
    iso_energies sum = {.work = -lag * iso_forcing_dot(&s->loading->loads, s->now.response),
                        .dissipated = s->drag ? -lag * dot(s, s->drag, s->now.response) : 0};
    for (iso_motion *m = s->motions; m < s->motions + ISO_MOTIONS; m++) {
        const iso_energies own = iso_motion_energies(m, &s->now);
        sum.kinetic += own.kinetic;
        sum.strain += own.strain;
        sum.work += own.kinetic + own.strain;
    }
    return sum;
}

iso_status iso_stepper_start(iso_stepper *s, iso_error *err)
{
    if (dot(s, s->now.velocity, s->now.velocity) != 0) iso_pencil_mass(s->pencil, s->now.velocity, s->momentum);
    const iso_status status = accelerate(s, true, err);
    if (status != ISO_OK) return status;
    iso_add(s->pencil->n, s->dt / 2, s->now.response, s->now.velocity); /* half a step back */
    iso_add(s->pencil->n, s->dt / 2, s->residual, s->momentum);
    follow_motions(s, 0);
    s->ledger.offsets = corrections(s);
    return ISO_OK;
}

void iso_stepper_release(iso_stepper *s)
{
    for (int k = 0; k < ISO_MOTIONS; k++)
        iso_motion_release(&s->motions[k]);
    free(s->now.displacement);
    free(s->damped_weights);
}

void iso_stepper_keep(iso_stepper *s, iso_state *state)
{
    ISO_KEEP(state, s->ledger);
    iso_keep_doubles(state, s->now.displacement, s->vector_count * s->pitch);
    iso_forcing_keep(&s->loading->loads, state);
    for (iso_motion *m = s->motions; m < s->motions + ISO_MOTIONS; m++)
        iso_motion_keep(m, state);
}

static void advance(void *context, int part)
{
    iso_stepper *s = context;
    const iso_step_vectors vectors = {s->internal,         s->residual,     s->now.response,
                                      s->now.displacement, s->now.velocity, s->momentum};
    const size_t n = s->pencil->n;
    s->sums[part][0] = s->pencil->machine->kernels->advance(&vectors, s->dt, iso_part_start(n, s->parts, part),
                                                            iso_part_start(n, s->parts, part + 1));
}

/* With v the mean of v- and v+, v'Pv = v-'P v+ + dt^2 a'Pa / 4. Only round-off can make an energy negative. */
double iso_stepper_leave(iso_stepper *s, iso_energies *energies)
{
    if (energies) *energies = corrections(s);
    iso_pass(s->pencil->machine, s->parts, advance, s);
    iso_step_sums sums = {0};
    for (int part = 0; part < s->parts; part++) {
        sums.kinetic += s->sums[part][0].kinetic;
        sums.potential += s->sums[part][0].potential;
        sums.inertial += s->sums[part][0].inertial;
    }
    if (energies) {
        energies->kinetic = fmax(energies->kinetic + (sums.kinetic + s->dt * s->dt / 4 * sums.inertial) / 2, 0);
        energies->strain = fmax(energies->strain + sums.potential / 2, 0);
        energies->work += s->ledger.work - s->ledger.offsets.work;
        energies->dissipated += s->ledger.dissipated - s->ledger.offsets.dissipated;
    }
    return (sums.kinetic + sums.potential) / 2;
}

iso_status iso_stepper_arrive(iso_stepper *s, iso_error *err)
{
    iso_status status;
    s->ledger.step++;
    for (int k = 0; k < ISO_MOTIONS; k++)
        if ((status = iso_motion_advance(&s->motions[k], s->ledger.step, err)) != ISO_OK) return status;
    status = accelerate(s, false, err);
    follow_motions(s, s->dt);
    return status;
}
